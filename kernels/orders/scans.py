"""All the moves of one block, or all the swaps of one order, in an order book. Markers stay where they are."""

import numpy as np

from spinplan.kernels import interface
from spinplan.kernels.arrays import signed, unsigned
from spinplan.kernels.compiling.decorators import helper, implements, span
from spinplan.kernels.orders.deltas import change_between, change_within, trade_change
from spinplan.kernels.orders.floors import shift_change
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.tour import BookTour

ROUNDING_OF_FLOORS = 1e-14  # as a share of the cost


@helper
def place_floors(problem: BookProblem, tour: BookTour, start: int, stop: int) -> None:
    """Bound from below, in `tour.floors[g]`, moving the block [start, stop) to the left edge of position g.

    The entries from `start` to `stop` mean nothing. Where no quick bound is known, it is minus infinity.
    """
    gaps, floors = tour.gaps, tour.floors
    left, right, second = gaps[unsigned(start)], gaps[unsigned(stop)], gaps[unsigned(start + 1)]
    home, home_span = problem.lines[left.line], tour.spans[left.line]
    order, first, last = left.after, left.target, right.origin
    due, tardy, early = problem.due[order], problem.tardy[order], problem.early[order]
    # Taking the block out. At best, the penalties vanish.
    pulled = left.free + problem.setup[home.times, left.origin, right.target] - right.start
    taken = problem.arc[home.costs, left.origin, right.target] - left.arc - right.arc - (second.dated - left.dated)
    taken -= left.fixed + tour.sums.overall
    rest_slope, rest_cost = right.slope - second.slope, right.dated - second.dated
    home_end = 0.0 if stop - start + 1 == home_span.stop - home_span.first else home_span.end + pulled
    behind = 0.0 if problem.stages > 1 else shift_change(tour, stop, home_span.stop, pulled)
    per_hour, guide = problem.per_hour, tour.penalty.guide
    for line in span(0, len(tour.spans)):
        own, own_span = problem.lines[line], tour.spans[line]
        if problem.stages > 1 or (own.kind != home.kind and stop - start > 1):
            for g in span(own_span.first + 1, own_span.stop + 1):
                floors[g] = -np.inf
            continue
        others = 0.0 if line == left.line else home_end
        for other in span(0, len(tour.spans) if per_hour else 0):
            others = others if other == line or other == left.line else max(others, tour.spans[other].end)
        arc_in, arc_out = problem.arc_t[own.costs, first], problem.arc[own.costs, last]
        setup_in, setup_out = problem.setup_t[own.times, first], problem.setup[own.times, last]
        run, tail = problem.run[line, order, 0], gaps[unsigned(own_span.stop)]
        hours, tail_slope, tail_cost = run + (right.free - second.free), tail.slope, tail.dated
        first_end = second.free
        # Three cases: before the block, after it on its own line, and on another line. In each, the
        # stretch from g to `edge` is pushed, and one more stretch shifts with or without that push.
        for is_after in range(2 if line == left.line else 1):
            base, lowest, highest, ahead = (
                taken + problem.fixed[line, order],
                own_span.first + 1,
                own_span.stop + 1,
                0.0,
            )
            edge_slope, edge_cost, far_slope, far_cost, line_end = tail_slope, tail_cost, 0.0, 0.0, tail.free
            if line != left.line:
                base += behind + guide * (home_end - home_span.end)
            elif is_after:
                lowest, ahead = stop + 1, pulled
            else:
                highest, edge_slope, edge_cost, line_end = start, left.slope, left.dated, tail.free + pulled
                far_slope, far_cost = tail_slope - right.slope, tail_cost - right.dated
            base -= guide * own_span.end
            passed_slope, passed_cost, weight = right.slope, right.dated, float(is_after)
            for g in span(lowest, highest):
                gap = gaps[g]
                end = gap.free + ahead + setup_in[gap.origin]
                push = end + hours + setup_out[gap.target] - gap.start
                late = end + run - due
                floors[g] = (
                    (base + (arc_in[gap.origin] + arc_out[gap.target] - gap.arc))
                    + (max(tardy * late, -early * late) + max(rest_slope * (end + run - first_end), -rest_cost))
                    + (
                        max((edge_slope - gap.slope) * push, gap.dated - edge_cost)
                        + max(far_slope * (push + pulled), -far_cost)
                    )
                    + (weight * max((gap.slope - passed_slope) * pulled, passed_cost - gap.dated))
                    + (per_hour * max(others, line_end + push) + guide * (line_end + push))
                )


@implements(interface.block_deltas, BookProblem)
@helper
def book_block_deltas(problem: BookProblem, tour: BookTour, start: int, length: int, threshold: float) -> bool:
    size, first, stop, found = problem.size, signed(start), signed(start + length), False
    if tour.gaps[first - 1].line != tour.gaps[stop - 1].line:  # it holds a marker
        return False
    place_floors(problem, tour, first, stop)
    floors, margin, hopeful = tour.floors, threshold + ROUNDING_OF_FLOORS * tour.sums.cost, 0
    for g in span(first, stop + 1):
        floors[g] = np.inf
    for g in span(1, size + 1):
        hopeful += floors[g] < margin
    for g in range(1, size + 1 if hopeful else 0):
        if floors[g] < margin:
            i, j, k = (g, first, stop) if g < first else (first, stop, g)
            floors[g] = trade_change(problem, tour, i, j, j, k, threshold)
            found |= floors[g] < threshold
    if found:
        for g in span(1, size + 1):
            tour.deltas[tour.gaps[g].before] = floors[g]
        tour.deltas[size] = np.inf
    return found


@implements(interface.swap_deltas, BookProblem)
@helper
def book_swap_deltas(problem: BookProblem, tour: BookTour, i: int, lowest: int, threshold: float) -> bool:
    here, found, margin = signed(i), False, threshold + ROUNDING_OF_FLOORS * tour.sums.cost
    for other in range(lowest, problem.size if tour.order[here] < problem.movable else 0):
        there, tour.deltas[other] = signed(tour.position[other]), np.inf
        if other < problem.movable and there != here:
            first, second = min(here, there), max(here, there)
            if tour.gaps[first].line == tour.gaps[second].line:
                tour.deltas[other] = change_within(problem, tour, first, first + 1, second, second + 1, margin)
            else:
                tour.deltas[other] = change_between(problem, tour, first, first + 1, second, second + 1, margin)
            found |= tour.deltas[other] < threshold
    return found
