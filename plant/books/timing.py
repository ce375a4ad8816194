"""An order book: when its orders run, given each line's sequence."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spinplan.plant.arrays import Permutation
from spinplan.plant.checks import Floats
from spinplan.plant.facts import LIMIT_TOLERANCE, Facts
from spinplan.plant.model import Plant


class LineRun(NamedTuple):
    """One line's k orders, in sequence."""

    orders: Permutation
    origins: list[int | None]  # the product before each; None where a line starts without one
    changeover_costs: Floats  # (k,) into each
    changeover_h: Floats  # (M, k)
    start_h: Floats  # (M, k)
    end_h: Floats


def line_runs(plant: Plant, schedule: Permutation) -> list[LineRun]:
    return [_line_run(plant, line, orders) for line, orders in enumerate(plant.book.split(schedule))]


def _line_run(plant: Plant, line: int, orders: Permutation) -> LineRun:
    """Everything happens as early as it can, but no run starts (equation 6) or ends (7) before it does upstream."""
    book = plant.book
    products = book.product[orders]
    origins = [book.current[line], *products.tolist()][: len(orders)]
    before = np.array(
        [product if origin is None else origin for origin, product in zip(origins, products, strict=True)], np.intp
    )
    gaps, hours = book.changeover_time_h[line][:, before, products], book.run_time_h[line, orders].T
    starts = np.zeros_like(hours)
    for m in range(len(plant.stages)):
        upstream = np.maximum(starts[m - 1], starts[m - 1] + hours[m - 1] - hours[m]) if m else np.zeros(len(orders))
        free = float(book.available_from_h[line])
        for k, (gap, earliest, length) in enumerate(
            zip(gaps[m].tolist(), upstream.tolist(), hours[m].tolist(), strict=True)
        ):
            starts[m, k] = start = max(free + gap, earliest)
            free = start + length
    return LineRun(orders, origins, book.changeover_cost[line][before, products], gaps, starts, starts + hours)


def hours_late(plant: Plant, runs: list[LineRun]) -> Floats:
    """(n,) by order: negative if it is early, and 0 without a due date or within rounding of it."""
    book, ends = plant.book, np.zeros(len(plant.orders))
    for run in runs:
        ends[run.orders] = run.end_h[-1]
    return np.where(np.abs(ends - book.due_h) > LIMIT_TOLERANCE * ends, ends - book.due_h, 0.0)


def is_firm(plant: Plant) -> NDArray[np.bool_]:
    """(n,) Where the aim is time, every due date is."""
    book = plant.book
    firm: NDArray[np.bool_] = book.has_due if plant.chosen_aim == "time" else book.has_due & ~book.is_priced
    return firm


def book_facts(plant: Plant, schedule: Permutation) -> Facts:
    book, runs = plant.book, line_runs(plant, schedule)
    late, own_run = hours_late(plant, runs), np.zeros(len(plant.orders))
    forbidden, misplaced = [], []
    for line, (name, run) in enumerate(zip(book.lines, runs, strict=True)):
        own_run[run.orders] = book.run_time_h[line, run.orders, -1]
        for k in np.flatnonzero(run.changeover_costs == np.inf).tolist():
            pair = plant.products[run.origins[k] or 0], plant.orders[run.orders[k]].product
            forbidden.append(f"{pair[0]!r} to {pair[1]!r} on {name!r}")
        for order in (plant.orders[i] for i in run.orders[~book.may_run[line, run.orders]].tolist()):
            why = f"which cannot make {order.product!r}" if order.line is None else f"but must run on {order.line!r}"
            misplaced.append(f"line: order {order.name!r} is on {name!r}, {why}")
    ends = [float(run.end_h.max(initial=0.0)) for run in runs]
    return Facts(
        changeover_costs=np.concatenate([run.changeover_costs for run in runs]),
        changeover_h=float(sum(run.changeover_h.sum() for run in runs)),
        holding_per_h=book.holding_per_h,
        held_h=own_run / 2 + np.maximum(-late, 0.0),
        late_h=np.maximum(late, 0.0),
        late_cost_per_h=book.late_cost_per_h,
        firm_late_h=float(np.maximum(late, 0.0)[is_firm(plant)].sum()),
        cycle_time_h=max(ends),
        length_h=max(ends),
        longest=f"line {book.lines[int(np.argmax(ends))]!r}",
        forbidden=forbidden,
        misplaced=misplaced,
    )
