"""An order book's timetable has all that its lines do and wait for in real hours, and gives its stock."""

from collections.abc import Iterator

import numpy as np

from spinplan.plant.arrays import Permutation
from spinplan.plant.books.calendar import ON_PAUSE_H, Calendar, Span
from spinplan.plant.books.dated_shifts import NO_SHIFT
from spinplan.plant.books.timing import LineRun, line_runs
from spinplan.plant.checks import Floats
from spinplan.plant.errors import some
from spinplan.plant.facts import (
    FOR_THE_CREW,
    FROZEN,
    PACK_CHANGE,
    PAUSE,
    TOP_UP,
    UNDER_WAY,
    WAITING,
    Changeover,
    Interval,
    Run,
)
from spinplan.plant.model import Plant


def book_runs(plant: Plant, schedule: Permutation) -> tuple[Run, ...]:
    return tuple(entry for entry in book_entries(plant, schedule) if isinstance(entry, Run))


def book_entries(plant: Plant, schedule: Permutation) -> Iterator[Run | Changeover | Interval]:
    """Give the entries by line and stage. A line's intervals stand among those of its first stage."""
    runs = line_runs(plant, schedule)
    length_h = max(run.length_h for run in runs)
    for line, run in enumerate(runs):
        first = [*_stage_entries(plant, line, run, 0)]
        idle = [*_waiting(plant, line, run), *_jobs(plant, line, run), *_top_ups(plant, line, run)]
        idle += _pauses(plant, line, length_h)
        if idle:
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
    changing = _real_spans(book.calendars[line], run.changeover_start[m], run.changeover_end[m])
    opening_jobs = (job for job in run.jobs if not (m or job.is_within))
    teams = {job.position: job.team for job in opening_jobs if run.changeover_h[0, job.position]}
    costs = np.zeros(len(changing)) if m else run.changeover_costs
    running = np.column_stack((run.start_h[m], run.end_h[m], book.rate_t_h[line, run.orders, m])).tolist()
    for k, order in enumerate([*orders, None]):
        is_begun = order is not None and book.has_begun_changeover[run.orders[k]]
        if products[k] != products[k + 1] or is_begun:
            reason = UNDER_WAY if is_begun else None
            figures = *changing[k], float(costs[k])
            yield Changeover(products[k], products[k + 1], stage, *figures, order, name, reason, teams.get(k))
        if order is not None:
            start_h, end_h, rate = running[k]
            reason = UNDER_WAY if order in plant.listing.running else FROZEN if order in plant.listing.frozen else None
            wear = (float(run.wear.before[k]), float(run.run_h[0, k])) if book.has_wear and not m else ()
            yield Run(products[k + 1], stage, start_h, end_h, rate, order, name, reason, *wear)


def _real_spans(calendar: Calendar, start: Floats, end: Floats) -> list[Span]:
    start_h = calendar.real_start(start)
    end_h = np.maximum(calendar.real_end(end), start_h)
    return list(zip(start_h.tolist(), end_h.tolist(), strict=True))


def _real_span(calendar: Calendar, start: float, end: float) -> Span:
    return _real_spans(calendar, np.array([start]), np.array([end]))[0]


def _jobs(plant: Plant, line: int, run: LineRun) -> Iterator[Interval]:
    """Give a line's pack changes, and the time that its jobs wait until a team begins them."""
    book = plant.book
    name, calendar, joint = book.lines[line], book.calendars[line], book.crew_calendars[line]
    for job in run.jobs:
        k = job.position
        order = book.names[run.orders[k]] if k < len(run.orders) else None
        start_h, end_h = _real_span(calendar, job.ready, job.start)
        since_h = min(start_h, book.waiting_since_h[line]) if job.team and job.ready <= ON_PAUSE_H else start_h
        if since_h > -np.inf and (job.start > job.ready + ON_PAUSE_H or since_h < 0):  # one under way has its team
            yield Interval(WAITING, float(since_h), end_h, name, FOR_THE_CREW, order)
        if job.is_within or (order and run.wear.changes_before[k]):
            start_h, end_h = _real_span(calendar, job.start if job.is_within else run.changeover_end[0, k], job.end)
            start_h = min(float(joint.real_start(joint.worked(start_h))), end_h) if job.team else start_h
            yield Interval(PACK_CHANGE, start_h, end_h, name, None, order, job.team)


def _top_ups(plant: Plant, line: int, run: LineRun) -> Iterator[Interval]:
    book = plant.book
    for k in np.flatnonzero(run.top_up_t).tolist():
        order, tonnes = run.orders[k], float(run.top_up_t[k])
        start = run.end[0, k] - tonnes * book.top_up_h_per_t[line, order, 0]
        for job in reversed(run.jobs):  # a pack change may fall within it
            start -= (job.end - job.ready) * (job.position == k and job.is_within and job.end > start)
        span = _real_span(book.calendars[line], start, run.end[0, k])
        yield Interval(TOP_UP, *span, book.lines[line], None, book.names[order], quantity_t=tonnes)


def _waiting(plant: Plant, line: int, run: LineRun) -> Iterator[Interval]:
    """Give the time that a line waits before an order's changeover and after it, other than for the crew."""
    book, calendar = plant.book, plant.book.calendars[line]
    free = np.r_[calendar.worked(book.available_from_h[line]), run.end[0]][:-1]
    changing, changed = run.changeover_start[0, :-1].copy(), run.changeover_end[0, :-1].copy()
    for job in (job for job in run.jobs if not job.is_within and job.position < len(run.orders)):
        changing[job.position], changed[job.position] = job.ready, job.end
    release = calendar.worked(book.release_h[run.orders])
    is_released_last = run.start[0] <= release + (changed - changing) + ON_PAUSE_H
    for begin, end in ((free, changing), (changed, run.start[0])):
        spans = _real_spans(calendar, begin, end)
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
            yield Interval(WAITING, *spans[k], book.lines[line], reason, book.names[order])


def _pauses(plant: Plant, line: int, length_h: float) -> Iterator[Interval]:
    """Give a line's pauses up to the end of the schedule."""
    calendar = plant.book.calendars[line]
    pauses = calendar.pauses(0.0, length_h)
    reasons: list[dict[str, None]] = [{} for _ in pauses]
    for stop in calendar.stops:
        k = int(np.searchsorted(pauses[:, 1], min(stop.to_h, length_h)))
        if k < len(pauses) and min(stop.to_h, length_h) > max(stop.from_h, 0.0):
            reasons[k][stop.reason or "stop"] = None
    for (start_h, end_h), own in zip(pauses.tolist(), reasons, strict=True):
        yield Interval(PAUSE, start_h, end_h, plant.lines[line].name, some(own) or NO_SHIFT)


def book_stock(plant: Plant, schedule: Permutation) -> tuple[Floats, Floats]:
    """Give hours and the stock at each, which is linear between them. An order is in stock until its due date.

    A top-up stays in stock.
    """
    book = plant.book
    events = [(0.0, 0.0, 0.0)]  # the hour, the change in the pace of production, and what comes or leaves at once
    for line, run in enumerate(line_runs(plant, schedule)):
        shipped_h = np.fmax(run.done_h, book.due_h[run.orders])
        calendar, holes = book.calendars[line], [list[Span]() for _ in run.orders]
        for job in (job for job in run.jobs if job.is_within and len(plant.stages) == 1):
            holes[job.position].append(_real_span(calendar, job.ready, job.end))
        for k, order in enumerate(run.orders.tolist()):
            made_t = book.quantity_t[order] + run.top_up_t[k]
            pieces = calendar.pieces(run.start_h[-1, k], run.end_h[-1, k], holes[k])
            rate = made_t / run.run_h[-1, k] if pieces else 0.0
            for begin, end in pieces:
                events += [(begin, rate, 0.0), (end, -rate, 0.0)]
            events += [(run.end_h[-1, k], 0.0, 0.0 if pieces else made_t), (shipped_h[k], 0.0, -book.quantity_t[order])]
    hours, pace, jumps = np.array(sorted(events, key=lambda event: event[0])).T
    after = np.r_[0.0, np.cumsum(np.cumsum(pace)[:-1] * np.diff(hours))] + np.cumsum(jumps)
    return np.repeat(hours, 2), np.maximum(np.column_stack((after - jumps, after)).ravel(), 0.0)
