"""Guesses for several stages without changeovers, where all depends on how the orders' runs fit together.

A slot's *pull* on a stage is the slope of the dated cost of all later orders, if that stage becomes free later. Late
costs are convex in a line's clock, so the pulls bound them from below.
"""

import numpy as np

from spinplan.kernels.arrays import Record, unsigned
from spinplan.kernels.compiling.decorators import helper, span
from spinplan.kernels.orders.board import SAME, Board, dated_on
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.timing import advance, done_at


@helper
def note_pulls(problem: BookProblem, board: Board, line: int) -> None:
    """Backwards along the row. What pulls on a run passes to the run that it had to wait for."""
    row, pulls, clocks = board.rows[line], board.pulls, board.clocks
    for m in span(0, problem.stages):
        pulls[unsigned(row.stop - 1), m] = 0.0
    for slot in range(row.stop - 1, row.first, -1):
        k, before = unsigned(slot), unsigned(slot - 1)
        run = problem.run[line, board.order[k]]
        passed = board.slots[k].slope - board.slots[before].slope
        for stage in range(problem.stages - 1, -1, -1):
            m = unsigned(stage)
            passed += pulls[k, m]
            has_waited = clocks[before, m] + run[m] < (1 - SAME) * clocks[k, m]
            pulls[before, m] = 0.0 if has_waited else passed
            passed = passed if has_waited else 0.0


@helper
def pulled_change(problem: BookProblem, board: Board, edit: Record) -> float:
    """The guess at an edit. Its three stretches are timed, and the rest of the row is judged by its pulls."""
    line, slots, clock = edit.line, board.slots, board.clock
    row, ahead, last = board.rows[line], unsigned(edit.at - 1), unsigned(edit.resume - 1)
    for m in span(0, problem.stages):
        clock[m] = board.clocks[ahead, m]
    change = (slots[ahead].dated - slots[last].dated) + (slots[ahead].paid - slots[last].paid)
    for start, stop in (edit.front, edit.front_stop), (edit.kept, edit.kept_stop), (edit.back, edit.back_stop):
        board.work.timed += stop - start
        for k in span(start, stop):
            order = board.order[k]
            if problem.fixed[line, order] >= problem.ceiling:
                return np.inf
            done = done_at(problem, line, order, advance(problem, clock, line, slots[k].product, order))
            change += problem.fixed[line, order] + dated_on(problem, board, line, order, done)
    pulled = 0.0
    for m in span(0, problem.stages):
        pulled += board.pulls[last, m] * (clock[m] - board.clocks[last, m])
    change += max(pulled, slots[last].dated - slots[unsigned(row.stop)].dated)
    return float(change)
