"""A start for a large period-end plant whose products are alike in holding cost, from a coarse copy of the plant.

There the changeovers alone decide the order, and a search that moves single products seldom changes its overall
course. So products with quick changeovers between them are merged, and the order of the groups is searched first.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from spinplan.kernels.arrays import Floats, Integers, Products
from spinplan.plant.checks import LARGEST
from spinplan.plant.model import Plant
from spinplan.search.declaring.stopping import Stop
from spinplan.search.running.context import Context
from spinplan.search.running.start import start_order

_FEWEST_PRODUCTS = 600
_GROUPS = 250
_ITERATIONS = 15_000
_SHARE = 0.15  # of each of the search's own limits


def suits_coarsening(context: Context) -> bool:
    problem = context.cycle
    if problem.size < _FEWEST_PRODUCTS or problem.coupled or context.settings.start != "greedy":
        return False
    is_alike = np.ptp(problem.weight) <= 0.01 * problem.weight.max()
    return bool(is_alike and _kinds(context.plant).max() < 10 and context.seconds_left() > 0.5)


def coarse_order(context: Context, search: Callable[[Context], object]) -> Products:
    """`search` orders the groups. Within a group, each product is followed by the nearest one that is left."""
    plant, problem, stop = context.plant, context.cycle, context.stop
    distance = problem.arc + plant.changeover_time_h[-1] * (problem.weight.sum() / 2)
    groups = [_path(distance, int(group[0]), group[1:]) for group in _groups(plant, distance)]
    share = Stop(
        max_iterations=_ITERATIONS
        if stop.max_iterations is None
        else min(_ITERATIONS, int(_SHARE * stop.max_iterations)),
        max_evaluations=stop.max_evaluations and int(_SHARE * stop.max_evaluations),
        time_limit=stop.time_limit and _SHARE * stop.time_limit,
    )
    coarse = Context(_merged(context, groups), replace(context.settings, threads=1, stop=share))
    coarse.offer(start_order(coarse))
    search(coarse)
    order = groups[coarse.order[0]]
    for group in coarse.order[1:]:
        order = order + _path(distance, order[-1], np.array(groups[group]))[1:]
    return np.array(order, np.uint32)


def _kinds(plant: Plant) -> Integers:
    """Products are of one kind if the same changeovers are forbidden to them. The first product is of its own."""
    forbidden, is_first = plant.changeover_cost == np.inf, np.arange(len(plant.products)) == plant.first
    rows = np.packbits(np.column_stack((forbidden, forbidden.T, is_first)), axis=1)
    numbers: dict[bytes, int] = {}
    return np.array([numbers.setdefault(row.tobytes(), len(numbers)) for row in rows])


def _groups(plant: Plant, distance: Floats) -> list[Integers]:
    """By Ward's clustering, within each kind."""
    from scipy.cluster.hierarchy import fcluster, linkage

    kinds, groups = _kinds(plant), []
    for kind in range(kinds.max() + 1):
        members = np.flatnonzero(kinds == kind)
        within, labels = distance[np.ix_(members, members)], np.zeros(1, np.int32)
        if len(members) > 1:
            tree = linkage((within + within.T)[np.triu_indices(len(members), 1)], "ward")
            labels = fcluster(tree, max(_GROUPS * len(members) // len(kinds), 1), "maxclust")
        groups += [members[labels == label] for label in np.unique(labels)]
    return groups


def _path(distance: Floats, first: int, others: Integers) -> list[int]:
    path, left = [first], others.tolist()
    while left:
        path.append(left.pop(int(distance[path[-1], left].argmin())))
    return path


def _merged(context: Context, groups: list[list[int]]) -> Plant:
    """A changeover between two groups is their quickest, and half of those within each."""
    plant, members = context.plant, np.concatenate(groups)
    starts = np.cumsum([0, *map(len, groups[:-1])])

    def between(matrix: Floats) -> Floats:
        least = np.minimum.reduceat(np.minimum.reduceat(matrix[np.ix_(members, members)], starts), starts, axis=1)
        within = np.array([matrix[group[:-1], group[1:]].sum() for group in groups])
        total = least + (within[:, None] + within) / 2
        return np.where(total < np.inf, np.minimum(total, LARGEST), np.inf)

    hours = np.maximum(np.add.reduceat(plant.run_time_h[members, -1], starts), 0.5 / LARGEST)  # a run may take no time
    return Plant(
        shipping="period-end",
        stages=["last"],
        products=[plant.products[group[0]] for group in groups],
        first_product=plant.first_product,
        demand_t=np.ones(len(groups)),
        holding_per_t_h=np.minimum(np.add.reduceat(context.cycle.weight[members], starts), LARGEST),
        max_rate_t_h=np.minimum(1 / hours, LARGEST)[:, None],
        changeover_cost=between(plant.changeover_cost),
        changeover_time_h=between(plant.changeover_time_h[-1])[None],
    )
