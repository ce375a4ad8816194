"""Lower bounds on all the moves of one block, so that a scan needs few exact deltas. Valid where `problem.has_floors`.

The places that the block can take fall into three cases: before it on its own line, after it, and on another line. In
each, the block pushes the orders from its new place up to an *edge*, and one more stretch may shift.
"""

from typing import NamedTuple

import numpy as np

from spinplan.kernels.arrays import unsigned
from spinplan.kernels.compiling.decorators import helper, inline, span
from spinplan.kernels.orders.cost import due_cost
from spinplan.kernels.orders.floors import shift_change
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.tour import BookTour

# Rows of `BookTour.scratch`, by the block's new place: its changeovers there, and the orders that shift.
_READY, _ONWARD, _ARCS, _SHIFTED, _SLOPES = range(5)
_BEFORE, _AFTER, _ELSEWHERE = range(3)
_ROUNDING = 1e-13


class _Block(NamedTuple):
    """What taking the positions from `start` to `stop` out does."""

    start: int
    stop: int
    change: float  # in changeovers, and in the cost of its first order. At best, the penalties vanish too.
    pulled: float  # the shift of the orders behind it
    behind: float  # and the change in their cost
    home_end: float  # of its line


@helper
def place_floors(problem: BookProblem, tour: BookTour, start: int, stop: int) -> None:
    """Bound from below, in `tour.floors[g]`, moving the block [start, stop) to the left edge of position g.

    The entries from `start` to `stop` mean nothing. Where no quick bound is known, it is minus infinity.
    """
    block = _take_out(problem, tour, start, stop)
    home = tour.gaps[unsigned(start)].line
    for line in span(0, len(tour.spans)):
        if stop - start > 1 and problem.lines[line].kind != problem.lines[home].kind:
            for g in span(tour.spans[line].first + 1, tour.spans[line].stop + 1):
                tour.floors[g] = -np.inf
            continue
        _gather(problem, tour, block, line)
        for case in range(_BEFORE, _ELSEWHERE) if line == home else range(_ELSEWHERE, _ELSEWHERE + 1):
            _sum_shifts(tour, block, line, case)
            _bound(problem, tour, block, line, case)


@inline
def _take_out(problem: BookProblem, tour: BookTour, start: int, stop: int) -> _Block:
    left, second, right = tour.gaps[unsigned(start)], tour.gaps[unsigned(start + 1)], tour.gaps[unsigned(stop)]
    home = problem.lines[left.line]
    home_span = tour.spans[left.line]
    pulled = left.free + problem.setup[home.times, left.origin, right.target] - right.start
    change = problem.arc[home.costs, left.origin, right.target] - left.arc - right.arc - (second.dated - left.dated)
    change -= left.fixed + tour.sums.overall
    is_emptied = stop - start + 1 == home_span.stop - home_span.first
    home_end = 0.0 if is_emptied else home_span.end + pulled
    return _Block(start, stop, change, pulled, shift_change(tour, stop, home_span.stop, pulled), home_end)


@inline
def _gather(problem: BookProblem, tour: BookTour, block: _Block, line: int) -> None:
    """Copy into the scratch rows what `_bound` needs of each place. Scattered reads would keep it from vectorising."""
    scratch, own = tour.scratch, problem.lines[line]
    opening = tour.gaps[unsigned(block.start)].target
    closing = tour.gaps[unsigned(block.stop)].origin
    arc_in = problem.arc_t[own.costs, opening]
    arc_out = problem.arc[own.costs, closing]
    setup_in = problem.setup_t[own.times, opening]
    setup_out = problem.setup[own.times, closing]
    for g in span(tour.spans[line].first + 1, tour.spans[line].stop + 1):
        gap = tour.gaps[g]
        origin, target = gap.origin, gap.target
        scratch[_READY, g] = gap.free + setup_in[origin]
        scratch[_ONWARD, g] = setup_out[target] - gap.start
        scratch[_ARCS, g] = arc_in[origin] + arc_out[target] - gap.arc


@inline
def _sum_shifts(tour: BookTour, block: _Block, line: int, case: int) -> None:
    """What the block passes or pushes shifts by about its own length. That is costed exactly, with the slope there."""
    shifted, slopes = tour.scratch[_SHIFTED], tour.scratch[_SLOPES]
    lates, tardies, earlies = tour.late, tour.tardy, tour.early
    change = slope = 0.0
    if case == _AFTER:  # the orders that it passes count for the place after them, and shift no further
        for g in span(block.stop, tour.spans[line].stop):
            now, tardy, early = lates[g], tardies[g], earlies[g]
            change += due_cost(now + block.pulled, tardy, early) - tour.dated[g]
            shifted[g + unsigned(1)] = change
            slopes[g + unsigned(1)] = 0.0
        return
    edge = block.start if case == _BEFORE else tour.spans[line].stop
    shifted[edge] = slopes[edge] = 0.0
    for place in range(edge - 1, tour.spans[line].first, -1):
        g = unsigned(place)
        now, tardy, early = lates[g], tardies[g], earlies[g]
        change += due_cost(now - block.pulled, tardy, early) - tour.dated[g]
        slope += tardy if now - block.pulled > 0 else -early
        shifted[g] = change
        slopes[g] = slope


@inline
def _others_end(problem: BookProblem, tour: BookTour, block: _Block, line: int) -> float:
    """The latest end of the lines that do not get the block."""
    home = tour.gaps[unsigned(block.start)].line
    end = 0.0 if line == home else block.home_end
    for other in span(0, len(tour.spans) if problem.per_hour else 0):
        if other != line and other != home:
            end = max(end, tour.spans[other].end)
    return end


@inline
def _bound(problem: BookProblem, tour: BookTour, block: _Block, line: int, case: int) -> None:
    gaps = tour.gaps
    scratch = tour.scratch
    floors = tour.floors
    own_span = tour.spans[line]
    left, second, right = gaps[unsigned(block.start)], gaps[unsigned(block.start + 1)], gaps[unsigned(block.stop)]
    tail = gaps[unsigned(own_span.stop)]
    per_hour = problem.per_hour
    guide = tour.penalty.guide
    pulled = block.pulled

    # The block: its first order is costed exactly, and the others by their slope.
    order = left.after
    due, tardy, early = problem.due[order], problem.tardy[order], problem.early[order]
    run = problem.run[line, order, 0]
    hours = run + (right.free - second.free)
    first_end = second.free
    rest_slope = right.slope - second.slope
    rest_cost = right.dated - second.dated

    base = block.change + problem.fixed[line, order] - guide * own_span.end
    lowest, highest = own_span.first + 1, own_span.stop + 1
    edge_slope, edge_cost = tail.slope, tail.dated
    line_end = tail.free
    ahead = far_slope = far_cost = 0.0
    anchor = -pulled  # the push at which `_sum_shifts` has costed the orders
    if case == _ELSEWHERE:
        base += block.behind + guide * (block.home_end - tour.spans[left.line].end)
    elif case == _AFTER:
        lowest = block.stop + 1
        ahead = pulled
        anchor = 0.0
    else:
        highest = block.start
        edge_slope, edge_cost = left.slope, left.dated
        line_end += pulled
        far_slope = tail.slope - right.slope
        far_cost = tail.dated - right.dated

    others_end = _others_end(problem, tour, block, line)
    for g in span(lowest, highest):
        begin = scratch[_READY, g] + ahead
        push = begin + hours + scratch[_ONWARD, g]
        own = due_cost(begin + run - due, tardy, early) + max(rest_slope * (begin + run - first_end), -rest_cost)
        by_slope = max((edge_slope - gaps[g].slope) * push, gaps[g].dated - edge_cost)
        shifted = scratch[_SHIFTED, g]
        by_tangent = shifted - _ROUNDING * abs(shifted) + scratch[_SLOPES, g] * (push - anchor)
        near = by_slope + by_tangent if case == _AFTER else max(by_slope, by_tangent)
        far = max(far_slope * (push + pulled), -far_cost)
        length = per_hour * max(others_end, line_end + push) + guide * (line_end + push)
        floors[g] = (base + scratch[_ARCS, g]) + own + near + far + length
