"""These functions make moves on a bare sequence, whatever it costs."""

from spinplan.kernels.arrays import Products
from spinplan.kernels.compiling.decorators import helper, inline, kernel

# Searches hold any move as (kind, start, length, to). An insert is a block of one.
Move = tuple[int, int, int, int]
NO_MOVE, BLOCK, SWAP, REVERSE = range(4)


@inline
def cuts_of(start: int, length: int, to: int) -> tuple[int, int, int]:
    """Moving a block exchanges two neighbouring segments, [i, j) and [j, k)."""
    if to > start:
        return start, start + length, to + length
    return to, start, start + length


@inline
def reverse_segment(order: Products, start: int, stop: int) -> None:
    for k in range((stop - start) // 2):
        order[start + k], order[stop - 1 - k] = order[stop - 1 - k], order[start + k]


@helper
def rearrange(order: Products, move: Move) -> None:
    """Make `move` on a bare sequence."""
    kind, start, length, to = move
    if kind == SWAP:
        order[start], order[to] = order[to], order[start]
    elif kind == REVERSE:
        reverse_segment(order, start, start + length)
    else:
        i, j, k = cuts_of(start, length, to)
        reverse_segment(order, i, j)
        reverse_segment(order, j, k)
        reverse_segment(order, i, k)


@kernel
def copy_into(target: Products, source: Products) -> None:
    """Slice assignment may allocate, which kernels cannot."""
    for k in range(len(source)):
        target[k] = source[k]
