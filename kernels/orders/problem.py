"""What an order book costs is stated here as arrays. This is the one place where the kernels learn it.

    cost = sum over orders of: arc[product before, its product] + own_cost[line, order] + early x hours before due
                             + late_cost x hours past due + firm_weight x hours past its firm date
                             + the costs of its pack changes and its top-up
           + each line's arc to its final product + per_hour x length + the penalties for broken limits

A forbidden changeover, an order on a line that may not make it, and a fixed order out of its turn cost `ceiling`. An
hour by which a firm order is late costs `firm_weight`, far more than all the rest together. Rejected orders stand on a
line of their own, on which nothing takes time and `own_cost` is all that they cost.
"""

from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from spinplan.kernels.arrays import PENALTY, Floats, Integers, Record, Structure, new_record, record_type
from spinplan.kernels.orders import packs, shortcuts
from spinplan.kernels.orders.clocks import CALENDAR_FIELDS, pause_tables
from spinplan.kernels.orders.distances import distance_matrices
from spinplan.plant.books.calendar import ON_PAUSE_H, WEEK_H
from spinplan.plant.books.figures import firm_dates
from spinplan.plant.facts import allowance
from spinplan.plant.model import Plant
from spinplan.plant.orders import FOR_FIXED_ORDERS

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
    **CALENDAR_FIELDS,
)


# Most books have one stage, and use little of the timing rule. Code for these values compiles sooner and runs faster.
_UNUSED = (
    *("whole_runs", "changeover_waits", "just_in_time"),
    *("has_pauses", "has_instants", "has_releases", "has_deadlines", "has_finals", "has_frozen"),
)
_SIMPLE_TIMING = dict.fromkeys(_UNUSED, False) | {"stages_overlap": True, "stages": 1, "rejects": NOTHING}
_SHORTCUTS = "has_scan_filters", "has_shifts", "has_slope_filter"
_NO_PACKS = {"has_packs": False, "has_crew": False}
_PACKS = {"has_packs": True, "is_plain": False} | dict.fromkeys(_SHORTCUTS, False)
_PLAIN = _SIMPLE_TIMING | _NO_PACKS | dict.fromkeys(_SHORTCUTS, True) | {"state_size": 1}
# Kernels are compiled apart for each of these variants. A book gets the first whose constants it has.
VARIANTS: dict[str, dict[str, Any]] = {
    "Plain": _PLAIN | {"is_plain": True},
    "General": _NO_PACKS | {"is_plain": False, "has_scan_filters": False},
    "PlainWithPacks": _SIMPLE_TIMING | _PACKS | {"state_size": 1 + len(packs.COLUMNS)},
    "GeneralWithPacks": _PACKS,
}


def book_problem(plant: Plant) -> "BookProblem":
    problem = BookProblem(plant)
    name = next(name for name, own in VARIANTS.items() if all(getattr(problem, key) == own[key] for key in own))
    return problem.as_variant(name, **VARIANTS[name])


class BookProblem(Structure):
    """It has n orders on L lines, counting that of the rejected. An extra product stands for none, and is free.

    Changeovers are held in matrices from each product to each other. `lines` says which of them are each line's.
    """

    def __init__(self, plant: Plant) -> None:
        book = plant.book
        n, may_reject = len(book.names), bool(book.is_optional.any())
        count = len(book.lines) + may_reject
        self.size = n + count
        self.movable = n  # the numbers from here on are markers
        self.real_lines = len(book.lines)
        self.rejects = count - 1 if may_reject else NOTHING  # the line of the rejected orders
        self.first_free = 1
        self.positional = True
        self.no_product = len(plant.products)
        current = [self.no_product if product is None else product for product in [*book.current, None]]
        self.product = np.array([*book.product, *current[:count]], np.uint32)  # a marker has its line's current one
        self.leader = _leaders(book.fixed, n, count)  # the order or marker that a fixed order must follow
        self.has_fixed = bool(book.is_fixed.any())
        self.spent, costs = _distinct(book.changeover_cost, may_reject)  # what counts against the budget
        self.hours, times = _distinct([np.moveaxis(hours, 0, 2) for hours in book.changeover_time_h], may_reject)
        self._set_times(plant)
        self._set_prices(plant)
        self.lines = _lines(plant, costs, times, self.run, self.own_cost)
        self.distance = distance_matrices(self.lines, self.arc, self.hours, self.ceiling, book.product)
        self.has_packs = not plant.features.isdisjoint(packs.FEATURES)  # or minimum campaigns, or a crew
        self.has_crew = plant.crew is not None
        self.packs = cast(packs.Packs, packs.Packs(plant, count) if self.has_packs else None)
        calendars = list(zip(book.calendars, self.lines, strict=False))
        calendars += zip(book.crew_calendars, self.packs.calendars, strict=False) if self.has_crew else ()
        self.clocks, self.pause_at, self.skipped, self.pause_grid = pause_tables(calendars)
        # Scans read along rows, and so need these too.
        self.arc_t = transposed(self.arc)
        self.setup_t = transposed(self.setup)
        self.distance_t = transposed(self.distance)
        # These say which shortcuts are valid.
        self.has_scan_filters = plant.features <= shortcuts.SCAN_FILTERS_VALID_FOR and self.stages == 1
        self.has_shifts = plant.features <= shortcuts.SHIFTS_VALID_FOR
        self.has_slope_filter = plant.features <= shortcuts.SLOPE_FILTER_VALID_FOR
        self.has_proof = plant.features <= shortcuts.PROOF_VALID_FOR
        self.has_paid_filter = plant.features <= shortcuts.PAID_FILTER_VALID_FOR
        self.is_plain = all(getattr(self, key) == value for key, value in _PLAIN.items())
        self.has_scan_filters &= self.is_plain

    def strict_penalty(self) -> Record:
        """Give prices at which any feasible sequence beats any other, and a smaller excess a larger one."""
        cost, hours = (max(float(values.mean()), 1e-9) for values in (self.spent[0], self.run[0]))
        return new_record(PENALTY, flat=self.ceiling, per_cost=self.ceiling / cost, per_hour=self.ceiling / hours)

    def _set_times(self, plant: Plant) -> None:
        book = plant.book
        self.stages = len(plant.stages)
        self.setup = np.ascontiguousarray(self.hours[..., -1])  # the changeover hours of the last stage
        self.run = self._by_line(book.run_time_h)  # (L, n, stages) hours
        self.opening = self._by_line(_opening_states(plant))  # each line's state before its first order; see step.py
        self.state_size = self.opening.shape[1]
        self.release_h = book.release_h.copy()
        # In each line's working hours, these are an order's release and the end that it waits for.
        self.release = self._by_line([calendar.worked(book.release_h) for calendar in book.calendars])
        self.wanted = self._by_line([calendar.worked(book.wanted_h) for calendar in book.calendars])
        # These have a column for each stage, and are minus infinity and NaN where an order has none.
        self.frozen_start = _frozen_starts(plant)
        self.changeover_left = book.changeover_left_h.copy()
        self.firm_date = firm_dates(plant).copy()  # infinite without one
        # Without a due date, an order is due at its deadline, or else at 0.
        self.due = np.where(book.has_due, book.due_h, np.nan_to_num(self.firm_date, posinf=0.0))
        self.max_length = allowance(plant.max_cycle_h)
        # These steer the timing rule.
        self.stages_overlap = plant.stages_overlap or self.stages == 1
        self.whole_runs = not plant.interrupt_runs
        self.changeover_waits = plant.changeover_waits_for_release
        self.just_in_time = plant.is_just_in_time
        self.has_pauses = book.has_pauses
        self.has_instants = _has_instants(plant)
        self.has_releases = bool(book.release_h.any())
        # A deadline here is a firm date other than the due date.
        self.has_deadlines = bool((self.firm_date != self.due)[self.firm_date < np.inf].any())
        self.has_frozen = not plant.features.isdisjoint(FOR_FIXED_ORDERS)
        self.has_finals = "final_product" in plant.features

    def _set_prices(self, plant: Plant) -> None:
        """Where the aim is time, only the length has a price."""
        book, for_money = plant.book, plant.chosen_aim == "profit"
        self.per_hour = plant.time_cost_per_h if for_money else 1.0  # of the length
        self.late_cost = for_money * book.late_cost_per_h  # for each hour, like the next two
        self.holding = for_money * book.holding_per_h * book.has_due
        self.early = self.holding * (not self.just_in_time)  # just in time, holding is paid after the backward pass
        made = for_money * (book.holding_per_h * book.run_time_h[:, :, -1] / 2 + book.loss_if_made + book.move_cost)
        rejected = for_money * book.loss_if_rejected
        forbidden = self.spent == np.inf
        self.spent[forbidden] = 0.0
        self.has_arcs = bool(for_money and self.spent.any())  # whether any changeover that is allowed costs something
        self._set_ceilings(plant, for_money * self.spent, made, rejected)
        self.arc = np.where(forbidden, self.ceiling, for_money * self.spent)
        self.spent = self.arc if np.array_equal(self.arc, self.spent) else self.spent  # shared, where it can be
        own = np.where(np.vstack((book.may_run, book.is_optional)), np.vstack((made, rejected)), self.ceiling)
        self.own_cost = own[: len(self.run)]  # (L, n) of an order on a line, whatever its dates are
        self.budget = allowance(plant.changeover_budget)
        self.tie_break = _TIE_BREAK * self.per_hour / len(self.run)
        # These say whether any order's cost depends on its end, and whether the length matters.
        self.dated = bool((self.firm_date < np.inf).any() or self.late_cost.any() or self.holding.any())
        self.timed = self.per_hour > 0 or plant.max_cycle_h is not None

    def _set_ceilings(self, plant: Plant, arc: Floats, made: Floats, rejected: Floats) -> None:
        book = plant.book
        horizon = _horizon(plant, self.hours)
        due = np.nan_to_num(book.due_h)
        dearest_into = arc.max(axis=(0, 1))
        dearest = dearest_into[book.product] + made.max(axis=0) + rejected
        dearest += (plant.chosen_aim == "profit") * packs.dearest_extras(plant)
        dearest += self.holding * np.maximum(due, 0.0) + self.late_cost * np.maximum(horizon - due, 0.0)
        closing = sum(dearest_into[product] for product in book.final if product is not None)
        most_money = float(dearest.sum() + closing) + self.per_hour * horizon
        self.on_time_ceiling = (1 + 1e-9) * most_money or 1e-9  # every schedule that keeps its firm dates costs less

        overdue = float(np.maximum(-self.firm_date, 0.0).sum())
        resolution_h = min(_FIRM_RESOLUTION * (horizon + overdue), _COARSEST_H) or _COARSEST_H
        self.firm_weight = (most_money or 1.0) / resolution_h
        most_late = float(np.maximum(horizon - self.firm_date, 0.0).sum())
        self.ceiling = 2 * (most_money + self.firm_weight * most_late) or 1.0

    def _by_line(self, values: Floats | list[Floats]) -> Floats:
        """Add a row of zeros if there is a line of rejected orders."""
        return np.concatenate((values, np.zeros_like(values[:1])))[: self.size - self.movable]


def tardy_costs(problem: BookProblem) -> Floats:
    """Give the true cost of each hour by which an order misses its due date."""
    costs: Floats = problem.late_cost + problem.firm_weight * (problem.firm_date == problem.due)
    return costs


def _opening_states(plant: Plant) -> Floats:
    book = plant.book
    available = [calendar.worked(hour) for calendar, hour in zip(book.calendars, book.available_from_h, strict=True)]
    states = np.repeat(np.array(available)[:, None], len(plant.stages), axis=1)
    if not plant.features.isdisjoint(packs.FEATURES):
        states = np.column_stack((states, book.pack_worn, np.zeros((len(states), len(packs.COLUMNS) - 1))))
    return np.column_stack((states, book.available_from_h)) if _has_instants(plant) else states


def _frozen_starts(plant: Plant) -> Floats:
    """Give them in the working hours of the lines on which their orders are fixed."""
    book = plant.book
    starts = book.frozen_start_h.copy()
    for calendar, orders in zip(book.calendars, book.fixed, strict=True):
        starts[orders] = calendar.worked(starts[orders])
    return starts


def _has_instants(plant: Plant) -> bool:
    """Tell whether an order that takes no time may fall on a pause. A line's state then ends with a real hour."""
    book = plant.book
    return book.has_pauses and bool(book.span_h.min() <= ON_PAUSE_H)


def transposed(matrices: NDArray[Any]) -> NDArray[Any]:
    return np.ascontiguousarray(matrices.transpose(0, 2, 1))


def _horizon(plant: Plant, hours: Floats) -> float:
    """No line ends later, even with all orders and its slowest changeovers. Waiting for a due date is left out."""
    book = plant.book
    slowest_into = hours.max(axis=(0, 1, 3))
    work = (book.longest_span_h.max(axis=0) + slowest_into[book.product]).sum()
    work += np.nansum(book.changeover_left_h) + packs.longest_delay(plant, slowest_into.max())
    work += max((slowest_into[product] for product in book.final if product is not None), default=0.0)
    begin_h = max(book.available_from_h.max(), book.release_h.max(), book.frozen_start_h.max())
    horizon = 0.0
    for calendar in book.calendars:
        begin = calendar.worked(begin_h)
        if not plant.interrupt_runs and calendar.has_pauses:
            # After the last stop, each order finds a window in a week.
            begin = calendar.worked(max([begin_h, *(stop.to_h for stop in calendar.stops)])) + WEEK_H * len(book.names)
        horizon = max(horizon, float(calendar.real_start(begin + work)))
    return horizon


def _lines(plant: Plant, costs: list[int], times: list[int], run: Floats, own_cost: Floats) -> NDArray[Any]:
    book = plant.book
    lines = np.zeros(len(costs), LINE)
    lines["costs"] = costs
    lines["times"] = times
    lines["final"] = NOTHING
    lines["kind"] = np.arange(len(lines))
    traits: list[tuple[Any, ...]] = []
    for k, calendar in enumerate(book.calendars):
        traits.append((costs[k], times[k], run[k].tobytes(), own_cost[k].tobytes(), calendar))
        traits[-1] += (book.pack_change_h[k], book.pack_change_cost[k], id(book.new_pack[k]), id(book.needs_crew[k]))
        traits[-1] += (book.top_up_h_per_t[k, book.most_top_up_t > 0].tobytes(),)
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
