"""A move of any kind is described by the changeovers that it replaces, and the product that it puts first."""

import numpy as np

from spinplan.kernels.arrays import Record, Structure, record_type, signed, unsigned
from spinplan.kernels.compiling.decorators import inline, span
from spinplan.kernels.interface import AnyTour

# A move is made only if there is none of a lower grade.
ADMISSIBLE, STALE, TABU, NO_MOVE = range(4)

_MOVE = record_type(
    delta=np.float64,
    score=np.float64,  # the delta with any penalty
    grade=np.int64,
    has_aspired=np.bool_,
    changeovers=np.int64,
    first=np.int64,
    # The `length` products from position `start` end up at `to`. In an exchange, a second segment moves too.
    start=np.int64,
    length=np.int64,
    to=np.int64,
    other_start=np.int64,
    other_length=np.int64,
    overtakes=np.bool_,  # it is a block that moves towards the end
    stays_on_line=np.bool_,
)
_CHANGEOVER = record_type(origin=np.uint32, old=np.uint32, new=np.uint32)  # `origin` leads to `new` instead of `old`


class Moves(Structure):
    """These arrays have a row for each of some moves."""

    def __init__(self, rows: int, size: int) -> None:
        self.facts = np.zeros(rows, _MOVE)
        self.changeovers = np.zeros((rows, size + 1), _CHANGEOVER)


@inline
def copy_move(target: Moves, to: int, source: Moves, row: int) -> None:
    target.facts[to] = source.facts[row]
    for k in span(0, source.facts[row].changeovers):
        target.changeovers[to, k] = source.changeovers[row, k]


@inline
def mover(tour: AnyTour, move: Record, number: int) -> int:
    """Give one of the `move.length + move.other_length` products that a move picks up."""
    position = move.start + number if number < move.length else move.other_start + number - move.length
    return signed(tour.order[unsigned(position)])
