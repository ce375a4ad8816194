"""The guess of a whole layout leads from sheets to what each of their columns is."""

import re
from typing import Any

from spinplan.plant.errors import InputError, shown
from spinplan.plant.fields import SHIPPING_MODES, TO_ORDER
from spinplan.plant.orders import MAX_LINES
from spinplan.plant.tables.layout import terms
from spinplan.plant.tables.layout.changeovers import guess_changeovers
from spinplan.plant.tables.layout.choosing import Chosen
from spinplan.plant.tables.layout.columns import add_columns, guess_columns
from spinplan.plant.tables.layout.layout import Layout
from spinplan.plant.tables.layout.moments import Moments, says_date
from spinplan.plant.tables.layout.orders import guess_orders
from spinplan.plant.tables.layout.products import guess_products
from spinplan.plant.tables.layout.records import add_table
from spinplan.plant.tables.layout.settings import read_settings
from spinplan.plant.tables.layout.table import find_heading, heading_of
from spinplan.plant.tables.parsing.headers import Header, Term
from spinplan.plant.tables.parsing.numbers import Numbers
from spinplan.plant.tables.parsing.units import TIME
from spinplan.plant.tables.sheets.sheet import Log, Sheet

DEFAULT_SHIPPING = "period-end"
_SPEED = {"speed_factor": Term("speed|line speed|速度")}
# A calendar must have all the columns of one of these sets.
_SIGNS = {"shifts": [["days", "begin", "finish"], ["date", "begin", "finish"]], "stops": [["begin"], ["date"]]}
_SIGNS["crew"] = [*_SIGNS["shifts"], ["teams"]]
_EXAMPLES = {"days": "Days", "begin": "From", "finish": "To"}


def guess(found: Chosen, overrides: dict[str, Any], log: Log) -> Layout:
    """`overrides` are settings that take the place of the table's."""
    numbers = Numbers(found.sources)
    settings, places = read_settings(found.single["settings"], numbers, log) if "settings" in found.single else ({}, {})
    moments = Moments(settings.get("date_order", ""), settings.get("midnight", ""), log)
    layout = Layout(settings | overrides, places, numbers, moments, log)
    layout.shipping = _shipping(found, layout, overrides.get("shipping"))
    layout.declared = [sheet for sheet, role in found.roles.items() if role and role.is_declared]
    for sheet, role in found.roles.items():
        layout.unused |= {} if sheet in found.sources else {sheet: (role.table if role else "", "")}
    if layout.is_book:
        guess_orders(found, layout)
        layout.lines = _guess_lines(found.single["lines"], layout) if "lines" in found.single else found.routed_lines
    guess_products(found, layout)
    for sheet, role in found.calendars.items():
        if layout.is_book:
            _guess_calendar(sheet, role.table, layout)
        else:
            layout.unused[sheet] = "", f"a cycle does not model {'a crew' if role.table == 'crew' else 'downtime'}"
    guess_changeovers(found.changeovers, layout)
    _doubt_empty_tables(found, layout)
    _find_start(layout, settings.get("start_date"))
    moments.start = overrides.get("start_date", moments.start)
    return layout


def _shipping(found: Chosen, layout: Layout, override: str | None) -> str:
    """Give the mode of shipping. What only an order book has makes the tables one, unless another mode is stated."""
    signs = [sheet.place for sheet in (*found.orders, *map(found.single.get, ("lines", "rates"))) if sheet]
    signs += ["the setting current_product"] * ("current_product" in layout.settings)
    sheet = found.single.get("products")
    products = sheet and find_heading(sheet, terms.PRODUCTS, ())
    if not (products and products.headed("demand_t")):  # the orders are the only demand
        for empty in (empty for empty, table in found.empty.items() if table == "orders" and not found.orders):
            layout.log.refuse(empty.place, "is empty, so there are no orders to plan")
        if override and found.orders:  # which then adds them up
            return TO_ORDER
    has_dates = products and any(map(products.cells, products.headed("due_h", "deadline_h")))
    shipping: str = layout.settings.get("shipping", "")
    if shipping not in SHIPPING_MODES:
        shipping = TO_ORDER if signs or has_dates else DEFAULT_SHIPPING
    for sign in signs if shipping != TO_ORDER else ():
        layout.log.warn(sign, f"is not used, because shipping is {shipping} and not {TO_ORDER}")
    return shipping


def _guess_lines(sheet: Sheet, layout: Layout) -> list[str]:
    """Add the table of lines, and give their names."""
    table, log = guess_columns("lines", heading_of(sheet, terms.LINES, ["line"]), layout), layout.log
    if not table.of("line"):
        log.refuse(sheet.place, table.lacking("Line"), is_lacking=True)
    add_table(table, layout, may_be_bare=True)
    if not 0 < len(table.rows) <= MAX_LINES:
        log.refuse(sheet.place, f"has {len(table.rows):,} lines; there must be 1 to {MAX_LINES}")

    def is_rate(column: int, header: Header) -> bool:
        """A capacity without a unit may be anything."""
        return bool(header.unit.text or table.term_of(column, _SPEED))

    add_columns(table, terms.FACTOR, layout)
    add_columns(table, terms.RATE, layout, is_rate)
    add_columns(table, _SPEED, layout, lambda column, _: "%" in table.titles[column])
    return list(table.names("line", log).values())


def _guess_calendar(sheet: Sheet, kind: str, layout: Layout) -> None:
    own = {"shifts": terms.SHIFTS, "stops": terms.STOPS, "crew": terms.CREW}[kind]
    if heading := find_heading(sheet, own, *_SIGNS[kind]):
        add_table(guess_columns(kind, heading, layout), layout, may_be_bare=True)
    elif kind == "crew" and sheet not in layout.declared:  # it may as well list people
        layout.unused[sheet] = "", "a table of the crew needs the column Teams, or Days, From and To"
    else:
        heading = heading_of(sheet, own, ())
        missing = [_EXAMPLES[key] for key in _SIGNS[kind][0] if not heading.headed(key)] or ["From"]
        advice = "If the table is something else, give it another name"
        layout.log.fault(sheet.place, f"{heading.lacking(*missing)}. {advice}")


def _doubt_empty_tables(found: Chosen, layout: Layout) -> None:
    """An export may have failed. But a template, which says its format, offers tables that need not be filled."""
    empty = dict(found.empty)
    for table in (table for table in layout.tables if not table.rows):
        if "format" not in layout.settings or table.sheet in layout.declared:
            empty[table.sheet] = table.kind
    for sheet, kind in empty.items():
        what = re.sub("_h$", "", kind).replace("_", " ")
        layout.log.doubt(sheet.place, f"is empty, so it gives no {what}", "fill it, or delete it")


def _find_start(layout: Layout, cell: Any) -> None:
    """Read the setting start_date. Only dates show the order of day and month: an order may be called 1-20-48."""
    moments = layout.moments
    moments.dates_elsewhere = [cell]
    for table in layout.tables:
        for column, title in table.titles.items():
            if says_date(title) or (column in table.headers and table.kind_of(column) == TIME):
                moments.dates_elsewhere += table.cells(column)
    if cell is not None:
        with layout.log.at(layout.places["start_date"]):
            moments.lacks_start = True  # if this fails, its fault is the only one
            if (start := moments.date_of(cell)).lacks_year:
                raise InputError(f"{shown(cell)} lacks the year; write it like 2027-01-04")
            moments.start, moments.lacks_start = start.moment, False
