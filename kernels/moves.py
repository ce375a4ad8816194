"""These functions tell what one move would change in the cost, and make it, on any model.

Positions are not checked. A negative delta is a gain in profit.
"""

from spinplan.kernels.arrays import signed
from spinplan.kernels.compiling.decorators import inline, kernel
from spinplan.kernels.interface import AnyProblem, AnyTour, block_change, refresh_within, reverse_change, swap_change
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
