"""What an order book costs, as arrays. This is the one place where the kernels learn it.

    cost = sum over orders of: arc[product before, its product] + fixed[line, order]
                             + tardy x max(0, end - due) + early x max(0, due - end)
           + per_hour x length + the penalties for broken limits

A forbidden changeover, and an order on a line that may not make it, cost `ceiling`. An hour by which a
firm order is late costs `firm_weight`, far more than all the rest together.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from spinplan.kernels.arrays import Flags, Floats, Products, record_type
from spinplan.kernels.compiling.by_reference import by_reference
from spinplan.plant.books.timing import is_firm
from spinplan.plant.facts import allowance
from spinplan.plant.model import Plant

# Firm orders that are later by this share of the horizon outweigh the largest difference that money can make.
# Both share the digits of one number, so a finer share would blur the money of a book that has to be late.
_FIRM_RESOLUTION = 1e-7
_COARSEST_H = 0.01
# Where only the length counts, most moves tie. This share of the lines' mean end then breaks the ties.
_TIE_BREAK = 1e-7

LINE = record_type(
    costs=np.uint32,  # which of the matrices are this line's
    times=np.uint32,
    kind=np.uint32,  # the first line that is equal to it in all but its start
    available=np.float64,
)


@by_reference
class BookProblem(NamedTuple):
    """Of n orders on L lines. Matrices are by product; the extra product P stands for none, and costs nothing."""

    size: int  # n + L
    movable: int  # n: the numbers from here on are markers
    first_free: int
    positional: bool
    stages: int
    dated: bool  # whether any order's cost depends on its end
    has_arcs: bool  # whether any changeover that is allowed costs something
    timed: bool  # whether the length matters
    only_balances: bool  # whether it is all that matters, on several lines of one stage
    ceiling: float
    on_time_ceiling: float  # every schedule that keeps its firm dates costs less
    firm_weight: float
    per_hour: float
    tie_break: float
    budget: float
    max_length: float
    lines: NDArray[Any]  # (L,) LINE
    product: Products  # (n + L,) a marker has its line's current product
    arc: Floats  # (matrices, P + 1, P + 1)
    arc_t: Floats  # transposed, so that scans read along rows
    spent: Floats  # what counts against the budget
    hours: Floats  # (matrices, P + 1, P + 1, M)
    setup: Floats  # (matrices, P + 1, P + 1) the last stage's
    setup_t: Floats
    run: Floats  # (L, n, M) hours
    fixed: Floats  # (L, n)
    due: Floats  # (n + L,)
    tardy: Floats
    early: Floats
    firm: Flags


def book_problem(plant: Plant) -> BookProblem:
    book, none, for_money = plant.book, len(plant.products), float(plant.chosen_aim == "profit")
    n, count = len(book.names), len(book.lines)
    spent, cost_of_line = _distinct(book.changeover_cost)
    hours, time_of_line = _distinct([np.moveaxis(matrix, 0, 2) for matrix in book.changeover_time_h])
    forbidden = spent == np.inf
    spent[forbidden] = 0.0

    firm, due = is_firm(plant), np.nan_to_num(book.due_h)
    early, priced = for_money * book.holding_per_h * book.has_due, for_money * book.late_cost_per_h
    fixed = for_money * book.holding_per_h * book.run_time_h[:, :, -1] / 2
    per_hour = plant.time_cost_per_h if for_money else 1.0

    # No line ends later, even with all orders and its slowest changeovers.
    slowest = book.run_time_h.max(axis=(0, 2)) + hours.max(axis=(0, 1, 3))[book.product]
    horizon = float(book.available_from_h.max() + slowest.sum())
    most_late = np.maximum(horizon - due, 0.0)
    dearest = for_money * spent.max(axis=(0, 1))[book.product] + fixed.max(axis=0)
    most_money = float((dearest + early * np.maximum(due, 0.0) + priced * most_late).sum()) + per_hour * horizon
    overdue = float(np.maximum(-due[firm], 0.0).sum())
    resolution_h = min(_FIRM_RESOLUTION * (horizon + overdue), _COARSEST_H) or _COARSEST_H
    firm_weight = (most_money or 1.0) / resolution_h
    ceiling = 2 * (most_money + firm_weight * float(most_late[firm].sum())) or 1.0
    arc = np.where(forbidden, ceiling, for_money * spent)
    fixed[~book.may_run] = ceiling

    lines = np.zeros(count, LINE)
    lines["costs"], lines["times"], lines["available"] = cost_of_line, time_of_line, book.available_from_h
    traits = [
        (*pair, book.run_time_h[k].tobytes(), fixed[k].tobytes())
        for k, pair in enumerate(zip(cost_of_line, time_of_line, strict=True))
    ]
    lines["kind"] = [traits.index(trait) for trait in traits]
    tardy, setup = np.where(firm, firm_weight, priced), np.ascontiguousarray(hours[..., -1])
    is_plain = not tardy.any() and len(plant.stages) == 1 and plant.changeover_budget is None
    return BookProblem(
        size=n + count,
        movable=n,
        first_free=1,
        positional=True,
        stages=len(plant.stages),
        dated=bool(tardy.any() or early.any()),
        has_arcs=bool(for_money and spent.any()),
        timed=per_hour > 0 or plant.max_cycle_h is not None,
        only_balances=is_plain and not for_money and count > 1,
        ceiling=ceiling,
        on_time_ceiling=(1 + 1e-9) * most_money or 1e-9,
        firm_weight=firm_weight,
        per_hour=per_hour,
        tie_break=_TIE_BREAK * per_hour / count,
        budget=allowance(plant.changeover_budget),
        max_length=allowance(plant.max_cycle_h),
        lines=lines,
        product=np.array(
            [*book.product, *(none if current is None else current for current in book.current)], np.uint32
        ),
        arc=arc,
        arc_t=np.ascontiguousarray(arc.transpose(0, 2, 1)),
        spent=arc if np.array_equal(arc, spent) else spent,
        hours=hours,
        setup=setup,
        setup_t=np.ascontiguousarray(setup.transpose(0, 2, 1)),
        run=np.ascontiguousarray(book.run_time_h),
        fixed=np.ascontiguousarray(fixed),
        due=np.pad(due, (0, count)),
        tardy=np.pad(tardy, (0, count)),
        early=np.pad(early, (0, count)),
        firm=np.pad(firm, (0, count)),
    )


def _distinct(matrices: list[Floats]) -> tuple[Floats, list[int]]:
    """Each different matrix once, with a row and a column of zeros added; and which is each line's."""
    kept: list[Floats] = []
    numbers = []
    for matrix in matrices:
        numbers.append(
            next(
                (k for k, other in enumerate(kept) if (other[0] == matrix[0]).all() and (other == matrix).all()),
                len(kept),
            )
        )
        kept += [matrix] * (numbers[-1] == len(kept))
    size = len(kept[0])
    padded = np.zeros((len(kept), size + 1, size + 1, *kept[0].shape[2:]))
    for k, matrix in enumerate(kept):
        padded[k, :size, :size] = matrix
    return padded, numbers
