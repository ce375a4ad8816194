"""These functions tell what one move would change in the cost, make it, or find the best of its kind, on any model.

Positions are not checked. A negative delta is a gain in profit. A best move leaves a pinned first product in place.
"""

import numpy as np

from spinplan.kernels.arrays import signed
from spinplan.kernels.compiling.decorators import inline, kernel, span
from spinplan.kernels.interface import (
    AnyProblem,
    AnyTour,
    block_change,
    block_deltas,
    exact_delta,
    refresh_within,
    reverse_change,
    swap_change,
    swap_deltas,
)
from spinplan.kernels.rearranging import BLOCK, REVERSE, SWAP, Move, rearrange


@kernel
def insert_delta(problem: AnyProblem, tour: AnyTour, start: int, to: int) -> float:
    """Give the change in cost if the product at position `start` moves, and ends up at position `to`."""
    return block_change(problem, tour, start, 1, to)


@kernel
def block_delta(problem: AnyProblem, tour: AnyTour, start: int, length: int, to: int) -> float:
    """Give the change in cost if `length` products from position `start` move, and end up starting at `to`."""
    return block_change(problem, tour, start, length, to)


@kernel
def swap_delta(problem: AnyProblem, tour: AnyTour, i: int, j: int) -> float:
    """Give the change in cost if the products at positions `i` and `j` change places."""
    return swap_change(problem, tour, i, j)


@kernel
def reverse_delta(problem: AnyProblem, tour: AnyTour, start: int, length: int) -> float:
    """Give the change in cost if `length` products from position `start` run backwards."""
    return reverse_change(problem, tour, start, length)


@inline
def apply_move(problem: AnyProblem, tour: AnyTour, move: Move) -> None:
    rearrange(tour.order, move)
    _, start, length, to = move
    refresh_within(problem, tour, signed(min(start, to)), signed(max(start, to) + length))


@kernel
def apply_insert(problem: AnyProblem, tour: AnyTour, start: int, to: int) -> None:
    apply_move(problem, tour, (BLOCK, start, 1, to))


@kernel
def apply_block(problem: AnyProblem, tour: AnyTour, start: int, length: int, to: int) -> None:
    apply_move(problem, tour, (BLOCK, start, length, to))


@kernel
def apply_swap(problem: AnyProblem, tour: AnyTour, i: int, j: int) -> None:
    apply_move(problem, tour, (SWAP, i, 1, j))


@kernel
def apply_reverse(problem: AnyProblem, tour: AnyTour, start: int, length: int) -> None:
    apply_move(problem, tour, (REVERSE, start, length, start))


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
