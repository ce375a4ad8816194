"""Quick bounds on an order book: each order on its best line, and each product after its cheapest changeover."""

from typing import NamedTuple

import numpy as np

from spinplan.plant.checks import Floats
from spinplan.plant.errors import amount
from spinplan.plant.facts import allowance
from spinplan.plant.model import Plant
from spinplan.search.bounds.cheapest import least_into


class Floors(NamedTuple):
    """No schedule does better in any of these."""

    length_h: float
    changeover_cost: float
    money: float  # the controllable cost
    objective: float


def book_floors(plant: Plant) -> Floors:
    book = plant.book
    runs = np.where(book.may_run[:, :, None], book.run_time_h, np.inf)
    earliest = (book.available_from_h[:, None] + runs.max(axis=2)).min(axis=0)
    length = max(float(earliest.max()), *(_least_length(plant, runs, m) for m in range(len(plant.stages))))
    spent = float(_entries(plant, book.changeover_cost, np.zeros(book.may_run.shape)))
    holding = float((book.holding_per_h * runs[:, :, -1].min(axis=0)).sum()) / 2
    lateness = float((book.late_cost_per_h * np.fmax(earliest - book.due_h, 0.0)).sum())
    money = spent + holding + lateness + plant.time_cost_per_h * length
    return Floors(length, spent, money, money if plant.chosen_aim == "profit" else length)


def _least_length(plant: Plant, runs: Floats, stage: int) -> float:
    """The stage's least work, poured into the lines as they become available."""
    book = plant.book
    work = _entries(plant, [hours[stage] for hours in book.changeover_time_h], runs[:, :, stage])
    starts = np.sort(book.available_from_h)
    return float(((work + np.cumsum(starts)) / np.arange(1, len(starts) + 1)).min())


def _entries(plant: Plant, matrices: list[Floats], own: Floats) -> float:
    """The least sum of `own[line, order]` and of the changeovers.

    Every ordered product is changed over to at least once, unless it opens a line that has no current product.
    """
    book = plant.book
    products, member = np.unique(book.product, return_inverse=True)
    own = np.where(book.may_run, own, np.inf)
    least, extra = own.min(axis=0), np.full(len(products), np.inf)
    between: dict[int, Floats] = {}
    for line, (matrix, current) in enumerate(zip(matrices, book.current, strict=True)):
        if (key := matrix.ctypes.data) not in between:  # lines share their matrices
            between[key] = least_into(matrix[np.ix_(products, products)]) if len(products) > 1 else np.array([np.inf])
        into = between[key] if current is None else np.minimum(between[key], matrix[current, products])
        np.minimum.at(extra, member, own[line] - least + into[member])
    return float(least.sum() + np.sort(extra)[: max(len(extra) - book.current.count(None), 0)].sum())


def book_obstacle(plant: Plant) -> str | None:
    floors = book_floors(plant)
    if floors.changeover_cost == np.inf:
        return "forbidden changeover: there are ordered products that no allowed changeover leads to"
    if plant.max_cycle_h is not None and floors.length_h > allowance(plant.max_cycle_h):
        return (
            f"max_cycle_h: the orders need at least {amount(floors.length_h)} h of {amount(plant.max_cycle_h)} h, "
            f"{amount(floors.length_h - plant.max_cycle_h)} h too many"
        )
    if plant.changeover_budget is not None and floors.changeover_cost > allowance(plant.changeover_budget):
        return (
            f"changeover_budget: changeovers cost at least {amount(floors.changeover_cost)} of "
            f"{amount(plant.changeover_budget)}, {amount(floors.changeover_cost - plant.changeover_budget)} too much"
        )
    return None
