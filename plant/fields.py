"""These are the fields that a plant states, with their checks. plant/model.py adds what follows from them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from spinplan.plant import checks
from spinplan.plant.arrays import changeover_array, check_slowest, product_array, rate_array, read_only
from spinplan.plant.books.entries import checked_lines, checked_orders
from spinplan.plant.books.shifts import ALWAYS, Shift, Stoppage, checked_shifts, checked_stops
from spinplan.plant.checks import Floats
from spinplan.plant.dates import checked_start
from spinplan.plant.errors import InputError, shown, unknown
from spinplan.plant.orders import FOR_FIXED_ORDERS, Field, Line, Order, fields_of, is_set

CYCLE_MODES = ("continuous", "period-end")
TO_ORDER = "to-order"
SHIPPING_MODES = (*CYCLE_MODES, TO_ORDER)
AIMS = ("profit", "time")
PRODUCT_FIELDS = ("demand_t", "price_per_t", "raw_price_per_t", "raw_usage", "holding_per_t_h")
HOURS_PER_YEAR = 8760
MAX_CYCLES = 1000
TIMINGS = EARLY, JUST_IN_TIME = "early", "just-in-time"
# What format 2 of the plant's files cannot hold, each with the value that means its absence.
FORMAT_3_FIELDS: dict[str, Any] = {
    "changeover_cost_per_h": 0.0,
    "timing": EARLY,
    "interrupt_runs": True,
    "stages_overlap": True,
    "changeover_waits_for_release": False,
    "shifts": (),
    "stops": (),
}
# And what format 1 cannot.
NEWER_FIELDS: dict[str, Any] = {
    "quantity_unit": "t",
    "time_cost_per_h": 0.0,
    "aim": None,
    "cycles": 1,
    "start_date": None,
    "orders": (),
    "lines": (),
    **FORMAT_3_FIELDS,
}


@dataclass(frozen=True, eq=False, init=False, repr=False)
class PlantFields:
    name: str
    currency: str
    shipping: str
    stages: tuple[str, ...]
    products: tuple[str, ...]
    demand_t: Floats
    price_per_t: Floats
    raw_price_per_t: Floats
    raw_usage: Floats
    holding_per_t_h: Floats
    max_rate_t_h: Floats
    min_rate_t_h: Floats
    changeover_cost: Floats
    changeover_time_h: Floats
    max_cycle_h: float | None
    changeover_budget: float | None
    first_product: str | None
    quantity_unit: str  # a label: every figure "in t" is in this unit
    time_cost_per_h: float
    aim: str | None  # None for the default, which `chosen_aim` tells
    cycles: int | str
    start_date: datetime | None  # when hour 0 is
    orders: tuple[Order, ...]
    lines: tuple[Line, ...]
    changeover_cost_per_h: float
    timing: str
    interrupt_runs: bool
    stages_overlap: bool
    changeover_waits_for_release: bool
    shifts: tuple[Shift, ...]
    stops: tuple[Stoppage, ...]

    def __init__(
        self,
        *,
        name: str = "plant",
        currency: str = "",
        shipping: str,
        stages: list[str] | tuple[str, ...],
        products: list[str] | tuple[str, ...],
        demand_t: ArrayLike | None = None,
        price_per_t: ArrayLike | None = None,
        raw_price_per_t: ArrayLike | None = None,
        raw_usage: ArrayLike | None = None,
        holding_per_t_h: ArrayLike | None = None,
        max_rate_t_h: ArrayLike,
        min_rate_t_h: ArrayLike | None = None,
        changeover_cost: ArrayLike | None = None,
        changeover_time_h: ArrayLike | None = None,
        max_cycle_h: float | None = None,
        changeover_budget: float | None = None,
        first_product: str | None = None,
        quantity_unit: str = "t",
        time_cost_per_h: float | None = 0.0,
        aim: str | None = None,
        cycles: int | str = 1,
        start_date: date | None = None,
        orders: Sequence[Order | Mapping[str, Any]] | None = None,
        lines: Sequence[Line | Mapping[str, Any]] | None = None,
        changeover_cost_per_h: float | None = 0.0,
        timing: str = EARLY,
        interrupt_runs: bool = True,
        stages_overlap: bool = True,
        changeover_waits_for_release: bool = False,
        shifts: Sequence[Shift | Mapping[str, Any]] | None = None,
        stops: Sequence[Stoppage | Mapping[str, Any]] | None = None,
    ) -> None:
        stages, products = checks.names("stages", stages), checks.names("products", products)
        checks.check_size(n := len(products), len(stages))
        checks.choice("shipping", "mode", shipping, SHIPPING_MODES)
        figures = dict(zip(PRODUCT_FIELDS[1:], (price_per_t, raw_price_per_t, raw_usage, holding_per_t_h), strict=True))
        fields = _what_is_made(shipping, products, stages, demand_t, orders, lines)
        fields["shifts"] = checked_shifts(shifts)
        fields["lines"] = _lines_with_shifts(fields["lines"], fields["shifts"])
        for key, values in figures.items():
            fields[key] = product_array(
                key, np.full(n, float(key == "raw_usage")) if values is None else values, products
            )
        fastest = rate_array("max_rate_t_h", max_rate_t_h, products, stages)
        slowest = fastest if min_rate_t_h is None else rate_array("min_rate_t_h", min_rate_t_h, products, stages)
        check_slowest(slowest, fastest, products, stages)
        costs = np.zeros((n, n)) if changeover_cost is None else changeover_cost
        times = np.zeros((len(stages), n, n)) if changeover_time_h is None else changeover_time_h
        vars(self).update(
            fields,
            name=checks.text("name", name).strip(),
            currency=checks.text("currency", currency).strip(),
            shipping=shipping,
            stages=stages,
            products=products,
            max_rate_t_h=fastest,
            min_rate_t_h=fastest if shipping == TO_ORDER else slowest,  # orders run at full rate
            changeover_cost=changeover_array("changeover_cost", costs, products),
            changeover_time_h=changeover_array("changeover_time_h", times, products, stages),
            max_cycle_h=checks.limit("max_cycle_h", max_cycle_h),
            changeover_budget=checks.limit("changeover_budget", changeover_budget),
            first_product=_first_product(first_product, shipping, products),
            quantity_unit=checks.text("quantity_unit", quantity_unit).strip() or "t",
            time_cost_per_h=checks.limit("time_cost_per_h", time_cost_per_h) or 0.0,
            aim=None if aim is None else checks.choice("aim", "aim", aim, AIMS),
            cycles=checked_cycles(cycles, shipping),
            start_date=checked_start(start_date),
            changeover_cost_per_h=checks.limit("changeover_cost_per_h", changeover_cost_per_h) or 0.0,
            timing=checks.choice("timing", "timing", timing, TIMINGS),
            interrupt_runs=checks.flag("interrupt_runs", interrupt_runs),
            stages_overlap=checks.flag("stages_overlap", stages_overlap),
            changeover_waits_for_release=checks.flag("changeover_waits_for_release", changeover_waits_for_release),
            stops=checked_stops(stops),
        )
        self._check_together()

    def _check_together(self) -> None:
        """Check that the fields fit each other, once each is known to be valid."""

    @cached_property
    def features(self) -> frozenset[str]:
        """These keys beyond format 2 are in use. A shortcut is taken only if it is valid for them all."""
        used = {key for key, absent in FORMAT_3_FIELDS.items() if getattr(self, key) != absent}
        for kind, entries in ((Order, self.orders), (Line, self.lines)):
            newer = [field for field in fields_of(kind) if field.since > 2]
            used |= {field.key for field in newer if any(is_set(entry, field) for entry in entries)}
        return frozenset(used)

    @property
    def length_settings(self) -> list[str]:
        """These settings are in use, and ask for a short schedule."""
        is_set = {
            "the aim time": self.aim == "time",
            "time_cost_per_h": self.time_cost_per_h > 0,
            "max_cycle_h": self.max_cycle_h is not None,
        }
        return [setting for setting in is_set if is_set[setting]]

    @property
    def is_just_in_time(self) -> bool:
        """Orders wait for their due dates if the timing says so, unless a setting asks for a short schedule."""
        return bool(self.orders) and self.timing == JUST_IN_TIME and not self.length_settings

    @property
    def newer_fields(self) -> list[str]:
        """These fields are in use, and format 1 of the plant's files cannot hold them."""
        return [key for key, absent in NEWER_FIELDS.items() if getattr(self, key) != absent]

    @property
    def newer_settings(self) -> list[str]:
        """These are the `newer_fields` that hold a single value."""
        return [key for key in self.newer_fields if NEWER_FIELDS[key] != ()]

    def columns_of(self, kind: type, with_unused: bool = False) -> list[Field]:
        """Give the fields that a table of orders or lines shows: those of format 2, and the newer ones in use."""
        titled = [field for field in fields_of(kind) if field.title]
        offered = {field.key for field in titled if with_unused or field.since <= 2}.difference(FOR_FIXED_ORDERS)
        return [field for field in titled if field.key in offered | self.features]

    @property
    def file_format(self) -> int:
        """This is the first format that can hold the plant."""
        used = [field.since for kind in (Order, Line) for field in fields_of(kind) if field.key in self.features]
        if self.features or any(isinstance(order.line, tuple) for order in self.orders):
            return max([3, *used])
        return 2 if self.newer_fields else 1

    def with_hourly_cost(self, cost: Floats, hours: Floats) -> Floats:
        """Give all that these changeovers cost, with the price of their hours."""
        return read_only(cost + self.changeover_cost_per_h * hours.sum(axis=0)) if self.changeover_cost_per_h else cost


def _what_is_made(
    shipping: str, products: tuple[str, ...], stages: tuple[str, ...], demand_t: object, orders: object, lines: object
) -> dict[str, Any]:
    """Check the fields `demand_t`, `orders` and `lines`."""
    if shipping != TO_ORDER and (orders or lines):
        raise InputError(f"{'orders' if orders else 'lines'}: need shipping {TO_ORDER!r}, but it is {shipping!r}")
    if shipping == TO_ORDER and (orders is None) == (demand_t is None):
        raise InputError(f"orders: shipping {TO_ORDER!r} needs either orders or demand_t, and not both")
    if shipping != TO_ORDER or orders is None:
        if demand_t is None:
            raise InputError("demand_t: is needed for a cycle")
        demand = product_array("demand_t", demand_t, products)
        if shipping != TO_ORDER:
            return {"demand_t": demand, "orders": (), "lines": ()}
        orders = [Order(name, name, tonnes) for name, tonnes in zip(products, demand.tolist(), strict=True) if tonnes]
    all_lines = checked_lines(lines, products, stages)
    all_orders = checked_orders(orders, products, stages, all_lines)
    totals = dict.fromkeys(products, 0.0)
    for order in all_orders:
        totals[order.product] += order.quantity_t
    return {"demand_t": read_only(np.array(list(totals.values()))), "orders": all_orders, "lines": all_lines}


def _first_product(name: object, shipping: str, products: tuple[str, ...]) -> str | None:
    if name is None:
        return None
    if shipping == TO_ORDER:
        raise InputError("first_product: is for cycles; an order book starts from each line's current_product")
    if (first := checks.text("first_product", name).strip()) not in products:
        raise InputError(f"first_product: {unknown('product', first, products)}")
    return first


def checked_cycles(value: object, shipping: str) -> int | str:
    if isinstance(value, str) and value != "auto":
        raise InputError(f"cycles: must be a whole number or 'auto', not {shown(value)}")
    cycles = value if isinstance(value, str) else checks.whole("cycles", value, 1, MAX_CYCLES)
    if cycles != 1 and shipping != "continuous":
        raise InputError(f"cycles: several cycles need continuous shipping, but it is {shipping!r}")
    return cycles


def _lines_with_shifts(lines: tuple[Line, ...], shifts: tuple[Shift, ...]) -> tuple[Line, ...]:
    """A line whose own list is empty always works. Tables can say that only by a shift without end."""
    return tuple(replace(line, shifts=ALWAYS if shifts else None) if line.shifts == () else line for line in lines)
