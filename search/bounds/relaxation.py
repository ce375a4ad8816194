"""The assignment problem and Smith's rule give these lower bounds on the cost."""

from copy import deepcopy
from typing import NamedTuple

import numpy as np

from spinplan.kernels.arrays import Floats, Integers
from spinplan.kernels.cycle.problem import Problem
from spinplan.plant.arrays import Permutation
from spinplan.search.bounds.assignment import Assignment, assign, blend
from spinplan.search.running.context import Context

_EFFORT = 5_000_000  # steps of the assignment kernel between looks at the clock


class Relaxation(NamedTuple):
    """Any sequence's changeovers and coupling cost at least `floor` plus its sum over `reduced`."""

    floor: float
    reduced: Floats  # (n, n) not negative; infinite on the diagonal
    successor: Integers | None  # the best assignment, if there was time to find it
    prices: Floats  # (1 + M,) what a unit of changeover cost, and an hour on each stage, count for


def solve_assignment(context: Context, cost: Floats, state: Assignment, time_share: float) -> float:
    """Bound the sum of `cost` over any sequence. That is the assignment's optimum, unless time runs out."""
    row = assign(cost, state, 0, _EFFORT)
    while row < len(cost) and context.seconds_left(time_share) > 0:
        context.tick()
        row = assign(cost, state, row, _EFFORT)
    prices = np.concatenate((state.row_price, state.column_price))
    return float(prices.sum() - 1e-15 * np.abs(prices).sum())  # less what rounding may have added


def without_diagonal(matrix: Floats) -> Floats:
    matrix = matrix.copy()
    np.fill_diagonal(matrix, np.inf)
    return matrix


def relax(context: Context, time_share: float) -> Relaxation:
    """Raise `context.least_cost`, within about `time_share` of the time limit."""
    problem = context.cycle
    state = Assignment(problem.size)
    prices = np.zeros(len(problem.fixed_usage))
    if problem.size == 1:
        context.least_cost = context.cost
        return Relaxation(context.cost, np.zeros((1, 1)), None, prices)
    if problem.coupled:
        cost = np.empty_like(problem.arc)
        floor, prices, state = _best_prices(context, cost, state, time_share)
        blend(problem.arc, problem.usage, np.r_[prices[0] - 1, prices[1:]], cost)
    else:
        cost = without_diagonal(problem.arc)
        floor = solve_assignment(context, cost, state, time_share)
        prices[0] = 1.0
    floor += problem.constant
    cost -= state.row_price[:, None]
    cost -= state.column_price
    waiting = least_waiting(problem.weight, problem.least_delay, context.plant.first) if problem.positional else 0.0
    context.least_cost = max(context.least_cost, floor + waiting)
    return Relaxation(floor, cost, state.successor if state.successor.min() >= 0 else None, prices)


def _best_prices(
    context: Context, cost: Floats, state: Assignment, time_share: float
) -> tuple[float, Floats, Assignment]:
    """Price the stages' hours and the budget, as in Lagrangian relaxation, and improve the prices by subgradients.

    The cycle is at least any weighted mean of the stages' loads, so any hourly prices that add
    up to `cycle_rate` give a bound; what they add up to beyond that is the price of `max_cycle_h`.
    """
    problem, n = context.cycle, context.cycle.size
    stages = len(problem.fixed_usage) - 1
    rate = problem.cycle_rate
    # A step of 1 in every direction changes the blended matrix about equally.
    typical = _usual(np.where(problem.usage[:32] < problem.ceiling, problem.usage[:32], 0.0))
    typical = np.where(typical > 0, typical, 1e-9)
    arc = float(_usual(np.where(problem.arc[:32] < problem.ceiling, problem.arc[:32], 0.0))) or 1e-9
    scale = (arc + rate * typical[1:].mean()) / np.r_[typical[0], np.full(stages, typical[1:].mean())]
    prices = np.r_[1.0, np.full(stages, rate / stages)]
    best = (-np.inf, prices, state)
    step = 0.2
    heading = np.zeros(1 + stages)
    for _ in range(min(max(3000 // n, 4), 40)):
        blend(problem.arc, problem.usage, np.r_[prices[0] - 1, prices[1:]], cost)
        floor = solve_assignment(context, cost, state, time_share) + _priced_constant(problem, prices)
        if floor > best[0]:
            best = floor, prices, deepcopy(state)
        if context.seconds_left(time_share) <= 0 or step < 1e-3:
            break
        totals = problem.usage[np.arange(n), state.successor].sum(axis=0) + problem.fixed_usage
        slope = _ascent(problem, prices, totals) * scale
        if (length := float(np.sqrt((slope * slope).sum()))) == 0:
            break
        step *= 0.6 if (slope * heading).sum() < 0 else 1.2
        heading = slope / length
        prices = _admissible(problem, prices + step * heading * scale)
    return best


def _usual(values: Floats) -> Floats:
    """Give the mean over the first two axes, which a few huge values do not swamp."""
    middle = np.median(values, axis=(0, 1))
    mean: Floats = np.minimum(values, np.where(middle > 0, 1000 * middle, np.inf)).mean(axis=(0, 1))
    return mean


def _priced_constant(problem: Problem, prices: Floats) -> float:
    """Give the part of the Lagrangian that no sequence changes."""
    total = float((prices * problem.fixed_usage).sum())
    if problem.budget < np.inf:
        total -= (prices[0] - 1) * problem.budget
    if problem.max_cycle < np.inf:
        total -= (prices[1:].sum() - problem.cycle_rate) * problem.max_cycle
    # Slower runs take the last stage's hours at their price, wherever they save more.
    pieces = problem.slowdown[:-1]
    return total - float((pieces[:, 1] - prices[-1] * pieces[:, 0]).max())


def _ascent(problem: Problem, prices: Floats, totals: Floats) -> Floats:
    """Give the subgradient, without the parts that would leave the admissible prices."""
    slope = np.zeros(len(prices))
    loads = totals[1:]
    hourly = prices[1:]
    if problem.budget < np.inf and (prices[0] > 1 or totals[0] > problem.budget):
        slope[0] = totals[0] - problem.budget
    pieces = problem.slowdown[:-1]
    loads[-1] += pieces[(pieces[:, 1] - prices[-1] * pieces[:, 0]).argmax(), 0]
    priced = (hourly > 0) | (loads == loads.max())
    level = loads[priced].mean()
    if problem.max_cycle < np.inf and (level > problem.max_cycle or hourly.sum() > problem.cycle_rate * (1 + 1e-9)):
        level = problem.max_cycle
    elif problem.cycle_rate == 0:
        level = loads.max() if problem.max_cycle == np.inf else problem.max_cycle
    slope[1:] = np.where((hourly > 0) | (loads > level), loads - level, 0.0)
    return slope


def _admissible(problem: Problem, prices: Floats) -> Floats:
    hourly = np.maximum(prices[1:], 0.0)
    if problem.max_cycle == np.inf or hourly.sum() < problem.cycle_rate:
        shares = hourly if hourly.any() else np.ones(len(hourly))
        hourly = shares * (problem.cycle_rate / shares.sum())
    return np.concatenate(([max(prices[0], 1.0)], hourly))


def smith_order(weight: Floats, hours: Floats, first: int | None = None) -> Permutation:
    """Sort by least holding cost per hour. That is optimal if changeovers do not depend on the sequence."""
    rate = np.arctan2(weight, hours)  # sorts as the ratio does, and takes zeros
    if first is not None:
        rate[first] = -1.0
    return np.argsort(rate, kind="stable")


def least_waiting(weight: Floats, hours: Floats, first: int | None = None) -> float:
    """Give the least sum, over the products, of their hours times the weight before them."""
    order = smith_order(weight, hours, first)
    return float((np.cumsum(weight[order])[:-1] * hours[order[1:]]).sum())
