"""The timing rule, compiled. plant/books/timing.py has its plain twin.

A *clock* holds the working hour at which each stage of a line is free. All code that times an order calls these
functions.
"""

import numpy as np

from spinplan.kernels.arrays import Floats, unsigned
from spinplan.kernels.compiling.decorators import helper, inline, span
from spinplan.kernels.orders.problem import NOTHING, BookProblem
from spinplan.plant.books.calendar import ON_PAUSE_H


@inline
def start_clock(problem: BookProblem, clock: Floats, line: int) -> None:
    for m in span(0, problem.stages):
        clock[m] = problem.lines[line].available


@inline
def advance(problem: BookProblem, clock: Floats, line: int, before: int, order: int) -> float:
    """Run `order` after the product `before`, as early as it can be. Gives its end, in working hours."""
    not_before = problem.release[line, order] if problem.has_releases else 0.0
    if problem.whole_runs and _finds_a_window(problem, line, order):
        not_before = _first_whole_start(problem, clock, line, before, order)
    return _earliest(problem, clock, line, before, order, not_before, True)[1]


@inline
def done_at(problem: BookProblem, line: int, order: int, end: float) -> float:
    """The real hour at which an order may ship, from its `end` in working hours."""
    if problem.has_pauses:  # a run of no time may fall on a pause, and must not end before it may begin
        end = max(real_end(problem, line, end), problem.release_h[order], problem.lines[line].available_h)
    return end


@inline
def line_end(problem: BookProblem, clock: Floats, line: int, last: int) -> float:
    """The real hour at which a line has finished, whose last product is `last`."""
    own = problem.lines[line]
    end = clock[problem.stages - 1]
    if problem.has_finals and own.final != NOTHING:
        for m in span(0, problem.stages):
            end = max(end, clock[m] + problem.hours[own.times, last, own.final, m])
    return real_end(problem, line, end) if problem.has_pauses else float(end)


@inline
def hold_back(problem: BookProblem, needed: Floats, earliest: Floats, line: int, before: int, order: int) -> float:
    """One step of the backward pass. Gives the end of `order`, whose stages could end at `earliest`.

    `needed` holds when each stage must be free for the next order, and afterwards for this one.
    """
    end = earliest[problem.stages - 1]
    if problem.wanted[line, order] == -np.inf:
        for m in span(0, problem.stages):
            needed[m] = earliest[m] - problem.run[line, order, m]
    else:
        end = min(max(end, problem.wanted[line, order]), needed[problem.stages - 1])
        while problem.whole_runs and _finds_a_window(problem, line, order):
            last_pause = _pause_from(problem, line, end - ON_PAUSE_H)
            if _pause_from(problem, line, _latest(problem, needed, line, order, end, False) + ON_PAUSE_H) >= last_pause:
                break
            end = problem.pause_at[last_pause - unsigned(1)]
        _latest(problem, needed, line, order, end, True)
    for m in span(0, problem.stages):
        needed[m] -= problem.hours[problem.lines[line].times, before, problem.product[order], m]
    return float(end)


@inline
def real_end(problem: BookProblem, line: int, worked: float) -> float:
    return float(worked + problem.paused_h[_pause_from(problem, line, worked - ON_PAUSE_H)])


@inline
def _pause_from(problem: BookProblem, line: int, worked: float) -> int:
    """The number of the first pause that is not before this working hour."""
    own = problem.lines[line]
    cell = min(own.first_cell + max(worked, 0.0) * own.cells_per_h, own.last_cell)
    pause = unsigned(problem.pause_grid[unsigned(cell)])
    while problem.pause_at[pause] < worked:
        pause += unsigned(1)
    return pause


@inline
def _finds_a_window(problem: BookProblem, line: int, order: int) -> bool:
    """On a line that may not make it, it might look for ever. There it is interrupted."""
    return bool(problem.fixed[line, order] < problem.ceiling)


@helper
def _first_whole_start(problem: BookProblem, clock: Floats, line: int, before: int, order: int) -> float:
    not_before = problem.release[line, order]
    while True:
        start, end = _earliest(problem, clock, line, before, order, not_before, False)
        not_before = problem.pause_at[_pause_from(problem, line, start + ON_PAUSE_H)]
        if not_before >= end - ON_PAUSE_H:
            return start


@inline
def _earliest(
    problem: BookProblem, clock: Floats, line: int, before: int, order: int, not_before: float, moves_clock: bool
) -> tuple[float, float]:
    """The first start and the last end."""
    times = problem.lines[line].times
    product = problem.product[order]
    changeover = problem.hours[times, before, product]
    run = problem.run[line, order]
    changes_from = problem.release[line, order] if problem.changeover_waits else 0.0
    first = start = end = not_before
    for m in span(0, problem.stages):
        ready = (max(clock[m], changes_from) if problem.changeover_waits else clock[m]) + changeover[m]
        start = max(ready, start, end - run[m] if problem.stages_overlap else end)
        end = start + run[m]
        if m == 0:
            first = start
        if moves_clock:
            clock[m] = end
    return first, end


@inline
def _latest(problem: BookProblem, needed: Floats, line: int, order: int, end: float, moves_clock: bool) -> float:
    """The first start. If it `moves_clock`, `needed` becomes the start on each stage."""
    run = problem.run[line, order]
    start = end
    for m in range(problem.stages - 1, -1, -1):
        end = min(needed[m], end, start + run[m] if problem.stages_overlap else start)
        start = end - run[m]
        if moves_clock:
            needed[m] = start
    return float(start)
