"""Whole neighbourhoods. A pinned first product is left where it is.

`block_deltas` and `swap_deltas` write to `tour.deltas`, by product, with infinity where a move
gives no other schedule. Most rows hold nothing below the caller's `threshold`; they then return
False, and `tour.deltas` is not to be read.
"""

import numpy as np

from spinplan.kernels.deltas import block_change, swap_change
from spinplan.kernels.jit import helper, inline, kernel, span
from spinplan.kernels.problem import Problem
from spinplan.kernels.rows import OF_NEXT, OWN, block_shares, swap_floors
from spinplan.kernels.tour import Tour, index_by_product
from spinplan.kernels.types import signed, unsigned


@inline
def place_after(tour: Tour, product: int, start: int, length: int) -> int:
    """Where a block starts once it follows `product`. Product n stands for the front."""
    if product == len(tour.order):
        return 0
    gap = signed(tour.position[product]) + 1
    return gap if gap <= start else gap - length


@helper
def block_deltas(problem: Problem, tour: Tour, start: int, length: int, threshold: float) -> bool:
    """deltas[z] for putting the block after product z, and deltas[n] for the front."""
    n, stop, out, own = problem.size, start + length, tour.deltas, tour.shares[OWN]
    front = back = np.inf
    # Without positions to pay for, the front and the back are one place in the cycle.
    if start > 0 and problem.first_free == 0 and problem.positional:
        front = block_change(problem, tour, start, length, 0)
    if stop < n and (start > 0 or problem.positional):
        back = block_change(problem, tour, start, length, n - length)

    if problem.coupled:
        for k in range(n - 1):
            if k < start - 1 or k >= stop:
                out[tour.order[k]] = block_change(problem, tour, start, length, k + 1 - length * (k >= stop))
            else:
                out[tour.order[k]] = np.inf
    else:
        if not tour.sums.indexed:
            index_by_product(problem, tour)
        block_shares(problem, tour, start, length)
        for k in span(start, stop + 1):  # the block, and the product before it
            own[tour.gaps[k].before] = np.inf
        own[tour.gaps[0].before] = np.inf
        of_next, successor, count = tour.shares[OF_NEXT], tour.successor, 0
        for z in span(0, n):  # counting vectorises; looking for the least does not
            count += own[z] + of_next[successor[z]] < threshold
        if count == 0 and min(front, back) >= threshold:
            return False
        for z in span(0, n):
            out[z] = own[z] + of_next[successor[z]]
    out[tour.gaps[0].before], out[n] = back, front
    return True


@helper
def swap_deltas(problem: Problem, tour: Tour, i: int, lowest: int, threshold: float) -> bool:
    """deltas[y] for swapping position i with each product y from number `lowest` on.

    An entry that is not below `threshold` may be a lower bound only.
    """
    n, out, found = problem.size, tour.deltas, False
    if n == 2 and not problem.positional:
        return False
    left, right = tour.gaps[unsigned(i)], tour.gaps[unsigned(i + 1)]
    pinned = tour.order[0] if problem.first_free else left.after
    if problem.coupled:
        for y in span(lowest, n):
            out[y] = swap_change(problem, tour, i, signed(tour.position[y]))
        out[left.after] = out[pinned] = np.inf
        return True

    if not tour.sums.indexed:
        index_by_product(problem, tour)
    undecided = swap_floors(problem, tour, i, lowest, threshold)
    for y in (left.after, pinned, left.before, right.after):  # no move at all, or one without a floor
        if y >= lowest:
            out[y], undecided = np.inf, undecided - (out[y] < threshold)
    for y in span(lowest, n):
        if undecided == 0:
            break
        if out[y] < threshold:
            out[y], undecided = swap_change(problem, tour, i, signed(tour.position[y])), undecided - 1
            found |= out[y] < threshold
    for y in (left.before, right.after):
        if y >= lowest and y != pinned:
            out[y] = swap_change(problem, tour, i, signed(tour.position[y]))
            found |= out[y] < threshold
    return found


@kernel
def best_block(problem: Problem, tour: Tour, length: int) -> tuple[float, int, int]:
    """(delta, start, to) of the best move of `length` products; length 1 scans all inserts.

    With no move at all the result is (inf, -1, -1).
    """
    best, best_start, best_to = np.inf, -1, -1
    for start in range(problem.first_free, problem.size - length + 1):
        if block_deltas(problem, tour, start, length, best):
            for z in range(problem.size + 1):
                if tour.deltas[z] < best:
                    best, best_start, best_to = tour.deltas[z], start, place_after(tour, z, start, length)
    return best, best_start, best_to


@kernel
def best_swap(problem: Problem, tour: Tour) -> tuple[float, int, int]:
    """(delta, i, j) of the best swap; otherwise as `best_block`."""
    best, best_i, best_j = np.inf, -1, -1
    for i in range(problem.first_free, problem.size):
        lowest = signed(tour.order[i]) + 1  # each pair once
        if swap_deltas(problem, tour, i, lowest, best):
            for y in range(lowest, problem.size):
                if tour.deltas[y] < best:
                    best, best_i, best_j = tour.deltas[y], i, signed(tour.position[y])
    return best, best_i, best_j
