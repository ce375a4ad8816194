"""Customers' orders and the lines that make them, and the checks that they fit the plant."""

import dataclasses
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from spinplan.plant import checks
from spinplan.plant.arrays import are_equal, changeover_array, rate_array
from spinplan.plant.errors import InputError, check_keys, located, shown, unknown

MAX_ORDERS = 5000
MAX_LINES = 50
ONLY_LINE = "line"


@dataclass(frozen=True)
class Order:
    """One run of one product. A due date without a late cost is firm. With `line`, it must run there."""

    name: str
    product: str
    quantity_t: float
    due_h: float | None = None
    late_cost_per_h: float | None = None
    line: str | None = None


@dataclass(frozen=True, eq=False)
class Line:
    """One of several parallel lines. Its arrays take the place of the plant's, and have the same shapes.

    A row of `max_rate_t_h` that is None or NaN marks a product that it cannot make.
    """

    name: str
    current_product: str | None = None
    available_from_h: float = 0.0
    max_rate_t_h: Any = None
    changeover_cost: Any = None
    changeover_time_h: Any = None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Line) and all(are_equal(mine, getattr(other, key)) for key, mine in vars(self).items())

    def __hash__(self) -> int:
        return hash(self.name)


_Entry = TypeVar("_Entry", Order, Line)


def _entries(field: str, given: object, kind: type[_Entry], most: int) -> list[_Entry]:
    """Each may also be a dictionary. Their names are checked."""
    if not isinstance(given, list | tuple):
        raise InputError(f"{field}: must be a list, not {shown(given)}")
    if not given:
        raise InputError(f"{field}: there must be at least one")
    if len(given) > most:
        raise InputError(f"{field}: {len(given):,} is more than the limit of {most:,}")
    keys, entries = dataclasses.fields(kind), []
    for number, entry in enumerate(given, 1):
        if isinstance(entry, Mapping):
            with located(f"{field[:-1]} {shown(entry['name']) if 'name' in entry else number}"):
                check_keys(
                    entry, [key.name for key in keys if key.default is dataclasses.MISSING], [key.name for key in keys]
                )
            entry = kind(**entry)
        if not isinstance(entry, kind):
            raise InputError(f"{field}: entry {number} must be an object, not {shown(entry)}")
        entries.append(entry)
    names = checks.names(field, [entry.name for entry in entries])
    return [replace(entry, name=name) for entry, name in zip(entries, names, strict=True)]


def _known(field: str, kind: str, value: object, names: Collection[str]) -> str:
    if (name := checks.text(field, value).strip()) not in names:
        raise InputError(f"{field}: {unknown(kind, name, names)}")
    return name


def checked_lines(given: object, products: Sequence[str], stages: Sequence[str]) -> tuple[Line, ...]:
    lines = []
    for line in [Line(ONLY_LINE)] if given is None else _entries("lines", given, Line, MAX_LINES):
        with located(f"line {line.name!r}"):
            current, rates, cost, hours = (
                line.current_product,
                line.max_rate_t_h,
                line.changeover_cost,
                line.changeover_time_h,
            )
            if isinstance(rates, list | tuple):
                rates = [[np.nan] * len(stages) if row is None else row for row in rates]
            lines.append(
                Line(
                    line.name,
                    None if current is None else _known("current_product", "product", current, products),
                    checks.limit("available_from_h", line.available_from_h) or 0.0,
                    None if rates is None else rate_array("max_rate_t_h", rates, products, stages, may_lack=True),
                    None if cost is None else changeover_array("changeover_cost", cost, products),
                    None if hours is None else changeover_array("changeover_time_h", hours, products, stages),
                )
            )
    return tuple(lines)


def checked_orders(given: object, products: Sequence[str], lines: Sequence[Line]) -> tuple[Order, ...]:
    numbers, orders = {name: i for i, name in enumerate(products)}, []
    makers = {name: [line.name for line in lines if can_make(line, i)] for name, i in numbers.items()}
    for order in _entries("orders", given, Order, MAX_ORDERS):
        with located(f"order {order.name!r}"):
            product = _known("product", "product", order.product, numbers)
            line = None if order.line is None else _known("line", "line", order.line, [one.name for one in lines])
            if fault := placing_fault(product, line, makers[product]):
                raise InputError(fault)
            if (quantity := checks.limit("quantity_t", order.quantity_t)) is None:
                raise InputError("quantity_t: must be a number, not null")
            # An order may be overdue before the schedule begins.
            due = checks.limit("due_h", order.due_h, least=-checks.LARGEST)
            orders.append(
                Order(order.name, product, quantity, due, checks.limit("late_cost_per_h", order.late_cost_per_h), line)
            )
    return tuple(orders)


def can_make(line: Line, product: int) -> bool:
    return line.max_rate_t_h is None or not np.isnan(line.max_rate_t_h[product, 0])


def placing_fault(product: str, line: str | None, makers: Collection[str]) -> str | None:
    """Why an order has no line to run on, if it has none."""
    if not makers:
        return f"no line can make its product, {product!r}"
    if line is not None and line not in makers:
        return f"it must run on line {line!r}, which cannot make {product!r}"
    return None
