"""What an order book costs is stated here as arrays. This is the one place where the kernels learn it.

    cost = sum over orders of: arc[product before, its product] + own_cost[line, order] + early x hours before due
                             + late_cost x hours past due + firm_weight x hours past its firm date
           + each line's arc to its final product + per_hour x length + the penalties for broken limits

A forbidden changeover, an order on a line that may not make it, and a fixed order out of its turn cost `ceiling`. An
hour by which a firm order is late costs `firm_weight`, far more than all the rest together. Rejected orders stand on a
line of their own, on which nothing takes time and `own_cost` is all that they cost.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from spinplan.kernels.arrays import Floats, Integers, Products, record_type
from spinplan.kernels.compiling.by_reference import by_reference, variant_of
from spinplan.kernels.orders.distances import Distances, distance_matrices
from spinplan.kernels.orders.shortcuts import valid_shortcuts
from spinplan.plant.books.calendar import WEEK_H, Calendar
from spinplan.plant.books.figures import firm_dates
from spinplan.plant.facts import allowance
from spinplan.plant.model import Plant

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
    distances=np.uint32,
    kind=np.uint32,  # the first line that is equal to it in all but its start and its end
    final=np.int32,  # product
    fixed=np.uint32,  # the number of its fixed orders
    available_h=np.float64,
    # Its part of `pause_grid`, and the cells of that to a working hour.
    first_cell=np.uint32,
    last_cell=np.uint32,
    cells_per_h=np.float64,
)


@by_reference
class BookProblem(NamedTuple):
    """It has n orders on L lines, counting that of the rejected. An extra product stands for none, and is free."""

    size: int  # n + L
    movable: int  # n: the numbers from here on are markers
    real_lines: int  # L, less that of the rejected
    first_free: int
    positional: bool
    stages: int
    state_size: int  # the floats in a line's state; see step.py
    no_product: int  # P
    dated: bool  # whether any order's cost depends on its end
    has_arcs: bool  # whether any changeover that is allowed costs something
    timed: bool  # whether the length matters
    is_plain: bool  # whether the code is compiled for the values in `_PLAIN`
    # These say which shortcuts are valid; see shortcuts.py.
    has_scan_filters: bool
    has_shifts: bool
    has_slope_filter: bool
    has_proof: bool
    # These steer the timing rule.
    stages_overlap: bool
    whole_runs: bool
    changeover_waits: bool
    just_in_time: bool
    has_pauses: bool
    has_releases: bool
    has_deadlines: bool  # whether any order has a firm date other than its due date
    has_finals: bool
    has_fixed: bool
    rejects: int  # the line of the rejected orders
    # These are prices and limits.
    ceiling: float
    on_time_ceiling: float  # every schedule that keeps its firm dates costs less
    firm_weight: float
    per_hour: float
    tie_break: float
    budget: float
    max_length: float
    lines: NDArray[Any]  # (L,) LINE
    opening: Floats  # (L, state_size) each line's state before its first order
    product: Products  # (n + L,) a marker has its line's current product
    leader: Integers  # (n + L,) the order or marker that a fixed order must follow
    arc: Floats  # (matrices, P + 1, P + 1)
    arc_t: Floats  # transposed, so that scans read along rows
    spent: Floats  # what counts against the budget
    hours: Floats  # (matrices, P + 1, P + 1, M)
    setup: Floats  # (matrices, P + 1, P + 1) the last stage's
    setup_t: Floats
    distance: Distances  # (matrices, P + 1, P + 1) see distances.py
    distance_t: Distances
    run: Floats  # (L, n, M) hours
    own_cost: Floats  # (L, n) of an order on a line, whatever its dates are
    release: Floats  # (L, n) in working hours
    wanted: Floats  # (L, n) the end that it waits for, in working hours
    release_h: Floats  # (n,)
    due: Floats  # without a due date it is the deadline, or else 0
    firm_date: Floats  # infinite without one
    late_cost: Floats  # for each hour, like the next two
    early: Floats  # 0 where it is `just_in_time`; holding is then paid after the backward pass
    holding: Floats
    # These hold all calendars, one after another.
    pause_at: Floats  # each pause in working hours; infinite at the end of a calendar
    paused_h: Floats  # the real hours of the pauses before it
    pause_grid: Products  # the first pause from each point of an even grid of working hours on


# Most books have one stage, and use little of the timing rule. Code for these values compiles sooner and runs faster.
_UNUSED = "whole_runs", "changeover_waits", "just_in_time", "has_pauses", "has_releases", "has_deadlines", "has_finals"
_USED = "stages_overlap", "has_scan_filters", "has_shifts", "has_slope_filter"
_PLAIN = dict.fromkeys(_UNUSED, False) | dict.fromkeys(_USED, True) | {"stages": 1, "state_size": 1, "rejects": NOTHING}
_PlainProblem = variant_of(BookProblem, "Plain", is_plain=True, **_PLAIN)
_GeneralProblem = variant_of(BookProblem, "General", is_plain=False, has_scan_filters=False)


class _Prices(NamedTuple):
    """These are by order. Where the aim is time, they are zero."""

    late: Floats
    holding: Floats
    own: Floats  # (L, n)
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

    spent, cost_of_line = _distinct(book.changeover_cost, may_reject)
    hours, time_of_line = _distinct([np.moveaxis(matrix, 0, 2) for matrix in book.changeover_time_h], may_reject)
    setup = np.ascontiguousarray(hours[..., -1])
    forbidden = spent == np.inf
    spent[forbidden] = 0.0
    prices = _prices(plant)
    weights = _weights(plant, prices, for_money * spent, hours)
    arc = np.where(forbidden, weights.ceiling, for_money * spent)
    own_cost = np.where(book.may_run, prices.own, weights.ceiling)
    own_cost = np.vstack((own_cost, np.where(book.is_optional, prices.rejected, weights.ceiling)))[:count]

    def by_line(values: Floats | list[Floats]) -> Floats:
        return np.concatenate((values, np.zeros_like(values[:1])))[:count]

    run = by_line(book.run_time_h)
    lines = _lines(plant, cost_of_line, time_of_line, run, own_cost)
    distance = distance_matrices(lines, arc, hours, weights.ceiling, book.product)
    opening = by_line(_opening_states(plant))
    firm_date = firm_dates(plant)
    due = np.where(book.has_due, book.due_h, np.nan_to_num(firm_date, posinf=0.0))
    is_firm = firm_date < np.inf
    no_product = len(plant.products)
    current = [no_product if product is None else product for product in [*book.current, None]]
    problem = BookProblem(
        size=n + count,
        movable=n,
        real_lines=len(book.lines),
        first_free=1,
        positional=True,
        stages=stages,
        state_size=opening.shape[1],
        no_product=no_product,
        dated=bool(is_firm.any() or prices.late.any() or prices.holding.any()),
        has_arcs=bool(for_money and spent.any()),
        timed=prices.per_hour > 0 or plant.max_cycle_h is not None,
        is_plain=False,
        **valid_shortcuts(plant),
        stages_overlap=plant.stages_overlap or stages == 1,
        whole_runs=not plant.interrupt_runs,
        changeover_waits=plant.changeover_waits_for_release,
        just_in_time=plant.is_just_in_time,
        has_pauses=any(len(calendar.pauses) for calendar in book.calendars),
        has_releases=bool(book.release_h.any()),
        has_deadlines=bool((firm_date != due)[is_firm].any()),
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
        opening=opening,
        product=np.array([*book.product, *current[:count]], np.uint32),
        leader=_leaders(book.fixed, n, count),
        arc=arc,
        arc_t=transposed(arc),
        spent=arc if np.array_equal(arc, spent) else spent,
        hours=hours,
        setup=setup,
        setup_t=transposed(setup),
        distance=distance,
        distance_t=transposed(distance),
        run=run,
        own_cost=own_cost,
        release=by_line([calendar.worked(book.release_h) for calendar in book.calendars]),
        wanted=by_line([calendar.worked(book.wanted_h) for calendar in book.calendars]),
        release_h=book.release_h.copy(),
        due=due,
        firm_date=firm_date.copy(),
        late_cost=prices.late.copy(),
        early=prices.holding * (not plant.is_just_in_time),
        holding=prices.holding.copy(),
        **_pause_tables(book.calendars, lines),
    )
    is_plain = all(getattr(problem, key) == value for key, value in _PLAIN.items())
    return (_PlainProblem if is_plain else _GeneralProblem)(*problem._replace(is_plain=is_plain))


def tardy_costs(problem: BookProblem) -> Floats:
    """Give the true cost of each hour by which an order misses its due date."""
    costs: Floats = problem.late_cost + problem.firm_weight * (problem.firm_date == problem.due)
    return costs


def _opening_states(plant: Plant) -> Floats:
    book = plant.book
    available = [calendar.worked(hour) for calendar, hour in zip(book.calendars, book.available_from_h, strict=True)]
    states = np.repeat(np.array(available)[:, None], len(plant.stages), axis=1)
    return states


def transposed(matrices: NDArray[Any]) -> NDArray[Any]:
    return np.ascontiguousarray(matrices.transpose(0, 2, 1))


def _prices(plant: Plant) -> _Prices:
    book = plant.book
    if plant.chosen_aim == "time":
        nothing = np.zeros(len(book.names))
        return _Prices(nothing, nothing, np.zeros(book.may_run.shape), nothing, per_hour=1.0)
    return _Prices(
        late=book.late_cost_per_h,
        holding=book.holding_per_h * book.has_due,
        own=book.holding_per_h * book.run_time_h[:, :, -1] / 2 + book.loss_if_made + book.move_cost,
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
    dearest = dearest_into[book.product] + prices.own.max(axis=0) + prices.rejected
    dearest += prices.holding * np.maximum(due, 0.0) + prices.late * np.maximum(horizon - due, 0.0)
    closing = sum(dearest_into[product] for product in book.final if product is not None)
    most_money = float(dearest.sum() + closing) + prices.per_hour * horizon

    dates = firm_dates(plant)
    overdue = float(np.maximum(-dates, 0.0).sum())
    resolution_h = min(_FIRM_RESOLUTION * (horizon + overdue), _COARSEST_H) or _COARSEST_H
    firm = (most_money or 1.0) / resolution_h
    most_late = float(np.maximum(horizon - dates, 0.0).sum())
    return _Weights(most_money, firm, ceiling=2 * (most_money + firm * most_late) or 1.0)


def _lines(plant: Plant, costs: list[int], times: list[int], run: Floats, own_cost: Floats) -> NDArray[Any]:
    book = plant.book
    lines = np.zeros(len(costs), LINE)
    lines["costs"] = costs
    lines["times"] = times
    lines["final"] = NOTHING
    lines["kind"] = np.arange(len(lines))
    traits = []
    for k, calendar in enumerate(book.calendars):
        traits.append((costs[k], times[k], run[k].tobytes(), own_cost[k].tobytes(), calendar))
        lines[k].kind = traits.index(traits[-1])
        lines[k].final = NOTHING if book.final[k] is None else book.final[k]
        lines[k].fixed = len(book.fixed[k])
        lines[k].available_h = book.available_from_h[k]
    return lines


def _leaders(fixed: list[list[int]], n: int, count: int) -> Integers:
    leader = np.full(n + count, NOTHING)
    for line, orders in enumerate(fixed):
        leader[orders] = [n + line, *orders][: len(orders)]
    return leader


def _pause_tables(calendars: list[Calendar], lines: NDArray[Any]) -> dict[str, Any]:
    """Build the tables of pauses, and tell the `lines` their cells. The first calendar in the tables has no pause."""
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
    """Give each different matrix once, with a row and a column of zeros added, and the number of each line's."""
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
