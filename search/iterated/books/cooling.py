"""Finding the first temperature, and lowering it."""

import numpy as np

from spinplan.kernels.compiling.decorators import helper, inline
from spinplan.kernels.orders.board import Board, lay_out
from spinplan.kernels.orders.problem import BookProblem
from spinplan.search.iterated.books.course import CALIBRATING, DESCENDING, FOUNDING, Course, wake
from spinplan.search.iterated.books.moves import Moves
from spinplan.search.iterated.books.population import Population
from spinplan.search.iterated.books.prices import (
    adapt_late_shares,
    adapt_prices,
    apply_prices,
    follow_length,
    relax_prices,
)
from spinplan.search.iterated.books.tuning import MOVES
from spinplan.search.running.tracker import Tracker, iterations_left

_FIRST_SHARE = 0.03  # of the budget, so that there soon is a good schedule
_MOST_CLIMBS = 0.25  # the share of moves that may go uphill at the first temperature
_PRICINGS = 100  # in a cooling
_RISE, _FALL = 1.035, 0.96  # of a price at each, if its rule is broken or kept
_LAST_CALL, _LAST_RISE = 0.8, 1.3  # from this part of a cooling on, it rises faster


@inline
def begin(problem: BookProblem, board: Board, moves: Moves, population: Population, course: Course) -> None:
    """From the schedule in the newcomer's row."""
    course.state.phase = CALIBRATING
    course.state.length = course.tuning.cooling
    course.state.share = _FIRST_SHARE
    lay_out(problem, board, population.sequences[-1])
    _price_anew(problem, board, course)
    for order in moves.free:
        wake(problem, course, order)


@helper
def _price_anew(problem: BookProblem, board: Board, course: Course) -> None:
    relax_prices(problem, board, course, 3.0)
    apply_prices(problem, board, course)


@helper
def calibrate(problem: BookProblem, board: Board, course: Course, tracker: Tracker) -> None:
    """After an iteration: warmer if it climbed too little, and cooler if too much, in ever smaller steps."""
    state, tuning = course.state, course.tuning
    done = tracker.counters.iterations
    left = max(1 - done / min(tuning.calibration, (done + iterations_left(tracker.counters)) / 10), 0.0)
    warmth = max(state.climbed / (state.hot * tuning.flow), state.climbs / _MOST_CLIMBS) / MOVES
    state.hot *= np.exp((0.05 + 0.7 * left * left) * max(1 - warmth, -1.5))
    state.hot = state.temperature = min(max(state.hot, tuning.least_hot), tuning.most_hot)
    state.climbed, state.climbs = 0.0, 0
    if not left:
        state.phase = FOUNDING
    if not left or done % 8 == 0:
        _price_anew(problem, board, course)


@helper
def cool(problem: BookProblem, board: Board, course: Course, tracker: Tracker) -> None:
    """After an iteration. A cooling speeds up as far as it must to end within its share of the budget."""
    state, tuning = course.state, course.tuning
    before = state.progress
    left = iterations_left(tracker.counters) * state.share / (1 - state.share * before)
    state.progress = min(before + 1 / max(min(state.length, left), 1.0), 1.0)
    state.temperature = state.hot * tuning.coldest**state.progress
    pricings = int(_PRICINGS * state.progress) - int(_PRICINGS * before)
    if pricings and state.phase == FOUNDING:
        up = _RISE if state.progress < _LAST_CALL else _LAST_RISE
        adapt_prices(problem, board, course, up**pricings, _FALL**pricings)
        adapt_late_shares(problem, board, pricings)
    if pricings and (state.phase == FOUNDING or board.prices.late_share < 1):
        apply_prices(problem, board, course)
    elif problem.per_hour:
        follow_length(problem, board, course)
    if state.progress == 1:
        state.phase = DESCENDING
