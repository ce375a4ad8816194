"""`step` makes one order on a line, and tells when it ends and what it costs. Every exact figure comes from it.

A line's *state* is a row of floats. It begins with the working hour at which each stage is free, and goes on with
whatever else the line carries from order to order. plant/books/timing.py has the plain twin of the timing rule.
"""

from typing import NamedTuple

from spinplan.kernels.arrays import Floats, signed
from spinplan.kernels.compiling.decorators import helper, inline, span
from spinplan.kernels.orders.pauses import must_stay_whole, pauses_around, real_end
from spinplan.kernels.orders.problem import NOTHING, BookProblem
from spinplan.plant.books.calendar import ON_PAUSE_H


class Step(NamedTuple):
    """This is what making one order comes to."""

    done: float  # the real hour at which it may ship
    changeover: float  # the cost of the changeover into it
    spent: float  # what that counts against the budget
    own: float  # its cost on this line, whatever its dates are
    early: float  # the cost of holding it until it is due
    late: float  # the cost of its lateness
    firm_h: float  # the hours by which it misses its firm date


class Closing(NamedTuple):
    """This is what ending a line comes to."""

    end: float  # the real hour
    changeover: float  # the cost of the changeover to its final product
    spent: float


@inline
def step(problem: BookProblem, state: Floats, line: int, before: int, order: int) -> Step:
    """Make `order` as early as it can be, after the order or marker `before`, and bring `state` up to date."""
    origin = problem.product[before]
    not_before = problem.release[line, order] if problem.has_releases else 0.0
    if must_stay_whole(problem, line, order):
        not_before = _first_whole_start(problem, state, line, origin, order)
    end = _run(problem, state, line, origin, order, not_before, True)[1]
    if problem.has_instants:
        state[problem.state_size - 1] = max(state[problem.state_size - 1], problem.release_h[order])
    done = done_at(problem, state, line, order, end)
    early = late = firm_h = 0.0
    if signed(line) != problem.rejects:
        early = problem.early[order] * max(problem.due[order] - done, 0.0)
        late = problem.late_cost[order] * max(done - problem.due[order], 0.0)
        firm_h = max(done - problem.firm_date[order], 0.0)
    changeover = problem.arc[problem.lines[line].costs, origin, problem.product[order]]
    spent = problem.spent[problem.lines[line].costs, origin, problem.product[order]]
    if _has_begun_changeover(problem, order):
        changeover = spent = 0.0
    if problem.has_fixed and problem.leader[order] != NOTHING and problem.leader[order] != before:
        changeover += problem.ceiling  # a fixed order out of its turn counts as forbidden
    own = problem.own_cost[line, order]
    return Step(done, changeover, spent, own, early, late, firm_h)


@inline
def close_line(problem: BookProblem, state: Floats, line: int, last: int) -> Closing:
    """End a line after the order `last`. If that is the line's marker, it has made nothing and has no end."""
    own = problem.lines[line]
    if last >= problem.movable:
        return Closing(0.0, 0.0, 0.0)
    end = state[problem.stages - 1]
    changeover = spent = 0.0
    if problem.has_finals and own.final != NOTHING:
        origin = problem.product[last]
        changeover = problem.arc[own.costs, origin, own.final]
        spent = problem.spent[own.costs, origin, own.final]
        for m in span(0, problem.stages):
            end = max(end, state[m] + problem.hours[own.times, origin, own.final, m])
    return Closing(_real_hour(problem, state, line, end), changeover, spent)


@inline
def changeover_hours(problem: BookProblem, line: int, origin: int, order: int, stage: int) -> float:
    """Give the hours that a stage needs to change over from the product `origin` to that of `order`."""
    if _has_begun_changeover(problem, order):
        return float(problem.changeover_left[order, stage])
    return float(problem.hours[problem.lines[line].times, origin, problem.product[order], stage])


@inline
def _has_begun_changeover(problem: BookProblem, order: int) -> bool:
    return bool(problem.has_frozen and problem.changeover_left[order, 0] >= 0)


@inline
def total_cost(problem: BookProblem, made: Step) -> float:
    """Add up the costs of a step, with the true weight of a missed firm date."""
    return made.changeover + made.own + made.early + made.late + problem.firm_weight * made.firm_h


@inline
def done_at(problem: BookProblem, state: Floats, line: int, order: int, end: float) -> float:
    """Give the real hour at which an order may ship, from its `end` in working hours and the state that it leaves."""
    return _real_hour(problem, state, line, end)


@inline
def _real_hour(problem: BookProblem, state: Floats, line: int, end: float) -> float:
    """A run of no time may fall on a pause. It ends no sooner than it, or any order before it, may begin."""
    end = real_end(problem, line, end)
    return float(max(end, state[problem.state_size - 1])) if problem.has_instants else end


@inline
def copy_state(problem: BookProblem, target: Floats, source: Floats) -> None:
    for column in span(0, problem.state_size):
        target[column] = source[column]


@helper
def _first_whole_start(problem: BookProblem, state: Floats, line: int, origin: int, order: int) -> float:
    """Find the first working hour from which the order can run without meeting a pause."""
    not_before = problem.release[line, order]
    while True:
        start, end = _run(problem, state, line, origin, order, not_before, False)
        not_before = pauses_around(problem, line, start + ON_PAUSE_H)[1]
        if not_before >= end - ON_PAUSE_H:
            return start


@inline
def _run(
    problem: BookProblem, state: Floats, line: int, origin: int, order: int, not_before: float, updates: bool
) -> tuple[float, float]:
    """Pass the order through all stages after the product `origin`, and give its first start and its last end."""
    first = start = end = not_before
    for m in span(0, problem.stages):
        free = max(state[m], problem.release[line, order]) if problem.changeover_waits else state[m]
        run = problem.run[line, order, m]
        ready = free + changeover_hours(problem, line, origin, order, m)
        if problem.has_frozen:
            ready = max(ready, problem.frozen_start[order, m])
        start = max(ready, start, end - run if problem.stages_overlap else end)
        end = start + run
        if m == 0:
            first = start
        if updates:
            state[m] = end
    return first, end
