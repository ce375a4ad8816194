"""The search may break rules and be late at prices below the true ones. These functions set them."""

import numpy as np

from spinplan.kernels.compiling.decorators import helper, inline, span
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.retiming import reprice
from spinplan.kernels.orders.schedule import Schedule, slot_at
from spinplan.search.iterated.books.state import Annealing

# The length is the end of one line only, so most moves leave it as it is. Its stand-in charges every line.
_SMOOTHING = 2.0  # typical orders on each line pay by the square of their hours
_SHARPER = 0.01  # every other short round has so many times fewer, since any one stand-in misleads on some books
_SURCHARGE = 2.5  # as far as the length makes up the cost, the hours beyond its record cost so many times their share
_SHORTLY = 0.1  # typical orders before the record, this surcharge begins


@helper
def adapt_prices(problem: BookProblem, annealing: Annealing, up: float, down: float) -> None:
    """Raise the price of each rule that the schedule breaks, and lower the others.

    The search so swings about the limit, where the best schedules lie. No price falls far below the temperature.
    """
    schedule, prices = annealing.schedule, annealing.schedule.prices
    late, forbidden = _breaches(problem, schedule)
    prices.firm *= up if late else down
    prices.forbidden *= up if forbidden else down
    prices.overrun *= up if schedule.sums.length > problem.max_length else down
    schedule.penalty.per_cost *= up if schedule.sums.spent > problem.budget else down
    relax_prices(problem, annealing, np.inf)


@helper
def relax_prices(problem: BookProblem, annealing: Annealing, most: float) -> None:
    """Keep the prices between their least and `most` times that, and never above the true ones.

    A rule that cannot be kept would otherwise freeze the search.
    """
    prices, penalty = annealing.schedule.prices, annealing.schedule.penalty
    settings, strict = annealing.settings, annealing.settings.strict
    least = settings.least_price * annealing.state.caution * annealing.heat.first
    prices.firm = _within(prices.firm, least / settings.order_h, most, problem.firm_weight)
    prices.forbidden = _within(prices.forbidden, max(least, settings.dearest_arc) / problem.ceiling, most, 1.0)
    prices.overrun = _within(prices.overrun, least / settings.order_h, most, strict.per_hour)
    penalty.per_cost = _within(penalty.per_cost, least / settings.dearest_spent, most, strict.per_cost)
    penalty.flat = penalty.per_hour = 0.0


@inline
def _breaches(problem: BookProblem, schedule: Schedule) -> tuple[bool, bool]:
    """Tell whether a firm order is late, and whether a changeover is forbidden."""
    late = forbidden = False
    for line in span(0, problem.real_lines):
        row, arc = schedule.rows[line], problem.arc[problem.lines[line].costs]
        is_used = row.stop > row.first + 1
        for k in range(row.first + 1, row.stop + 1):
            slot = slot_at(schedule, k)
            forbidden |= is_used and arc[slot_at(schedule, k - 1).product, slot.product] >= problem.ceiling
            late |= k < row.stop and slot.done > problem.firm_date[schedule.items[k]]
    return late, forbidden


@inline
def _within(price: float, least: float, most: float, true: float) -> float:
    return min(max(price, least), most * least, true)


@helper
def apply_prices(problem: BookProblem, annealing: Annealing) -> None:
    """Set the stand-in for the length, if that has a price, and cost the schedule anew."""
    schedule = annealing.schedule
    if problem.per_hour:
        state, prices, order_h = annealing.state, schedule.prices, annealing.settings.order_h
        excess = _SMOOTHING * order_h * len(schedule.rows)
        if annealing.round.end < np.inf and annealing.round.number % 2 == 0:
            excess *= _SHARPER
        prices.base = _base(schedule, excess)
        prices.steepness = problem.per_hour / (2 * excess)  # an hour more on all lines costs what one of length does
        state.least_length = min(state.least_length, schedule.sums.length)
        prices.record = state.least_length - _SHORTLY * order_h
        share = min(problem.per_hour * state.least_length / (annealing.tracker.counters.best_cost + 1e-300), 1.0)
        prices.surcharge = _SURCHARGE * share**2 * problem.per_hour / len(schedule.rows)
    reprice(problem, schedule)


@inline
def _base(schedule: Schedule, excess: float) -> float:
    """Find the hour past which the lines run for `excess` hours in all. Each turn leaves out more short lines."""
    base, count = -np.inf, len(schedule.rows) + 1
    while True:
        total, beyond = 0.0, 0
        for row in schedule.rows:
            if row.end > base:
                total += row.end
                beyond += 1
        if not 0 < beyond < count:
            return base
        base, count = (total - excess) / beyond, beyond
