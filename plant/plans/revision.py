"""A previous plan says of today's orders which are running, kept or frozen, and what moving one costs."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from spinplan.plant import checks
from spinplan.plant.arrays import Permutation
from spinplan.plant.books.figures import lateness
from spinplan.plant.books.timing import line_runs
from spinplan.plant.dates import start_date_of
from spinplan.plant.errors import Doubt, InputError, shown, some
from spinplan.plant.model import Plant
from spinplan.plant.plans.freezing import Lines, with_frozen
from spinplan.plant.plans.kept_lots import with_kept_lots
from spinplan.plant.plans.line_state import with_line_state
from spinplan.plant.plans.saved_plan import SavedPlan
from spinplan.plant.plans.times import ROUNDING_H, Planned, hours_since, planned_times, times_of

SHIFTED, SHIFTED_H = "shifted by over a day", 24  # an order counts as shifted if its start or its end differs by more
Freeze = float | str | date


class Move(NamedTuple):
    origin: str
    target: str


class _Changes(NamedTuple):
    new: tuple[str, ...]
    gone: tuple[str, ...]
    moved: Mapping[str, Move]  # to another line
    newly_late: tuple[str, ...]
    frozen: tuple[str, ...]


class Changes(_Changes):
    """These orders differ from a previous plan. It unpacks as the five fields above."""

    shifted: Mapping[str, float] = MappingProxyType({})  # each with the hours by which it is later, or sooner

    def by_kind(self) -> dict[str, Collection[str]]:
        """Give them under the words that reports use."""
        kinds = {"new": self.new, "gone": self.gone, "moved": self.moved}
        return kinds | {SHIFTED: self.shifted, "newly late": self.newly_late}


@dataclass(frozen=True)
class Revision:
    plant: Plant  # with all that the previous plan says of it
    kept: Lines  # each line's fixed orders, and then those that it had and may still make
    unplaced: list[str]  # the orders that need a place
    previous: SavedPlan
    times: Mapping[str, Planned]  # as the plan has them, or else as its orders would run today
    was_late: frozenset[str]
    frozen: tuple[str, ...]

    def changes(self, schedule: Permutation, late: Sequence[str]) -> Changes:
        book, homes = self.plant.book, homes_of(self.previous.lines)
        before = dict.fromkeys([*homes, *self.previous.rejected])
        places = homes_of(book.named(schedule))
        changes = Changes(
            new=tuple(name for name in book.names if name not in before),
            gone=tuple(name for name in before if name not in book.numbers),
            moved={name: Move(homes[name], line) for name, line in places.items() if homes.get(name, line) != line},
            newly_late=tuple(name for name in late if name not in self.was_late),
            frozen=self.frozen,
        )
        today = times_of(self.plant, line_runs(self.plant, schedule))
        shifts = {name: _shift(self.times[name], own) for name, own in today.items() if name in self.times}
        changes.shifted = {name: hours for name, hours in shifts.items() if abs(hours) > SHIFTED_H + ROUNDING_H}
        return changes


def _shift(before: Planned, now: Planned) -> float:
    shifts = np.nan_to_num([now.end_h - before.end_h, 0.0 if before.has_begun else now.start_h - before.start_h])
    return float(max(shifts, key=abs))


def homes_of(lines: Lines) -> dict[str, str]:
    return {name: line for line, names in lines.items() for name in names}


def as_in_plan(plant: Plant, plan: SavedPlan) -> Plant:
    """Give the plant with the state of its lines, and with the starts that the plan itself had to keep."""
    if not plant.orders:
        return plant
    plant = with_kept_lots(plant, plan)
    since_h = hours_since(plan, plant)
    if plant.start_date is None and all(name in plant.book.numbers for name in homes_of(plan.lines)):
        since_h = 0.0  # nothing shows that any time has passed
    times = planned_times(plan, plant, since_h)
    today = with_line_state(plant, plan, times)
    return _frozen(plant, today, plan, times, {name for name, own in times.items() if own.is_frozen})


def revise(plant: Plant, previous: SavedPlan, freeze: Freeze | None, move_cost: float | None) -> Revision:
    until_h = -np.inf if freeze is None else _freeze_hours(plant, freeze)
    move_cost = checks.limit("move_cost", move_cost)
    plant = with_kept_lots(plant, previous)
    times = planned_times(previous, plant, hours_since(previous, plant))
    today = with_line_state(plant.warned(previous.warnings), previous, times)
    book, kept = today.book, _kept(today, previous)
    runs = line_runs(today, book.join([book.numbers[name] for name in names] for names in kept.values()))
    times = times_of(today, runs) | times
    late = (book.names[i] for i in np.flatnonzero(np.maximum(*lateness(today, runs)) > 0))
    was_late = frozenset(late if previous.late is None else previous.late)

    early = {name for name, own in times.items() if own.start_h < until_h - ROUNDING_H}
    today = _frozen(plant, today, previous, times, early)
    frozen = tuple(name for line in today.lines for name in line.fixed_orders if early and name in today.listing.frozen)

    warnings = [*today.warnings, *_misfits(today, previous, kept)]
    if homes := {name: line for name, line in homes_of(previous.lines).items() if move_cost and line in kept}:
        moving = {name: {"previous_line": line, "move_cost": move_cost} for name, line in homes.items()}
        today = today.replace(orders=[replace(order, **moving.get(order.name, {})) for order in today.orders])  # type: ignore[arg-type]
    if today.chosen_aim != plant.chosen_aim:
        warnings.append("with a move cost the aim is profit, so the length counts only if time_cost_per_h is set")
    rejected = (name for name in previous.rejected if name in book.numbers and book.is_optional[book.numbers[name]])
    settled = {*homes_of(kept), *rejected}
    unplaced = [name for name in book.names if name not in settled]
    return Revision(today.with_warnings(warnings), kept, unplaced, previous, times, was_late, frozen)


def _frozen(
    stated: Plant, today: Plant, plan: SavedPlan, times: Mapping[str, Planned], early: Collection[str]
) -> Plant:
    """Freeze each line up to its last `early` order. Orders that have begun as planned keep their later times too."""
    fronts, sequences = {}, _kept(today, plan)
    for line, names in zip(today.lines, sequences.values(), strict=True):
        count = max([len(line.fixed_orders), *(k for k, name in enumerate(names, 1) if name in early)])
        fronts[line.name] = names[:count]
    by_hand = {name for line in stated.lines for name in line.fixed_orders} - today.listing.running
    is_ahead = {name for name in today.listing.running if name in times and not times[name].has_begun}
    kept = {name: times[name] for name in homes_of(fronts) if name in times and name not in by_hand | is_ahead}
    return with_frozen(today, sequences, fronts, kept, by_hand) if kept or early else today


def _freeze_hours(plant: Plant, freeze: Freeze) -> float:
    if isinstance(freeze, str):
        hours = re.fullmatch(r"(\d{1,7}(?:[.,]\d+)?) ?h?", freeze.strip())
        try:
            freeze = float(hours[1].replace(",", ".")) if hours else start_date_of("freeze", freeze)
        except InputError:
            raise InputError(f"freeze: must be hours, or a date like '2027-01-05 14:00', not {shown(freeze)}") from None
    if not isinstance(freeze, date):
        return checks.number("freeze", freeze)
    if plant.start_date is None:
        raise InputError("freeze: a date needs hour 0: add the setting start_date, or give --start-date")
    moment = datetime.combine(freeze, freeze.time() if isinstance(freeze, datetime) else time())
    if moment < plant.start_date:
        raise InputError(f"freeze: {moment:%Y-%m-%d %H:%M} is before the start, {plant.start_date:%Y-%m-%d %H:%M}")
    return (moment - plant.start_date) / timedelta(hours=1)


def _kept(plant: Plant, previous: SavedPlan) -> dict[str, list[str]]:
    book, numbers = plant.book, plant.book.numbers
    is_free = book.may_run & ~book.is_fixed
    kept = {}
    for k, line in enumerate(plant.lines):
        planned = (name for name in previous.lines.get(line.name, ()) if name in numbers)
        kept[line.name] = [*line.fixed_orders, *(name for name in planned if is_free[k, numbers[name]])]
    return kept


def _misfits(plant: Plant, previous: SavedPlan, kept: Lines) -> Iterator[str]:
    names, homes, places = set(plant.book.names), homes_of(previous.lines), homes_of(kept)
    if names and not names & homes.keys():
        yield Doubt("the previous plan has none of today's orders; check that both call them by the same names")
    elif names and all(re.search(r"\brow \d+$", name) for name in names):
        yield Doubt("orders that are named after their rows may be others today; name them with --column order=HEADER")
    strangers = [repr(line) for line, own in previous.lines.items() if line not in kept and names.intersection(own)]
    if strangers:
        yield Doubt(f"the plant has no line {some(strangers)}, so its orders are placed anew; check the lines' names")
    barred = [repr(name) for name, line in homes.items() if name in names and line in kept and places.get(name) != line]
    if barred:
        yield f"order {some(barred)} may no longer run where the previous plan has it"
