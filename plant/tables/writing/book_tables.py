"""These functions lay out orders, lines, shifts, stops and the crew as tables."""

from collections.abc import Sequence
from datetime import time, timedelta
from typing import Any

from spinplan.plant.dates import date_at
from spinplan.plant.model import Plant
from spinplan.plant.orders import Field, Holds, Line, Order, lines_named
from spinplan.plant.tables.parsing.week import spelt_days
from spinplan.plant.tables.sheets.sheet import Rows

_Columns = dict[str, list[object]]
_FOR_OTHER_LINES = ("Other", "Others", "Default", "其他")
_FOR_THE_CREW = ("crew", "changeover crew", "班组")


def book_tables(plant: Plant, unit: str, with_blanks: bool) -> dict[str, Rows]:
    """What is newer than format 2 is there only if the plant uses it, or `with_blanks`."""
    tables = {}
    with_blanks &= bool(plant.orders)
    if plant.orders:
        tables["orders"] = _orders(plant, unit, with_blanks)
        names: list[object] = [line.name for line in plant.lines]
        tables["lines"] = rows_of({"Line": names} | _declared(plant, Line, plant.lines, with_blanks))
    if with_blanks or "shifts" in plant.features:
        tables["shifts"] = _shifts(plant)
    if with_blanks or plant.crew:
        tables["crew"] = _crew(plant)
    if with_blanks or "stops" in plant.features or (plant.crew and plant.crew.stops):
        tables["stops"] = _stops(plant)
    return tables


def rows_of(columns: _Columns) -> Rows:
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def _orders(plant: Plant, unit: str, with_blanks: bool) -> Rows:
    orders = plant.orders
    columns: _Columns = {
        "Order": [order.name for order in orders],
        "Product": [order.product for order in orders],
        f"Quantity ({unit})": [order.quantity_t for order in orders],
        **_declared(plant, Order, orders, with_blanks),
    }
    if with_blanks or "fixed_orders" in plant.features:
        homes = {name: line.name for line in plant.lines for name in line.fixed_orders}
        positions = {name: number for line in plant.lines for number, name in enumerate(line.fixed_orders, 1)}
        columns["Line"] = [homes.get(order.name, named) for order, named in zip(orders, columns["Line"], strict=True)]
        columns["Position"] = [positions.get(order.name) for order in orders]
    return rows_of(columns)


def _declared(plant: Plant, kind: type, entries: Sequence[Any], with_blanks: bool) -> _Columns:
    columns: _Columns = {}
    for field in plant.columns_of(kind, with_blanks):
        columns |= _column(plant, field, entries)
    return columns


def _column(plant: Plant, field: Field, entries: Sequence[Any]) -> _Columns:
    values = [None if (value := getattr(entry, field.key)) == field.default else value for entry in entries]
    match field.holds:
        case Holds.BEGINNING | Holds.END:
            return _moments(plant, field.title, values, is_end=field.holds == Holds.END)
        case Holds.LINES:
            return {field.title: [", ".join(lines_named(entry, field.key)) or None for entry in entries]}
        case Holds.SHARE if all(share is None or round(100 * share, 9) / 100 == share for share in values):
            return {f"{field.title} (%)": [share and round(100 * share, 9) for share in values]}
        case Holds.STAGE_HOURS:
            titles = [field.header + (f": {stage}" if len(plant.stages) > 1 else "") for stage in plant.stages]
            return {title: [hours and hours[m] for hours in values] for m, title in enumerate(titles)}
    return {field.header: values}


def _moments(plant: Plant, title: str, values: Sequence[float | None], is_end: bool) -> _Columns:
    cells = [_when(plant, hours, is_end) for hours in values]
    has_hours = plant.start_date is None or any(isinstance(cell, float) for cell in cells)
    return {f"{title} (h)" if has_hours else title: cells}


def _when(plant: Plant, hours: float | None, is_end: bool) -> object:
    """Write an hour as a date, if that gives the same hour back."""
    if hours is None or plant.start_date is None or abs(hours) > 1e6:
        return hours
    moment = date_at(plant.start_date, hours)
    if moment is None or (moment - plant.start_date) / timedelta(hours=1) != hours:
        return hours
    return (moment - timedelta(days=1)).date() if is_end and moment.time() == time() else moment


def _unlike_lines(plant: Plant, words: Sequence[str]) -> str | None:
    names = {line.name.lower() for line in plant.lines}
    return next((word for word in words if word.lower() not in names), None)


def _shifts(plant: Plant) -> Rows:
    shared = _unlike_lines(plant, _FOR_OTHER_LINES) if any(line.shifts for line in plant.lines) else None
    owners = [(shared, plant.shifts), *((line.name, line.shifts or ()) for line in plant.lines)]
    rows: Rows = [[name, spelt_days(shift.days), shift.start, shift.end] for name, shifts in owners for shift in shifts]
    return [["Line", "Days", "From", "To"], *rows]


def _crew(plant: Plant) -> Rows:
    rows: Rows = [["Teams", "Days", "From", "To"]]
    if plant.crew:
        shifts = [[spelt_days(shift.days), shift.start, shift.end] for shift in plant.crew.shifts]
        rows += [[plant.crew.teams, *shift] for shift in shifts or [[]]]
    return rows


def _stops(plant: Plant) -> Rows:
    owners = [(None, plant.stops), *((line.name, line.stops) for line in plant.lines)]
    if plant.crew:
        owners.append((_unlike_lines(plant, _FOR_THE_CREW), plant.crew.stops))
    stops = [stop for _, own in owners for stop in own]
    columns: _Columns = {"Line": [name for name, own in owners for _ in own]}
    columns |= _moments(plant, "From", [stop.from_h for stop in stops], is_end=False)
    have_length = all(stop.to_h > stop.from_h for stop in stops)
    columns |= _moments(plant, "To", [stop.to_h for stop in stops], is_end=have_length)
    columns["Reason"] = [stop.reason or None for stop in stops]
    return rows_of(columns)
