"""What an order book costs, as arrays. This is the one place where the kernels learn it.

    cost = sum over orders of: arc[product before, its product] + fixed[line, order]
                             + tardy x hours past due + early x hours before due + firm_weight x hours past deadline
           + each line's arc to its final product + per_hour x length + the penalties for broken limits

A forbidden changeover, an order on a line that may not make it, and a fixed order out of its turn cost `ceiling`. An
hour by which a firm order is late costs `firm_weight`, far more than all the rest together. Rejected orders stand on a
line of their own, on which nothing takes time and `fixed` is all that they cost.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from spinplan.kernels.arrays import Flags, Floats, Integers, Products, record_type
from spinplan.kernels.compiling.by_reference import by_reference, variant_of
from spinplan.plant.books.calendar import WEEK_H, Calendar
from spinplan.plant.books.figures import firm_dates, is_firm
from spinplan.plant.facts import allowance
from spinplan.plant.model import Plant

# Each shortcut names the features of a plant that it is valid for. With any other, the timing rule does all the work.
_FLOORS_VALID_FOR = frozenset(
    {"run_h", "stages_overlap", "changeover_cost_per_h", "fixed_orders", "previous_line", "move_cost"}
)
_SHIFTING_VALID_FOR = _FLOORS_VALID_FOR | {"final_product", "reject_cost", "timing"}

# Firm orders that are later by this share of the horizon outweigh the largest difference that money can make.
# Both share the digits of one number, so a finer share would blur the money of a book that has to be late.
_FIRM_RESOLUTION = 1e-7
_COARSEST_H = 0.01
# Where only the length counts, most moves tie. This share of the lines' mean end then breaks the ties.
_TIE_BREAK = 1e-7
NOTHING = -1  # in place of an order, a marker, a product or a line

LINE = record_type(
    costs=np.uint32,  # which of the matrices are this line's
    times=np.uint32,
    kind=np.uint32,  # the first line that is equal to it in all but its start and its end
    final=np.int32,  # product
    available=np.float64,  # in working hours
    available_h=np.float64,
    # Its part of `pause_grid`, and the cells of that to a working hour.
    first_cell=np.uint32,
    last_cell=np.uint32,
    cells_per_h=np.float64,
)


@by_reference
class BookProblem(NamedTuple):
    """Of n orders on L lines, counting that of the rejected. The extra product P stands for none, and costs nothing."""

    size: int  # n + L
    movable: int  # n: the numbers from here on are markers
    first_free: int
    positional: bool
    stages: int
    dated: bool  # whether any order's cost depends on its end
    has_arcs: bool  # whether any changeover that is allowed costs something
    timed: bool  # whether the length matters
    # The shortcuts that are valid.
    has_floors: bool  # the quick lower bounds on moves
    floors_are_exact: bool  # once they are as tight as they get
    shifts_rigidly: bool  # an order that can begin later or sooner on all stages ends so much later or sooner
    # The timing rule.
    stages_overlap: bool
    whole_runs: bool
    changeover_waits: bool
    just_in_time: bool
    has_pauses: bool
    has_releases: bool
    has_deadlines: bool
    has_finals: bool
    has_fixed: bool
    rejects: int  # the line of the rejected orders
    # Prices and limits.
    ceiling: float
    on_time_ceiling: float  # every schedule that keeps its firm dates costs less
    firm_weight: float
    per_hour: float
    tie_break: float
    budget: float
    max_length: float
    lines: NDArray[Any]  # (L,) LINE
    product: Products  # (n + L,) a marker has its line's current product
    leader: Integers  # (n + L,) the order or marker that a fixed order must follow
    arc: Floats  # (matrices, P + 1, P + 1)
    arc_t: Floats  # transposed, so that scans read along rows
    spent: Floats  # what counts against the budget
    hours: Floats  # (matrices, P + 1, P + 1, M)
    setup: Floats  # (matrices, P + 1, P + 1) the last stage's
    setup_t: Floats
    run: Floats  # (L, n, M) hours
    fixed: Floats  # (L, n)
    release: Floats  # (L, n) in working hours
    wanted: Floats  # (L, n) the end that it waits for, in working hours
    release_h: Floats  # (n,)
    due: Floats  # (n + L,)
    deadline: Floats
    tardy: Floats  # `firm_weight` where the due date is firm, and no deadline comes first
    early: Floats  # 0 where it is `just_in_time`; holding is then paid after the backward pass
    holding: Floats
    firm: Flags  # whether `tardy` is `firm_weight`
    # All calendars, one after another.
    pause_at: Floats  # each pause in working hours; infinite at the end of a calendar
    paused_h: Floats  # the real hours of the pauses before it
    pause_grid: Products  # the first pause from each point of an even grid of working hours on


# Most books use little of the timing rule. Code for these values compiles sooner, and runs up to a tenth faster.
_UNUSED = "whole_runs", "changeover_waits", "just_in_time", "has_pauses", "has_releases", "has_deadlines", "has_finals"
_PLAIN = dict.fromkeys(_UNUSED, False) | {"shifts_rigidly": True, "stages_overlap": True, "rejects": NOTHING}
_PlainProblem = variant_of(BookProblem, "Plain", **_PLAIN)
_GeneralProblem = variant_of(BookProblem, "General", has_floors=False, floors_are_exact=False)


class _Prices(NamedTuple):
    """By order. Where the aim is time, they are zero."""

    late: Floats
    holding: Floats
    fixed: Floats  # (L, n)
    rejected: Floats
    per_hour: float  # of the length


class _Weights(NamedTuple):
    most_money: float
    firm: float
    ceiling: float


def book_problem(plant: Plant) -> BookProblem:
    book = plant.book
    n, stages = len(book.names), len(plant.stages)
    may_reject = bool(book.is_optional.any())
    count = len(book.lines) + may_reject
    for_money = plant.chosen_aim == "profit"
    is_just_in_time = plant.is_just_in_time

    spent, cost_of_line = _distinct(book.changeover_cost, may_reject)
    hours, time_of_line = _distinct([np.moveaxis(matrix, 0, 2) for matrix in book.changeover_time_h], may_reject)
    setup = np.ascontiguousarray(hours[..., -1])
    forbidden = spent == np.inf
    spent[forbidden] = 0.0
    prices = _prices(plant)
    weights = _weights(plant, prices, for_money * spent, hours)
    arc = np.where(forbidden, weights.ceiling, for_money * spent)
    fixed = np.where(book.may_run, prices.fixed, weights.ceiling)
    fixed = np.vstack((fixed, np.where(book.is_optional, prices.rejected, weights.ceiling)))[:count]

    def by_line(values: Floats | list[Floats]) -> Floats:
        return np.concatenate((values, np.zeros_like(values[:1])))[:count]

    def by_item(values: NDArray[Any]) -> NDArray[Any]:
        return np.pad(values, (0, count))

    run = by_line(book.run_time_h)
    lines = _lines(plant, cost_of_line, time_of_line, run, fixed)
    firm = is_firm(plant) & (book.due_h <= book.deadline_h)
    tardy = np.where(firm, weights.firm, prices.late)
    early = prices.holding * (not is_just_in_time)
    has_one_stage = stages == 1
    none = len(plant.products)
    current = [none if product is None else product for product in [*book.current, None]]
    is_timed = prices.per_hour > 0 or plant.max_cycle_h is not None
    has_floors = plant.features <= _FLOORS_VALID_FOR and has_one_stage
    problem = BookProblem(
        size=n + count,
        movable=n,
        first_free=1,
        positional=True,
        stages=stages,
        dated=bool(tardy.any() or prices.holding.any() or "deadline_h" in plant.features),
        has_arcs=bool(for_money and spent.any()),
        timed=is_timed,
        has_floors=has_floors,
        floors_are_exact=has_floors and not (is_timed or book.is_fixed.any()) and plant.changeover_budget is None,
        shifts_rigidly=plant.features <= _SHIFTING_VALID_FOR,
        stages_overlap=plant.stages_overlap or has_one_stage,
        whole_runs=not plant.interrupt_runs,
        changeover_waits=plant.changeover_waits_for_release,
        just_in_time=is_just_in_time,
        has_pauses=any(len(calendar.pauses) for calendar in book.calendars),
        has_releases=bool(book.release_h.any()),
        has_deadlines="deadline_h" in plant.features,
        has_finals="final_product" in plant.features,
        has_fixed=bool(book.is_fixed.any()),
        rejects=count - 1 if may_reject else NOTHING,
        ceiling=weights.ceiling,
        on_time_ceiling=(1 + 1e-9) * weights.most_money or 1e-9,
        firm_weight=weights.firm,
        per_hour=prices.per_hour,
        tie_break=_TIE_BREAK * prices.per_hour / count,
        budget=allowance(plant.changeover_budget),
        max_length=allowance(plant.max_cycle_h),
        lines=lines,
        product=np.array([*book.product, *current[:count]], np.uint32),
        leader=_leaders(book.fixed, n, count),
        arc=arc,
        arc_t=transposed(arc),
        spent=arc if np.array_equal(arc, spent) else spent,
        hours=hours,
        setup=setup,
        setup_t=transposed(setup),
        run=run,
        fixed=fixed,
        release=by_line([calendar.worked(book.release_h) for calendar in book.calendars]),
        wanted=by_line([calendar.worked(book.wanted_h) for calendar in book.calendars]),
        release_h=book.release_h.copy(),
        due=by_item(np.nan_to_num(book.due_h)),
        deadline=by_item(np.where(firm, np.inf, book.deadline_h)),
        tardy=by_item(tardy),
        early=by_item(early),
        holding=by_item(prices.holding),
        firm=by_item(firm),
        **_pause_tables(book.calendars, lines),
    )
    is_plain = all(getattr(problem, key) == value for key, value in _PLAIN.items())
    return (_PlainProblem if is_plain else _GeneralProblem)(*problem)


def transposed(matrices: Floats) -> Floats:
    return np.ascontiguousarray(matrices.transpose(0, 2, 1))


def _prices(plant: Plant) -> _Prices:
    book = plant.book
    if plant.chosen_aim == "time":
        nothing = np.zeros(len(book.names))
        return _Prices(nothing, nothing, np.zeros(book.may_run.shape), nothing, per_hour=1.0)
    return _Prices(
        late=book.late_cost_per_h,
        holding=book.holding_per_h * book.has_due,
        fixed=book.holding_per_h * book.run_time_h[:, :, -1] / 2 + book.loss_if_made + book.move_cost,
        rejected=book.loss_if_rejected,
        per_hour=plant.time_cost_per_h,
    )


def _horizon(plant: Plant, hours: Floats) -> float:
    """No line ends later, even with all orders and its slowest changeovers. Waiting for a due date is left out."""
    book = plant.book
    slowest_into = hours.max(axis=(0, 1, 3))
    work = (book.span_h.max(axis=0) + slowest_into[book.product]).sum()
    work += max((slowest_into[product] for product in book.final if product is not None), default=0.0)
    begin_h = max(book.available_from_h.max(), book.release_h.max())
    horizon = 0.0
    for calendar in book.calendars:
        begin = calendar.worked(begin_h)
        if not plant.interrupt_runs and len(calendar.pauses):
            # After the last stop, each order finds a window in a week.
            begin = calendar.worked(max([begin_h, *(stop.to_h for stop in calendar.stops)])) + WEEK_H * len(book.names)
        horizon = max(horizon, float(calendar.real_start(begin + work)))
    return horizon


def _weights(plant: Plant, prices: _Prices, arc: Floats, hours: Floats) -> _Weights:
    book = plant.book
    horizon = _horizon(plant, hours)
    due = np.nan_to_num(book.due_h)
    dearest_into = arc.max(axis=(0, 1))
    dearest = dearest_into[book.product] + prices.fixed.max(axis=0) + prices.rejected
    dearest += prices.holding * np.maximum(due, 0.0) + prices.late * np.maximum(horizon - due, 0.0)
    closing = sum(dearest_into[product] for product in book.final if product is not None)
    most_money = float(dearest.sum() + closing) + prices.per_hour * horizon

    dates = firm_dates(plant)
    overdue = float(np.maximum(-dates, 0.0).sum())
    resolution_h = min(_FIRM_RESOLUTION * (horizon + overdue), _COARSEST_H) or _COARSEST_H
    firm = (most_money or 1.0) / resolution_h
    most_late = float(np.maximum(horizon - dates, 0.0).sum())
    return _Weights(most_money, firm, ceiling=2 * (most_money + firm * most_late) or 1.0)


def _lines(plant: Plant, costs: list[int], times: list[int], run: Floats, fixed: Floats) -> NDArray[Any]:
    book = plant.book
    lines = np.zeros(len(costs), LINE)
    lines["costs"] = costs
    lines["times"] = times
    lines["final"] = NOTHING
    lines["kind"] = np.arange(len(lines))
    traits = []
    for k, calendar in enumerate(book.calendars):
        traits.append((costs[k], times[k], run[k].tobytes(), fixed[k].tobytes(), calendar))
        lines[k].kind = traits.index(traits[-1])
        lines[k].final = NOTHING if book.final[k] is None else book.final[k]
        lines[k].available = calendar.worked(book.available_from_h[k])
        lines[k].available_h = book.available_from_h[k]
    return lines


def _leaders(fixed: list[list[int]], n: int, count: int) -> Integers:
    leader = np.full(n + count, NOTHING)
    for line, orders in enumerate(fixed):
        leader[orders] = [n + line, *orders][: len(orders)]
    return leader


def _pause_tables(calendars: list[Calendar], lines: NDArray[Any]) -> dict[str, Any]:
    """Also tells the `lines` their cells. The first calendar in the tables has no pause."""
    pause_at, paused_h, grids = [np.array([np.inf])], [np.zeros(1)], [np.zeros(1, np.intp)]
    cells: dict[Calendar, tuple[int, int, float]] = {}
    for calendar in dict.fromkeys(calendars):
        count = 2 * len(calendar.pauses) + 1
        first_cell = sum(map(len, grids))
        cells_per_h = count / (calendar.points[:-1].max(initial=0.0) + 1.0)
        cells[calendar] = first_cell, first_cell + count - 1, cells_per_h
        grids.append(sum(map(len, pause_at)) + np.searchsorted(calendar.points, np.arange(count) / cells_per_h))
        pause_at.append(calendar.points)
        paused_h.append(calendar.paused_h)
    for line, calendar in zip(lines, calendars, strict=False):
        line.first_cell, line.last_cell, line.cells_per_h = cells[calendar]
    return {
        "pause_at": np.concatenate(pause_at),
        "paused_h": np.concatenate(paused_h),
        "pause_grid": np.concatenate(grids).astype(np.uint32),
    }


def _distinct(matrices: list[Floats], with_zeros: bool) -> tuple[Floats, list[int]]:
    """Each different matrix once, with a row and a column of zeros added; and which is each line's."""
    kept: list[Floats] = []
    numbers = []
    for matrix in matrices:
        equal = (k for k, other in enumerate(kept) if (other[0] == matrix[0]).all() and (other == matrix).all())
        numbers.append(next(equal, len(kept)))
        if numbers[-1] == len(kept):
            kept.append(matrix)
    if with_zeros:
        numbers.append(len(kept))
    size = len(kept[0])
    padded = np.zeros((len(kept) + with_zeros, size + 1, size + 1, *kept[0].shape[2:]))
    for k, matrix in enumerate(kept):
        padded[k, :size, :size] = matrix
    return padded, numbers
