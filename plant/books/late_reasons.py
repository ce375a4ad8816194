"""What is known of why an order is late."""

from collections.abc import Mapping

import numpy as np

from spinplan.plant.books.timing import LineRun, end_if_next, line_runs
from spinplan.plant.model import Plant
from spinplan.plant.profit import SAME_H

OVERDUE = "overdue at the start"
TOO_LONG = "too late even if run first"
WAITS = "waiting for its release"
FIXED = "fixed in its place"
BEHIND_FIXED = "too late even if run first after the fixed orders"
TRADED = "traded against other orders"


def late_reasons(plant: Plant, missed_h: Mapping[int, float]) -> dict[int, str]:
    """`missed_h` has the date that each late order misses, by its number."""
    book = plant.book
    empty = line_runs(plant, book.join([] for _ in book.lines))
    fixed = line_runs(plant, book.join(book.fixed))

    def can_make_it(order: int, fronts: list[LineRun], is_released: bool = False) -> bool:
        lines = np.flatnonzero(book.may_run[:, order]).tolist()
        return any(end_if_next(plant, k, fronts[k], order, is_released) <= missed_h[order] + SAME_H for k in lines)

    def reason(order: int) -> str:
        if missed_h[order] <= 0:
            return OVERDUE
        if not can_make_it(order, empty):
            return WAITS if book.release_h[order] and can_make_it(order, empty, is_released=True) else TOO_LONG
        if book.is_fixed[order]:
            return FIXED
        return BEHIND_FIXED if book.is_fixed.any() and not can_make_it(order, fixed) else TRADED

    return {order: reason(order) for order in missed_h}
