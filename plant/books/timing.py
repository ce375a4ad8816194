"""The timing rule says when a line's orders run, given their sequence. kernels/orders/step.py is its compiled twin.

All times are the line's working hours, except those whose names end in `_h`.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from spinplan.plant.arrays import Permutation
from spinplan.plant.books.calendar import Calendar
from spinplan.plant.books.crew import Job, Timing, serve
from spinplan.plant.books.wear import Wear, top_ups, wear_of
from spinplan.plant.checks import Floats
from spinplan.plant.model import Plant


class LineRun(NamedTuple):
    """These are one line's k orders, in sequence. There is a changeover before each, and one after the last."""

    orders: Permutation
    products: Permutation  # (k + 2,) before, of and after the orders. A product twice in a row is no changeover.
    changeover_costs: Floats  # (k + 1,)
    changeover_h: Floats  # (M, k + 1)
    changeover_start: Floats  # (M, k + 1) it is the crew's, if it needs the crew
    changeover_end: Floats
    top_up_t: Floats  # (k,)
    run_h: Floats  # (M, k) with the top-ups, but without pack changes
    wear: Wear
    jobs: list[Job]  # those of the crew, and all pack changes
    start: Floats  # (M, k)
    end: Floats
    start_h: Floats
    end_h: Floats
    done_h: Floats  # (k,) when each may ship
    length_h: float


class _Order(NamedTuple):
    hours: list[float]  # by stage. Once it is timed, those of the first include its pack changes and their waiting.
    changeover: list[float]  # and so do these, with a pack change before the run
    release: float
    frozen_starts: list[float]  # by stage; it does not start sooner
    wanted: float  # the end that it waits for
    stays_whole: bool
    needs_crew: bool = False  # before its run
    changes_pack: bool = False  # there too
    stretches: tuple[float, ...] = ()  # the hours of running before each pack change within it


def line_runs(plant: Plant, schedule: Permutation) -> list[LineRun]:
    return timed_lines(plant, dict(enumerate(plant.book.split(schedule))))


def timed_lines(plant: Plant, sequences: Mapping[int, Permutation]) -> list[LineRun]:
    """Time the orders of these lines, as if no other line needed the crew."""
    return serve(plant, {line: _line_run(plant, line, orders) for line, orders in sequences.items()})


def _line_run(plant: Plant, line: int, orders: Permutation) -> Timing[LineRun]:
    book = plant.book
    calendar = book.calendars[line]
    products = _products(plant, line, orders)
    changeover_h = book.changeover_time_h[line][:, products[:-1], products[1:]]
    changeover_costs = book.changeover_cost[line][products[:-1], products[1:]]
    begun = np.flatnonzero(book.has_begun_changeover[orders])  # these changeovers are paid already
    changeover_h[:, begun] = book.changeover_left_h[orders[begun]].T
    changeover_costs[begun] = 0.0
    top_up_t = top_ups(book, line, orders)
    hours = book.run_time_h[line, orders].T + top_up_t * book.top_up_h_per_t[line, orders].T
    wear = wear_of(book, line, products, hours[0] / book.pack_life_h[orders], not plant.interrupt_runs)
    pack_h = np.r_[wear.changes_before, 0] * book.pack_change_h[line]
    # What is under way without a change of product is a pack change.
    needs_crew = book.needs_crew[line][products[:-1], products[1:]] | (products[:-1] == products[1:])
    needs_crew = ((needs_crew & (changeover_h[0] > 0)) | (pack_h > 0)) & bool(plant.crew)
    before_h = np.vstack((changeover_h[0] + pack_h, changeover_h[1:]))

    release = calendar.worked(book.release_h[orders])
    frozen_starts = calendar.worked(book.frozen_start_h[orders])
    wanted = calendar.worked(book.wanted_h[orders])
    stays_whole = book.may_run[line, orders] & (not plant.interrupt_runs)
    columns = [hours.T, before_h.T[:-1], release, frozen_starts, wanted, stays_whole]
    columns += [needs_crew[:-1], wear.changes_before]
    own = [_Order(*row) for row in zip(*(column.tolist() for column in columns), strict=True)]
    for k in np.flatnonzero(wear.changes_within).tolist():
        life_h = float(book.pack_life_h[orders[k]])
        own[k] = own[k]._replace(stretches=(life_h * (1 - wear.at_start[k]), *[life_h] * (wear.changes_within[k] - 1)))

    available = np.full(len(plant.stages), calendar.worked(book.available_from_h[line]))
    earliest, jobs = yield from _forward(plant, line, own, available.tolist())
    start = np.array(_backward(plant, calendar, own, earliest)).reshape(hours.T.shape).T
    end = start + np.array([order.hours for order in own]).reshape(hours.T.shape).T

    # A changeover begins as soon as it may. For an order that waits, it comes just before the run.
    changeover_start = np.column_stack((available, end))
    if plant.changeover_waits_for_release:
        changeover_start[:, :-1] = np.maximum(changeover_start[:, :-1], release)
    waits = (wanted > -np.inf) | (plant.is_just_in_time & (frozen_starts[:, 0] > -np.inf))
    waits[begun] = False
    changeover_start[:, :-1] = np.where(waits, start - before_h[:, :-1], changeover_start[:, :-1])
    if needs_crew[-1]:
        jobs.append((yield from _done(len(own), False, changeover_start[0, -1], changeover_h[0, -1], True)))
    changeover_end = changeover_start + changeover_h
    for number, job in enumerate(jobs):
        k = job.position
        if job.team is None:  # it moves back with its order
            shift = start[0, k] - earliest[k][0] if job.is_within else changeover_start[0, k] - job.start
            jobs[number] = job._replace(ready=job.ready + shift, start=job.start + shift, end=job.end + shift)
        elif not job.is_within:
            changeover_start[0, k] = job.start
            changeover_end[0, k] = _with_the_crew(plant, line, job.start, changeover_h[0, k])
    closed = changeover_end[:, -1].max()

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
        changeover_end=changeover_end,
        top_up_t=top_up_t,
        run_h=hours,
        wear=wear,
        jobs=jobs,
        start=start,
        end=end,
        start_h=np.minimum(calendar.real_start(start), end_h),
        end_h=end_h,
        done_h=done_h,
        length_h=float(max(calendar.real_end(closed), not_before[-1])) if len(orders) else 0.0,
    )


def _with_the_crew(plant: Plant, line: int, start: float, hours: float) -> float:
    """Give the working hour at which a team ends so many hours of work."""
    own, joint = plant.book.calendars[line], plant.book.crew_calendars[line]
    return max(float(own.worked(joint.real_end(joint.worked(own.real_start(start)) + hours))), start)


def end_if_at(plant: Plant, line: int, run: LineRun, order: int, position: int, is_released: bool = False) -> float:
    """Give the real hour before which an order cannot end after so many of `run`. Packs and the crew may add to it.

    With `is_released`, it need not wait for its release.
    """
    book, calendar = plant.book, plant.book.calendars[line]
    before = run.products[position] if position else book.current[line]
    product = book.product[order]
    own = _Order(
        hours=book.run_time_h[line, order].tolist(),
        changeover=book.changeover_time_h[line][:, product if before is None else before, product].tolist(),
        release=0.0 if is_released else float(calendar.worked(book.release_h[order])),
        frozen_starts=[-np.inf] * len(plant.stages),
        wanted=-np.inf,
        stays_whole=not plant.interrupt_runs,
    )
    free = [calendar.worked(book.available_from_h[line])] * len(plant.stages)
    if position:  # if this order goes on with the campaign, the one before it needs no top-up
        spared = run.top_up_t[position - 1] * book.top_up_h_per_t[line, run.orders[position - 1]] * (before == product)
        free = (run.end[:, position - 1] - spared).tolist()
    starts = _starts(plant, calendar, own, _once_released(plant, own, free))
    return float(calendar.real_end(starts[-1] + own.hours[-1]))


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


def _forward(
    plant: Plant, line: int, orders: list[_Order], free: list[float]
) -> Timing[tuple[list[list[float]], list[Job]]]:
    """Give each order's starts, as early as they can be, and the jobs. An order's hours grow by what these take."""
    calendar, pack_h = plant.book.calendars[line], float(plant.book.pack_change_h[line])
    timed, jobs = [], []
    for k, order in enumerate(orders):
        free = _once_released(plant, order, free)
        if order.needs_crew or order.changes_pack:
            jobs.append((yield from _done(k, False, free[0], order.changeover[0], order.needs_crew)))
            order.changeover[0] += jobs[-1].wait
        starts = _starts(plant, calendar, order, free)
        for number, running in enumerate(order.stretches):
            ready = (jobs[-1].end if number else starts[0]) + running
            jobs.append((yield from _done(k, True, ready, pack_h, bool(plant.crew and pack_h))))
            order.hours[0] += pack_h + jobs[-1].wait
        timed.append(_starts(plant, calendar, order, free) if order.stretches else starts)
        free = [start + hours for start, hours in zip(timed[-1], order.hours, strict=True)]
    return timed, jobs


def _done(position: int, is_within: bool, ready: float, hours: float, needs_crew: bool) -> Timing[Job]:
    job = Job(position, is_within, ready, hours, ready, ready + hours)
    return (yield job) if needs_crew else job


def _once_released(plant: Plant, order: _Order, free: list[float]) -> list[float]:
    return [max(hour, order.release) for hour in free] if plant.changeover_waits_for_release else free


def _starts(plant: Plant, calendar: Calendar, order: _Order, free: list[float]) -> list[float]:
    ready = [max(hour + gap, own) for hour, gap, own in zip(free, order.changeover, order.frozen_starts, strict=True)]
    starts = _earliest(plant, order, ready, order.release)
    while order.stays_whole and (pause := calendar.first_pause(starts[0], starts[-1] + order.hours[-1])):
        starts = _earliest(plant, order, ready, pause)
    return starts


def _earliest(plant: Plant, order: _Order, ready: list[float], not_before: float) -> list[float]:
    starts = [max(ready[0], not_before)]
    for m in range(1, len(ready)):
        starts.append(max(ready[m], starts[-1] + _lag(plant, order.hours[m - 1], order.hours[m])))
    return starts


def _backward(plant: Plant, calendar: Calendar, orders: list[_Order], earliest: list[list[float]]) -> list[list[float]]:
    """Each order that waits starts as late as it can, without ending after its date or delaying the next."""
    timed = []
    needed = [np.inf] * len(plant.stages)  # when each stage must be free for the next order
    for order, starts in zip(reversed(orders), reversed(earliest), strict=True):
        if order.wanted > -np.inf:
            starts = _latest(plant, order, needed, max(order.wanted, starts[-1] + order.hours[-1]))
            while order.stays_whole and (pause := calendar.last_pause(starts[0], starts[-1] + order.hours[-1])):
                starts = _latest(plant, order, needed, pause)
        timed.append(starts)
        needed = [start - gap for start, gap in zip(starts, order.changeover, strict=True)]
    return timed[::-1]


def _latest(plant: Plant, order: _Order, needed: list[float], not_after: float) -> list[float]:
    starts = [min(needed[-1], not_after) - order.hours[-1]]
    for m in reversed(range(len(needed) - 1)):
        starts.append(min(needed[m] - order.hours[m], starts[-1] - _lag(plant, order.hours[m], order.hours[m + 1])))
    return starts[::-1]
