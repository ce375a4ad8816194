"""This filter bounds all the moves of one block at once, for a scan. It needs the true prices.

The places that the block can take fall into three cases: before it on its own line, after it, and on another line. In
each, the block pushes the orders from its new place up to an *edge*, and one more segment may shift. Within this file,
slots are counted from the marker of their row.
"""

from typing import NamedTuple

import numpy as np

from spinplan.kernels.arrays import Record, unsigned
from spinplan.kernels.compiling.decorators import helper, inline, span
from spinplan.kernels.orders.prices import due_cost, tardy_price
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.schedule import Schedule, length_without, row_at, slot_at
from spinplan.kernels.orders.shifting import shifted_cost

# These rows of `Schedule.scratch` hold what is needed of each place. Scattered reads would prevent vectorising.
_READY, _ONWARD, _ARCS, _DATED, _SLOPE, _SHIFTED, _SHIFTED_SLOPE = range(7)
_BEFORE, _AFTER, _ELSEWHERE = range(3)
_ROUNDING = 1e-13


class _Removal(NamedTuple):
    """This is what taking a block off its line does."""

    start: int  # slots of the whole schedule
    stop: int
    change: float  # in changeovers and in the block's own costs; at best, the penalties vanish too
    sooner: float  # the shift of the orders behind it, which is mostly negative
    behind: float  # and the change in their cost
    home_end: float  # the new end of its line


class _Block(NamedTuple):
    """This is how a block would run on a line. Its later orders' dates cost at least `level + slope * start`."""

    paid: float
    hours: float
    level: float
    slope: float


@helper
def place_floors(problem: BookProblem, schedule: Schedule, start: int, stop: int) -> None:
    """Put into `floors[p]` a floor for moving the slots from `start` to `stop` to just before the position p.

    The entries for the block's own positions, and for the one after them, mean nothing.
    """
    removal = _remove(problem, schedule, start, stop)
    home = slot_at(schedule, start).line
    for line in span(0, len(schedule.rows)):
        block = _run_block(problem, schedule, removal, line)
        _gather(problem, schedule, removal, line)
        for case in range(_BEFORE, _ELSEWHERE) if line == home else range(_ELSEWHERE, _ELSEWHERE + 1):
            _sum_shifts(schedule, removal, schedule.rows[line], case)
            _bound(problem, schedule, removal, block, line, case)


@inline
def _remove(problem: BookProblem, schedule: Schedule, start: int, stop: int) -> _Removal:
    left, last, right = slot_at(schedule, start - 1), slot_at(schedule, stop - 1), slot_at(schedule, stop)
    home, row = problem.lines[left.line], row_at(schedule, start)
    sooner = left.done + problem.setup[home.times, left.product, right.product] - right.start
    change = problem.arc[home.costs, left.product, right.product] - right.changeover - schedule.sums.overall
    change -= (last.paid - left.paid) + (last.dated - left.dated)
    behind = shifted_cost(schedule, stop, row.stop, sooner)
    behind -= slot_at(schedule, row.stop - 1).dated - last.dated
    is_emptied = stop - start + 1 == row.stop - row.first
    return _Removal(start, stop, change, sooner, behind, 0.0 if is_emptied else row.end + sooner)


@inline
def _run_block(problem: BookProblem, schedule: Schedule, removal: _Removal, line: int) -> _Block:
    own, first = problem.lines[line], schedule.items[unsigned(removal.start)]
    paid, hours = problem.own_cost[line, first], problem.run[line, first, 0]
    level = slope = 0.0
    for k in span(removal.start + 1, removal.stop):
        previous, slot, order = schedule.slots[k - unsigned(1)], schedule.slots[k], schedule.items[k]
        paid += problem.arc[own.costs, previous.product, slot.product] + problem.own_cost[line, order]
        hours += problem.setup[own.times, previous.product, slot.product] + problem.run[line, order, 0]
        own_slope = slot.slope - previous.slope
        level += (slot.dated - previous.dated) + own_slope * (hours - slot.done)
        slope += own_slope
    return _Block(paid, hours, level, slope)


@inline
def _gather(problem: BookProblem, schedule: Schedule, removal: _Removal, line: int) -> None:
    scratch, own, row = schedule.scratch, problem.lines[line], schedule.rows[line]
    opening, closing = slot_at(schedule, removal.start).product, slot_at(schedule, removal.stop - 1).product
    arc_in, arc_out = problem.arc_t[own.costs, opening], problem.arc[own.costs, closing]
    setup_in, setup_out = problem.setup_t[own.times, opening], problem.setup[own.times, closing]
    first = unsigned(row.first)
    left = schedule.slots[first]
    for place in span(1, row.stop + 1 - row.first):
        right = schedule.slots[first + place]
        origin, target = left.product, right.product
        scratch[_READY, place] = left.done + setup_in[origin]
        scratch[_ONWARD, place] = setup_out[target] - right.start
        scratch[_ARCS, place] = arc_in[origin] + arc_out[target] - right.changeover
        scratch[_DATED, place] = left.dated
        scratch[_SLOPE, place] = left.slope
        left = right


@inline
def _sum_shifts(schedule: Schedule, removal: _Removal, row: Record, case: int) -> None:
    """Cost exactly what the block passes or pushes, at a shift of about its own length, and note the slope there."""
    dated, shifted, slopes = schedule.scratch[_DATED], schedule.scratch[_SHIFTED], schedule.scratch[_SHIFTED_SLOPE]
    slots = schedule.slots[row.first :]
    cost = slope = 0.0
    if case == _AFTER:  # the orders that it passes count for the place after them, and shift no further
        before = dated[removal.stop - row.first]
        for k in span(removal.stop - row.first, row.stop - row.first):
            cost += due_cost(slots[k].late + removal.sooner, slots[k].tardy, slots[k].early)
            shifted[k + unsigned(1)] = cost - (dated[k + unsigned(1)] - before)
            slopes[k + unsigned(1)] = 0.0
        return
    edge = (removal.start if case == _BEFORE else row.stop) - row.first
    shifted[edge] = slopes[edge] = 0.0
    at_edge = dated[edge]
    for place in range(edge - 1, 0, -1):
        k = unsigned(place)
        late, tardy, early = slots[k].late - removal.sooner, slots[k].tardy, slots[k].early
        cost += due_cost(late, tardy, early)
        slope += tardy if late > 0 else -early
        shifted[k] = cost - (at_edge - dated[k])
        slopes[k] = slope


@inline
def _bound(problem: BookProblem, schedule: Schedule, removal: _Removal, block: _Block, line: int, case: int) -> None:
    scratch, row = schedule.scratch, schedule.rows[line]
    floors, position = schedule.floors, unsigned(row.position)
    left, last = slot_at(schedule, removal.start - 1), slot_at(schedule, removal.stop - 1)
    tail = slot_at(schedule, row.stop - 1)
    per_hour, guide, sooner = problem.per_hour, schedule.penalty.guide, removal.sooner
    order = schedule.items[unsigned(removal.start)]
    tardy, early = tardy_price(problem, schedule, order), problem.early[order]
    latest_start = problem.due[order] - problem.run[line, order, 0]

    base = removal.change + block.paid - guide * row.end
    lowest, highest = 1, row.stop + 1 - row.first
    edge_slope, edge_cost = tail.slope, tail.dated
    line_end, others_end = tail.done, length_without(schedule, left.line, line)
    ahead = far_slope = far_cost = 0.0
    anchor = -sooner  # the push at which `_sum_shifts` has costed the orders
    if case == _ELSEWHERE:
        base += removal.behind + guide * (removal.home_end - schedule.rows[left.line].end)
        others_end = max(others_end, removal.home_end)
    elif case == _AFTER:
        lowest = removal.stop + 1 - row.first
        ahead = sooner
        anchor = 0.0
    else:
        highest = removal.start - row.first
        edge_slope, edge_cost = left.slope, left.dated
        line_end += sooner
        far_slope = tail.slope - last.slope
        far_cost = tail.dated - last.dated

    for place in span(lowest, highest):
        begin = scratch[_READY, place] + ahead
        push = begin + block.hours + scratch[_ONWARD, place]
        own = due_cost(begin - latest_start, tardy, early) + max(block.level + block.slope * begin, 0.0)
        by_slope = max((edge_slope - scratch[_SLOPE, place]) * push, scratch[_DATED, place] - edge_cost)
        shifted = scratch[_SHIFTED, place]
        by_tangent = shifted - _ROUNDING * np.abs(shifted) + scratch[_SHIFTED_SLOPE, place] * (push - anchor)
        near = by_slope + by_tangent if case == _AFTER else max(by_slope, by_tangent)
        far = max(far_slope * (push + sooner), -far_cost)
        length = per_hour * max(others_end, line_end + push) + guide * (line_end + push)
        floors[position + place] = (base + scratch[_ARCS, place]) + own + near + far + length
