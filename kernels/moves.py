"""Making a move. The arguments are those of the move's delta, and are not checked."""

from spinplan.kernels.deltas import cuts_of
from spinplan.kernels.jit import helper, inline, kernel
from spinplan.kernels.problem import Problem
from spinplan.kernels.tour import Tour, refresh
from spinplan.kernels.types import Products

# Searches hold any move as (kind, start, length, to). An insert is a block of one.
Move = tuple[int, int, int, int]
NO_MOVE, BLOCK, SWAP, REVERSE = range(4)


@inline
def reverse_stretch(order: Products, start: int, stop: int) -> None:
    for k in range((stop - start) // 2):
        order[start + k], order[stop - 1 - k] = order[stop - 1 - k], order[start + k]


@helper
def rearrange(order: Products, move: Move) -> None:
    """Make `move` on a bare order."""
    kind, start, length, to = move
    if kind == SWAP:
        order[start], order[to] = order[to], order[start]
    elif kind == REVERSE:
        reverse_stretch(order, start, start + length)
    else:
        i, j, k = cuts_of(start, length, to)
        reverse_stretch(order, i, j)
        reverse_stretch(order, j, k)
        reverse_stretch(order, i, k)


@inline
def apply_move(problem: Problem, tour: Tour, move: Move) -> None:
    rearrange(tour.order, move)
    refresh(problem, tour)


@kernel
def apply_insert(problem: Problem, tour: Tour, start: int, to: int) -> None:
    apply_move(problem, tour, (BLOCK, start, 1, to))


@kernel
def apply_block(problem: Problem, tour: Tour, start: int, length: int, to: int) -> None:
    apply_move(problem, tour, (BLOCK, start, length, to))


@kernel
def apply_swap(problem: Problem, tour: Tour, i: int, j: int) -> None:
    apply_move(problem, tour, (SWAP, i, 1, j))


@kernel
def apply_reverse(problem: Problem, tour: Tour, start: int, length: int) -> None:
    apply_move(problem, tour, (REVERSE, start, length, start))
