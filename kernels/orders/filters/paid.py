"""This filter counts only what orders pay wherever they stand: their changeovers, and their own costs on the line."""

from spinplan.kernels.arrays import Record, unsigned
from spinplan.kernels.compiling.decorators import inline, span
from spinplan.kernels.orders.prices import priced_changeover
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.runs import has_begun_changeover
from spinplan.kernels.orders.schedule import Schedule, slot_at
from spinplan.kernels.orders.shifting import is_alike


@inline
def paid_floor(problem: BookProblem, schedule: Schedule, edit: Record) -> float:
    """Note a floor for each part of an edit and for its line's end, and give the sum of the parts' floors."""
    line, origin, total = edit.line, slot_at(schedule, edit.kept - 1).product, 0.0
    arcs = problem.arc[problem.lines[line].costs]
    for number in span(edit.first, edit.stop):
        part = schedule.parts[number]
        last = part.stop - 1
        counted = part.start if is_alike(problem, schedule, line, last) else last
        part.floor = surely_paid(schedule, counted, last)
        for k in span(part.start, counted + 1):
            order, product = schedule.items[k], schedule.slots[k].product
            if not has_begun_changeover(problem, order):
                part.floor += priced_changeover(problem, schedule, arcs[origin, product])
            part.floor += problem.own_cost[line, order]
            origin = product
        origin = slot_at(schedule, last).product
        total += part.floor
    edit.end = 0.0
    return total


@inline
def surely_paid(schedule: Schedule, slot: int, last: int) -> float:
    """Give what the orders after `slot` up to `last` pay, without their dates, pack changes and top-ups."""
    extras = schedule.extras.paid[unsigned(last)] - schedule.extras.paid[unsigned(slot)]
    return float(slot_at(schedule, last).paid - slot_at(schedule, slot).paid - extras)
