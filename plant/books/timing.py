"""The timing rule says when a line's orders run, given their sequence. kernels/orders/step.py is its compiled twin.

All times are the line's working hours, except those whose names end in `_h`.
"""

from typing import NamedTuple

import numpy as np

from spinplan.plant.arrays import Permutation
from spinplan.plant.books.calendar import Calendar
from spinplan.plant.checks import Floats
from spinplan.plant.model import Plant


class LineRun(NamedTuple):
    """These are one line's k orders, in sequence. There is a changeover before each, and one after the last."""

    orders: Permutation
    products: Permutation  # (k + 2,) before, of and after the orders. A product twice in a row is no changeover.
    changeover_costs: Floats  # (k + 1,)
    changeover_h: Floats  # (M, k + 1)
    changeover_start: Floats  # (M, k + 1)
    start: Floats  # (M, k)
    end: Floats
    start_h: Floats
    end_h: Floats
    done_h: Floats  # (k,) when each may ship
    length_h: float


class _Job(NamedTuple):
    hours: list[float]  # by stage
    changeover: list[float]
    release: float
    frozen_starts: list[float]  # by stage; it does not start sooner
    wanted: float  # the end that it waits for
    stays_whole: bool


def line_runs(plant: Plant, schedule: Permutation) -> list[LineRun]:
    return [line_run(plant, line, orders) for line, orders in enumerate(plant.book.split(schedule))]


def line_run(plant: Plant, line: int, orders: Permutation) -> LineRun:
    book = plant.book
    calendar = book.calendars[line]
    products = _products(plant, line, orders)
    changeover_h = book.changeover_time_h[line][:, products[:-1], products[1:]]
    changeover_costs = book.changeover_cost[line][products[:-1], products[1:]]
    begun = np.flatnonzero(book.has_begun_changeover[orders])  # these changeovers are paid already
    changeover_h[:, begun] = book.changeover_left_h[orders[begun]].T
    changeover_costs[begun] = 0.0
    hours = book.run_time_h[line, orders].T
    release = calendar.worked(book.release_h[orders])
    frozen_starts = calendar.worked(book.frozen_start_h[orders])
    wanted = calendar.worked(book.wanted_h[orders])
    stays_whole = book.may_run[line, orders] & (not plant.interrupt_runs)
    columns = hours.T, changeover_h.T[:-1], release, frozen_starts, wanted, stays_whole
    jobs = [_Job(*row) for row in zip(*(column.tolist() for column in columns), strict=True)]

    available = np.full(len(plant.stages), calendar.worked(book.available_from_h[line]))
    earliest = _forward(plant, calendar, jobs, available.tolist())
    start = np.array(_backward(plant, calendar, jobs, earliest)).reshape(hours.T.shape).T
    end = start + hours

    # A changeover begins as soon as it may. For an order that waits, it comes just before the run.
    changeover_start = np.column_stack((available, end))
    if plant.changeover_waits_for_release:
        changeover_start[:, :-1] = np.maximum(changeover_start[:, :-1], release)
    waits = (wanted > -np.inf) | (plant.is_just_in_time & (frozen_starts[:, 0] > -np.inf))
    waits[begun] = False
    changeover_start[:, :-1] = np.where(waits, start - changeover_h[:, :-1], changeover_start[:, :-1])
    closed = (changeover_start[:, -1] + changeover_h[:, -1]).max()

    # A run of no time may fall on a pause. It ends no sooner than it, or any order before it, may begin.
    not_before = np.maximum.accumulate(np.maximum(book.release_h[orders], book.available_from_h[line]))
    end_h = np.maximum(calendar.real_end(end), not_before)
    done_h = end_h[-1]
    return LineRun(
        orders=orders,
        products=products,
        changeover_costs=changeover_costs,
        changeover_h=changeover_h,
        changeover_start=changeover_start,
        start=start,
        end=end,
        start_h=np.minimum(calendar.real_start(start), end_h),
        end_h=end_h,
        done_h=done_h,
        length_h=float(max(calendar.real_end(closed), not_before[-1])) if len(orders) else 0.0,
    )


def end_if_at(plant: Plant, line: int, run: LineRun, order: int, position: int, is_released: bool = False) -> float:
    """Give the real hour at which an order could end after so many of `run`. With `is_released`, it need not wait."""
    book, calendar = plant.book, plant.book.calendars[line]
    before = run.products[position] if position else book.current[line]
    product = book.product[order]
    job = _Job(
        hours=book.run_time_h[line, order].tolist(),
        changeover=book.changeover_time_h[line][:, product if before is None else before, product].tolist(),
        release=0.0 if is_released else float(calendar.worked(book.release_h[order])),
        frozen_starts=[-np.inf] * len(plant.stages),
        wanted=-np.inf,
        stays_whole=not plant.interrupt_runs,
    )
    available = [calendar.worked(book.available_from_h[line])] * len(plant.stages)
    (starts,) = _forward(plant, calendar, [job], run.end[:, position - 1].tolist() if position else available)
    return float(calendar.real_end(starts[-1] + job.hours[-1]))


def _products(plant: Plant, line: int, orders: Permutation) -> Permutation:
    book = plant.book
    if not len(orders):
        return np.zeros(2, np.intp)
    made = book.product[orders]
    current, final = book.current[line], book.final[line]
    return np.array([made[0] if current is None else current, *made, made[-1] if final is None else final], np.intp)


def _lag(plant: Plant, upstream_hours: float, hours: float) -> float:
    """Give the hours until the next stage starts, which neither starts (equation 6) nor ends (7) sooner."""
    return max(upstream_hours - hours, 0.0) if plant.stages_overlap else upstream_hours


def _forward(plant: Plant, calendar: Calendar, jobs: list[_Job], free: list[float]) -> list[list[float]]:
    """Give each job's starts, as early as they can be."""
    timed = []
    for job in jobs:
        if plant.changeover_waits_for_release:
            free = [max(hour, job.release) for hour in free]
        ready = [max(hour + gap, own) for hour, gap, own in zip(free, job.changeover, job.frozen_starts, strict=True)]
        starts = _earliest(plant, job, ready, job.release)
        while job.stays_whole and (pause := calendar.first_pause(starts[0], starts[-1] + job.hours[-1])):
            starts = _earliest(plant, job, ready, pause)
        timed.append(starts)
        free = [start + hours for start, hours in zip(starts, job.hours, strict=True)]
    return timed


def _earliest(plant: Plant, job: _Job, ready: list[float], not_before: float) -> list[float]:
    starts = [max(ready[0], not_before)]
    for m in range(1, len(ready)):
        starts.append(max(ready[m], starts[-1] + _lag(plant, job.hours[m - 1], job.hours[m])))
    return starts


def _backward(plant: Plant, calendar: Calendar, jobs: list[_Job], earliest: list[list[float]]) -> list[list[float]]:
    """Each job that waits starts as late as it can, without ending after its date or delaying the next."""
    timed = []
    needed = [np.inf] * len(plant.stages)  # when each stage must be free for the next job
    for job, starts in zip(reversed(jobs), reversed(earliest), strict=True):
        if job.wanted > -np.inf:
            starts = _latest(plant, job, needed, max(job.wanted, starts[-1] + job.hours[-1]))
            while job.stays_whole and (pause := calendar.last_pause(starts[0], starts[-1] + job.hours[-1])):
                starts = _latest(plant, job, needed, pause)
        timed.append(starts)
        needed = [start - gap for start, gap in zip(starts, job.changeover, strict=True)]
    return timed[::-1]


def _latest(plant: Plant, job: _Job, needed: list[float], not_after: float) -> list[float]:
    starts = [min(needed[-1], not_after) - job.hours[-1]]
    for m in reversed(range(len(needed) - 1)):
        starts.append(min(needed[m] - job.hours[m], starts[-1] - _lag(plant, job.hours[m], job.hours[m + 1])))
    return starts[::-1]
