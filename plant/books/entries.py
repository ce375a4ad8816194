"""Orders and lines are checked field by field, and then for whether they fit together."""

import dataclasses
import itertools
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from spinplan.plant import checks
from spinplan.plant.arrays import changeover_array, optional_array, pair_array, rate_array
from spinplan.plant.books.shifts import checked_crew, checked_shifts, checked_stops
from spinplan.plant.errors import InputError, check_keys, located, shown, some, unknown
from spinplan.plant.orders import (
    FOR_FIXED_ORDERS,
    MAX_LINES,
    MAX_ORDERS,
    ONLY_LINE,
    TIMINGS,
    Field,
    Holds,
    Line,
    Order,
    fields_of,
    lines_named,
)

_Entry = TypeVar("_Entry", Order, Line)


class Names(NamedTuple):
    products: Sequence[str]
    stages: Sequence[str]
    lines: Sequence[str] = ()


def checked_lines(given: object, products: Sequence[str], stages: Sequence[str]) -> tuple[Line, ...]:
    lines = []
    for line in [Line(ONLY_LINE)] if given is None else _entries("lines", given, Line, MAX_LINES):
        with located(f"line {line.name!r}"):
            checks.limit("available_from_h", line.available_from_h)
            lines.append(Line(line.name, **_checked_fields(line, Names(products, stages))))
    return tuple(lines)


def checked_orders(
    given: object, products: Sequence[str], stages: Sequence[str], lines: Sequence[Line]
) -> tuple[Order, ...]:
    names = Names(products, stages, [line.name for line in lines])
    makers = makers_by_product(products, lines)
    orders = []
    for order in _entries("orders", given, Order, MAX_ORDERS):
        with located(f"order {order.name!r}"):
            product = _known("product", "product", order.product, makers)
            quantity = checks.number("quantity_t", order.quantity_t)
            orders.append(Order(order.name, product, quantity, **_checked_fields(order, names)))
            if fault := placing_fault(orders[-1], makers[product]):
                raise InputError(fault)
    _check_fixed(orders, lines, makers)
    # Being fixed says where an order runs. Tables could not keep a second word on that.
    fixed = {name for line in lines for name in line.fixed_orders}
    return tuple(replace(order, line=None) if order.name in fixed else order for order in orders)


def makers_by_product(products: Sequence[str], lines: Sequence[Line]) -> dict[str, list[str]]:
    def can_make(line: Line, product: int) -> bool:
        return line.max_rate_t_h is None or not np.isnan(line.max_rate_t_h[product, 0])

    return {name: [line.name for line in lines if can_make(line, i)] for i, name in enumerate(products)}


def placing_fault(order: Order, makers: Collection[str]) -> str | None:
    """Say why an order has no line to run on, if it has none."""
    named = lines_named(order)
    if not makers:
        return f"no line can make its product, {order.product!r}"
    if named and set(named).isdisjoint(makers):
        return f"it must run on line {some(map(repr, named), between=' or ')}, which cannot make {order.product!r}"
    return None


def _check_fixed(orders: Sequence[Order], lines: Sequence[Line], makers: Mapping[str, list[str]]) -> None:
    by_name = {order.name: order for order in orders}
    homes: dict[str, str] = {}
    for line in lines:
        with located(f"line {line.name!r}: fixed_orders"):
            for name in line.fixed_orders:
                if (order := by_name.get(name)) is None:
                    raise InputError(unknown("order", name, by_name))
                if name in homes:
                    raise InputError(f"order {name!r} is fixed twice, also on line {homes[name]!r}")
                if line.name not in makers[order.product]:
                    raise InputError(f"order {name!r} is of {order.product!r}, which this line cannot make")
                if order.line and line.name not in lines_named(order):
                    raise InputError(f"order {name!r} must run on line {' or '.join(map(repr, lines_named(order)))}")
                homes[name] = line.name
    for order, key in itertools.product(orders, FOR_FIXED_ORDERS):
        if getattr(order, key) is not None and order.name not in homes:
            raise InputError(f"order {order.name!r}: {key}: is for fixed orders only; give it a line and a position")


def _entries(field: str, given: object, kind: type[_Entry], most: int) -> list[_Entry]:
    """Check the names of orders or lines, each of which may also be given as a dictionary."""
    optional = [one.key for one in fields_of(kind)]
    required = [one.name for one in dataclasses.fields(kind) if one.name not in optional]
    entries = []
    for number, entry in enumerate(checks.listed(field, given, most, fewest=1), 1):
        if isinstance(entry, Mapping):
            with located(f"{field[:-1]} {shown(entry['name']) if 'name' in entry else number}"):
                check_keys(entry, required, optional)
            entry = kind(**entry)
        if not isinstance(entry, kind):
            raise InputError(f"{field}: entry {number} must be an object, not {shown(entry)}")
        entries.append(entry)
    names = checks.names(field, [entry.name for entry in entries])
    return [replace(entry, name=name) for entry, name in zip(entries, names, strict=True)]


def _checked_fields(entry: Order | Line, names: Names) -> dict[str, Any]:
    given = {field: getattr(entry, field.key) for field in fields_of(type(entry))}
    return {field.key: checked_field(field, value, names) for field, value in given.items() if value is not None}


def checked_field(field: Field, value: Any, names: Names) -> Any:
    key = field.key
    match field.holds:
        case Holds.BEGINNING | Holds.END:  # they may lie before the schedule begins
            return checks.number(key, value, least=-checks.LARGEST)
        case Holds.HOURS | Holds.MONEY | Holds.MONEY_PER_H:
            return checks.number(key, value)
        case Holds.SHARE:
            if (share := checks.number(key, value)) > 1:
                raise InputError(f"{key}: must be a share from 0 to 1, not {shown(share)}")
            return share
        case Holds.FLAG:
            return checks.flag(key, value)
        case Holds.TIMING:
            return checks.choice(key, "timing", value, TIMINGS)
        case Holds.STAGE_HOURS:
            return _stage_hours(key, value, names.stages)
        case Holds.PRODUCT:
            return _known(key, "product", value, names.products)
        case Holds.LINES:
            return _lines(key, value, names.lines)
        case Holds.ORDERS:
            return checks.names(key, value)
        case Holds.RATES:
            if isinstance(value, list | tuple):
                value = [[np.nan] * len(names.stages) if row is None else row for row in value]
            return rate_array(key, value, names.products, names.stages, may_lack=True)
        case Holds.COST_MATRIX:
            return changeover_array(key, value, names.products)
        case Holds.TIME_MATRICES:
            return changeover_array(key, value, names.products, names.stages)
        case Holds.FLAG_MATRIX | Holds.QUANTITY_MATRIX:
            return pair_array(key, value, names.products, is_flag=field.holds == Holds.FLAG_MATRIX)
        case Holds.PRODUCT_AMOUNTS | Holds.PRODUCT_LIMITS:
            return optional_array(key, value, names.products, np.inf if field.holds == Holds.PRODUCT_LIMITS else 0.0)
        case Holds.CREW:
            return checked_crew(value)
        case Holds.SHIFTS:
            return checked_shifts(value)
        case Holds.STOPS:
            return checked_stops(value)


def _known(key: str, kind: str, value: object, names: Collection[str]) -> str:
    if (name := checks.text(key, value).strip()) not in names:
        raise InputError(f"{key}: {unknown(kind, name, names)}")
    return name


def _lines(key: str, value: object, lines: Sequence[str]) -> str | tuple[str, ...]:
    given = value if isinstance(value, list | tuple) else [value]
    checks.check_count(key, len(given), MAX_LINES, fewest=1)
    named = tuple(dict.fromkeys(_known(key, "line", name, lines) for name in given))
    return named[0] if len(named) == 1 else named


def _stage_hours(key: str, value: object, stages: Sequence[str]) -> tuple[float, ...]:
    """Check the hours of each stage. A plant of one stage needs no list."""
    hours = list(value) if isinstance(value, list | tuple) or np.ndim(value) else [value]  # type: ignore[call-overload, arg-type]
    if len(hours) != len(stages):
        raise InputError(f"{key}: must be a list of {len(stages)}, one for each stage, not {shown(value)}")
    return tuple(checks.number(f"{key}: stage {stage!r}", one) for stage, one in zip(stages, hours, strict=True))
