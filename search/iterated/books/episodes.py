"""The order of events. An *episode* makes one newcomer to the population, and ends with a descent.

The first episode finds the temperature. Then *founders* are annealed until the population is full. From there on each
newcomer is a child of two members, or a member in which a window of time is annealed again.
"""

import numpy as np

from spinplan.kernels.arrays import Floats
from spinplan.kernels.compiling.decorators import helper, inline
from spinplan.kernels.orders.board import Board, lay_out, true_cost
from spinplan.kernels.orders.cost import firm_date
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.retiming import reprice
from spinplan.search.iterated.books.course import DESCENDING, FOUNDING, REHEATING, Course, wake
from spinplan.search.iterated.books.moves import Moves
from spinplan.search.iterated.books.population import MOST_MEMBERS, Population, admit, cross, predecessor, time_span
from spinplan.search.iterated.books.prices import adapt_prices, apply_prices, relax_prices
from spinplan.search.iterated.books.tuning import MOVES
from spinplan.search.running.tracker import Tracker, below, iterations_left, uniform

_RELAXED = 100  # times their least, at which prices start a founder at most
_MOST_CAUTION = 300  # times which their least is raised, where rules are tight
_RISE, _FALL = 1.05, 0.98  # of a price after each newcomer, if its rule is broken or kept
_GROWTH = 1.3  # from round to round
_FOUNDERS_SHARE = 0.5  # of what is left of the budget, at most
_SPARED = 0.1  # for what follows the founders, as a share of what one of them may take
_FEWEST_REHEATED, _MOST_REHEATED = 6, 24  # orders
_REHEATING_MOVES = 45  # for each of them
_REHEATED_FROM = 0.9  # the part of a cooling, where late costs start low: the other orders could not follow them


@helper
def next_episode(
    problem: BookProblem, board: Board, moves: Moves, population: Population, course: Course, tracker: Tracker
) -> None:
    state, tuning, members = course.state, course.tuning, population.state
    admit(problem, board, population, moves.aimed_at, true_cost(problem, board, course.strict))
    is_revising = state.rounds == 0 and tuning.revises
    if not is_revising and (state.rounds == 0 or members.idle > tuning.patience * members.wanted):
        _plan_round(population, course, tracker)
    if is_revising:
        _return_to_best(problem, board, moves, population, course, tracker)
    elif state.founders:
        _found(problem, board, moves, population, course, tracker)
    else:
        adapt_prices(problem, board, course, _RISE, _FALL)
        if members.count < 2 or uniform(tracker) < tuning.reheats:
            _reheat(problem, board, moves, population, course, tracker)
        else:
            _breed(problem, board, moves, population, course, tracker)
    if state.waiting == 0:
        wake(problem, course, moves.free[below(tracker, len(moves.free))])
    state.temperature = state.hot * tuning.coldest**state.progress
    apply_prices(problem, board, course)


@inline
def _plan_round(population: Population, course: Course, tracker: Tracker) -> None:
    """Each round has more founders than the last, and cools them more slowly.

    Where the budget is too small for a population, a few founders share nearly all of it, and only the best is kept.
    """
    state, tuning, members = course.state, course.tuning, population.state
    left = iterations_left(tracker.counters)
    growth = _GROWTH ** min(state.rounds, 40)
    state.founding = tuning.cooling * growth
    affordable = _FOUNDERS_SHARE * left / state.founding
    if affordable < tuning.fewest:
        state.founding = np.inf
        state.founders = max(int(min(left / tuning.rival_length, tuning.rivals)), 1)
        members.wanted = 1
    else:
        state.founders = members.wanted = int(min(tuning.members * growth, MOST_MEMBERS, affordable))
    members.count = members.idle = 0
    state.rounds += 1


@inline
def _return_to_best(
    problem: BookProblem, board: Board, moves: Moves, population: Population, course: Course, tracker: Tracker
) -> None:
    """A descent from it gives the only member of this round."""
    state, members = course.state, population.state
    lay_out(problem, board, tracker.best_order)
    state.phase = DESCENDING
    state.progress = 1.0
    state.rounds = members.wanted = 1
    members.count = members.idle = 0
    for order in moves.free:
        wake(problem, course, order)


@inline
def _found(
    problem: BookProblem, board: Board, moves: Moves, population: Population, course: Course, tracker: Tracker
) -> None:
    state, tuning, members = course.state, course.tuning, population.state
    state.phase = FOUNDING
    state.progress = 0.0
    board.late_share[:] = 0.0
    is_alone = members.wanted == 1
    is_lawful = tracker.counters.best_cost < problem.on_time_ceiling
    if is_lawful and true_cost(problem, board, course.strict) >= problem.on_time_ceiling:
        # The rules are so tight that the last one has not found its way back to them.
        state.caution = _MOST_CAUTION if is_alone else min(4 * state.caution, _MOST_CAUTION)
        lay_out(problem, board, tracker.best_order)
        reprice(problem, board)
    else:
        state.caution = max(state.caution / 2, 1.0)
    relax_prices(problem, board, course, _RELAXED if is_lawful else 1.0)
    state.length = state.founding
    state.share = 1 / (state.founders + _SPARED)
    state.founders -= 1
    state.scramble = 0 if is_alone else tuning.scramble
    for order in moves.free:
        wake(problem, course, order)


@inline
def _reheat(
    problem: BookProblem, board: Board, moves: Moves, population: Population, course: Course, tracker: Tracker
) -> None:
    state, tuning = course.state, course.tuning
    member = below(tracker, population.state.count)
    lay_out(problem, board, population.sequences[member])
    hours = population.hours[member]
    first, last = time_span(hours)
    orders = _FEWEST_REHEATED * (_MOST_REHEATED / _FEWEST_REHEATED) ** uniform(tracker)
    half = (last - first) * orders / problem.movable / 2
    middle = hours[_trouble(problem, hours, tracker)]
    for order in moves.free:
        if abs(hours[order] - middle) <= half:
            wake(problem, course, order)
    state.phase = REHEATING
    state.progress = 0.0 if tuning.softest == 1 else _REHEATED_FROM
    state.length = _REHEATING_MOVES * state.waiting / MOVES
    state.share = 0.95


@inline
def _trouble(problem: BookProblem, hours: Floats, tracker: Tracker) -> int:
    """An order that misses a firm date, if there is one. Otherwise any."""
    chosen, seen = below(tracker, problem.movable), 0
    for order in range(problem.movable):
        if hours[order] > firm_date(problem, order):
            seen += 1
            chosen = order if below(tracker, seen) == 0 else chosen
    return chosen


@inline
def _breed(
    problem: BookProblem, board: Board, moves: Moves, population: Population, course: Course, tracker: Tracker
) -> None:
    """The descent starts from the orders that follow another one than in either parent."""
    count = population.state.count
    one = below(tracker, count)
    other = (one + 1 + below(tracker, count - 1)) % count
    cross(problem, population, tracker, one, other)
    lay_out(problem, board, population.sequences[-1])
    for order in moves.free:
        before = predecessor(problem, board, order)
        if population.before[one, order] != before != population.before[other, order]:
            wake(problem, course, order)
            wake(problem, course, before)
