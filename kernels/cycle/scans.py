"""A scan weighs all the moves of one block, or all the swaps of one product, on a cycle."""

import numpy as np

from spinplan.kernels import interface
from spinplan.kernels.arrays import signed, unsigned
from spinplan.kernels.compiling.decorators import helper, implements, span
from spinplan.kernels.cycle.coupled_floors import add_block_floors, add_swap_floors
from spinplan.kernels.cycle.deltas import block_change, swap_change
from spinplan.kernels.cycle.problem import Problem
from spinplan.kernels.cycle.tour import Tour, index_by_product
from spinplan.kernels.cycle.vector_loops import OF_NEXT, OWN, block_shares, swap_floors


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
