"""What a previous plan means for today's orders: which are kept or frozen, and what moving one costs."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

import numpy as np

from spinplan.plant import checks
from spinplan.plant.books.figures import lateness
from spinplan.plant.books.timing import line_runs
from spinplan.plant.dates import start_date_of
from spinplan.plant.errors import Doubt, InputError, shown, some
from spinplan.plant.model import Plant
from spinplan.plant.plans.current_products import with_current_products
from spinplan.plant.plans.saved_plan import SavedPlan
from spinplan.plant.profit import SAME_H

Lines = Mapping[str, Sequence[str]]
Freeze = float | str | date


class Move(NamedTuple):
    origin: str
    target: str


class Changes(NamedTuple):
    """Against a previous plan, as names of orders."""

    new: tuple[str, ...]
    gone: tuple[str, ...]
    moved: Mapping[str, Move]  # to another line
    newly_late: tuple[str, ...]
    frozen: tuple[str, ...]

    def by_kind(self) -> dict[str, Collection[str]]:
        """Under the words that reports use."""
        return {"new": self.new, "gone": self.gone, "moved": self.moved, "newly late": self.newly_late}


@dataclass(frozen=True)
class Revision:
    plant: Plant  # with all that the previous plan says of it
    kept: Lines  # each line's fixed orders, and then those that it had and may still make
    unplaced: list[str]  # the orders that need a place
    previous: SavedPlan
    was_late: frozenset[str]
    frozen: tuple[str, ...]

    def changes(self, lines: Lines, late: Sequence[str]) -> Changes:
        homes = homes_of(self.previous.lines)
        before = dict.fromkeys([*homes, *self.previous.rejected])
        names = dict.fromkeys(self.plant.book.names)
        return Changes(
            new=tuple(name for name in names if name not in before),
            gone=tuple(name for name in before if name not in names),
            moved={
                name: Move(homes[name], line) for name, line in homes_of(lines).items() if homes.get(name, line) != line
            },
            newly_late=tuple(name for name in late if name not in self.was_late),
            frozen=self.frozen,
        )


def homes_of(lines: Lines) -> dict[str, str]:
    return {name: line for line, names in lines.items() for name in names}


def revise(plant: Plant, previous: SavedPlan, freeze: Freeze | None, move_cost: float | None) -> Revision:
    until_h = None if freeze is None else _freeze_hours(plant, freeze)
    move_cost = checks.limit("move_cost", move_cost)
    kept = _kept(plant, previous)
    plant = with_current_products(plant, previous)
    warnings = [*plant.warnings, *previous.warnings, *_misfits(plant, previous, kept)]
    lines = list(plant.lines)
    starts, was_late = _as_planned(plant, kept, previous)

    frozen: list[str] = []
    for number, line in enumerate(lines if until_h is not None else ()):
        early = [k for k, name in enumerate(kept[line.name], 1) if starts[name] < until_h - SAME_H]  # type: ignore[operator]
        lines[number] = replace(line, fixed_orders=tuple(kept[line.name][: max([len(line.fixed_orders), *early])]))
        frozen += lines[number].fixed_orders[len(line.fixed_orders) :]
    homes = {name: line for name, line in homes_of(previous.lines).items() if move_cost and line in kept}
    orders = [
        replace(order, previous_line=homes[order.name], move_cost=move_cost) if order.name in homes else order
        for order in plant.orders
    ]
    revised = plant.replace(lines=lines, orders=orders) if frozen or homes else plant
    if revised.chosen_aim != plant.chosen_aim:
        warnings.append("with a move cost the aim is profit, so the length counts only if time_cost_per_h is set")
    settled = {
        *homes_of(kept),
        *(order.name for order in orders if order.reject_cost is not None and order.name in previous.rejected),
    }
    unplaced = [order.name for order in orders if order.name not in settled]
    return Revision(revised.with_warnings(warnings), kept, unplaced, previous, was_late, tuple(frozen))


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
    return {
        line.name: [
            *line.fixed_orders,
            *(name for name in previous.lines.get(line.name, ()) if name in numbers and is_free[k, numbers[name]]),
        ]
        for k, line in enumerate(plant.lines)
    }


def _misfits(plant: Plant, previous: SavedPlan, kept: Lines) -> Iterator[str]:
    names, homes, places = set(plant.book.names), homes_of(previous.lines), homes_of(kept)
    if not names & homes.keys():
        yield Doubt("the previous plan has none of today's orders; check that both call them by the same names")
    elif all(re.search(r"\brow \d+$", name) for name in names):
        yield Doubt("orders that are named after their rows may be others today; name them with --column order=HEADER")
    if strangers := [
        repr(line) for line, own in previous.lines.items() if line not in kept and names.intersection(own)
    ]:
        yield Doubt(f"the plant has no line {some(strangers)}, so its orders are placed anew; check the lines' names")
    if barred := [
        repr(name) for name, line in homes.items() if name in names and line in kept and places.get(name) != line
    ]:
        yield f"order {some(barred)} may no longer run where the previous plan has it"


def _as_planned(plant: Plant, kept: Lines, previous: SavedPlan) -> tuple[dict[str, float], frozenset[str]]:
    """When the kept orders start, and which are late: as the plan says, or else as they would run today."""
    book = plant.book
    runs = line_runs(plant, book.join([book.numbers[name] for name in names] for names in kept.values()))
    starts = {book.names[i]: hour for run in runs for i, hour in zip(run.orders, run.start_h[0].tolist(), strict=True)}
    if plant.start_date:
        starts |= {name: (start - plant.start_date) / timedelta(hours=1) for name, start in previous.starts.items()}
    late = (book.names[i] for i in np.flatnonzero(np.maximum(*lateness(plant, runs)) > 0))
    return starts, frozenset(late if previous.late is None else previous.late)
