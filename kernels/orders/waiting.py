"""Just in time on a board: what a row pays for being early, and a guess at what an edit does to that.

An order that waits ends at its due date, or just before the next one begins. So hours that are added before an order
that waits bring the earlier orders forward, and hours before one that cannot wait delay the later ones.
"""

import numpy as np

from spinplan.kernels.arrays import Record, signed, unsigned
from spinplan.kernels.compiling.decorators import helper, inline, span
from spinplan.kernels.orders.board import Board
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.shapes import Walk
from spinplan.kernels.orders.timing import done_at, hold_back
from spinplan.plant.books.calendar import ON_PAUSE_H


@helper
def hold_row(problem: BookProblem, board: Board, line: int) -> float:
    """The backward pass over a row that is timed. Gives the row's holding cost."""
    row, slots, needed = board.rows[line], board.slots, board.clock
    for m in span(0, problem.stages):
        needed[m] = np.inf
    last = slots[unsigned(row.stop)]
    last.wait = np.inf
    last.held = last.held_slope = held = delayed = 0.0
    for k in range(row.stop - 1, row.first, -1):
        slot, order = slots[unsigned(k)], board.order[unsigned(k)]
        end = hold_back(problem, needed, board.clocks[unsigned(k)], line, slots[unsigned(k - 1)].product, order)
        done = done_at(problem, line, order, end)
        held += problem.holding[order] * max(problem.due[order] - done, 0.0)
        slot.held = held
        slot.wait = done - slot.done
        slot.is_chained = slot.wait > ON_PAUSE_H and end < problem.wanted[line, order]
        delayed = 0.0 if slot.wait > ON_PAUSE_H else delayed + problem.holding[order] * (done < problem.due[order])
        slot.held_slope = -delayed
    brought_forward = 0.0
    for k in span(row.first + 1, row.stop):
        slot = slots[k]
        slot.held_slope = board.pace * (slot.held_slope + brought_forward)
        brought_forward = brought_forward + problem.holding[board.order[k]] if slot.is_chained else 0.0
    board.work.timed += row.stop - row.first
    return held


@helper
def held_change(problem: BookProblem, board: Board, count: int) -> float:
    """The guess for the first `count` of `board.edits`."""
    change = 0.0
    for edit in board.edits[:count]:
        if signed(edit.line) != problem.rejects:
            change += _on_one_row(problem, board, edit)
    return change


@inline
def _on_one_row(problem: BookProblem, board: Board, edit: Record) -> float:
    """Orders that move wait as long as the slot that follows them does. The others go by their slopes."""
    slots, setup = board.slots, problem.setup[problem.lines[edit.line].times]
    ahead, kept, rest = slots[unsigned(edit.at - 1)], slots[unsigned(edit.kept)], slots[unsigned(edit.resume)]
    has_kept = edit.kept < edit.kept_stop
    walk = Walk(rest.held - slots[unsigned(edit.at)].held, ahead.free, unsigned(ahead.product))
    walk = _moved(problem, board, edit, walk, edit.front, edit.front_stop, kept.wait if has_kept else rest.wait)
    if has_kept:
        last, behind = slots[unsigned(edit.kept_stop - 1)], slots[unsigned(edit.kept_stop)]
        shift = walk.free + setup[walk.product, kept.product] - kept.start
        cost = (kept.held - behind.held) + (kept.held_slope - behind.held_slope) * shift
        walk = Walk(walk.cost + cost, last.free + shift, unsigned(last.product))
    walk = _moved(problem, board, edit, walk, edit.back, edit.back_stop, rest.wait)
    shift = walk.free + setup[walk.product, rest.product] - rest.start
    return float(walk.cost + rest.held_slope * shift)


@helper
def _moved(problem: BookProblem, board: Board, edit: Record, walk: Walk, start: int, stop: int, wait: float) -> Walk:
    line, ahead = edit.line, unsigned(edit.at - 1)
    lag = board.clocks[ahead, problem.stages - 1] - board.slots[ahead].free
    cost, free, origin = walk.cost, walk.free, walk.product
    for k in span(start, stop):
        order, product = board.order[k], unsigned(board.slots[k].product)
        free += problem.setup[problem.lines[line].times, origin, product] + board.mean_run[line, order]
        done = done_at(problem, line, order, free + lag) + wait
        cost += problem.holding[order] * max(problem.due[order] - done, 0.0)
        origin = product
    board.work.timed += stop - start
    return Walk(cost, free, origin)
