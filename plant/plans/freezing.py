"""Frozen orders open their lines and keep their times, unless their line is down."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from spinplan.plant.books.timing import LineRun, line_runs
from spinplan.plant.errors import amount, some
from spinplan.plant.model import Plant
from spinplan.plant.plans.running import Draft
from spinplan.plant.plans.times import ROUNDING_H, Planned

_MINUTE_H = 1 / 60  # a shorter delay is none
Lines = Mapping[str, Sequence[str]]


def with_frozen(
    plant: Plant, sequences: Lines, fronts: Lines, times: Mapping[str, Planned], stated: Collection[str]
) -> Plant:
    """The `fronts` of the `sequences` are to be fixed, and to keep their `times`. The tables fix the `stated` ones."""
    draft = Draft(plant)
    draft.lines = [replace(line, fixed_orders=tuple(fronts[line.name])) for line in plant.lines]
    schedule = plant.book.join([plant.book.numbers[name] for name in names] for names in sequences.values())
    # Only an order that would start sooner needs to be told its start.
    for front, run in zip(fronts.values(), line_runs(draft.finished(), schedule), strict=True):
        for name, start_h in zip(front, run.start_h.T, strict=False):
            if name in times and (start_h < times[name].runs[:, 0] - ROUNDING_H).any():
                starts = np.fmax(times[name].runs[:, 0], 0.0)
                draft.orders[name] = replace(draft.orders[name], frozen_start_h=tuple(starts.tolist()))
    for number, run in enumerate(line_runs(draft.finished(), schedule)):
        if (position := _first_held_up(draft, number, run, times)) is not None:
            _set_free(draft, number, position, stated)
        else:
            _tell_delays(draft, number, run, times)
    frozen = {name for line in draft.lines for name in line.fixed_orders}.difference(stated)
    return draft.finished().with_listing(frozen=frozenset(frozen))


def _first_held_up(draft: Draft, number: int, run: LineRun, times: Mapping[str, Planned]) -> int | None:
    """Find the first order that is delayed by downtime of which the plan did not know.

    Counted in working hours, a delay stays the same across all other pauses.
    """
    line, calendar = draft.lines[number], draft.plant.book.calendars[number]
    downtime = [(0.0, line.available_from_h), *(stop[:2] for stop in calendar.stops)]
    since_h = delay = 0.0
    for position, name in enumerate(line.fixed_orders):
        if name in times:
            hours = run.end[-1, position] - run.start[0, position]
            end_h = max(times[name].start_h + hours if np.isnan(times[name].end_h) else times[name].end_h, 0.0)
            before, delay = max(delay, 0.0), run.end[-1, position] - calendar.worked(end_h)
            if delay > before + _MINUTE_H and any(max(begin, since_h) < min(end, end_h) for begin, end in downtime):
                return position
            since_h = end_h
    return None


def _tell_delays(draft: Draft, number: int, run: LineRun, times: Mapping[str, Planned]) -> None:
    line = draft.lines[number]
    starts = zip(line.fixed_orders, run.start_h[0].tolist(), strict=False)
    delays = {name: hour - times[name].start_h for name, hour in starts if name in times and name not in draft.running}
    if late := some(repr(name) for name, hours in delays.items() if hours > _MINUTE_H):
        hours = amount(max(delays.values()))
        draft.told.append(
            f"line {line.name!r} is behind the previous plan, so order {late} starts up to {hours} h later"
        )


def _set_free(draft: Draft, number: int, position: int, stated: Collection[str]) -> None:
    """Those stay that are running, and those that the tables fix."""
    line = draft.lines[number]
    staying = [k for k, name in enumerate(line.fixed_orders, 1) if name in draft.running or name in stated]
    position = max([position, *staying])
    freed = line.fixed_orders[position:]
    for name in freed:
        draft.orders[name] = replace(draft.orders[name], frozen_start_h=None, changeover_left_h=None)
    draft.lines[number] = replace(line, fixed_orders=line.fixed_orders[:position])
    if freed:
        listed = some(map(repr, freed))
        draft.told.append(f"line {line.name!r} is down, so these orders lose their times and are not frozen: {listed}")
