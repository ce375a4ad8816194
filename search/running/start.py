"""Searches start from these sequences."""

import numpy as np

from spinplan.kernels.arrays import Products
from spinplan.plant.arrays import Permutation
from spinplan.plant.errors import InputError, located
from spinplan.plant.model import Plant
from spinplan.search.greedy.cycle import greedy_cycle
from spinplan.search.running.context import Context


def start_order(context: Context) -> Products:
    plant, start = context.plant, context.settings.start
    if start == "greedy":
        return greedy_order(context)
    if start == "random":
        random = np.random.default_rng(context.settings.seed)
        order = _random_schedule(plant, random) if plant.orders else random.permutation(len(plant.products))
    else:
        with located("start"):
            order = plant.order_of(start)
            if plant.shipping == "period-end" and plant.first not in (None, order[0]):
                raise InputError(f"must begin with the plant's first_product, {plant.first_product!r}")
    return rotated(order, plant.first).astype(np.uint32)


def rotated(order: Permutation, first: int | None) -> Permutation:
    """Give the same cycle, beginning with `first`."""
    if first is None or order[0] == first:
        return order
    return np.roll(order, -int(np.flatnonzero(order == first)[0]))


def greedy_order(context: Context) -> Products:
    if not context.plant.orders:
        return greedy_cycle(context)
    from spinplan.search.greedy.order_book import dispatch

    return dispatch(context)


def _random_schedule(plant: Plant, random: np.random.Generator) -> Permutation:
    """Put each order that is not fixed on a line that may make it, after the fixed ones."""
    book = plant.book
    lines = (random.random(book.may_run.shape) + book.may_run).argmax(axis=0)
    orders = random.permutation(len(book.names))
    orders = orders[~book.is_fixed[orders]]
    return book.join([*fixed, *orders[lines[orders] == line]] for line, fixed in enumerate(book.fixed))


def lawful(context: Context) -> Products:
    """Give the best schedule so far, with fixed orders in their turn and every order on a line that may make it."""
    book = context.plant.book
    by_line = [list(fixed) for fixed in book.fixed]
    line_of = np.where(book.is_optional, -1, book.may_run.argmax(axis=0))
    for line, orders in enumerate(book.split(context.order)):
        allowed = orders[book.may_run[line, orders]]
        line_of[allowed] = line
    for order in context.order[context.order < len(line_of)].tolist():
        if line_of[order] >= 0 and not book.is_fixed[order]:
            by_line[line_of[order]].append(order)
    return book.join(by_line).astype(np.uint32)
