"""This filter times only the first order of a segment that shifts, and bounds the others by their slopes."""

from spinplan.kernels.arrays import Record, unsigned
from spinplan.kernels.compiling.decorators import inline, span
from spinplan.kernels.orders.prices import priced_step
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.schedule import Schedule, slot_at
from spinplan.kernels.orders.shifting import dated_floor, is_alike, passed_on, shift_range, shift_state
from spinplan.kernels.orders.step import close_line, copy_state, step

_UNKNOWN_H = 1e30  # an infinite number of hours would make a price of 0 undefined


@inline
def slope_floor(problem: BookProblem, schedule: Schedule, edit: Record) -> float:
    """Note a floor for each part of an edit and for its line's end, and give the sum of the parts' floors."""
    line, state = edit.line, schedule.state
    before = schedule.items[unsigned(edit.kept - 1)]
    copy_state(problem, state, schedule.states[unsigned(edit.kept - 1)])
    total = spread = 0.0  # the true state lies between `state` and `spread` hours later
    for number in span(edit.first, edit.stop):
        part = schedule.parts[number]
        start, last = part.start, part.stop - 1
        timed = start if is_alike(problem, schedule, line, start) else last
        floor = 0.0
        for k in span(start, timed + 1):
            order = schedule.items[k]
            made = step(problem, state, line, before, order, order, None)
            floor += priced_step(problem, schedule, order, made) - min(problem.early[order] * spread, made.early)
            before = order
        schedule.work.steps += timed + 1 - start
        floor += slot_at(schedule, last).paid - slot_at(schedule, timed).paid
        before = schedule.items[unsigned(last)]
        if timed < last and problem.has_shifts:
            least, most = shift_range(problem, schedule, state, start)
            least, most = passed_on(problem, schedule, start, last, least, most + spread)
            floor += dated_floor(problem, schedule, start, last, least, most)
            shift_state(problem, schedule, state, last, least)
            spread = most - least
        elif timed < last:
            spread = _UNKNOWN_H
        part.floor = floor
        total += floor
    edit.end = close_line(problem, state, line, before, None).end
    return total
