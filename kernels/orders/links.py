"""The best way to give an order a lighter changeover, by letting two neighbouring stretches of its row change places.

Three gaps are cut. The first is behind the order, and the second is before its new follower. Nearly every move that
gains also lightens the changeovers, or makes them little heavier, and only those moves are weighed.
"""

import numpy as np

from spinplan.kernels.arrays import unsigned
from spinplan.kernels.compiling.decorators import helper, inline, span
from spinplan.kernels.orders.board import Board, charge, line_at, priced_arc
from spinplan.kernels.orders.edits import paid_change, timed_change
from spinplan.kernels.orders.placing import least_change, rest_of_row
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.shapes import Stretch, write_swap

Cuts = tuple[int, int, int]  # gaps of one row, from left to right

_REACH = 60  # gaps to either side
# In units of the row's usual burden:
_SLACK = 1.2  # by so much may the changeovers get heavier
_HEAVY = 1.5  # a heavier changeover opens no further choices


@helper
def relink(problem: BookProblem, board: Board, slot: int, boldness: float, limit: float) -> bool:
    """Put the best such move for the order in `slot` into `board.edits[0]`, if its change is below `limit`.

    With a `boldness` of 0, the order's own changeover must not get heavier. With 1 it may take all the slack.
    """
    slots, edit = board.slots, board.edits[0]
    line = unsigned(line_at(board, slot))
    row, cut = board.rows[line], slot + 1
    gaps = max(slot - _REACH, row.movable), min(slot + _REACH, row.stop) + 1
    usual = _mean_burden(board, gaps)
    burden_to = board.burden[row.matrix, slots[unsigned(slot)].product]
    heaviest = min(slots[unsigned(cut)].burden, _HEAVY * usual) + boldness * _SLACK * usual
    best = 0, 0, 0
    for follower in range(gaps[0], gaps[1]):
        burden = burden_to[slots[unsigned(follower)].product]
        if burden > heaviest or slot <= follower <= cut:
            continue
        saved = slots[unsigned(cut)].burden + slots[unsigned(follower)].burden - burden
        cuts, guess = _third_cut(problem, board, line, cut, follower, gaps, saved + _SLACK * usual)
        if guess < limit:
            write_swap(edit, line, cuts[:2], cuts[1:])
            paid = paid_change(problem, board, edit)
            change = paid + timed_change(problem, board, edit, limit - paid)
            if change < limit:
                best, limit = cuts, change
    write_swap(edit, line, best[:2], best[1:])
    return best[0] > 0


@inline
def _mean_burden(board: Board, gaps: Stretch) -> float:
    total = 0.0
    for gap in span(gaps[0], gaps[1]):
        total += board.slots[gap].burden
    return total / (gaps[1] - gaps[0])


@inline
def _third_cut(
    problem: BookProblem, board: Board, line: int, cut: int, follower: int, gaps: Stretch, room: float
) -> tuple[Cuts, float]:
    """Of those that add less burden than `room`, the one with the best guess. Gives all three cuts, and that guess."""
    slots, matrix = board.slots, board.rows[line].matrix
    burden_to = board.burden[matrix, slots[unsigned(follower - 1)].product]
    burden_from = board.burden_t[matrix, slots[unsigned(cut)].product]
    # Anywhere else it would close a stretch into a ring.
    ranges = ((gaps[0], cut), (follower + 1, gaps[1])) if follower > cut else ((follower + 1, cut), (0, 0))
    best, least = (0, 0, 0), np.inf
    for start, stop in ranges:
        board.work.cuts += stop - start
        for third in range(start, stop):
            left, right = slots[unsigned(third - 1)], slots[unsigned(third)]
            if burden_to[right.product] + burden_from[left.product] - right.burden < room:
                cuts = _in_order(cut, follower, third)
                guess = _guess(problem, board, line, cuts)
                if guess < least:
                    best, least = cuts, guess
    return best, least


@inline
def _in_order(a: int, b: int, c: int) -> Cuts:
    first, last = min(a, b, c), max(a, b, c)
    return first, a + b + c - first - last, last


@inline
def _guess(problem: BookProblem, board: Board, line: int, cuts: Cuts) -> float:
    """As in placing.py, from the slopes of the three stretches that shift."""
    first, middle, last = cuts
    row = board.rows[line]
    board.work.gaps += 2
    arc, shift = _joined(problem, board, line, first - 1, middle, 0.0)
    guess = arc + least_change(problem, board, middle - 1, middle, last - 1, shift)
    arc, shift = _joined(problem, board, line, last - 1, first, shift)
    guess += arc + _delayed(problem, board, first, middle - 1, shift)
    arc, shift = _joined(problem, board, line, middle - 1, last, shift)
    return guess + arc + rest_of_row(problem, board, row, last, shift) - charge(problem, board, row.end)


@inline
def _joined(problem: BookProblem, board: Board, line: int, before: int, slot: int, shift: float) -> tuple[float, float]:
    """If `slot` follows `before`, which shifts by so much: the change in its changeover's cost, and its own shift."""
    own, left, right = problem.lines[line], board.slots[unsigned(before)], board.slots[unsigned(slot)]
    arc = priced_arc(problem, board, problem.arc[own.costs, left.product, right.product]) - right.arc
    return arc, left.free + shift + problem.setup[own.times, left.product, right.product] - right.start


@inline
def _delayed(problem: BookProblem, board: Board, first: int, last: int, shift: float) -> float:
    """A stretch that comes much later is better judged as if all its orders were late."""
    one, other = board.slots[unsigned(first - 1)], board.slots[unsigned(last)]
    if_late = (other.if_late - one.if_late) + (other.late_slope - one.late_slope) * shift - (other.dated - one.dated)
    return float(max(least_change(problem, board, first - 1, first, last, shift), if_late))
