"""This filter times nothing. It adds up what changeovers and orders cost whatever their dates are."""

from spinplan.kernels.arrays import Record, unsigned
from spinplan.kernels.compiling.decorators import inline, span
from spinplan.kernels.orders.prices import priced_changeover
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.schedule import Schedule, slot_at
from spinplan.kernels.orders.shifting import is_alike
from spinplan.kernels.orders.step import changeover_cost


@inline
def changeover_floor(problem: BookProblem, schedule: Schedule, edit: Record) -> float:
    """Note a floor for each part of an edit, and give their sum."""
    line, before = edit.line, schedule.items[unsigned(edit.kept - 1)]
    total = 0.0
    for number in span(edit.first, edit.stop):
        part = schedule.parts[number]
        start, last = part.start, part.stop - 1
        costed = start if is_alike(problem, schedule, line, start) else last
        floor = slot_at(schedule, last).paid - slot_at(schedule, costed).paid
        for k in span(start, costed + 1):
            order = schedule.items[k]
            floor += priced_changeover(problem, schedule, changeover_cost(problem, line, before, order))
            floor += problem.own_cost[line, order]
            before = order
        before = schedule.items[unsigned(last)]
        part.floor = floor
        total += floor
    return total
