"""A move of many steps: take a few stretches off the board, and put each of their orders back where it fits best.

It is for books without dates. There lines have to be balanced, and no single move pays until another has made room.
"""

from spinplan.kernels.arrays import unsigned
from spinplan.kernels.compiling.decorators import helper, inline
from spinplan.kernels.orders.board import BENCH, Board, line_at, priced_cost
from spinplan.kernels.orders.edits import make_edits
from spinplan.kernels.orders.placing import place
from spinplan.kernels.orders.problem import NOTHING, BookProblem
from spinplan.kernels.orders.shapes import write_move
from spinplan.search.iterated.books.moves import Moves
from spinplan.search.running.tracker import Tracker, below, uniform

_STRETCHES, _LONGEST = 3, 4  # the most that it takes out; they must fit on the bench
_LINES = 7  # that are tried for an order, the quickest first
_REACH = 30
_BLINK = 0.02  # the chance of overlooking a line


@helper
def rebuild(problem: BookProblem, board: Board, moves: Moves, tracker: Tracker, order: int, limit: float) -> bool:
    """The edits are left for `settle`. False if it gave up halfway, since the board's cost would reach `limit`."""
    bench = len(board.order) - BENCH
    count = _take_out(problem, board, moves, tracker, order, bench)
    while count:
        pick = bench + below(tracker, count)
        if not _put_back(problem, board, moves, tracker, pick, limit - priced_cost(problem, board)):
            return False
        count -= 1
        _seat(board, pick, bench + count)
    return True


@inline
def _seat(board: Board, seat: int, slot: int) -> None:
    board.order[unsigned(seat)] = board.order[unsigned(slot)]
    board.slots[unsigned(seat)].product = board.slots[unsigned(slot)].product


@inline
def _take_out(problem: BookProblem, board: Board, moves: Moves, tracker: Tracker, order: int, bench: int) -> int:
    """The first stretch is from the line of `order`, and each other from a line that suits an order that is out."""
    line, count = line_at(board, board.slot_of[order]), 0
    for _ in range(1 + below(tracker, _STRETCHES)):
        row = board.rows[unsigned(line)]
        length = min(1 + below(tracker, _LONGEST), row.stop - row.movable)
        start = row.movable + below(tracker, row.stop - row.movable - length + 1)
        for slot in range(start, start + length):
            _seat(board, bench + count, slot)
            count += 1
        write_move(board.edits[0], line, (start, start + length), (start, start), start)
        make_edits(problem, board, 1)
        out = board.order[unsigned(bench + below(tracker, count))]
        line = moves.lines_of[out, unsigned(moves.line_count[out] * uniform(tracker) ** 3)]
    return count


@inline
def _put_back(problem: BookProblem, board: Board, moves: Moves, tracker: Tracker, seat: int, room: float) -> bool:
    order, edit = board.order[unsigned(seat)], board.edits[0]
    best_line, best_gap = NOTHING, 0
    for rank in range(min(moves.line_count[order], _LINES)):
        if rank and uniform(tracker) < _BLINK:
            continue
        line = moves.lines_of[order, rank]
        row = board.rows[unsigned(line)]
        low = row.movable + below(tracker, max(row.stop - row.movable - 2 * _REACH, 0) + 1)
        place(problem, board, edit, line, (row.stop, row.stop), (seat, seat + 1), (low, low + 2 * _REACH + 1), 0.0)
        if edit.guess < room:
            best_line, best_gap, room = line, edit.at, edit.guess
    if best_line == NOTHING:
        return False
    write_move(edit, best_line, (best_gap, best_gap), (seat, seat + 1), best_gap)
    make_edits(problem, board, 1)
    return True
