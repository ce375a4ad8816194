"""The timing rule passes an order through a line's stages. plant/books/timing.py has its plain twin."""

from spinplan.kernels.arrays import Floats
from spinplan.kernels.compiling.decorators import helper, inline, span
from spinplan.kernels.orders.packs import BEFORE, TOP_UP, WITHIN
from spinplan.kernels.orders.pauses import pauses_around
from spinplan.kernels.orders.problem import BookProblem
from spinplan.plant.books.calendar import ON_PAUSE_H


@helper
def first_whole_start(problem: BookProblem, state: Floats, line: int, origin: int, order: int) -> float:
    """Find the first working hour from which the order can run without meeting a pause."""
    not_before = problem.release[line, order]
    while True:
        start, end = run_stages(problem, state, line, origin, order, not_before, False)
        not_before = pauses_around(problem, line, start + ON_PAUSE_H)[1]
        if not_before >= end - ON_PAUSE_H:
            return start


@inline
def run_stages(
    problem: BookProblem, state: Floats, line: int, origin: int, order: int, not_before: float, updates: bool
) -> tuple[float, float]:
    """Pass the order through all stages after the product `origin`, and give its first start and its last end."""
    first = start = end = not_before
    for m in span(0, problem.stages):
        free = max(state[m], problem.release[line, order]) if problem.changeover_waits else state[m]
        run = problem.run[line, order, m]
        ready = free + changeover_hours(problem, line, origin, order, m)
        if problem.has_packs:
            before_h, more_h = added_hours(problem, state, line, order, m)
            ready += before_h
            run += more_h
        if problem.has_frozen:
            ready = max(ready, problem.frozen_start[order, m])
        start = max(ready, start, end - run if problem.stages_overlap else end)
        end = start + run
        if m == 0:
            first = start
        if updates:
            state[m] = end
    return first, end


@inline
def changeover_hours(problem: BookProblem, line: int, origin: int, order: int, stage: int) -> float:
    """Give the hours that a stage needs to change over from the product `origin` to that of `order`."""
    if has_begun_changeover(problem, order):
        return float(problem.changeover_left[order, stage])
    return float(problem.hours[problem.lines[line].times, origin, problem.product[order], stage])


@inline
def has_begun_changeover(problem: BookProblem, order: int) -> bool:
    return bool(problem.has_frozen and problem.changeover_left[order, 0] >= 0)


@inline
def added_hours(problem: BookProblem, state: Floats, line: int, order: int, stage: int) -> tuple[float, float]:
    """Give the hours that packs, a top-up and the crew add on a stage: before the order's run, and to that run."""
    top_up_h = state[problem.stages + TOP_UP] * problem.packs.hours_per_t[line, order, stage]
    if stage:
        return 0.0, top_up_h
    return state[problem.stages + BEFORE], top_up_h + state[problem.stages + WITHIN]
