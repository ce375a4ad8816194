"""All the moves of one block or product at once, without the coupling: the vectorised loops.

Walking the order would jump about in the matrices. These loops run over the products by number
instead, so every matrix row is read front to back. Each splits a delta into one share for each
product next to the new place; `scans` adds the shares up.

Shares are wrong for the few moves that touch the ends of the order or the mover's own
changeovers. `scans` takes those from the scalar deltas.
"""

from spinplan.kernels.jit import inline, span
from spinplan.kernels.problem import Problem
from spinplan.kernels.tour import (
    ELAPSED_AT,
    ELAPSED_NEXT,
    ELAPSED_PREVIOUS,
    LINK_BEFORE,
    LINKS,
    PLACE,
    STOCK_AFTER,
    STOCK_AFTER_NEXT,
    STOCK_BEFORE,
    STOCK_BEFORE_PREVIOUS,
    Tour,
)
from spinplan.kernels.types import unsigned

# Rows of `Tour.shares`: of the product that the move is named by, its successor, its predecessor.
OWN, OF_NEXT, OF_PREVIOUS = range(3)


@inline
def block_shares(problem: Problem, tour: Tour, start: int, length: int) -> None:
    """Putting the block after product z changes the cost by OWN[z] + OF_NEXT[successor of z]."""
    left, right, at = tour.gaps[unsigned(start)], tour.gaps[unsigned(start + length)], tour.by_product
    before, first, last, after = left.before, left.after, right.before, right.after
    own, of_next = tour.shares[OWN], tour.shares[OF_NEXT]
    arc_in, arc_out = problem.arc_t[first], problem.arc[last]
    taken_out = problem.arc[before, after] - left.link - right.link
    if not problem.positional:
        for z in span(0, problem.size):
            own[z] = arc_in[z] + taken_out
            of_next[z] = arc_out[z] - at[LINK_BEFORE, z]
        return

    delay_in, delay_out, bridge = problem.delay_t[first], problem.delay[last], problem.delay[before, after]
    weight = right.stock - left.stock
    inner = right.reached - left.elapsed
    # What lies between the two places now runs with the block in stock, or without it.
    back = taken_out + bridge * right.carried - inner * left.stock + left.reached * weight
    on = taken_out + bridge * left.stock - inner * right.stock + right.elapsed * weight
    here = float(start)
    for z in span(0, problem.size):
        early, elapsed, d_in, d_out = at[PLACE, z] < here, at[ELAPSED_AT, z], delay_in[z], delay_out[z]
        moved_on, moved_back = on - (d_in + elapsed) * weight, (d_out - elapsed) * weight
        own[z] = arc_in[z] + (d_in + inner) * at[STOCK_AFTER, z] + (back if early else moved_on)
        of_next[z] = arc_out[z] - at[LINK_BEFORE, z] + d_out * at[STOCK_BEFORE, z] + (moved_back if early else 0.0)


@inline
def swap_shares(problem: Problem, tour: Tour, i: int, lowest: int) -> None:
    """Swapping position i with product y >= `lowest` changes the cost by the sum of three shares."""
    n, at, left, right = problem.size, tour.by_product, tour.gaps[unsigned(i)], tour.gaps[unsigned(i + 1)]
    a, x, b = left.before, left.after, right.after
    own, of_next, of_previous = tour.shares[OWN], tour.shares[OF_NEXT], tour.shares[OF_PREVIOUS]
    arc_ay, arc_yb, arc_cx, arc_xd = problem.arc[a], problem.arc_t[b], problem.arc_t[x], problem.arc[x]
    taken_out = -at[LINKS, x]
    if not problem.positional:
        for y in span(lowest, n):
            own[y] = (arc_ay[y] + arc_yb[y]) + (taken_out - at[LINKS, y])
        for z in span(0, n):
            of_previous[z], of_next[z] = arc_cx[z], arc_xd[z]
        return

    delay_ay, delay_yb = problem.delay[a], problem.delay_t[b]
    here, weight, weights = float(i), problem.weight[x], problem.weight
    before, after, until, since = left.stock, right.carried, left.reached, right.elapsed
    for y in span(lowest, n):
        # What lies between the two now runs with the one in stock in place of the other.
        from_later = at[ELAPSED_PREVIOUS, y] - since + delay_yb[y]
        from_earlier = at[ELAPSED_NEXT, y] - until - delay_ay[y]
        own[y] = (
            (arc_ay[y] + arc_yb[y] + (taken_out - at[LINKS, y]))
            + (delay_ay[y] * before + delay_yb[y] * after)
            + (from_later if at[PLACE, y] > here else from_earlier) * (weights[y] - weight)
        )
    delay_cx, delay_xd = problem.delay_t[x], problem.delay[x]
    for z in span(0, n):
        late = at[PLACE, z] > here
        stock_c, stock_c_late = at[STOCK_AFTER, z], at[STOCK_AFTER_NEXT, z] - weight
        stock_d, stock_d_late = at[STOCK_BEFORE_PREVIOUS, z] + weight, at[STOCK_BEFORE, z]
        of_previous[z] = arc_cx[z] + delay_cx[z] * (stock_c_late if late else stock_c)
        of_next[z] = arc_xd[z] + delay_xd[z] * (stock_d_late if late else stock_d)
