"""The paper's start always takes the cheapest changeover next."""

import numpy as np

from spinplan.kernels.arrays import Floats, Products
from spinplan.kernels.compiling.decorators import kernel
from spinplan.search.running.context import Context


@kernel
def follow_cheapest(cost: Floats, order: Products) -> None:
    """Keep order[0], and arrange the rest greedily. Ties go to the lower product number."""
    for k in range(1, len(order)):
        row, pick = cost[order[k - 1]], k
        for other in range(k + 1, len(order)):
            a, b = order[other], order[pick]
            if row[a] < row[b] or (row[a] == row[b] and a < b):
                pick = other
        order[k], order[pick] = order[pick], order[k]


def greedy_cycle(context: Context) -> Products:
    """Begin with the product that is cheapest to hold, unless another is pinned, and take the cheapest changeovers."""
    plant = context.plant
    first = int(plant.holding_per_t_h.argmin()) if plant.first is None else plant.first
    order = np.arange(len(plant.products), dtype=np.uint32)
    order[0], order[first] = first, 0
    follow_cheapest(context.cycle.changeover_cost, order)
    return order
