"""The best place for a single order is found here by scoring whole schedules.

The tabu scans would be quicker, but a planner's first revision would then wait some seconds for them to compile.
"""

import itertools
from collections.abc import Iterator
from typing import cast

import numpy as np
from numpy.typing import NDArray

from spinplan.kernels.compiling.clock import working_seconds
from spinplan.kernels.interface import make_scorer
from spinplan.kernels.models import make_problem, make_tour
from spinplan.kernels.orders.problem import BookProblem
from spinplan.plant.arrays import Permutation
from spinplan.plant.model import Plant

_WORK = 1e7  # orders that are timed, for all the orders to place: about a third of a second
_MOST_WORK = 3 * _WORK
_FEWEST_PLACES = 12  # that are tried for each


class Placer:
    def __init__(self, plant: Plant, count: int, seconds: float) -> None:
        """Prepare to place so many orders within so many seconds."""
        self.book, self.problem = plant.book, cast(BookProblem, make_problem(plant))
        self.score = make_scorer(self.problem, self.problem.strict_penalty())
        self.most = max(int(_WORK / (count * self.problem.size)), _FEWEST_PLACES)
        self.affordable = int(_MOST_WORK / (self.most * self.problem.size))
        self.until = working_seconds() + seconds

    def within_budget(self, orders: list[int]) -> Iterator[int]:
        """Give the first of these orders, as long as work and time last."""
        return itertools.takewhile(lambda _: working_seconds() < self.until, orders[: self.affordable])

    def cost(self, schedule: Permutation) -> float:
        return self.score(schedule.astype(np.uint32))

    def placed(self, schedule: Permutation, order: int, lines: NDArray[np.bool_]) -> Permutation:
        """Give the schedule with `order` at its best place on those of the `lines` that are true.

        At least one must be.
        """
        tour = make_tour(self.problem, schedule)
        rest = schedule[schedule != order]
        slots = tour.slot_of[rest]
        before, after = tour.slots[slots], tour.slots[slots + 1]  # the two sides of the place after each of the rest
        places = np.flatnonzero(np.append(lines, False)[before["line"]])
        if len(places) > self.most:  # half beside its product and half anywhere, nearest to its date
            date_h = min(self.book.first_date_h[order], before["done"].max())
            places = places[np.argsort(np.abs(before["done"][places] - date_h), kind="stable")]
            product = self.book.product[order]
            is_beside = (before["product"] == product) | (after["product"] == product)
            places = np.union1d(places[is_beside[places]][: self.most // 2], places[: self.most // 2])
        trials = (np.concatenate((rest[: place + 1], [order], rest[place + 1 :])) for place in places.tolist())
        return min(trials, key=self.cost)
