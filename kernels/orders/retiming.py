"""Timing the rows of a board, and adding up their slots."""

import numpy as np

from spinplan.kernels.arrays import Record, signed, unsigned
from spinplan.kernels.compiling.decorators import helper, inline, span
from spinplan.kernels.orders.board import Board, dated_on, priced_arc, slope_on
from spinplan.kernels.orders.cost import dated_cost
from spinplan.kernels.orders.problem import NOTHING, BookProblem
from spinplan.kernels.orders.pulls import note_pulls
from spinplan.kernels.orders.timing import advance, done_at, line_end
from spinplan.kernels.orders.waiting import hold_row
from spinplan.plant.books.calendar import ON_PAUSE_H


@helper
def reprice(problem: BookProblem, board: Board) -> None:
    """Bring the whole board up to date, after its prices or its orders have changed."""
    for order in span(0, problem.movable):
        share = max(board.prices.late_share, board.late_share[order])
        board.tardy_of[order] = board.prices.firm if problem.firm[order] else share * problem.tardy[order]
    for line in span(0, len(board.rows)):
        retime(problem, board, line, board.rows[line].first + 1)


@helper
def retime(problem: BookProblem, board: Board, line: int, start: int) -> None:
    """Bring a row up to date, from the slot `start` on."""
    row, own, clock = board.rows[line], problem.lines[line], board.clock
    before = board.slots[unsigned(start - 1)]
    origin = before.product
    free = before.free
    for m in span(0, problem.stages):
        clock[m] = board.clocks[unsigned(start - 1), m]
    for k in span(start, row.stop):
        slot, order = board.slots[k], board.order[k]
        product = problem.product[order]
        ready = clock[0] + problem.hours[own.times, origin, product, 0]
        slot.done = done_at(problem, line, order, advance(problem, clock, line, origin, order))
        for m in span(0, problem.stages):
            board.clocks[k, m] = clock[m]
        free += problem.setup[own.times, origin, product]
        if problem.has_releases or problem.whole_runs:
            waiting = clock[0] - (ready + problem.run[line, order, 0])
            slot.waits = waiting > ON_PAUSE_H
            slot.release = problem.release[line, order] + (free + waiting) - (clock[0] - problem.run[line, order, 0])
            free += waiting
        slot.start = free
        slot.free = free = free + board.mean_run[line, order]
        _change_over(problem, board, line, before, slot, product)
        slot.paid += problem.fixed[line, order]
        if problem.dated:
            _date(problem, board, line, before, k)
        board.slot_of[order] = k
        before = slot
        origin = product
    board.work.retimed += row.stop - start
    _close(problem, board, line)
    if board.has_pulls:
        note_pulls(problem, board, line)
    if problem.has_releases or problem.whole_runs:
        _note_waiting(board, row, start)


@inline
def _note_waiting(board: Board, row: Record, start: int) -> None:
    last = board.slots[unsigned(row.stop)]
    last.until = until = row.stop
    last.release = -np.inf
    last.waits = False
    for k in range(row.stop - 1, row.first, -1):
        slot = board.slots[unsigned(k)]
        slot.until = until
        if slot.waits:
            until = k - 1
            if k < start:
                break


@inline
def _change_over(problem: BookProblem, board: Board, line: int, before: Record, slot: Record, product: int) -> None:
    costs, origin = problem.lines[line].costs, before.product
    arc = problem.arc[costs, origin, product]
    slot.product = product
    slot.line = line
    slot.burden = board.burden[board.rows[line].matrix, origin, product]
    slot.arc = priced_arc(problem, board, arc)
    slot.paid = before.paid + slot.arc
    slot.waived = before.waived + (arc - slot.arc)
    if problem.budget < np.inf:
        slot.spent = before.spent + problem.spent[costs, origin, product]


@inline
def _date(problem: BookProblem, board: Board, line: int, before: Record, k: int) -> None:
    if signed(line) == problem.rejects:
        return
    slot, order = board.slots[k], board.order[k]
    done = slot.done
    dated = dated_on(problem, board, line, order, done)
    slope = slope_on(problem, board, line, order, done)
    board.late[k] = done - problem.due[order]
    board.tardy[k] = board.tardy_of[order]
    board.early[k] = problem.early[order]
    slot.dated = before.dated + dated
    slot.slope = before.slope + slope
    slot.if_late = before.if_late + board.tardy[k] * board.late[k]
    slot.late_slope = before.late_slope + board.tardy[k] * board.pace
    slot.waived += dated_cost(problem, order, done) - dated


@inline
def _close(problem: BookProblem, board: Board, line: int) -> None:
    """The closing slot holds the row's totals. A line that makes nothing does not change over."""
    row, own = board.rows[line], problem.lines[line]
    before, last = board.slots[unsigned(row.stop - 1)], board.slots[unsigned(row.stop)]
    is_used = row.stop > row.first + 1
    final = signed(own.final) if is_used and own.final != NOTHING else problem.arc.shape[1] - 1
    _change_over(problem, board, line, before, last, final)
    last.done = np.inf
    last.start = last.free = before.free + problem.setup[own.times, before.product, final]
    last.dated = before.dated
    last.slope = before.slope
    last.if_late = before.if_late
    last.late_slope = before.late_slope
    row.end = line_end(problem, board.clock, line, before.product) if is_used else 0.0
    row.cost = last.paid + last.dated
    if problem.just_in_time and signed(line) != problem.rejects:
        row.cost += hold_row(problem, board, line)
