"""An order book is held as arrays, and each of its schedules as a permutation.

A schedule lists all lines one after another. Orders have the numbers 0 to n - 1, and the number n + l is a *marker*
that opens line l. The first line's marker stands first. Where orders may be rejected, the marker n + L opens a list of
those.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spinplan.plant.arrays import Permutation
from spinplan.plant.books.calendar import ON_PAUSE_H, Calendar, Shifts
from spinplan.plant.books.lots import lots_of
from spinplan.plant.books.shifts import Crew, Stoppage
from spinplan.plant.checks import Floats
from spinplan.plant.errors import InputError, some, unknown
from spinplan.plant.fields import PlantFields
from spinplan.plant.orders import lines_named

# The orders of each line: by its name, or in the plant's order of lines. One line needs no nesting.
LineSequences = Mapping[str, Sequence[str]] | Sequence[Sequence[str]] | Sequence[str]
_SHORTEST_RUN_H = 1e-12  # a shorter one has no rate of its own


class Book:
    """This holds n orders on L lines with M stages. Its lists have an entry for each line.

    Its orders are those that are to be planned: none that stock covers, and each lot as one of its own.
    """

    def __init__(self, plant: PlantFields) -> None:
        self.lots = lots_of(plant)
        self.orders = self.lots.orders
        self.names = [order.name for order in self.orders]
        self.numbers = {name: i for i, name in enumerate(self.names)}
        self.lines = [line.name for line in plant.lines]
        products = {name: i for i, name in enumerate(plant.products)}
        self.product = np.array([products[order.product] for order in self.orders], np.intp)
        self.current = [products.get(line.current_product or "") for line in plant.lines]
        self.final = [products.get(line.final_product or "") for line in plant.lines]
        self.available_from_h = np.array([line.available_from_h for line in plant.lines])
        self.quantity_t = self.column("quantity_t")

        self.fixed = [[self.numbers[name] for name in line.fixed_orders] for line in plant.lines]
        self.is_fixed = np.isin(np.arange(len(self.names)), [order for orders in self.fixed for order in orders])
        self._read_dates(plant)
        self._read_money(plant)
        self._read_packs(plant)
        self._read_hours(plant)
        self._read_calendars(plant)
        self._read_places(plant)

    def column(self, key: str, absent: float = np.nan) -> Floats:
        """Give a field of the orders, in the shape (n,)."""
        values = np.array([getattr(order, key) for order in self.orders], float)
        return np.where(np.isnan(values), absent, values)

    def stage_column(self, key: str, stages: int, absent: float) -> Floats:
        """Give a field of the orders that has hours for each stage, in the shape (n, M)."""
        return np.array([getattr(order, key) or (absent,) * stages for order in self.orders]).reshape(-1, stages)

    def _read_dates(self, plant: PlantFields) -> None:
        self.due_h = self.column("due_h")
        self.has_due = ~np.isnan(self.due_h)
        self.deadline_h = self.column("deadline_h", np.inf)
        self.first_date_h = np.fmin(self.due_h, self.deadline_h)  # the earlier of the two; infinite without either
        self.has_date = self.first_date_h < np.inf
        self.release_h = np.maximum(self.column("release_h", 0.0), 0.0)
        self.frozen_start_h = self.stage_column("frozen_start_h", len(plant.stages), -np.inf)
        waits = self.has_due & ~self.is_fixed & plant.is_just_in_time
        # The end that an order waits for, if it can be ready sooner.
        self.wanted_h = np.where(waits, self.first_date_h, -np.inf)

    def _read_money(self, plant: PlantFields) -> None:
        self.holding_per_h = plant.holding_per_t_h[self.product] * self.quantity_t
        late_cost = self.column("late_cost_per_h")
        self.is_priced = self.has_due & ~np.isnan(late_cost)
        self.late_cost_per_h = np.where(self.is_priced, late_cost, 0.0)
        self.revenue = plant.price_per_t[self.product] * self.quantity_t
        self.raw_material_cost = (plant.raw_usage * plant.raw_price_per_t)[self.product] * self.quantity_t
        reject_cost = self.column("reject_cost")
        self.is_optional = ~np.isnan(reject_cost) & ~self.is_fixed
        self.reject_cost = np.where(self.is_optional, reject_cost, 0.0)
        # What is lost against the better of the two choices. So no cost is negative, even if an order makes a loss.
        worth = np.where(self.is_optional, self.revenue - self.raw_material_cost + self.reject_cost, 0.0)
        self.loss_if_made = np.maximum(-worth, 0.0)
        self.loss_if_rejected = np.maximum(worth, 0.0)
        self.move_cost = np.zeros((len(self.lines), len(self.names)))  # of making an order on a line
        for i, order in enumerate(self.orders):
            if order.move_cost and (previous := lines_named(order, "previous_line")):
                self.move_cost[:, i] = [order.move_cost * (line not in previous) for line in self.lines]

    def _read_packs(self, plant: PlantFields) -> None:
        def by_order(values: Floats | None, absent: float) -> Floats:
            return np.full(len(self.names), absent) if values is None else values[self.product]

        self.pack_life_h = by_order(plant.pack_life_h, np.inf)
        self.has_wear = bool((self.pack_life_h < np.inf).any())
        self.min_campaign_t = by_order(plant.min_campaign_t, 0.0)
        self.most_top_up_t = np.maximum(self.min_campaign_t - self.quantity_t, 0.0)
        self.surplus_cost_per_t = by_order(plant.surplus_cost_per_t, 0.0)
        self.pack_worn = np.array([line.pack_worn or 0.0 for line in plant.lines])
        self.pack_change_h = np.array(_of_each_line(plant, "pack_change_h"))
        self.pack_change_cost = np.array(_of_each_line(plant, "pack_change_cost"))
        shape = plant.changeover_cost.shape
        self.new_pack = _of_each_line(plant, "new_pack", np.broadcast_to(False, shape))
        self.needs_crew = _of_each_line(plant, "needs_crew", np.broadcast_to(True, shape))
        self.changeover_waste_t = _of_each_line(plant, "changeover_waste_t", np.broadcast_to(0.0, shape))

    def _read_hours(self, plant: PlantFields) -> None:
        self.changeover_time_h = _of_each_line(plant, "changeover_time_h")
        self.changeover_left_h = self.stage_column("changeover_left_h", len(plant.stages), np.nan)
        self.has_begun_changeover = ~np.isnan(self.changeover_left_h[:, 0])
        # This is each line's place in the crew's queue with a job that is ready at the start. One under way goes first.
        self.waiting_since_h = np.array([line.waiting_since_h for line in plant.lines], float)
        is_under_way = [bool(own and self.changeover_left_h[own[0], 0] > 0) for own in self.fixed]
        is_unsaid = np.isnan(self.waiting_since_h)
        self.waiting_since_h[is_unsaid] = np.where(is_under_way, -np.inf, np.inf)[is_unsaid]
        keys = "changeover_cost", "changeover_time_h", "changeover_waste_t"
        whole: dict[tuple[int, ...], Floats] = {}  # lines share their matrices
        self.changeover_cost = []
        for matrices in zip(*(_of_each_line(plant, key) for key in keys), strict=True):
            if (key := tuple(map(id, matrices))) not in whole:
                whole[key] = plant.whole_cost(*matrices)
            self.changeover_cost.append(whole[key])

        rates = np.stack([rates[self.product] for rates in _of_each_line(plant, "max_rate_t_h")])
        self.can_make = ~np.isnan(rates[:, :, 0])  # (L, n)
        # (L, n, M). Where a line cannot make an order, the plant's rate stands in, so that its hours are numbers.
        self.rate_t_h = np.where(np.isnan(rates), plant.max_rate_t_h[self.product], rates)
        self.run_time_h = self.quantity_t[:, None] / self.rate_t_h
        self.top_up_h_per_t = 1 / self.rate_t_h
        for i, order in enumerate(self.orders):
            if order.run_h is not None:
                self.run_time_h[:, i] = hours = np.array(order.run_h)
                np.divide(order.quantity_t, hours, out=self.rate_t_h[:, i], where=hours > _SHORTEST_RUN_H)
        # (L, n) from an order's first start to its last end, at least. A top-up may make it as long as the second.
        self.span_h = _span(plant, self.run_time_h)
        self.longest_run_h = self.run_time_h + self.most_top_up_t[:, None] * self.top_up_h_per_t
        self.longest_span_h = _span(plant, self.longest_run_h)

    def _read_calendars(self, plant: PlantFields) -> None:
        @cache
        def calendar_of(shifts: Shifts, stops: tuple[Stoppage, ...], crew: Crew) -> Calendar:
            return Calendar(shifts, stops + crew.stops, plant.start_date, crew.shifts)

        own = [(line.shifts or plant.shifts, plant.stops + line.stops) for line in plant.lines]
        self.calendars = [calendar_of(*times, Crew()) for times in own]
        # These have the hours in which both the line and the crew work.
        self.crew_calendars = [calendar_of(*times, plant.crew or Crew()) for times in own]
        self.crew_calendar = calendar_of((), (), plant.crew or Crew())  # its own
        self.has_pauses = any(calendar.has_pauses for calendar in self.calendars)

    def _read_places(self, plant: PlantFields) -> None:
        """These arrays are (L, n)."""
        self.is_allowed = self.can_make.copy()
        for i, order in enumerate(self.orders):
            if order.line is not None:
                self.is_allowed[:, i] &= [line in lines_named(order) for line in self.lines]
        for line, orders in enumerate(self.fixed):
            self.is_allowed[:, orders] = False
            self.is_allowed[line, orders] = True
        windows = np.array([[calendar.longest_window_h] for calendar in self.calendars])
        self.fits_a_window = (windows > 0) & (plant.interrupt_runs | (self.longest_span_h <= windows + ON_PAUSE_H))
        self.earliest_end_h = np.zeros(self.span_h.shape)
        for line, calendar in enumerate(self.calendars):
            start = calendar.worked(np.maximum(self.release_h, self.available_from_h[line]))
            self.earliest_end_h[line] = calendar.real_end(start + self.span_h[line])
        self.reach_h = np.array([[calendar.reach_h] for calendar in self.calendars])  # (L, 1)
        self.may_run = self.is_allowed & self.fits_a_window & (self.earliest_end_h <= self.reach_h)

    def join(self, by_line: Iterable[Iterable[int]]) -> Permutation:
        """Make a schedule from the orders of each line. Any other orders are rejected."""
        n = len(self.names)
        schedule = [item for line, orders in enumerate(by_line) for item in (n + line, *orders)]
        if self.is_optional.any():
            schedule += [n + len(self.lines), *sorted(set(range(n)).difference(schedule))]
        return np.array(schedule, np.intp)

    def split(self, schedule: NDArray[Any]) -> list[Permutation]:
        """Give the orders of each line, in the plant's order of lines."""
        markers = np.flatnonzero(schedule >= len(self.names))
        pieces = np.split(np.roll(schedule, -markers[0]).astype(np.intp), markers[1:] - markers[0])
        pieces.sort(key=lambda piece: int(piece[0]))
        return [piece[1:] for piece in pieces[: len(self.lines)]]

    def rejected(self, schedule: NDArray[Any]) -> Permutation:
        return np.setdiff1d(np.arange(len(self.names)), np.concatenate(self.split(schedule)))

    def named(self, schedule: NDArray[Any]) -> dict[str, tuple[str, ...]]:
        by_line = zip(self.lines, self.split(schedule), strict=True)
        return {line: tuple(self.names[i] for i in orders.tolist()) for line, orders in by_line}

    def by_line(self, given: Any) -> list[Any]:
        """Turn `LineSequences` into a list for each line."""
        if isinstance(given, Mapping):
            if strangers := [name for name in given if name not in self.lines]:
                raise InputError(unknown("line", strangers[0], self.lines))
            by_line = [list(given.get(line, ())) for line in self.lines]
        else:
            given = list(given)
            by_line = given if given and all(isinstance(item, list | tuple | np.ndarray) for item in given) else [given]
        if len(by_line) != len(self.lines):
            raise InputError(
                f"must be given once for each of the {len(self.lines)} lines ({', '.join(self.lines[:8])}), "
                f"but is given {len(by_line)} time{'s' * (len(by_line) != 1)}; an empty one stands for an empty line"
            )
        return by_line

    def schedule_of(self, given: Any, left_out: frozenset[str]) -> Permutation:
        """Make a schedule from `LineSequences`, which must name each order once, unless it may be rejected."""
        by_line = [without(orders, left_out.difference(self.names)) for orders in self.by_line(given)]
        named = [name for orders in by_line for name in orders]
        numbers = iter(numbers_of("order", named, self.names, set(np.flatnonzero(self.is_optional).tolist())).tolist())
        return self.join([[next(numbers) for _ in orders] for orders in by_line])


def _of_each_line(plant: PlantFields, key: str, absent: Any = None) -> list[Any]:
    """Give each line's own value, or else the plant's, or else `absent`."""
    shared = absent if getattr(plant, key) is None else getattr(plant, key)
    return [shared if getattr(line, key) is None else getattr(line, key) for line in plant.lines]


def _span(plant: PlantFields, hours: Floats) -> Floats:
    lags = hours[:, :, :-1] - plant.stages_overlap * hours[:, :, 1:]
    span: Floats = np.maximum(lags, 0.0).sum(axis=2) + hours[:, :, -1]
    return span


def without(sequence: Iterable[str], names: frozenset[str]) -> list[str]:
    return [name for name in sequence if not (isinstance(name, str) and name in names)]


def numbers_of(kind: str, sequence: Iterable[str], names: Sequence[str], optional: Collection[int] = ()) -> Permutation:
    """`sequence` must name each of `names` once, except those whose numbers are `optional`."""
    numbers = {name: i for i, name in enumerate(names)}
    order: dict[int, None] = {}
    for name in sequence:
        if not isinstance(name, str) or name not in numbers:
            raise InputError(unknown(kind, name, names))
        if numbers[name] in order:
            raise InputError(f"{kind} {name!r} is named twice")
        order[numbers[name]] = None
    if missing := [name for name, i in numbers.items() if i not in order and i not in optional]:
        raise InputError(f"must name every {kind}; missing {some(map(repr, missing))}")
    return np.array(list(order), dtype=np.intp)
