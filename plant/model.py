"""The plant: immutable, and valid from the moment that it exists."""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from spinplan.plant import checks
from spinplan.plant.arrays import (
    Permutation,
    are_equal,
    changeover_array,
    check_slowest,
    product_array,
    rate_array,
    read_only,
)
from spinplan.plant.books.book import Book, numbers_of, without
from spinplan.plant.checks import Floats
from spinplan.plant.errors import InputError, legible, shown, unknown
from spinplan.plant.orders import Line, Order, checked_lines, checked_orders

CYCLE_MODES = ("continuous", "period-end")
TO_ORDER = "to-order"
SHIPPING_MODES = (*CYCLE_MODES, TO_ORDER)
AIMS = ("profit", "time")
PRODUCT_FIELDS = ("demand_t", "price_per_t", "raw_price_per_t", "raw_usage", "holding_per_t_h")
HOURS_PER_YEAR = 8760
MAX_CYCLES = 1000
# What format 1 of the plant's files cannot hold, each with the value that means its absence.
NEWER_FIELDS: dict[str, Any] = {
    "quantity_unit": "t",
    "time_cost_per_h": 0.0,
    "aim": None,
    "cycles": 1,
    "start_date": None,
    "orders": (),
    "lines": (),
}


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Plant:
    """n products that pass M stages: each once a cycle on one line, or as `orders` on parallel `lines`.

    Per-product figures have the shape (n,), rates (n, M), `changeover_cost` (n, n) and
    `changeover_time_h` (M, n, n). A row is "from", a column "to"; an infinite cost forbids
    the changeover. Figures that are left out are zero, and `raw_usage` is 1. Arrays are copied
    and read-only. Bad data raises `InputError`.

    With "to-order" shipping, give `orders`; `demand_t` is then their sum by product. Without them,
    each product's demand is one order.
    """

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
        start_date: datetime | None = None,
        orders: Sequence[Order | Mapping[str, Any]] | None = None,
        lines: Sequence[Line | Mapping[str, Any]] | None = None,
    ) -> None:
        stages, products = checks.names("stages", stages), checks.names("products", products)
        checks.check_size(n := len(products), len(stages))
        if checks.text("shipping", shipping) not in SHIPPING_MODES:
            raise InputError(f"shipping: {unknown('mode', shipping, SHIPPING_MODES)}")
        if aim is not None and checks.text("aim", aim) not in AIMS:
            raise InputError(f"aim: {unknown('aim', aim, AIMS)}")
        if start_date is not None and (not isinstance(start_date, datetime) or start_date.tzinfo):
            raise InputError(f"start_date: must be a date and time without a time zone, not {shown(start_date)}")
        figures = dict(zip(PRODUCT_FIELDS[1:], (price_per_t, raw_price_per_t, raw_usage, holding_per_t_h), strict=True))
        fields = _what_is_made(shipping, products, stages, demand_t, orders, lines)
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
            aim=aim,
            cycles=_cycles(cycles, shipping),
            start_date=start_date,
        )

    def replace(self, **changes: Any) -> "Plant":
        """A validated copy with some fields changed. Fixed rates stay fixed."""
        if "max_rate_t_h" in changes and np.array_equal(self.min_rate_t_h, self.max_rate_t_h):
            changes.setdefault("min_rate_t_h", None)
        fields = self._arguments()
        if self.orders and changes.get("shipping", TO_ORDER) != TO_ORDER:
            fields |= {"demand_t": self.demand_t, "orders": None, "lines": None}
        if "orders" in changes:
            fields["demand_t"] = None
        return Plant(**fields | changes).with_warnings(self.warnings, self.left_out)

    def with_cycles(self, cycles: int) -> "Plant":
        """As `replace(cycles=...)`, but sharing the arrays."""
        return self._sharing(cycles=_cycles(cycles, self.shipping))

    def with_warnings(self, warnings: Iterable[str], left_out: Iterable[str] = ()) -> "Plant":
        texts = tuple(dict.fromkeys(map(legible, warnings)))
        return self._sharing(warnings=texts, left_out=frozenset(left_out) or self.left_out)

    def _sharing(self, **changes: Any) -> "Plant":
        twin = object.__new__(Plant)
        vars(twin).update(self._fields() | {"warnings": self.warnings, "left_out": self.left_out} | changes)
        return twin

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """A sentence for each thing that was ignored or assumed in reading the plant. Results repeat them."""
        return ()

    @cached_property
    def left_out(self) -> frozenset[str]:
        """The products and orders that its tables list with no demand. A sequence may still name them."""
        return frozenset()

    def order_of(self, sequence: Any) -> Permutation:
        """The numbers of `sequence`, which must name each product once; for an order book, each line's orders."""
        return (
            self.book.schedule_of(sequence, self.left_out)
            if self.orders
            else numbers_of("product", without(sequence, self.left_out), self.products)
        )

    @cached_property
    def book(self) -> Book:
        return Book(self)

    @property
    def cycle_count(self) -> int:
        """1 while `cycles` is still "auto"."""
        return self.cycles if isinstance(self.cycles, int) else 1

    @cached_property
    def run_time_h(self) -> Floats:
        """(n, M) hours at full rate in one cycle: equation 4."""
        return read_only(self.batch_t[:, None] / self.max_rate_t_h)

    @cached_property
    def batch_t(self) -> Floats:
        """(n,) what one cycle makes."""
        return read_only(self.demand_t / self.cycle_count)

    @cached_property
    def holding_per_h(self) -> Floats:
        """(n,) cost of holding a product's whole batch for an hour."""
        return read_only(self.holding_per_t_h * self.batch_t)

    @cached_property
    def slowdown_room_h(self) -> Floats:
        """(n,) hours by which the lowest rate stretches each run on the last stage: equation 11."""
        return read_only(self.batch_t / self.min_rate_t_h[:, -1] - self.run_time_h[:, -1])

    @cached_property
    def revenue(self) -> float:
        return float((self.demand_t * self.price_per_t).sum())

    @cached_property
    def raw_material_cost(self) -> float:
        return float((self.demand_t * self.raw_usage * self.raw_price_per_t).sum())

    @property
    def margin(self) -> float:
        """The part of the profit that no schedule changes."""
        return self.revenue - self.raw_material_cost

    @cached_property
    def has_costs(self) -> bool:
        """Whether any cost can depend on the schedule."""
        matrices = self.book.changeover_cost if self.orders else [self.changeover_cost]
        return bool(
            self.time_cost_per_h
            or self.holding_per_h.any()
            or any(order.late_cost_per_h and order.due_h is not None for order in self.orders)
            or any(matrix[matrix < np.inf].any() for matrix in matrices)
        )

    @property
    def chosen_aim(self) -> str:
        return self.aim or ("profit" if self.has_costs else "time")

    @property
    def first(self) -> int | None:
        """The number of `first_product`."""
        return None if self.first_product is None else self.products.index(self.first_product)

    @property
    def newer_fields(self) -> list[str]:
        """Those in use that format 1 of the plant's files cannot hold."""
        return [key for key, absent in NEWER_FIELDS.items() if getattr(self, key) != absent]

    def _fields(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

    def _arguments(self) -> dict[str, Any]:
        return self._fields() | ({"demand_t": None} if self.orders else {"orders": None, "lines": None})

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Plant) and all(
            are_equal(mine, getattr(other, key)) for key, mine in self._fields().items()
        )

    def __hash__(self) -> int:
        return hash((self.name, self.products, self.stages))

    def __reduce__(self) -> tuple[Any, ...]:
        # Pickle would hand back writable arrays.
        return _rebuild, (self._arguments(), self.left_out)

    def __repr__(self) -> str:
        return f"<Plant {self.name!r}: {self.describe()}>"

    def describe(self) -> str:
        parts = {"order": self.orders, "product": self.products, "line": self.lines, "stage": self.stages}
        counts = [f"{len(items):,} {noun}{'s' * (len(items) != 1)}" for noun, items in parts.items() if items]
        return f"{', '.join(counts)}, {self.shipping} shipping"


def _rebuild(fields: dict[str, Any], left_out: Iterable[str] = ()) -> Plant:
    return Plant(**fields).with_warnings((), left_out)


def _what_is_made(
    shipping: str, products: tuple[str, ...], stages: tuple[str, ...], demand_t: object, orders: object, lines: object
) -> dict[str, Any]:
    """The fields `demand_t`, `orders` and `lines`."""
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
    all_orders, totals = checked_orders(orders, products, all_lines), dict.fromkeys(products, 0.0)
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


def _cycles(value: object, shipping: str) -> int | str:
    if isinstance(value, str) and value != "auto":
        raise InputError(f"cycles: must be a whole number or 'auto', not {shown(value)}")
    cycles = value if isinstance(value, str) else checks.whole("cycles", value, 1, MAX_CYCLES)
    if cycles != 1 and shipping != "continuous":
        raise InputError(f"cycles: several cycles need continuous shipping, but it is {shipping!r}")
    return cycles
