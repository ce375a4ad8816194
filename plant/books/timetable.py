"""An order book's timetable has its runs, changeovers, pauses and waiting in real hours, and gives its stock."""

from collections.abc import Iterator

import numpy as np

from spinplan.plant.arrays import Permutation
from spinplan.plant.books.calendar import ON_PAUSE_H, Calendar
from spinplan.plant.books.dated_shifts import NO_SHIFT
from spinplan.plant.books.timing import LineRun, line_runs
from spinplan.plant.checks import Floats
from spinplan.plant.errors import some
from spinplan.plant.model import Plant
from spinplan.plant.timetable import FROZEN, PAUSE, UNDER_WAY, WAITING, Changeover, Idling, Run


def book_runs(plant: Plant, schedule: Permutation) -> tuple[Run, ...]:
    return tuple(entry for entry in book_entries(plant, schedule) if isinstance(entry, Run))


def book_entries(plant: Plant, schedule: Permutation) -> Iterator[Run | Changeover | Idling]:
    """Give the entries by line and stage. A line's waiting and its pauses stand among those of its first stage."""
    runs = line_runs(plant, schedule)
    length_h = max(run.length_h for run in runs)
    for line, run in enumerate(runs):
        first = [*_stage_entries(plant, line, run, 0)]
        if idle := [*_waiting(plant, line, run), *_pauses(plant, line, length_h)]:
            first = sorted([*first, *idle], key=lambda entry: entry.start_h)  # type: ignore[list-item]
        yield from first
        for stage in range(1, len(plant.stages)):
            yield from _stage_entries(plant, line, run, stage)


def _stage_entries(plant: Plant, line: int, run: LineRun, m: int) -> Iterator[Run | Changeover]:
    book = plant.book
    stage = plant.stages[m]
    name = plant.lines[line].name
    products = [plant.products[i] for i in run.products.tolist()]
    orders = [book.names[i] for i in run.orders.tolist()]
    changing = _real_spans(book.calendars[line], run.changeover_start[m], run.changeover_h[m])
    costs = np.zeros(len(changing)) if m else run.changeover_costs
    running = np.column_stack((run.start_h[m], run.end_h[m], book.rate_t_h[line, run.orders, m])).tolist()
    for k, order in enumerate([*orders, None]):
        is_begun = order is not None and book.has_begun_changeover[run.orders[k]]
        if products[k] != products[k + 1] or is_begun:
            reason = UNDER_WAY if is_begun else None
            yield Changeover(products[k], products[k + 1], stage, *changing[k], float(costs[k]), order, name, reason)
        if order is not None:
            start_h, end_h, rate = running[k]
            reason = UNDER_WAY if order in plant.listing.running else FROZEN if order in plant.listing.frozen else None
            yield Run(products[k + 1], stage, start_h, end_h, rate, order, name, reason)


def _real_spans(calendar: Calendar, start: Floats, hours: Floats) -> list[tuple[float, float]]:
    start_h = calendar.real_start(start)
    end_h = np.maximum(calendar.real_end(start + hours), start_h)
    return list(zip(start_h.tolist(), end_h.tolist(), strict=True))


def _waiting(plant: Plant, line: int, run: LineRun) -> Iterator[Idling]:
    """Give the time that a line waits before an order's changeover, and after it."""
    book, calendar = plant.book, plant.book.calendars[line]
    free = np.r_[calendar.worked(book.available_from_h[line]), run.end[0]][:-1]
    changing = run.changeover_start[0, :-1]
    is_released_last = (
        run.start[0] <= calendar.worked(book.release_h[run.orders]) + run.changeover_h[0, :-1] + ON_PAUSE_H
    )
    for begin, end in ((free, changing), (changing + run.changeover_h[0, :-1], run.start[0])):
        spans = _real_spans(calendar, begin, end - begin)
        for k in np.flatnonzero(end - begin > ON_PAUSE_H).tolist():
            order = run.orders[k]
            if book.frozen_start_h[order, 0] > -np.inf:
                reason = "for its frozen start"
            elif is_released_last[k]:
                reason = "for its release"
            elif book.wanted_h[order] > -np.inf:
                reason = "so as not to be early"
            else:
                reason = "to run without a pause"
            yield Idling(WAITING, *spans[k], book.lines[line], reason, book.names[order])


def _pauses(plant: Plant, line: int, length_h: float) -> Iterator[Idling]:
    """Give a line's pauses up to the end of the schedule."""
    calendar = plant.book.calendars[line]
    pauses = calendar.pauses(0.0, length_h)
    reasons: list[dict[str, None]] = [{} for _ in pauses]
    for stop in calendar.stops:
        k = int(np.searchsorted(pauses[:, 1], min(stop.to_h, length_h)))
        if k < len(pauses) and min(stop.to_h, length_h) > max(stop.from_h, 0.0):
            reasons[k][stop.reason or "stop"] = None
    for (start_h, end_h), own in zip(pauses.tolist(), reasons, strict=True):
        yield Idling(PAUSE, start_h, end_h, plant.lines[line].name, some(own) or NO_SHIFT)


def book_stock(plant: Plant, schedule: Permutation) -> tuple[Floats, Floats]:
    """Give hours and the stock at each, which is linear between them. An order is in stock until its due date."""
    book = plant.book
    events = [(0.0, 0.0, 0.0)]  # the hour, the change in the pace of production, and what comes or leaves at once
    for line, run in enumerate(line_runs(plant, schedule)):
        shipped_h = np.fmax(run.done_h, book.due_h[run.orders])
        for order, start_h, end_h, leaves_h in zip(run.orders, run.start_h[-1], run.end_h[-1], shipped_h, strict=True):
            quantity = book.quantity_t[order]
            rate = book.rate_t_h[line, order, -1]
            pieces = book.calendars[line].pieces(start_h, end_h)
            for begin, end in pieces:
                events += [(begin, rate, 0.0), (end, -rate, 0.0)]
            events += [(end_h, 0.0, 0.0 if pieces else quantity), (leaves_h, 0.0, -quantity)]
    hours, pace, jumps = np.array(sorted(events, key=lambda event: event[0])).T
    after = np.r_[0.0, np.cumsum(np.cumsum(pace)[:-1] * np.diff(hours))] + np.cumsum(jumps)
    return np.repeat(hours, 2), np.maximum(np.column_stack((after - jumps, after)).ravel(), 0.0)
