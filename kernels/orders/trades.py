"""The best *trade* of an order: it and another short stretch that runs at about the same time change places.

This is for one stage without waiting. There the rest of a row only shifts, so every trade is weighed exactly.
"""

from typing import NamedTuple

import numpy as np

from spinplan.kernels.arrays import signed, unsigned
from spinplan.kernels.compiling.decorators import helper, inline, span
from spinplan.kernels.orders.board import Board, dated_on, line_at, priced_arc, slot_at
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.shapes import Stretch, Walk, write_move, write_swap
from spinplan.kernels.orders.vector_sum import shifted_cost

_LINES = 4  # that are looked at
_LONGEST = 2  # orders in a stretch, unless it is the rest of its row
_ALONG, _ACROSS = 4, 3  # slots to either side, on the order's own row and on another


class _Trade(NamedTuple):
    change: float
    one: Stretch
    other: Stretch  # on another row, or else the later one


@helper
def trade(problem: BookProblem, board: Board, slot: int, first_line: int, limit: float) -> int:
    """Fill `board.edits` with the best trade of the order in `slot`, on its own line and on a few from `first_line` on.

    Gives their number, which is 0 if no change is below `limit`.
    """
    own = line_at(board, slot)
    best = _along(problem, board, slot, _Trade(limit, (0, 0), (0, 0)))
    for step in range(min(len(board.rows), _LINES)):
        line = (first_line + step) % len(board.rows)
        if line != own:
            best = _across(problem, board, slot, line, best)
    if best.change == limit:
        return 0
    line = line_at(board, best.other[0])
    if line == own:
        write_swap(board.edits[0], own, best.one, best.other)
        return 1
    write_move(board.edits[0], own, best.one, best.other, best.one[0])
    write_move(board.edits[1], line, best.other, best.one, best.other[0])
    return 2


@inline
def _along(problem: BookProblem, board: Board, slot: int, best: _Trade) -> _Trade:
    """The order passes some others, or changes places with one."""
    row = board.rows[unsigned(line_at(board, slot))]
    for near in range(max(slot - _ALONG, row.movable), min(slot + _ALONG + 1, row.stop)):
        first, last = min(slot, near), max(slot, near)
        middle = slot + 1 if near > slot else slot
        if first < last:
            best = _on_one_row(problem, board, (first, middle), (middle, last + 1), best)
        if first + 1 < last:
            best = _on_one_row(problem, board, (first, first + 1), (last, last + 1), best)
    return best


@inline
def _across(problem: BookProblem, board: Board, slot: int, line: int, best: _Trade) -> _Trade:
    here, there = board.rows[unsigned(line_at(board, slot))], board.rows[unsigned(line)]
    now = slot_at(board, there, board.slots[unsigned(slot)].done)
    for gap in range(max(now - _ACROSS, there.movable), min(now + _ACROSS, there.stop + 1)):
        for ones in range(1, min(_LONGEST, here.stop - slot) + 1):
            for others in range(ones - 1, min(_LONGEST, there.stop - gap) + 1):
                best = _on_two_rows(problem, board, (slot, slot + ones), (gap, gap + others), best)
    for gap in range(max(now - 1, there.movable), now + 1):
        best = _on_two_rows(problem, board, (slot, signed(here.stop)), (gap, signed(there.stop)), best)
    return best


@helper
def _on_one_row(problem: BookProblem, board: Board, one: Stretch, other: Stretch, best: _Trade) -> _Trade:
    line = unsigned(line_at(board, one[0]))
    walk = _walk_from(board, one[0])
    for stretch in other, (one[1], other[0]), one:
        walk = _through(problem, board, line, walk, stretch)
    change = _change(problem, board, line, walk, other[1])
    return _Trade(change, one, other) if change < best.change else best


@helper
def _on_two_rows(problem: BookProblem, board: Board, one: Stretch, other: Stretch, best: _Trade) -> _Trade:
    change = 0.0
    for hole, guest in (one, other), (other, one):
        line = unsigned(line_at(board, hole[0]))
        walk = _through(problem, board, line, _walk_from(board, hole[0]), guest)
        change += _change(problem, board, line, walk, hole[1])
    return _Trade(change, one, other) if change < best.change else best


@inline
def _walk_from(board: Board, gap: int) -> Walk:
    ahead = board.slots[unsigned(gap - 1)]
    return Walk(ahead.paid + ahead.dated, ahead.free, unsigned(ahead.product))


@inline
def _through(problem: BookProblem, board: Board, line: int, walk: Walk, stretch: Stretch) -> Walk:
    own = problem.lines[line]
    cost, free, origin = walk.cost, walk.free, walk.product
    for k in span(stretch[0], stretch[1]):
        order, product = board.order[k], unsigned(board.slots[k].product)
        free += problem.setup[own.times, origin, product] + board.mean_run[line, order]
        cost += priced_arc(problem, board, problem.arc[own.costs, origin, product])
        cost += problem.fixed[line, order] if problem.fixed[line, order] < problem.ceiling else np.inf
        cost += dated_on(problem, board, line, order, free)
        origin = product
    board.work.timed += stretch[1] - stretch[0]
    return Walk(cost, free, origin)


@inline
def _change(problem: BookProblem, board: Board, line: int, walk: Walk, resume: int) -> float:
    """In the row's cost, if the walk goes on with the rest of the row from the slot `resume`."""
    own, row, behind = problem.lines[line], board.rows[line], board.slots[unsigned(resume)]
    shift = walk.free + problem.setup[own.times, walk.product, behind.product] - behind.start
    paid = priced_arc(problem, board, problem.arc[own.costs, walk.product, behind.product]) - behind.arc
    paid += board.slots[unsigned(row.stop)].paid - board.slots[unsigned(resume - 1)].paid
    dated = shifted_cost(board.late, board.tardy, board.early, resume, row.stop, shift)
    board.work.gaps += 1
    return float(walk.cost + paid + dated - row.cost)
