"""Changing a board: timing an edit, making it, and taking it back."""

import numpy as np

from spinplan.kernels.arrays import Products, Record, signed, unsigned
from spinplan.kernels.compiling.decorators import helper, inline, span
from spinplan.kernels.orders.board import SAME, Board, charge, dated_on, priced_arc
from spinplan.kernels.orders.placing import least_change
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.retiming import retime
from spinplan.kernels.orders.shapes import Stretch
from spinplan.kernels.orders.timing import advance, done_at, line_end
from spinplan.kernels.orders.vector_sum import shifted_cost


@inline
def _stretches(board: Board, edit: Record) -> tuple[Stretch, Stretch, Stretch, Stretch]:
    rest = edit.resume, board.rows[edit.line].stop
    return (edit.front, edit.front_stop), (edit.kept, edit.kept_stop), (edit.back, edit.back_stop), rest


@helper
def paid_change(problem: BookProblem, board: Board, edit: Record) -> float:
    """In the costs that do not depend on time."""
    line, slots = edit.line, board.slots
    row, arc = board.rows[line], problem.arc[problem.lines[line].costs]
    product, paid = slots[unsigned(edit.at - 1)].product, slots[unsigned(edit.at - 1)].paid
    count = edit.at - row.first - 1
    for start, stop in _stretches(board, edit):
        is_own = slots[unsigned(start)].line == line
        count += stop - start
        for k in span(start, min(stop, start + 1) if is_own else stop):
            paid += priced_arc(problem, board, arc[product, slots[k].product]) + problem.fixed[line, board.order[k]]
            product = slots[k].product
        if is_own and start < stop:
            paid += slots[unsigned(stop - 1)].paid - slots[unsigned(start)].paid
            product = slots[unsigned(stop - 1)].product
    if problem.has_finals and count and problem.lines[line].final >= 0:
        paid += priced_arc(problem, board, arc[product, problem.lines[line].final])
    return float(paid - slots[unsigned(row.stop)].paid)


@helper
def timed_change(problem: BookProblem, board: Board, edit: Record, limit: float) -> float:
    """In the row's dated cost and its charge, by the timing rule. Holding after waiting is left out.

    It gives up, with infinity, once the change seems sure to reach `limit`.
    """
    line, slots, clock = edit.line, board.slots, board.clock
    row = board.rows[line]
    now = slots[unsigned(row.stop)].dated + charge(problem, board, row.end)
    room = limit + now
    product, dated = slots[unsigned(edit.at - 1)].product, slots[unsigned(edit.at - 1)].dated
    for m in span(0, problem.stages):
        clock[m] = board.clocks[unsigned(edit.at - 1), m]
    count = edit.at - row.first - 1
    for start, stop in _stretches(board, edit):
        is_own = slots[unsigned(start)].line == line
        count += stop - start
        last = slots[unsigned(stop - 1)]
        for k in span(start, stop):
            order = board.order[k]
            done = done_at(problem, line, order, advance(problem, clock, line, product, order))
            dated += dated_on(problem, board, line, order, done)
            product = slots[k].product
            board.work.timed += 1
            if dated >= room:
                return np.inf
            if not is_own:
                continue
            least, most = np.inf, -np.inf
            for m in span(0, problem.stages):
                shift = clock[m] - board.clocks[k, m]
                least, most = min(least, shift), max(most, shift)
            rest = last.dated - slots[k].dated
            if dated + rest + least_change(problem, board, signed(k), signed(k), stop - 1, least / board.pace) >= room:
                return np.inf
            rounding = SAME * clock[problem.stages - 1]
            if max(most, -least) <= rounding:
                dated += rest
            elif problem.shifts_rigidly and most - least <= rounding:
                if problem.dated:
                    dated += shifted_cost(board.late, board.tardy, board.early, signed(k) + 1, stop, least)
            else:
                continue
            for m in span(0, problem.stages):
                clock[m] = board.clocks[unsigned(stop - 1), m] + least
            product = last.product
            break
    end = line_end(problem, clock, line, product) if count and problem.timed else 0.0
    return float(dated + charge(problem, board, end) - now)


@helper
def make_edits(problem: BookProblem, board: Board, count: int) -> None:
    """The first `count` of `board.edits`. More may follow before `settle` keeps them all or takes them all back."""
    filled = 0
    for edit in board.edits[:count]:
        edit.new = filled
        for start, stop in _stretches(board, edit):
            _copy(board.spare, filled, board.order, start, stop)
            filled += stop - start
        edit.new_stop = filled
    for edit in board.edits[:count]:
        row = board.rows[edit.line]
        if not row.changed:
            row.changed = row.saved_stop = row.stop
        _copy(board.saved, edit.at, board.order, edit.at, row.changed)
        row.changed = min(row.changed, edit.at)
        _copy(board.order, edit.at, board.spare, edit.new, edit.new_stop)
        row.stop = edit.at + (edit.new_stop - edit.new)
        retime(problem, board, edit.line, edit.at)


@helper
def settle(problem: BookProblem, board: Board, keep: bool) -> None:
    for line in span(0, len(board.rows)):
        row = board.rows[line]
        if row.changed and not keep:
            _copy(board.order, row.changed, board.saved, row.changed, row.saved_stop)
            row.stop = row.saved_stop
            retime(problem, board, line, row.changed)
        row.changed = 0


@inline
def _copy(target: Products, at: int, source: Products, start: int, stop: int) -> None:
    for k in span(0, max(stop - start, 0)):
        target[unsigned(at) + k] = source[unsigned(start) + k]
