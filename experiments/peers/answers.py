"""Every peer needs whole numbers, and gives back the same kind of answer."""

import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from spinplan.plant.checks import Floats
from spinplan.plant.model import Plant
from spinplan.plant.profit import breakdown, objective, violations

Wholes = NDArray[np.int64]


class Answer(NamedTuple):
    order: list[int] | None
    seconds: float  # of the solver alone, without building its model
    proven: bool = False


def score(plant: Plant, answer: Answer) -> float | None:
    """Give an answer's cost by `plant/`, or None if it breaks a rule or a firm date."""
    if answer.order is None:
        return None
    order = np.array(answer.order)
    names = plant.book.named(order) if plant.orders else [plant.products[i] for i in order]
    figures = breakdown(plant, plant.order_of(names))
    return None if violations(plant, figures) or figures.facts.firm_late_h else round(objective(plant, figures), 4)


def scale_for(*arrays: Floats, parts: int = 100) -> int:
    """Give the factor for rounding figures to whole numbers, which is 1 where all are whole already."""
    return 1 if all(np.array_equal(values, values.round(), equal_nan=True) for values in arrays) else parts


def whole(values: Floats) -> Wholes:
    """Round a matrix to whole numbers, with a forbidden changeover dearer than any order."""
    dearest = np.where(values < np.inf, values, 0).max(axis=-1).sum()
    return np.where(values < np.inf, values, 2 * dearest + 1).round().astype(np.int64)


def timed(solve: Callable[[], Any]) -> tuple[Any, float]:
    began = time.perf_counter()
    return solve(), time.perf_counter() - began
