"""`step` makes one order on a line, and tells when it ends and what it costs. Every exact figure comes from it.

A line's *state* is a row of floats. It begins with the working hour at which each stage is free, and goes on with
whatever else the line carries from order to order.

With a crew, an order's end also depends on the other lines. crew.py finds how long each order *waits* for a team, and
`step` is told that. Where it is not, the line waits only for the crew's shifts.
"""

from typing import NamedTuple

from spinplan.kernels.arrays import Floats, signed
from spinplan.kernels.compiling.decorators import inline, span
from spinplan.kernels.orders.jobs import add_least_waits, closing_job, least_wait
from spinplan.kernels.orders.packs import BEFORE, WITHIN
from spinplan.kernels.orders.pauses import must_stay_whole, real_end
from spinplan.kernels.orders.problem import NOTHING, BookProblem
from spinplan.kernels.orders.runs import first_whole_start, has_begun_changeover, run_stages
from spinplan.kernels.orders.wear import top_up, wear_pack

NOT_FOUND = -1.0  # in place of a wait


class Step(NamedTuple):
    """This is what making one order comes to."""

    done: float  # the real hour at which it may ship
    changeover: float  # the cost of the changeover into it
    spent: float  # what that counts against the budget
    own: float  # its cost on this line, with its pack changes and its top-up, whatever its dates are
    early: float  # the cost of holding it until it is due
    late: float  # the cost of its lateness
    firm_h: float  # the hours by which it misses its firm date


class Closing(NamedTuple):
    """This is what ending a line comes to."""

    end: float  # the real hour
    changeover: float  # the cost of the changeover to its final product
    spent: float


@inline
def step(
    problem: BookProblem, state: Floats, line: int, before: int, order: int, after: int, waits: Floats | None
) -> Step:
    """Make `order` as early as it can be, between the orders or markers `before` and `after`, and update `state`.

    Whoever does not know yet what comes after it gives the order itself, so that its campaign is not topped up.
    """
    origin = problem.product[before]
    own = problem.own_cost[line, order]
    if problem.has_packs:
        own += top_up(problem, state, line, origin, order, after)
        changes = wear_pack(problem, state, line, origin, order)
        own += changes * problem.packs.lines[line].change_cost
        if waits is not None and waits[order, 0] != NOT_FOUND:
            state[problem.stages + BEFORE] += waits[order, 0]
            state[problem.stages + WITHIN] += waits[order, 1]
        elif problem.has_crew:
            add_least_waits(problem, state, line, origin, order, changes)
    not_before = problem.release[line, order] if problem.has_releases else 0.0
    if must_stay_whole(problem, line, order):
        not_before = first_whole_start(problem, state, line, origin, order)
    end = run_stages(problem, state, line, origin, order, not_before, True)[1]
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
    if has_begun_changeover(problem, order):
        changeover = spent = 0.0
    if problem.has_fixed and problem.leader[order] != NOTHING and problem.leader[order] != before:
        changeover += problem.ceiling  # a fixed order out of its turn counts as forbidden
    return Step(done, changeover, spent, own, early, late, firm_h)


@inline
def close_line(problem: BookProblem, state: Floats, line: int, last: int, waits: Floats | None) -> Closing:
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
        if problem.has_crew:
            ready, hours = job = closing_job(problem, state, line, last)
            wait = NOT_FOUND if waits is None else waits[problem.movable + signed(line), 0]
            wait = least_wait(problem, line, job) if wait == NOT_FOUND else wait
            end = max(end, ready + hours + wait) if hours else end
    return Closing(_real_hour(problem, state, line, end), changeover, spent)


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
