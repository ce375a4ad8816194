"""Just in time, a backward pass makes each order of a line as late as it can be. Holding is paid only after that."""

import numpy as np

from spinplan.kernels.arrays import Floats, Products, signed, unsigned
from spinplan.kernels.compiling.decorators import helper, inline, span
from spinplan.kernels.orders.pauses import must_stay_whole, pauses_around
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.runs import added_hours, changeover_hours
from spinplan.kernels.orders.step import done_at
from spinplan.plant.books.calendar import ON_PAUSE_H


@helper
def holding_after_waiting(
    problem: BookProblem, items: Products, states: Floats, first: int, stop: int, needed: Floats
) -> float:
    """Give the holding cost of the line whose marker is `items[first]`, and whose orders end before `items[stop]`.

    `states` holds the line's state after each of those orders, as `step` leaves it. `needed` is workspace.
    """
    line = unsigned(items[first] - problem.movable)
    if signed(line) == problem.rejects:
        return 0.0
    for m in span(0, problem.stages):
        needed[m] = np.inf
    cost = 0.0
    for place in range(stop - 1, first, -1):
        order, before = items[unsigned(place)], items[unsigned(place - 1)]
        state = states[unsigned(place)]
        end = _hold_back(problem, needed, state, line, before, order)
        cost += problem.holding[order] * max(problem.due[order] - done_at(problem, state, line, order, end), 0.0)
    return cost


@inline
def _hold_back(problem: BookProblem, needed: Floats, earliest: Floats, line: int, before: int, order: int) -> float:
    """Give the end of `order`, whose stages could end at `earliest`.

    `needed` holds when each stage must be free for the next order, and afterwards for this one.
    """
    end = earliest[problem.stages - 1]
    if problem.wanted[line, order] == -np.inf:
        for m in span(0, problem.stages):
            needed[m] = earliest[m] - problem.run[line, order, m]
            if problem.has_packs:
                needed[m] -= added_hours(problem, earliest, line, order, m)[1]
    else:
        end = min(max(end, problem.wanted[line, order]), needed[problem.stages - 1])
        while must_stay_whole(problem, line, order):
            last_pause = pauses_around(problem, line, end - ON_PAUSE_H)[0]
            start = _run_backwards(problem, needed, earliest, line, order, end, False)
            if last_pause <= max(start, 0.0) + ON_PAUSE_H:  # before hour 0 the weeks would go on for ever
                break
            end = last_pause
        _run_backwards(problem, needed, earliest, line, order, end, True)
    for m in span(0, problem.stages):
        needed[m] -= changeover_hours(problem, line, problem.product[before], order, m)
        if problem.has_packs:
            needed[m] -= added_hours(problem, earliest, line, order, m)[0]
    return float(end)


@inline
def _run_backwards(
    problem: BookProblem, needed: Floats, earliest: Floats, line: int, order: int, end: float, updates: bool
) -> float:
    """Give the first start of an order that ends at `end`. If it `updates`, `needed` becomes each stage's start."""
    start = end
    for stage in range(problem.stages - 1, -1, -1):
        m = unsigned(stage)
        run = problem.run[line, order, m]
        if problem.has_packs:
            run += added_hours(problem, earliest, line, order, m)[1]
        end = min(needed[m], end, start + run if problem.stages_overlap else start)
        start = end - run
        if updates:
            needed[m] = start
    return float(start)
