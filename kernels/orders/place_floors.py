"""Lower bounds on all the moves of one block, or on a swap, so that a scan needs few exact deltas. For one stage."""

import numpy as np

from spinplan.kernels.arrays import signed, unsigned
from spinplan.kernels.compiling.decorators import helper, inline, span
from spinplan.kernels.orders.floors import shift_change
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.tour import BookTour

# Rows of `BookTour.scratch`, by the block's new place: its changeovers there, and the orders that shift.
_READY, _ONWARD, _ARCS, _SLOPE, _DATED, _SHIFTED, _SLOPES = range(7)
_ROUNDING = 1e-13


@inline
def _shift_each(tour: BookTour, start: int, stop: int, shift: float, passed: int) -> None:
    """What `shift` does to each position's cost, and its slope there.

    `passed` is 1 for orders that the block passes. They count for the place after them, and need no slope.
    """
    lates, tardies, earlies, weight = tour.late, tour.tardy, tour.early, 1.0 - passed
    shifted, slopes, spare = tour.scratch[_SHIFTED], tour.scratch[_SLOPES], unsigned(start if passed else stop)
    shifted[spare] = slopes[spare] = 0.0
    for g in span(start, stop):
        now, late, tardy, early = lates[g], lates[g] + shift, tardies[g], earlies[g]
        shifted[g + unsigned(passed)] = max(tardy * late, -early * late) - max(tardy * now, -early * now)
        slopes[g + unsigned(passed)] = weight * (tardy if late > 0 else -early)


@inline
def _gather(problem: BookProblem, tour: BookTour, line: int, first: int, last: int, begin: int, end: int) -> None:
    """All that would keep the main loop from vectorising: reads that jump about, and sums from `begin` to `end`."""
    own, gaps, scratch = problem.lines[line], tour.gaps, tour.scratch
    arc_in, arc_out = problem.arc_t[own.costs, first], problem.arc[own.costs, last]
    setup_in, setup_out = problem.setup_t[own.times, first], problem.setup[own.times, last]
    change, slope, step = 0.0, 0.0, 1 if end > begin else -1
    for k in range(abs(end - begin) + 1):
        g = unsigned(begin + step * k)
        gap, change, slope = gaps[g], change + scratch[_SHIFTED, g], slope + scratch[_SLOPES, g]
        origin, target, scratch[_SHIFTED, g], scratch[_SLOPES, g] = gap.origin, gap.target, change, slope
        scratch[_READY, g], scratch[_ONWARD, g] = gap.free + setup_in[origin], setup_out[target] - gap.start
        scratch[_ARCS, g] = arc_in[origin] + arc_out[target] - gap.arc
        scratch[_SLOPE, g], scratch[_DATED, g] = gap.slope, gap.dated


@helper
def place_floors(problem: BookProblem, tour: BookTour, start: int, stop: int) -> None:
    """Bound from below, in `tour.floors[g]`, moving the block [start, stop) to the left edge of position g.

    The entries from `start` to `stop` mean nothing. Where no quick bound is known, it is minus infinity.
    """
    gaps, floors, scratch = tour.gaps, tour.floors, tour.scratch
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
            # What the block passes or pushes shifts by about its own length, which is where the tangent is taken.
            anchor, edge = 0.0 if is_after else -pulled, start if line == left.line else own_span.stop
            if is_after:
                _shift_each(tour, stop, own_span.stop, pulled, 1)
            else:
                _shift_each(tour, lowest, edge, anchor, 0)
            _gather(problem, tour, line, first, last, stop if is_after else edge, own_span.stop if is_after else lowest)
            for g in span(lowest, highest):
                end = scratch[_READY, g] + ahead
                push = end + hours + scratch[_ONWARD, g]
                late, shifted = end + run - due, scratch[_SHIFTED, g]
                pushed = max((edge_slope - scratch[_SLOPE, g]) * push, scratch[_DATED, g] - edge_cost)
                tangent = shifted - _ROUNDING * abs(shifted) + scratch[_SLOPES, g] * (push - anchor)
                floors[g] = (
                    (base + scratch[_ARCS, g])
                    + (max(tardy * late, -early * late) + max(rest_slope * (end + run - first_end), -rest_cost))
                    + (pushed + tangent if is_after else max(pushed, tangent))
                    + max(far_slope * (push + pulled), -far_cost)
                    + (per_hour * max(others, line_end + push) + guide * (line_end + push))
                )


@helper
def swap_floors(problem: BookProblem, tour: BookTour, here: int, lowest: int) -> None:
    """Bound from below, in `tour.deltas[y]`, swapping position `here` with each order y from `lowest` on.

    All lines must have the same changeovers. It leaves out what the length costs, and is wrong for the two neighbours.
    """
    gaps, position, spans, out, guide = tour.gaps, tour.position, tour.spans, tour.deltas, tour.penalty.guide
    one, after_one = gaps[unsigned(here)], gaps[unsigned(here + 1)]
    x, home, home_stop = one.after, one.line, spans[one.line].stop
    arc, arc_t, setup, setup_t = problem.arc[0], problem.arc_t[0], problem.setup[0], problem.setup_t[0]
    arc_ay, arc_yb, arc_cx, arc_xd = arc[one.origin], arc_t[after_one.target], arc_t[one.target], arc[one.target]
    setup_ay, setup_yb = setup[one.origin], setup_t[after_one.target]
    setup_cx, setup_xd = setup_t[one.target], setup[one.target]
    y_run, y_fixed, x_run, x_fixed = (
        problem.run[home, :, 0],
        problem.fixed[home],
        problem.run[:, x, 0],
        problem.fixed[:, x],
    )
    due, tardy, early = problem.due, problem.tardy, problem.early
    x_due, x_tardy, x_early = due[x], tardy[x], early[x]
    free, next_start, next_slope, next_dated = one.free, after_one.start, after_one.slope, after_one.dated
    taken = one.arc + after_one.arc + one.fixed + (next_dated - one.dated) + tour.sums.overall
    for y in span(lowest, problem.movable):  # a branch in here could not be predicted
        there = signed(position[y])
        two, after_two = gaps[unsigned(there)], gaps[unsigned(there + 1)]
        line, before, product, after = two.line, two.origin, two.target, after_two.target
        is_later, is_earlier = (line == home) & (there > here), (line == home) & (there < here)
        # Each order's new end and the shift of what follows it, were it the only change.
        y_end, x_end = free + setup_ay[product] + y_run[y], two.free + setup_cx[before] + x_run[line]
        y_push, x_push = y_end + setup_yb[product] - next_start, x_end + setup_xd[after] - after_two.start
        x_carried, y_carried = y_push * is_later, x_push * is_earlier
        x_late, y_late = x_end + x_carried - x_due, y_end + y_carried - due[y]
        y_edge, x_edge = (
            gaps[unsigned(there if is_later else home_stop)],
            gaps[unsigned(here if is_earlier else spans[line].stop)],
        )
        out[y] = (
            ((arc_ay[product] + arc_yb[product]) + (arc_cx[before] + arc_xd[after]) + (y_fixed[y] + x_fixed[line]))
            - ((two.arc + after_two.arc) + (two.fixed + taken) + (after_two.dated - two.dated))
            + (max(x_tardy * x_late, -x_early * x_late) + max(tardy[y] * y_late, -early[y] * y_late))
            + max((y_edge.slope - next_slope) * (y_push + y_carried), next_dated - y_edge.dated)
            + max((x_edge.slope - after_two.slope) * (x_push + x_carried), after_two.dated - x_edge.dated)
            + guide * (x_push + y_push)
        )
