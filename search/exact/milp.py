"""Solve the MILP, cutting off subtours as they appear. No Numba here."""

import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, connected_components, maximum_flow

from spinplan.plant.arrays import Permutation
from spinplan.plant.checks import Floats
from spinplan.plant.model import Plant
from spinplan.plant.profit import breakdown, objective, violations
from spinplan.search.exact.milp_model import Model

_OPTIMAL, _OUT_OF_TIME, _INFEASIBLE = 0, 1, 2
_FLOW_UNIT = 10**6  # SciPy's maximum flow takes whole numbers


class Finding(NamedTuple):
    least_cost: float  # a lower bound; infinite if no order is feasible
    order: Permutation | None = None


def findings(plant: Plant, seconds: float = np.inf) -> Iterator[Finding]:
    """Ever better bounds. Unless time runs out, the last has the optimal order and its cost."""
    deadline, model, integer = time.perf_counter() + seconds, Model(plant), False
    while (left := deadline - time.perf_counter()) > 0:
        # Cuts are cheap while the variables are continuous, and save whole rounds of branching.
        solution = model.program.solve(integer, left)
        if solution.status == _INFEASIBLE:
            yield Finding(np.inf)
            return
        bound = solution.mip_dual_bound if integer else solution.fun if solution.status == _OPTIMAL else None
        least = model.program.constant + bound if bound is not None else -np.inf
        if solution.x is None or solution.status not in (_OPTIMAL, _OUT_OF_TIME):
            yield Finding(least if solution.status == _OUT_OF_TIME else -np.inf)
            return
        z = solution.x[model.z]
        subtours = _subtours(z.round() if integer else z)
        for products in subtours:
            model.cut_subtour(products)
        if subtours or not integer:
            integer = integer or not subtours
            yield Finding(least)
            continue
        first = plant.first or 0 if model.first is None else int(solution.x[model.first].argmax())
        order = _follow(z.argmax(axis=1), first)
        figures = breakdown(plant, order)
        if not violations(plant, figures):
            yield Finding(objective(plant, figures) if solution.status == _OPTIMAL else least, order)
            return
        model.cut_cycle(z.argmax(axis=1))  # within HiGHS's tolerance for a limit, but not within ours
        yield Finding(least)


def _follow(successor: Permutation, first: int) -> Permutation:
    order = [first]
    for _ in range(len(successor) - 1):
        order.append(successor[order[-1]])
    return np.array(order)


def _subtours(z: Floats) -> list[Permutation]:
    """Sets of products that less than one whole changeover leaves."""
    capacity = sparse.csr_array((z.clip(0, 1) * _FLOW_UNIT).round().astype(np.int32))
    count, labels = connected_components(capacity, connection="weak")
    if count > 1:
        return [np.flatnonzero(labels == label) for label in range(count)]
    found, covered = [], np.zeros(len(z), bool)
    for sink in range(1, len(z)):
        if not covered[sink] and (flow := maximum_flow(capacity, 0, sink)).flow_value < 0.99 * _FLOW_UNIT:
            residual = (capacity - flow.flow) > 0
            beyond = np.setdiff1d(np.arange(len(z)), breadth_first_order(residual, 0, return_predecessors=False))
            covered[beyond] = True
            found.append(beyond)
    return found
