"""The orders that searches start from."""

import numpy as np

from spinplan.kernels.arrays import Products
from spinplan.plant.errors import InputError, located
from spinplan.plant.model import Order
from spinplan.search.context import Context
from spinplan.search.greedy.cycle import greedy_order


def start_order(context: Context) -> Products:
    plant, start = context.plant, context.settings.start
    if start == "greedy":
        return greedy_order(context)
    if start == "random":
        order = np.random.default_rng(context.settings.seed).permutation(len(plant.products))
    else:
        with located("start"):
            order = plant.order_of(start)
            if context.problem.first_free and order[0] != plant.first:
                raise InputError(f"must begin with the plant's first_product, {plant.first_product!r}")
    return rotated(order, plant.first).astype(np.uint32)


def rotated(order: Order, first: int | None) -> Order:
    """The same cycle, beginning with `first`."""
    if first is None or order[0] == first:
        return order
    return np.roll(order, -int(np.flatnonzero(order == first)[0]))
