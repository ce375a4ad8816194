"""A period-end cycle is relaxed to a path whose level is the stock.

Each product's holding weight is rounded down to whole levels. That would lose much of the holding cost, so the
part that runs cause is split off. It is that of Smith's order, plus w w' |d / w - d' / w'| for each pair of products
that is out of that order; with smaller weights and the same ratios d / w, only this small excess shrinks.
"""

import numpy as np

from spinplan.kernels.arrays import Floats
from spinplan.search.bounds.effort import Effort, grain_of, rounded_up
from spinplan.search.bounds.paths.ascent import Route, ascend, first_prices
from spinplan.search.bounds.paths.network import Network
from spinplan.search.bounds.relaxation import Relaxation, least_waiting, without_diagonal
from spinplan.search.running.context import Context

_LEVELS_EACH = 4  # for a product of the mean weight


def raise_by_paths(context: Context, relaxation: Relaxation, effort: Effort) -> None:
    problem, first = context.cycle, context.plant.first
    weight, size = problem.weight, problem.size
    free = np.array([i for i in range(size) if i != first])
    unit = float(weight[free].mean()) / (1 if np.ptp(weight[free]) == 0 else _LEVELS_EACH)
    if not unit:  # only the first product is held
        return
    levels = np.floor(weight / unit * (1 + 1e-12)).astype(np.int64)
    kept = free[levels[free] > 0]
    n = len(kept)
    held = 0.0 if first is None else float(weight[first])
    small = free[levels[free] == 0]
    cost = np.where(problem.arc < problem.ceiling, relaxation.reduced, np.inf)
    delay = np.where(cost < np.inf, problem.delay, np.inf)
    least = problem.least_delay
    extra = delay - least

    def through_small(matrix: Floats) -> Floats:
        """A product that is too light for a level is left out, and so an arc may stand for a way through some."""
        out = matrix[:, small].min(axis=1, initial=np.inf)
        into = matrix[small].min(axis=0, initial=np.inf)
        return without_diagonal(np.minimum(matrix, out[:, None] + into))

    cost = through_small(cost)
    extra = np.nan_to_num(through_small(extra), posinf=0.0)
    hours, rounded = least[kept] * levels[kept] * unit / weight[kept], levels[kept] * unit
    origins = np.append(kept, first or 0)
    arcs = (cost + held * extra)[np.ix_(origins, kept)]
    slopes = unit * (extra[np.ix_(origins, kept)] + hours)
    if first is None:
        arcs[n] = 0.0
    closing = cost[kept].min(axis=1) if first is None else cost[kept, first]
    top = int(levels[kept].sum())
    network = Network(np.tile(levels[kept], (n + 1, 1)), arcs, slopes, np.zeros((n, top + 1)), closing, top, True)
    constant = relaxation.floor + held * float(least[free].sum()) + least_waiting(weight[free], least[free])
    constant -= least_waiting(rounded, hours)
    numbers = {product: k for k, product in enumerate(kept.tolist())}
    prices = np.zeros(n)
    first_prices(network, [numbers[product] for product in context.order.tolist() if product in numbers], prices)
    is_whole = not problem.coupled and grain_of(weight, problem.delay) == 1
    grain = grain_of(problem.arc[problem.arc < problem.ceiling]) if is_whole else 0.0
    for bound in ascend([Route(network)], prices, context.cost - constant, effort):
        context.least_cost = max(context.least_cost, rounded_up(constant + bound, grain, problem.constant))
