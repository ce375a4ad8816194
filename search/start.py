"""The orders that searches start from."""

import numpy as np

from spinplan.kernels.greedy import follow_cheapest
from spinplan.kernels.types import Products
from spinplan.plant.errors import InputError, located
from spinplan.plant.model import Order
from spinplan.search.job import Job


def start_order(job: Job) -> Products:
    plant, start = job.plant, job.settings.start
    if start == "greedy":
        return greedy_order(job)
    if start == "random":
        order = np.random.default_rng(job.settings.seed).permutation(len(plant.products))
    else:
        with located("start"):
            order = plant.order_of(start)
            if job.problem.first_free and order[0] != plant.first:
                raise InputError(f"must begin with the plant's first_product, {plant.first_product!r}")
    return rotated(order, plant.first).astype(np.uint32)


def greedy_order(job: Job) -> Products:
    """The product that is cheapest to hold, unless another is pinned, then the cheapest changeovers."""
    plant = job.plant
    first = int(plant.holding_per_t_h.argmin()) if plant.first is None else plant.first
    order = np.arange(len(plant.products), dtype=np.uint32)
    order[0], order[first] = first, 0
    follow_cheapest(job.problem.changeover_cost, order)
    return order


def rotated(order: Order, first: int | None) -> Order:
    """The same cycle, beginning with `first`."""
    if first is None or order[0] == first:
        return order
    return np.roll(order, -int(np.flatnonzero(order == first)[0]))
