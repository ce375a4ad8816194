"""These quick bounds put each order on its best line, and each product after its cheapest changeover."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from spinplan.kernels.cycle.problem import least_into
from spinplan.kernels.orders.shortcuts import BOUNDS_VALID_FOR
from spinplan.plant.books.book import Book
from spinplan.plant.books.calendar import ON_PAUSE_H
from spinplan.plant.books.figures import firm_dates
from spinplan.plant.checks import Floats
from spinplan.plant.errors import amount
from spinplan.plant.facts import allowance
from spinplan.plant.model import Plant
from spinplan.plant.profit import SAME_H


class Floors(NamedTuple):
    """No schedule does better in any of these."""

    length_h: float = 0.0
    changeover_cost: float = 0.0
    money: float = 0.0  # the controllable cost
    objective: float = 0.0


def book_floors(plant: Plant) -> Floors:
    if not plant.features <= BOUNDS_VALID_FOR:
        return Floors()
    book = plant.book
    runs = np.where(book.may_run[:, :, None], book.run_time_h, np.inf)
    earliest = np.where(book.may_run, book.earliest_end_h, np.inf).min(axis=0)
    length = max(_least_length(plant, stage) for stage in range(len(plant.stages)))
    length = float(earliest.max(initial=length, where=~book.is_optional))
    spent = _entries(plant, book.changeover_cost, np.zeros(book.may_run.shape))
    holding = book.holding_per_h * runs[:, :, -1].min(axis=0) / 2
    if_made = holding + book.late_cost_per_h * np.fmax(earliest - book.due_h, 0.0) + book.loss_if_made
    own = np.where(book.is_optional, np.minimum(if_made, book.loss_if_rejected), if_made)
    money = spent + float(own.sum()) + plant.time_cost_per_h * length
    return Floors(length, spent, money, money if plant.chosen_aim == "profit" else length)


def least_changeover_hours(plant: Plant) -> float:
    """Bound the hours of changeover, over all stages and lines."""
    if not plant.features <= BOUNDS_VALID_FOR:
        return 0.0
    book = plant.book
    summed = {id(hours): hours for hours in book.changeover_time_h}
    summed = {key: hours.sum(axis=0) for key, hours in summed.items()}
    return _entries(plant, [summed[id(hours)] for hours in book.changeover_time_h], np.zeros(book.may_run.shape))


def _least_length(plant: Plant, stage: int) -> float:
    """Pour the stage's least work into the lines as they become available, and give the hour that it reaches."""
    book = plant.book
    work = _entries(plant, [hours[stage] for hours in book.changeover_time_h], book.run_time_h[:, :, stage])
    if not 0 < work < np.inf:
        return work
    starts = np.sort(book.available_from_h)
    low = float(((work + np.cumsum(starts)) / np.arange(1, len(starts) + 1)).min())
    ends_alone = (float(own.real_end(own.worked(starts[-1]) + work)) for own in book.calendars)
    high = min(ends_alone) if book.has_pauses else low
    capacity = _capacity(book)
    while high - low > 1e-12 * high:
        middle = (low + high) / 2
        if capacity(middle) < work - len(starts) * ON_PAUSE_H:
            low = middle
        else:
            high = middle
    return low


def _entries(plant: Plant, matrices: list[Floats], own: Floats) -> float:
    """Give the least sum of `own[line, order]` and of the changeovers, over the orders that cannot be rejected.

    Each of their products is changed over to at least once, unless it opens a line that has no current product, or
    such a changeover has begun already.
    """
    book = plant.book
    products, member = np.unique(book.product, return_inverse=True)
    begun = member[book.has_begun_changeover]
    member = member[~book.is_optional]
    own = np.where(book.may_run, own, np.inf)[:, ~book.is_optional]
    least = own.min(axis=0)
    extra = np.full(len(products), np.inf)
    between: dict[int, Floats] = {}
    for line, (matrix, current) in enumerate(zip(matrices, book.current, strict=True)):
        if (key := matrix.ctypes.data) not in between:  # lines share their matrices
            between[key] = least_into(matrix[np.ix_(products, products)]) if len(products) > 1 else np.array([np.inf])
        into = between[key] if current is None else np.minimum(between[key], matrix[current, products])
        np.minimum.at(extra, member, own[line] - least + into[member])
    extra[begun] = 0.0
    extra = np.sort(extra[np.unique(member)])
    paid = max(len(extra) - book.current.count(None), 0)
    return float(least.sum() + extra[:paid].sum())


def must_be_late(plant: Plant) -> bool:
    """Tell whether some firm order is sure to be late.

    It may be so alone, or since the lines cannot do all that is due by its date.
    """
    book = plant.book
    if not plant.features <= BOUNDS_VALID_FOR:
        return False
    dates = np.where(book.is_optional, np.inf, firm_dates(plant))
    if (np.where(book.may_run, book.earliest_end_h, np.inf).min(axis=0) > dates + SAME_H).any():
        return True
    firm = np.argsort(dates)[: (dates < np.inf).sum()]
    runs = np.where(book.may_run[:, firm, None], book.run_time_h[:, firm], np.inf).min(axis=0)
    return bool((runs.cumsum(axis=0).max(axis=1, initial=0.0) > _capacity(book)(dates[firm]) + SAME_H).any())


def _capacity(book: Book) -> Callable[[Floats | float], Floats | float]:
    """Make a function that gives the hours that all lines together can work until an hour, or until each of some."""
    lines = [(own, own.worked(hour)) for own, hour in zip(book.calendars, book.available_from_h, strict=True)]
    return lambda until: sum(np.maximum(calendar.worked(until) - start, 0.0) for calendar, start in lines)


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
        return over_budget(floors.changeover_cost, plant.changeover_budget)
    return None


def over_budget(cost: float, budget: float) -> str:
    excess = amount(cost - budget)
    return f"changeover_budget: changeovers cost at least {amount(cost)} of {amount(budget)}, {excess} too much"
