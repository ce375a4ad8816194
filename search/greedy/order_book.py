"""A first schedule for an order book: the line that is free first takes its next order."""

import numpy as np

from spinplan.kernels.arrays import Floats, Integers, Products
from spinplan.kernels.compiling.decorators import kernel
from spinplan.kernels.orders.cost import advance
from spinplan.kernels.orders.problem import BookProblem
from spinplan.search.running.context import Context


def dispatch(context: Context, urgency: float = np.inf, thrift: float = 0.0) -> Products:
    """With an infinite `urgency`, the greedy order: the earliest due date, and of those the cheapest changeover.

    Otherwise a line takes the order for which the hours that it would waste, plus `urgency` times the
    hours until the due date, are least. With `thrift`, orders whose lateness is dear for their length come sooner.
    """
    problem, book = context.book, context.plant.book
    due = np.where(
        book.has_due, book.due_h, np.nanmax(book.due_h, initial=0.0) + float(problem.run.sum(axis=1).max()) + 1
    )
    quickest = np.where(book.may_run, problem.run[:, :, -1], np.inf).min(axis=0)
    allowed = problem.arc[0][problem.arc[0] < problem.ceiling]
    hours_per_cost = float(problem.setup[0].mean() or quickest.mean() / 10) / allowed.mean() if allowed.any() else 0.0
    dearness = np.log(
        np.maximum(problem.tardy[: problem.movable], 1e-9 * problem.tardy.max() or 1.0) / (quickest + 1e-9)
    )
    handicap = -thrift * (float(problem.setup[0].mean()) + 0.05 * float(quickest.mean())) * dearness
    lines, turns = np.zeros(problem.movable, np.int64), np.zeros(problem.movable, np.int64)
    clocks = np.repeat(book.available_from_h[:, None], problem.stages, axis=1)
    waiting, last = np.arange(problem.movable), problem.product[problem.movable :].copy()
    _dispatch(
        problem,
        due,
        quickest,
        handicap,
        float(urgency),
        hours_per_cost,
        clocks,
        last,
        np.zeros(len(clocks)),
        waiting,
        lines,
        turns,
    )
    return book.join(turns[lines[turns] == line] for line in range(len(clocks))).astype(np.uint32)


@kernel
def _dispatch(
    problem: BookProblem,
    due: Floats,
    quickest: Floats,
    handicap: Floats,
    urgency: float,
    hours_per_cost: float,
    clocks: Floats,
    last: Products,
    free: Floats,
    waiting: Integers,
    lines: Integers,
    turns: Integers,
) -> None:
    """Fills `lines` by order, and `turns` with the orders in turn. A forbidden place is the last resort."""
    count, may_break = problem.movable, False
    free[:] = 0.0  # infinite for a line that has nothing to take
    while count:
        line = 0
        for other in range(len(free)):
            if free[other] + clocks[other, -1] < free[line] + clocks[line, -1]:
                line = other
        if free[line] == np.inf:
            free[:], may_break = 0.0, True
            continue
        own, now, pick, best = problem.lines[line], clocks[line, -1], -1, (np.inf, np.inf, np.inf)
        arcs, setups = problem.arc[own.costs, last[line]], problem.setup[own.times, last[line]]
        for k in range(count):
            order = waiting[k]
            arc, hours = arcs[problem.product[order]], setups[problem.product[order]] + problem.run[line, order, -1]
            if problem.fixed[line, order] >= problem.ceiling or (arc >= problem.ceiling and not may_break):
                continue
            wasted = hours - quickest[order]
            if urgency == np.inf:
                rank = due[order], arc, wasted
            else:
                rank = (
                    wasted + handicap[order] + hours_per_cost * arc + urgency * max(due[order] - now, hours),
                    due[order],
                    0.0,
                )
            if rank < best:
                pick, best = k, rank
        if pick < 0:
            free[line] = np.inf
            continue
        order, count = waiting[pick], count - 1
        for k in range(pick, count):  # ties go to the order that is listed first
            waiting[k] = waiting[k + 1]
        advance(problem, clocks[line], line, last[line], order)
        last[line], lines[order], turns[problem.movable - 1 - count] = problem.product[order], line, order
        if may_break:
            free[:], may_break = 0.0, False
