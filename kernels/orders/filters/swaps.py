"""This filter bounds all the swaps of one order at once, for a scan. It needs the true prices."""

from spinplan.kernels.arrays import unsigned
from spinplan.kernels.compiling.decorators import helper, span
from spinplan.kernels.orders.prices import due_cost, tardy_price
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.schedule import Schedule, length_without, slot_at


@helper
def swap_floors(problem: BookProblem, schedule: Schedule, here: int, lowest: int) -> None:
    """Put into `deltas[y]` a floor for swapping the order x in the slot `here` with each order y from `lowest` on.

    x stands between the products a and b, and y between c and d. The floor is wrong for x's two neighbours.
    """
    slots, slot_of, rows, out = schedule.slots, schedule.slot_of, schedule.rows, schedule.deltas
    before_x, at_x, after_x = slot_at(schedule, here - 1), slot_at(schedule, here), slot_at(schedule, here + 1)
    x, home = schedule.items[unsigned(here)], at_x.line
    costs, times = problem.lines[home].costs, problem.lines[home].times

    # All that does not depend on y is read before the loop, since a store in there might have changed it.
    arc_ay, setup_ay = problem.arc[costs, before_x.product], problem.setup[times, before_x.product]
    arc_yb, setup_yb = problem.arc_t[costs, after_x.product], problem.setup_t[times, after_x.product]
    arc_cx, setup_cx = problem.arc_t[:, at_x.product], problem.setup_t[:, at_x.product]
    arc_xd, setup_xd = problem.arc[:, at_x.product], problem.setup[:, at_x.product]
    y_run, y_own = problem.run[home, :, 0], problem.own_cost[home]
    x_run, x_own = problem.run[:, x, 0], problem.own_cost[:, x]
    x_due, x_tardy, x_early = problem.due[x], tardy_price(problem, schedule, x), problem.early[x]
    next_start, x_slope, x_dated = after_x.start, at_x.slope, at_x.dated
    free, home_last, home_end = before_x.done, rows[home].stop - 1, rows[home].end
    guide, per_hour = schedule.penalty.guide, problem.per_hour
    x_now = (at_x.paid - before_x.paid) + after_x.changeover + (x_dated - before_x.dated) + schedule.sums.overall

    for y in span(lowest, problem.movable):  # a branch in here could not be predicted
        there = slot_of[y]
        before_y, at_y, after_y = slots[unsigned(there - 1)], slots[unsigned(there)], slots[unsigned(there + 1)]
        line = at_y.line
        own = problem.lines[line]
        c, product, d = before_y.product, at_y.product, after_y.product
        is_later = (line == home) & (there > here)
        is_earlier = (line == home) & (there < here)
        # These are each order's new end and the shift of what follows it, were it the only change.
        y_end = free + setup_ay[product] + y_run[y]
        x_end = before_y.done + setup_cx[own.times, c] + x_run[line]
        y_push = y_end + setup_yb[product] - next_start
        x_push = x_end + setup_xd[own.times, d] - after_y.start
        # On one line, the second of the two also takes the shift of the first.
        x_carried = y_push * is_later
        y_carried = x_push * is_earlier
        y_edge = slots[unsigned(there - 1 if is_later else home_last)]
        x_edge = slots[unsigned(here - 1 if is_earlier else rows[line].stop - 1)]

        arcs = (arc_ay[product] + arc_yb[product]) + (arc_cx[own.costs, c] + arc_xd[own.costs, d])
        y_now = (at_y.paid - before_y.paid) + after_y.changeover + (at_y.dated - before_y.dated)
        x_cost = x_own[line] + due_cost(x_end + x_carried - x_due, x_tardy, x_early)
        y_late = y_end + y_carried - problem.due[y]
        y_cost = y_own[y] + due_cost(y_late, at_y.tardy, at_y.early)
        behind_y = max((y_edge.slope - x_slope) * (y_push + y_carried), x_dated - y_edge.dated)
        behind_x = max((x_edge.slope - at_y.slope) * (x_push + x_carried), at_y.dated - x_edge.dated)
        floor = (arcs - (x_now + y_now)) + (x_cost + y_cost) + (behind_y + behind_x)
        if per_hour:
            ends = home_end + y_push + x_push if line == home else max(home_end + y_push, rows[line].end + x_push)
            floor += per_hour * max(ends, length_without(schedule, home, line))
        out[y] = floor + guide * (x_push + y_push)
