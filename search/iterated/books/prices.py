"""The prices at which the search may break rules or be late, and what stands in for the length."""

import numpy as np

from spinplan.kernels.arrays import signed, unsigned
from spinplan.kernels.compiling.decorators import helper, inline, span
from spinplan.kernels.orders.board import Board, priced_cost
from spinplan.kernels.orders.cost import firm_date
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.retiming import reprice
from spinplan.search.iterated.books.course import Course

_HARDENED = 0.9  # the part of a cooling after which all late costs are charged
_WHILE_LATE, _WHILE_ON_TIME = 1.5, 0.97
_SHARPER = 0.1  # the stand-in for the length changes from round to round, since each misleads on some books
_KNEE = 0.1  # typical orders before the least length, from where the surcharge is due


@helper
def adapt_prices(problem: BookProblem, board: Board, course: Course, up: float, down: float) -> None:
    """Raise the price of each rule that the board breaks, and lower the others.

    The search so swings about the limit, where the best schedules lie. No price falls far below the temperature.
    """
    late, forbidden, spent, length = _breaches(problem, board)
    prices = board.prices
    prices.firm *= up if late else down
    prices.forbidden *= up if forbidden else down
    prices.overrun *= up if length > problem.max_length else down
    prices.overspent *= up if spent > problem.budget else down
    relax_prices(problem, board, course, np.inf)


@helper
def relax_prices(problem: BookProblem, board: Board, course: Course, most: float) -> None:
    """Keep the prices between their least and `most` times that, and never above the true ones.

    A rule that cannot be kept would otherwise freeze the search.
    """
    prices, tuning, strict = board.prices, course.tuning, course.strict
    least = tuning.least_price * course.state.caution * course.state.hot
    prices.firm = _within(prices.firm, least / tuning.order_h, most, problem.firm_weight)
    prices.forbidden = _within(prices.forbidden, max(least, tuning.dearest_arc), most, problem.ceiling)
    prices.overrun = _within(prices.overrun, least / tuning.order_h, most, strict.per_hour)
    prices.overspent = _within(prices.overspent, least / tuning.dearest_spent, most, strict.per_cost)


@inline
def _breaches(problem: BookProblem, board: Board) -> tuple[bool, bool, float, float]:
    """Whether a firm order is late, whether a changeover is forbidden, what is spent, and the length."""
    late = forbidden = False
    spent = length = 0.0
    for line in span(0, len(board.rows)):
        row, arc = board.rows[line], problem.arc[problem.lines[line].costs]
        spent += board.slots[unsigned(row.stop)].spent
        length = max(length, row.end)
        for k in span(row.first + 1, row.stop + 1):
            slot, order = board.slots[k], board.order[k]
            forbidden |= arc[board.slots[k - unsigned(1)].product, slot.product] >= problem.ceiling
            if k < row.stop and signed(line) != problem.rejects:
                late |= slot.done > firm_date(problem, order)
    return late, forbidden, spent, length


@inline
def _within(price: float, least: float, most: float, true: float) -> float:
    return min(max(price, least), most * least, true)


@helper
def adapt_late_shares(problem: BookProblem, board: Board, steps: int) -> None:
    """An order that stays late is charged its whole late cost sooner, so that campaigns do not settle without it."""
    up, down = _WHILE_LATE**steps, _WHILE_ON_TIME**steps
    for order in span(0, problem.movable):
        is_late = board.slots[unsigned(board.slot_of[order])].done > problem.due[order]
        share = max(board.late_share[order], board.prices.late_share)
        board.late_share[order] = min(share * (up if is_late else down), 1.0)


@helper
def apply_prices(problem: BookProblem, board: Board, course: Course) -> None:
    board.prices.late_share = course.tuning.softest ** max(1 - course.state.progress / _HARDENED, 0.0)
    reprice(problem, board)
    follow_length(problem, board, course)


@helper
def follow_length(problem: BookProblem, board: Board, course: Course) -> None:
    """Set what the lines pay for their ends. An hour more on all of them then costs what an hour of length does."""
    state, tuning, prices = course.state, course.tuning, board.prices
    if problem.per_hour:
        lines = len(board.rows)
        excess = tuning.smoothing * lines * _SHARPER ** (max(state.rounds - 1, 0) % 3)
        prices.base = _base(board, excess)
        prices.steepness = problem.per_hour / (2 * excess)
        length = 0.0
        for row in board.rows:
            length = max(length, row.end)
        state.least_length = min(state.least_length, length)
        prices.knee = state.least_length - _KNEE * tuning.order_h
        prices.surcharge = tuning.surcharge * problem.per_hour / lines
    state.cost = priced_cost(problem, board)


@inline
def _base(board: Board, excess: float) -> float:
    """The hour past which the lines run for `excess` hours in all. Each turn leaves out more that end before it."""
    base, count = -np.inf, len(board.rows) + 1
    while True:
        total, beyond = 0.0, 0
        for row in board.rows:
            if row.end > base:
                total += row.end
                beyond += 1
        if not 0 < beyond < count:
            return base
        base, count = (total - excess) / beyond, beyond
