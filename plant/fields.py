"""These are the fields that a plant states, with their checks. plant/model.py adds what follows from them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spinplan.plant import checks
from spinplan.plant.arrays import are_equal, changeover_array, check_slowest, product_array, rate_array, read_only
from spinplan.plant.books.entries import Names, checked_field, checked_lines, checked_orders
from spinplan.plant.books.shifts import ALWAYS, Crew, Shift, Stoppage
from spinplan.plant.checks import Floats
from spinplan.plant.dates import checked_start
from spinplan.plant.errors import InputError, shown, unknown
from spinplan.plant.orders import (
    BY_PRODUCT,
    EARLY,
    FOR_REVISIONS,
    JUST_IN_TIME,
    Field,
    Holds,
    Line,
    Order,
    declared,
    fields_of,
    is_set,
)

CYCLE_MODES = ("continuous", "period-end")
TO_ORDER = "to-order"
SHIPPING_MODES = (*CYCLE_MODES, TO_ORDER)
AIMS = ("profit", "time")
PRODUCT_FIELDS = ("demand_t", "price_per_t", "raw_price_per_t", "raw_usage", "holding_per_t_h")
HOURS_PER_YEAR = 8760
MAX_CYCLES = 1000
# What format 1 of the plant's files cannot hold, each with the value that means its absence. Later formats' fields are
# declared as those of orders and lines are.
_FORMAT_2_FIELDS: dict[str, Any] = {
    "quantity_unit": "t",
    "time_cost_per_h": 0.0,
    "aim": None,
    "cycles": 1,
    "start_date": None,
    "orders": (),
    "lines": (),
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
    changeover_cost_per_h: float = declared(Holds.MONEY_PER_H, default=0.0)
    timing: str = declared(Holds.TIMING, default=EARLY)
    interrupt_runs: bool = declared(Holds.FLAG, default=True)
    stages_overlap: bool = declared(Holds.FLAG, default=True)
    changeover_waits_for_release: bool = declared(Holds.FLAG, default=False)
    shifts: tuple[Shift, ...] = declared(Holds.SHIFTS, default=())
    stops: tuple[Stoppage, ...] = declared(Holds.STOPS, default=())
    pack_life_h: Floats | None = declared(Holds.PRODUCT_LIMITS, "Pack life", since=4)
    min_campaign_t: Floats | None = declared(Holds.PRODUCT_AMOUNTS, "Min campaign", since=4)
    surplus_cost_per_t: Floats | None = declared(Holds.PRODUCT_AMOUNTS, "Surplus cost", since=4)
    stock_t: Floats | None = declared(Holds.PRODUCT_AMOUNTS, "Stock", since=4)
    max_lot_t: Floats | None = declared(Holds.PRODUCT_LIMITS, "Max lot", since=4)
    pack_change_h: float = declared(Holds.HOURS, since=4, default=0.0)
    pack_change_cost: float = declared(Holds.MONEY, since=4, default=0.0)
    waste_cost_per_t: float = declared(Holds.MONEY, since=4, default=0.0)
    new_pack: NDArray[np.bool_] | None = declared(Holds.FLAG_MATRIX, since=4)
    needs_crew: NDArray[np.bool_] | None = declared(Holds.FLAG_MATRIX, since=4)
    changeover_waste_t: Floats | None = declared(Holds.QUANTITY_MATRIX, since=4)
    crew: Crew | None = declared(Holds.CREW, since=4)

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
        **newer: Any,
    ) -> None:
        """The fields that are `declared` above are keywords too."""
        declared_fields = fields_of(PlantFields)
        if strangers := newer.keys() - {field.key for field in declared_fields}:
            raise TypeError(f"Plant() got an unexpected keyword argument {min(strangers)!r}")
        stages, products = checks.names("stages", stages), checks.names("products", products)
        checks.check_size(n := len(products), len(stages))
        checks.choice("shipping", "mode", shipping, SHIPPING_MODES)
        figures = dict(zip(PRODUCT_FIELDS[1:], (price_per_t, raw_price_per_t, raw_usage, holding_per_t_h), strict=True))
        fields = _what_is_made(shipping, products, stages, demand_t, orders, lines)
        for field in declared_fields:
            fields[field.key] = _stated(field, newer.get(field.key, field.default), Names(products, stages))
        fields["lines"] = _lines_with_shifts(fields["lines"], fields["shifts"])
        for key, values in figures.items():
            absent = np.full(n, float(key == "raw_usage"))
            fields[key] = product_array(key, absent if values is None else values, products)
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
        )
        self._check_together()

    def _check_together(self) -> None:
        """Check that the fields fit each other, once each is known to be valid."""

    @cached_property
    def features(self) -> frozenset[str]:
        """These keys beyond format 2 are in use. A shortcut is taken only if it is valid for them all."""
        return frozenset(field.key for field in self._newest_fields())

    def _newest_fields(self) -> Iterator[Field]:
        for kind, entries in ((PlantFields, [self]), (Order, self.orders), (Line, self.lines)):
            for field in fields_of(kind):
                if field.since > 2 and any(is_set(entry, field) for entry in entries):
                    yield field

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
        """Orders wait for their due dates if the timing says so, unless there is a crew or the length counts."""
        return bool(self.orders) and self.timing == JUST_IN_TIME and not self.length_settings and not self.crew

    @property
    def newer_fields(self) -> list[str]:
        """These fields are in use, and format 1 of the plant's files cannot hold them."""
        return [key for key, absent in NEWER_FIELDS.items() if not are_equal(getattr(self, key), absent)]

    @property
    def newer_settings(self) -> list[str]:
        """These are the `newer_fields` that hold a single value."""
        return [key for key in self.newer_fields if not isinstance(getattr(self, key), tuple | np.ndarray)]

    def columns_of(self, kind: type, with_unused: bool = False) -> list[Field]:
        """Give the fields that a table of orders or lines shows: those of format 2, and the newer ones in use."""
        titled = [field for field in fields_of(kind) if field.title]
        offered = {field.key for field in titled if with_unused or field.since <= 2}.difference(FOR_REVISIONS)
        return [field for field in titled if field.key in offered | self.features]

    @property
    def file_format(self) -> int:
        """This is the first format that can hold the plant."""
        has_lists = any(isinstance(order.line, tuple) for order in self.orders)
        oldest = 3 if has_lists else 2 if self.newer_fields else 1
        return max([oldest, *(field.since for field in self._newest_fields())])

    def whole_cost(self, cost: Floats, hours: Floats, waste_t: Floats | None) -> Floats:
        """Give all that these changeovers cost, with the prices of their hours and of their waste."""
        if self.changeover_cost_per_h:
            cost = read_only(cost + self.changeover_cost_per_h * hours.sum(axis=0))
        return cost if waste_t is None else read_only(cost + self.waste_cost_per_t * waste_t)


NEWER_FIELDS = _FORMAT_2_FIELDS | {field.key: field.default for field in fields_of(PlantFields)}
# These are the keys of packs, the crew, waste, minimum campaigns, stock and lots.
PACK_KEYS = frozenset(field.key for kind in (PlantFields, Line) for field in fields_of(kind) if field.since == 4)
PRODUCT_OPTIONS = tuple(field for field in fields_of(PlantFields) if field.holds in BY_PRODUCT)


def _stated(field: Field, value: object, names: Names) -> Any:
    """Check a declared field of the plant. An array that says no more than its absence would is dropped."""
    if value is None and field.holds not in (Holds.FLAG, Holds.TIMING):
        return field.default
    checked = checked_field(field, value, names)
    if not isinstance(checked, np.ndarray):
        return checked
    if field.key == "needs_crew":
        return None if (checked | np.eye(len(checked), dtype=bool)).all() else checked
    return None if (checked == (np.inf if field.holds == Holds.PRODUCT_LIMITS else 0)).all() else checked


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
