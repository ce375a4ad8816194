"""An order book is relaxed to a path for each line, whose level is the time on the last stage.

Times are rounded down, which can only make an order less late. Holding an early order would then cost more, so it
counts only where no time needs rounding. Waiting and pauses are left out, which does the same.
"""

from collections import Counter

import numpy as np

from spinplan.kernels.arrays import Floats
from spinplan.kernels.models import make_tour
from spinplan.kernels.orders.problem import BookProblem, tardy_costs
from spinplan.kernels.orders.shortcuts import PATHS_VALID_FOR
from spinplan.search.bounds.effort import Effort, grain_of, rounded_up
from spinplan.search.bounds.order_book import book_floors
from spinplan.search.bounds.paths.ascent import Route, ascend, first_prices
from spinplan.search.bounds.paths.network import Network
from spinplan.search.running.context import Context

_MOST_CELLS = 4e7  # arcs times levels, over all lines


def raise_by_paths(context: Context, effort: Effort) -> None:
    """Raise the bound of a book whose aim is profit."""
    if not context.plant.features <= PATHS_VALID_FOR:
        return
    problem = context.book
    tour = make_tour(problem, context.order)
    n, lines = problem.movable, problem.lines
    traits = [(lines[line].kind, problem.opening[line, 0], problem.product[n + line]) for line in range(len(lines))]
    alike = Counter(traits.index(trait) for trait in traits)
    hours = {line: _hours(problem, line) for line in alike}
    # Orders beyond the last level are not timed, but each costs at least what it would if it ended there.
    horizon = 1.03 * float(tour.sums.length)
    longest = max(float(own.max()) for own in hours.values())
    grain = grain_of(*hours.values())
    finest = (horizon + longest) / min(_MOST_CELLS / (n * n * len(alike)), 100 * n + 2000)
    unit = grain if grain >= finest else finest
    if not 0 < unit <= min(float(own.min()) for own in hours.values()):
        return
    ends = unit * np.arange(int((horizon + longest) / unit) + 2)
    late, tardy = ends - problem.due[:, None], tardy_costs(problem)
    is_exact = unit == grain and problem.stages == 1 and problem.has_shifts and not problem.has_releases
    arrival = np.where(late > 0, tardy[:, None] * late, -problem.early[:, None] * late * is_exact)
    routes, prices = {}, np.zeros(n)
    for line, count in alike.items():
        origins = problem.product[[*range(n), n + line]]
        cost = problem.arc[lines[line]["costs"]][np.ix_(origins, problem.product[:n])] + problem.own_cost[line]
        cost[(cost >= problem.ceiling) | np.eye(n + 1, n, dtype=bool)] = np.inf
        steps = np.floor(hours[line] / unit * (1 + 1e-12)).astype(np.int64)
        least_steps = int(np.where(cost < np.inf, steps, len(ends)).min(axis=0).sum())
        lowest = min(least_steps, int(horizon / unit)) if len(lines) == 1 else 0
        network = Network(steps, cost, np.zeros(cost.shape), arrival, np.zeros(n), lowest, False)
        routes[line] = Route(network, count, len(lines) > 1)
    for trait, orders in zip(traits, context.plant.book.split(context.order), strict=True):
        if len(orders):
            first_prices(routes[traits.index(trait)].network, orders.tolist(), prices)
    entering = np.min([route.network.cost.min(axis=0) for route in routes.values()], axis=0)
    beyond = entering + tardy * np.maximum(ends[-1] - problem.due, 0.0)
    constant = problem.per_hour * book_floors(context.plant).length_h
    is_whole = grain == 1 and not constant and problem.stages == 1
    is_whole = is_whole and grain_of(tardy, problem.early, problem.due, problem.own_cost, problem.arc) == 1
    for bound in ascend(list(routes.values()), prices, context.cost - constant, effort, beyond):
        context.least_cost = max(context.least_cost, rounded_up(constant + bound, float(is_whole)))


def _hours(problem: BookProblem, line: int) -> Floats:
    """Give the least hours (n + 1, n) from the end of one order, or from hour 0, to the end of the next."""
    n, own = problem.movable, problem.lines[line]
    hours: Floats = problem.setup[own["times"]][np.ix_(problem.product[[*range(n), n + line]], problem.product[:n])]
    hours += problem.run[line, :, -1]
    hours[n] += problem.opening[line, 0]
    return hours
