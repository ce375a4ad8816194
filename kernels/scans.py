"""The best move of a whole neighbourhood, on any model. A pinned first product is left where it is."""

import numpy as np

from spinplan.kernels.arrays import signed
from spinplan.kernels.compiling.decorators import inline, kernel
from spinplan.kernels.interface import AnyProblem, AnyTour, block_deltas, swap_deltas


@inline
def place_after(tour: AnyTour, product: int, start: int, length: int) -> int:
    """Where a block starts once it follows `product`. Product n stands for the front."""
    if product == len(tour.order):
        return 0
    gap = signed(tour.position[product]) + 1
    return gap if gap <= start else gap - length


@kernel
def best_block(problem: AnyProblem, tour: AnyTour, length: int) -> tuple[float, int, int]:
    """(delta, start, to) of the best move of `length` products; length 1 scans all inserts.

    With no move at all the result is (inf, -1, -1).
    """
    best, best_start, best_to = np.inf, -1, -1
    for start in range(problem.first_free, problem.size - length + 1):
        if block_deltas(problem, tour, start, length, best, best):
            for z in range(problem.size + 1):
                if tour.deltas[z] < best:
                    best = tour.deltas[z]
                    best_start = start
                    best_to = place_after(tour, z, start, length)
    return best, best_start, best_to


@kernel
def best_swap(problem: AnyProblem, tour: AnyTour) -> tuple[float, int, int]:
    """(delta, i, j) of the best swap; otherwise as `best_block`."""
    best, best_i, best_j = np.inf, -1, -1
    for i in range(problem.first_free, problem.size):
        lowest = signed(tour.order[i]) + 1  # each pair once
        if swap_deltas(problem, tour, i, lowest, best, best):
            for y in range(lowest, problem.size):
                if tour.deltas[y] < best:
                    best = tour.deltas[y]
                    best_i = i
                    best_j = signed(tour.position[y])
    return best, best_i, best_j
