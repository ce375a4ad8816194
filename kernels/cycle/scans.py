"""A scan weighs all the moves of one block, or all the swaps of one product, on a cycle.

Walking the sequence would jump about in the matrices. So `block_shares` and `swap_floors` run over the products by
number, which reads every matrix row front to back, and vectorises. They leave out the coupling, and are wrong for the
few moves that touch the mover's own changeovers or take a block to an end. Those come from the scalar deltas.
"""

import numpy as np

from spinplan.kernels import interface
from spinplan.kernels.arrays import signed, unsigned
from spinplan.kernels.compiling.decorators import helper, implements, inline, span
from spinplan.kernels.cycle.coupled_floors import add_block_floors, add_swap_floors
from spinplan.kernels.cycle.deltas import block_change, swap_change
from spinplan.kernels.cycle.problem import Problem
from spinplan.kernels.cycle.tour import (
    COST_BEFORE,
    ELAPSED_AT,
    ELAPSED_NEXT,
    ELAPSED_PREVIOUS,
    LEAST_DELAY_NEXT,
    PLACE,
    STOCK_AFTER,
    STOCK_BEFORE,
    VACATED,
    Tour,
    index_by_product,
)

# Rows of `Tour.shares`: of the product that the move is named by, and of its successor.
OWN, OF_NEXT = range(2)


@implements(interface.block_deltas, Problem)
@helper
def block_deltas(problem: Problem, tour: Tour, start: int, length: int, threshold: float, at_home: float) -> bool:
    n = problem.size
    stop = start + length
    out = tour.deltas
    own = tour.shares[OWN]
    front = back = np.inf
    # Without positions to pay for, the front and the back are one place in the cycle.
    if start > 0 and problem.first_free == 0 and problem.positional:
        front = block_change(problem, tour, start, length, 0)
    if stop < n and (start > 0 or problem.positional):
        back = block_change(problem, tour, start, length, n - length)

    if not tour.sums.indexed:
        index_by_product(problem, tour)
    block_shares(problem, tour, start, length)
    for k in span(start, stop + 1):  # the block, and the product before it
        own[tour.places[k].before] = np.inf
    own[tour.places[0].before] = np.inf
    of_next = tour.shares[OF_NEXT]
    successor = tour.successor
    count = 0
    for z in span(0, 0 if problem.coupled else n):  # counting vectorises; looking for the least does not
        count += own[z] + of_next[successor[z]] < threshold
    if count == 0 and min(front, back) >= threshold and not problem.coupled:
        return False
    for z in span(0, n):
        out[z] = own[z] + of_next[successor[z]]
    if problem.coupled:
        add_block_floors(problem, tour, start, length)
        for z in span(0, n):
            if out[z] < threshold:
                k = signed(tour.position[z])
                out[z] = block_change(problem, tour, start, length, k + 1 - length * (k >= stop))
                count += out[z] < threshold
        if count == 0 and min(front, back) >= threshold:
            return False
    out[tour.places[0].before], out[n] = back, front
    return True


@implements(interface.swap_deltas, Problem)
@helper
def swap_deltas(problem: Problem, tour: Tour, i: int, lowest: int, threshold: float, at_home: float) -> bool:
    n, out, found = problem.size, tour.deltas, False
    if n == 2 and not problem.positional:
        return False
    left, right = tour.places[unsigned(i)], tour.places[unsigned(i + 1)]
    pinned = tour.order[0] if problem.first_free else left.after
    if not tour.sums.indexed:
        index_by_product(problem, tour)
    undecided = swap_floors(problem, tour, i, lowest, threshold)
    if problem.coupled:
        add_swap_floors(problem, tour, i, lowest)
        undecided = n
    for y in (left.after, pinned, left.before, right.after):  # no move at all, or one without a floor
        if y >= lowest:
            out[y], undecided = np.inf, undecided - (out[y] < threshold and not problem.coupled)
    for y in span(lowest, n):
        if undecided == 0:
            break
        if out[y] < threshold:
            out[y] = swap_change(problem, tour, i, signed(tour.position[y]))
            undecided -= 1
            found |= out[y] < threshold
    for y in (left.before, right.after):
        if y >= lowest and y != pinned:
            out[y] = swap_change(problem, tour, i, signed(tour.position[y]))
            found |= out[y] < threshold
    return found


@inline
def block_shares(problem: Problem, tour: Tour, start: int, length: int) -> None:
    """Putting the block after product z changes the cost by OWN[z] + OF_NEXT[successor of z]."""
    left = tour.places[unsigned(start)]
    right = tour.places[unsigned(start + length)]
    at = tour.by_product
    before = left.before
    first = left.after
    last = right.before
    after = right.after
    own, of_next = tour.shares[OWN], tour.shares[OF_NEXT]
    arc_in, arc_out = problem.arc_t[first], problem.arc[last]
    taken_out = problem.arc[before, after] - left.cost - right.cost
    if not problem.positional:
        for z in span(0, problem.size):
            own[z] = arc_in[z] + taken_out
            of_next[z] = arc_out[z] - at[COST_BEFORE, z]
        return

    delay_in = problem.delay_t[first]
    delay_out = problem.delay[last]
    bridge = problem.delay[before, after]
    weight = right.stock - left.stock
    inner = right.reached - left.elapsed
    # What lies between the two places now runs with the block in stock, or without it.
    back = taken_out + bridge * right.carried - inner * left.stock + left.reached * weight
    on = taken_out + bridge * left.stock - inner * right.stock + right.elapsed * weight
    here = float(start)
    for z in span(0, problem.size):
        early = at[PLACE, z] < here
        elapsed = at[ELAPSED_AT, z]
        d_in = delay_in[z]
        d_out = delay_out[z]
        moved_on, moved_back = on - (d_in + elapsed) * weight, (d_out - elapsed) * weight
        own[z] = arc_in[z] + (d_in + inner) * at[STOCK_AFTER, z] + (back if early else moved_on)
        of_next[z] = arc_out[z] - at[COST_BEFORE, z] + d_out * at[STOCK_BEFORE, z] + (moved_back if early else 0.0)


@inline
def swap_floors(problem: Problem, tour: Tour, i: int, lowest: int, threshold: float) -> int:
    """Bound from below, in `tour.deltas`, swapping position i with each product y from `lowest` on.

    The two changeovers that y gets lie along matrix rows, and are exact. The two that x gets do
    not, and count as the least that they could cost. Gives the number of floors below `threshold`.
    """
    n = problem.size
    at = tour.by_product
    left = tour.places[unsigned(i)]
    right = tour.places[unsigned(i + 1)]
    a = left.before
    x = left.after
    b = right.after
    out = tour.deltas
    count = 0
    arc_ay, arc_yb = problem.arc[a], problem.arc_t[b]
    vacated = problem.least_arc[x] - (left.cost + right.cost)
    if not problem.positional:
        for y in span(lowest, n):
            floor = (arc_ay[y] + arc_yb[y]) + (vacated + at[VACATED, y])
            out[y] = floor
            count += floor < threshold
        return count

    delay_ay = problem.delay[a]
    delay_yb = problem.delay_t[b]
    into_x = problem.least_delay[x]
    here = float(i)
    weight = problem.weight[x]
    weights = problem.weight
    before = left.stock
    after = right.carried
    until = left.reached
    since = right.elapsed
    for y in span(lowest, n):
        late, heavier = at[PLACE, y] > here, weights[y] - weight
        # What lies between the two now runs with the one in stock in place of the other.
        from_later = at[ELAPSED_PREVIOUS, y] - since + delay_yb[y]
        from_earlier = at[ELAPSED_NEXT, y] - until - delay_ay[y]
        stock = at[STOCK_BEFORE, y] + (heavier if late else 0.0)  # when x starts in its new place
        floor = (
            ((arc_ay[y] + arc_yb[y]) + (vacated + at[VACATED, y]))
            + (delay_ay[y] * before + delay_yb[y] * after)
            + ((from_later if late else from_earlier) * heavier)
            + (into_x * stock + at[LEAST_DELAY_NEXT, y] * (stock + weight))
        )
        out[y] = floor
        count += floor < threshold
    return count
