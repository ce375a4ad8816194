"""Each late order has a reason, which may name a stop or the crew, and say what it would cost to be on time."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from spinplan.plant.arrays import Permutation
from spinplan.plant.books.dated_shifts import NO_SHIFT
from spinplan.plant.books.figures import downtime_of
from spinplan.plant.books.shifts import Stoppage
from spinplan.plant.books.timing import LineRun, end_if_at, line_runs
from spinplan.plant.dates import when
from spinplan.plant.errors import amount, some
from spinplan.plant.model import Plant
from spinplan.plant.orders import EARLY
from spinplan.plant.plans.trials import Trial, Trials
from spinplan.plant.profit import SAME_H

OVERDUE = "overdue at the start"
TOO_LONG = "too late even if run first"
WAITS = "waiting for its release"
FIXED = "fixed in its place"
BEHIND_FIXED = "too late even if run first after the fixed orders"
TRADED = "traded against other orders"
BY_THE_CREW = "held up by waiting for the crew"
_WORK = 3e5  # orders that are priced, in all trials together; a line counts as 60. It takes about half a second.
_WITH_CREW = 8  # times the work, since every trial then times all lines


class LateReason(NamedTuple):
    kind: str  # one of the first six above
    downtime: str = ""  # or the crew, where that causes most of the lateness
    price: str = ""  # of making it on time

    @property
    def cause(self) -> str:
        return self.downtime or self.kind

    def __str__(self) -> str:
        kind = "" if self.kind == TRADED and self.downtime else self.kind
        return "; ".join(filter(None, (kind, self.downtime, self.price)))


def late_reasons(plant: Plant, schedule: Permutation, missed_h: Mapping[int, float]) -> dict[int, LateReason]:
    """`missed_h` has the date that each late order misses, by its number. In a large book, the first get the most."""
    actual = _Chances(plant, schedule)
    trials = Trials(plant, schedule)
    work = len(plant.book.names) + 60 * len(plant.lines)
    affordable = int(_WORK / (work * (_WITH_CREW if plant.crew else 1)))
    each = max(affordable // len(missed_h), 3)
    reasons = {}
    for order, date_h in missed_h.items():
        kind = actual.reason(order, date_h)
        downtime = price = ""
        if kind != OVERDUE:
            downtime = _downtime(actual, order, date_h, kind) or _crew(actual, order, date_h)
        if kind == TRADED and affordable > 0:
            tried = [trials.put([order], *place) for place in _promising_places(trials, order, date_h)[:each]]
            affordable -= len(tried)
            in_time = (trial for trial in tried if trial.done_h <= date_h + SAME_H)
            price = _price([trial for trial in in_time if not _delays_own_lot(plant, order, trial)], plant)
        reasons[order] = LateReason(kind, downtime, price)
    return reasons


class _Chances:
    """This tells when an order ends, and when it could."""

    def __init__(self, plant: Plant, schedule: Permutation) -> None:
        book = plant.book
        self.plant, self.schedule = plant, schedule
        self.empty = line_runs(plant, book.join([] for _ in book.lines))
        self.fixed = line_runs(plant, book.join(book.fixed))
        runs = enumerate(line_runs(plant, schedule))
        self.ends = {
            i: (line, end_h) for line, run in runs for i, end_h in zip(run.orders.tolist(), run.done_h, strict=True)
        }

    @cached_property
    def without_downtime(self) -> "_Chances | None":
        plant = self.plant
        lines = [replace(line, available_from_h=0.0, stops=_closed(line.stops)) for line in plant.lines]
        is_same = tuple(lines) == plant.lines and _closed(plant.stops) == plant.stops
        return None if is_same else _Chances(plant.replace(lines=lines, stops=_closed(plant.stops)), self.schedule)

    @cached_property
    def without_crew(self) -> "_Chances | None":
        return _Chances(self.plant.replace(crew=None, timing=EARLY), self.schedule) if self.plant.crew else None

    def in_time(self, order: int, date_h: float, fronts: list[LineRun], is_released: bool = False) -> Iterator[int]:
        """Give the lines on which an order would keep its date right after these `fronts`."""
        for line in np.flatnonzero(self.plant.book.may_run[:, order]).tolist():
            end_h = end_if_at(self.plant, line, fronts[line], order, len(fronts[line].orders), is_released)
            if end_h <= date_h + SAME_H:
                yield line

    def reason(self, order: int, date_h: float) -> str:
        def can_make_it(fronts: list[LineRun], is_released: bool = False) -> bool:
            return next(self.in_time(order, date_h, fronts, is_released), None) is not None

        book = self.plant.book
        if date_h <= 0:
            return OVERDUE
        if not can_make_it(self.empty):
            return WAITS if book.release_h[order] and can_make_it(self.empty, is_released=True) else TOO_LONG
        if book.is_fixed[order]:
            return FIXED
        return BEHIND_FIXED if book.is_fixed.any() and not can_make_it(self.fixed) else TRADED


def _closed(stops: tuple[Stoppage, ...]) -> tuple[Stoppage, ...]:
    """Give the stops that only stand for shifts that are not worked."""
    return tuple(stop for stop in stops if stop.reason == NO_SHIFT)


def _downtime(actual: _Chances, order: int, date_h: float, kind: str) -> str:
    """Name a line's longest downtime, if without downtime the order could be on time there, or half as late."""
    if (ideal := actual.without_downtime) is None:
        return ""
    plant, (home, end_h) = actual.plant, actual.ends[order]
    lines = [home] if ideal.ends[order][1] <= (date_h + end_h) / 2 else []
    lines += ideal.in_time(order, date_h, ideal.fixed) if kind in (TOO_LONG, WAITS, BEHIND_FIXED) else ()
    if not lines:
        return ""
    line = plant.lines[lines[0]]
    stops = downtime_of(plant, lines[0])
    stop = max(stops, key=lambda stop: min(stop.to_h, end_h) - max(stop.from_h, 0.0))
    name = "the late start" if stop is stops[-1] else f"the stop {stop.reason!r}" if stop.reason else "a stop"
    return f"held up by {name} of line {line.name!r} until {when(plant.start_date, stop.to_h)}"


def _crew(actual: _Chances, order: int, date_h: float) -> str:
    """Name the crew, if with a team always at hand the order would be on time, or half as late."""
    ideal = actual.without_crew
    return BY_THE_CREW if ideal and ideal.ends[order][1] <= (date_h + actual.ends[order][1]) / 2 else ""


def _promising_places(trials: Trials, order: int, date_h: float) -> list[tuple[int, int]]:
    """Give each line's last place in time beside the order's product, and then its last place in time at all."""
    plant, book, places = trials.plant, trials.plant.book, []
    for line in np.flatnonzero(book.may_run[:, order]).tolist():
        run, positions = trials.runs[line], np.array(trials.places(line))
        count = bisect_right(positions, date_h + SAME_H, key=partial(end_if_at, plant, line, run, order))
        positions = positions[: max(count, 1)]  # just in time, the orders before it could also run sooner
        is_alike = run.products == book.product[order]
        is_beside = is_alike[positions] | is_alike[positions + 1]
        places += [(False, -int(k), line) for k in positions[is_beside][-1:]] + [(True, -int(positions[-1]), line)]
    return list(dict.fromkeys((line, -position) for _, position, line in sorted(places)))


def _delays_own_lot(plant: Plant, order: int, trial: Trial) -> bool:
    """Tell whether a lot is on time only because another of its order is late instead."""
    whole = plant.whole_orders.get(plant.book.names[order])
    return whole is not None and whole in map(plant.whole_orders.get, trial.hurt)


def _price(in_time: list[Trial], plant: Plant) -> str:
    """Say what the best of these trials would do. One that makes no firm date worse is better than any that does."""
    if not in_time:
        return ""
    best = min(in_time, key=lambda trial: (bool(trial.broken), trial.hurts_firm, trial.cost, len(trial.hurt)))
    if best.broken:
        return f"on time, it would break a limit ({best.broken[0].partition(':')[0]})"
    change, unit = (best.length_h, "h of length") if plant.chosen_aim == "time" else (best.cost, plant.currency)
    price = f"{'save' if change < 0 else 'cost'} {amount(abs(change))} {unit}".strip()
    hurt = f"delay {some(best.hurt, 3)} past {'a firm date' if best.hurts_firm else 'the due date'}"
    effect = hurt if best.hurt else "make no other order late"
    return f"on time on line {plant.lines[best.line].name!r}, it would {price} and {effect}"
