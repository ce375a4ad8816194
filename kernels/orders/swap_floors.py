"""Lower bounds on all the swaps of one order, so that a scan needs few exact deltas."""

from spinplan.kernels.arrays import signed, unsigned
from spinplan.kernels.compiling.decorators import helper, inline, span
from spinplan.kernels.orders.cost import due_cost
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.tour import BookTour


@inline
def has_swap_floors(problem: BookProblem) -> bool:
    """They need the same changeovers on all lines, and leave out what the length costs."""
    return problem.has_floors and not problem.timed and len(problem.arc) == len(problem.setup) == 1


@helper
def swap_floors(problem: BookProblem, tour: BookTour, here: int, lowest: int) -> None:
    """Bound from below, in `tour.deltas[y]`, swapping position `here` with each order y from `lowest` on.

    The order x at `here` stands between the products a and b, and y between c and d. It is wrong for x's two
    neighbours.
    """
    gaps, position, spans, out = tour.gaps, tour.position, tour.spans, tour.deltas
    due, tardy, early = problem.due, problem.tardy, problem.early
    one, after_one = gaps[unsigned(here)], gaps[unsigned(here + 1)]
    x, home = one.after, one.line

    # All that does not depend on y is read before the loop, since a store in there might have changed it.
    arc_ay = problem.arc[0, one.origin]
    setup_ay = problem.setup[0, one.origin]
    arc_yb = problem.arc_t[0, after_one.target]
    setup_yb = problem.setup_t[0, after_one.target]
    arc_cx = problem.arc_t[0, one.target]
    setup_cx = problem.setup_t[0, one.target]
    arc_xd = problem.arc[0, one.target]
    setup_xd = problem.setup[0, one.target]
    y_run = problem.run[home, :, 0]
    y_fixed = problem.fixed[home]
    x_run, x_fixed = problem.run[:, x, 0], problem.fixed[:, x]
    x_due, x_tardy, x_early = due[x], tardy[x], early[x]
    next_start, next_slope, next_dated = after_one.start, after_one.slope, after_one.dated
    free = one.free
    home_stop = spans[home].stop
    guide = tour.penalty.guide
    x_now = one.arc + after_one.arc + one.fixed + (next_dated - one.dated) + tour.sums.overall

    for y in span(lowest, problem.movable):  # a branch in here could not be predicted
        there = signed(position[y])
        two, after_two = gaps[unsigned(there)], gaps[unsigned(there + 1)]
        line = two.line
        c, product, d = two.origin, two.target, after_two.target
        is_later = (line == home) & (there > here)
        is_earlier = (line == home) & (there < here)
        # Each order's new end and the shift of what follows it, were it the only change.
        y_end = free + setup_ay[product] + y_run[y]
        x_end = two.free + setup_cx[c] + x_run[line]
        y_push = y_end + setup_yb[product] - next_start
        x_push = x_end + setup_xd[d] - after_two.start
        # On one line, the second of the two also takes the shift of the first.
        x_carried = y_push * is_later
        y_carried = x_push * is_earlier
        y_edge = gaps[unsigned(there if is_later else home_stop)]
        x_edge = gaps[unsigned(here if is_earlier else spans[line].stop)]

        arcs = (arc_ay[product] + arc_yb[product]) + (arc_cx[c] + arc_xd[d])
        y_now = two.arc + after_two.arc + two.fixed + (after_two.dated - two.dated)
        x_cost = x_fixed[line] + due_cost(x_end + x_carried - x_due, x_tardy, x_early)
        y_cost = y_fixed[y] + due_cost(y_end + y_carried - due[y], tardy[y], early[y])
        after_y = max((y_edge.slope - next_slope) * (y_push + y_carried), next_dated - y_edge.dated)
        after_x = max((x_edge.slope - after_two.slope) * (x_push + x_carried), after_two.dated - x_edge.dated)
        out[y] = (arcs - (x_now + y_now)) + (x_cost + y_cost) + (after_y + after_x) + guide * (x_push + y_push)
