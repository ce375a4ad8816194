"""These functions find the best move of a whole neighbourhood, on any model. A pinned first product stays."""

import numpy as np

from spinplan.kernels.arrays import signed
from spinplan.kernels.compiling.decorators import inline, kernel, span
from spinplan.kernels.interface import AnyProblem, AnyTour, block_deltas, exact_delta, swap_deltas
from spinplan.kernels.rearranging import BLOCK, SWAP


@inline
def place_after(tour: AnyTour, product: int, start: int, length: int) -> int:
    """Tell where a block starts once it follows `product`. Product n stands for the front."""
    if product == len(tour.order):
        return 0
    place = signed(tour.position[product]) + 1
    return place if place <= start else place - length


@inline
def least_entry(tour: AnyTour, start: int, stop: int) -> int:
    """Find the first of the least entries that a scan has left in this range of `tour.deltas`."""
    best, least = start, np.inf
    for z in span(start, stop):
        if tour.deltas[z] < least:
            best, least = signed(z), tour.deltas[z]
    return best


@kernel
def best_block(problem: AnyProblem, tour: AnyTour, length: int) -> tuple[float, int, int]:
    """Give (delta, start, to) of the best move of `length` products. A length of 1 scans all inserts.

    With no move at all the result is (inf, -1, -1).
    """
    best, best_start, best_to = np.inf, -1, -1
    for start in range(problem.first_free, problem.size - length + 1):
        if block_deltas(problem, tour, start, length, best, best):
            for z in range(problem.size + 1):
                if tour.deltas[z] < best:
                    to = place_after(tour, z, start, length)
                    delta = exact_delta(problem, tour, (BLOCK, start, signed(length), to), tour.deltas[z], best, best)
                    if delta < best:
                        best, best_start, best_to = delta, start, to
    return best, best_start, best_to


@kernel
def best_swap(problem: AnyProblem, tour: AnyTour) -> tuple[float, int, int]:
    """Give (delta, i, j) of the best swap of two products."""
    best, best_i, best_j = np.inf, -1, -1
    for i in range(problem.first_free, problem.size):
        lowest = signed(tour.order[i]) + 1  # each pair once
        if swap_deltas(problem, tour, i, lowest, best, best):
            for y in range(lowest, problem.size):
                if tour.deltas[y] < best:
                    j = signed(tour.position[y])
                    delta = exact_delta(problem, tour, (SWAP, i, signed(1), j), tour.deltas[y], best, best)
                    if delta < best:
                        best, best_i, best_j = delta, i, j
    return best, best_i, best_j
