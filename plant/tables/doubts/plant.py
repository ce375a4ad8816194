"""The user is told what had to be assumed, and what looks wrong in the dates or in the plant as a whole."""

import re
from difflib import get_close_matches

import numpy as np

from spinplan.plant.books.entries import makers_by_product
from spinplan.plant.errors import Doubt, amount, shown, some
from spinplan.plant.fields import HOURS_PER_YEAR
from spinplan.plant.model import Plant
from spinplan.plant.orders import Field, Holds, Line, Order, fields_of
from spinplan.plant.tables.layout.layout import UNNAMED_STAGE, Layout
from spinplan.plant.tables.layout.moments import is_placeholder, says_date
from spinplan.plant.tables.layout.table import Table
from spinplan.plant.tables.parsing import units
from spinplan.plant.tables.parsing.date_spellings import readings
from spinplan.plant.tables.parsing.headers import IGNORE, option_for
from spinplan.plant.tables.parsing.labels import is_near
from spinplan.plant.tables.parsing.vocabulary import WORDS, either, pattern
from spinplan.plant.tables.sheets.sheet import DateCell, Log, folded

_LIKE_A_LINE = re.compile(
    rf"(?i).*{either(WORDS['lines'])}[\s#_\-]*(?:\d+|[a-z]|no\.? ?\d+)|"
    rf"[\dA-Z一二三四五六七八九]+\s*#?\s*{either(WORDS['lines'])}|.*\bline\b.*"
)
_FAR_H = 0.9 * HOURS_PER_YEAR
# Plain money and ratios need no unit.
_ASSUMED = {
    units.QUANTITY: ("quantities", "in {unit}"),
    units.TIME: ("times", "in hours"),
    units.RATE: ("rates", "in {unit}/h"),
    units.PRICE: ("prices", "per {unit}"),
    units.RAW_PRICE: ("raw prices", "per {unit}"),
    units.HOLDING: ("holding costs", "per {unit} per h"),
    units.PER_HOUR: ("costs of time", "per h"),
}


def doubt_plant(layout: Layout, plant: Plant) -> None:
    """Tables that we have written say their format, and need less doubt."""
    log = layout.log
    _tell_assumed_units(layout, plant)
    for table in layout.of("products", "rates")[:1]:
        if "format" not in layout.settings:
            _doubt_stages(plant, table.place, layout.settings.get("stages", ""), log)
        if table.kind == "rates":
            _doubt_spellings(plant, table.sheet.place, log)
    if plant.orders and plant.start_date and plant.book.has_due.any() and "format" not in layout.settings:
        _doubt_scale(plant, log)
    if "shipping" not in layout.settings and not layout.is_book:
        told = log.warnings if plant.holding_per_t_h.any() and plant.price_per_t.any() else log.notes
        told.append(f"shipping is not set, so it is taken to be {layout.shipping}")


def _tell_assumed_units(layout: Layout, plant: Plant) -> None:
    numbers, log, tables = layout.numbers, layout.log, layout.of("products")
    # Tables that are headed by the JSON file's keys are in its units, unless their times are too long for that.
    has_keys = any({"demand_t", "max_rate_t_h"} <= set(table.titles.values()) for table in tables)
    is_in_hours = has_keys and plant.changeover_time_h.mean() < 0.1 * plant.run_time_h.mean()
    for place, kind in numbers.unitless:
        if kind in _ASSUMED and not (kind == units.TIME and is_in_hours):
            what, unit = _ASSUMED[kind]
            is_by_row = any(table.unit_columns and table.sheet.place == place for table in tables)
            unit = unit.format(unit="the row's unit" if is_by_row else plant.quantity_unit)
            told = f"{place}: no unit is given for the {what}, so they are taken to be {unit}"
            log.warnings.append(Doubt(f"{told}; add (h) or (min) to the header") if kind == units.TIME else told)
    for place, text in numbers.maybe_thousands.items():
        log.doubt(place, f"the point in {text!r} is taken for a decimal mark", numbers.remedy)
    for place, text in numbers.odd_formats:
        log.warn(place, f"cells show {text!r} beside their numbers, which is no known unit and is not used")


def _doubt_stages(plant: Plant, place: str, confirmed: str, log: Log) -> None:
    """Rate columns may have been meant for parallel lines. The setting `stages` has `confirmed` some as stages."""
    stages, lines = plant.stages, [line.name for line in plant.lines]
    is_process = re.compile(rf"(?i){either(WORDS['processes'])}|(ing|ion|ment)\b").search
    has_process = any(map(is_process, stages))
    doubtful = [stage for stage in stages if len(lines) > 1 and stage != UNNAMED_STAGE and is_near(stage, lines)]
    if len(stages) > 1 and (all(map(_LIKE_A_LINE.fullmatch, stages)) or (plant.orders and not has_process)):
        doubtful = list(stages)
    if doubtful and not all(folded(stage) in folded(confirmed) for stage in stages):
        problem = f"each of {some(map(repr, doubtful))} is read as a stage that every product passes, and not as a line"
        remedy = "list parallel lines under just these names in a table named lines, or stages in the setting stages"
        log.doubt(place, problem, remedy)


def _doubt_spellings(plant: Plant, place: str, log: Log) -> None:
    """In a routing that stands for the table of products, a misspelt name takes a line from the right product."""
    makers = makers_by_product(plant.products, plant.lines)
    digits = {name: re.findall(r"\d+", name) for name in plant.products}  # codes that differ in these are no slips
    ordered = {order.product for order in plant.orders}
    for name in (name for name in plant.products if name not in ordered):
        others = [one for one in ordered if digits[one] == digits[name] and set(makers[one]).isdisjoint(makers[name])]
        for near in get_close_matches(name, others, n=1, cutoff=0.75):
            log.doubt(place, f"no order names {name!r}", f"write {near!r} if that is meant, or add a table of products")


def _doubt_scale(plant: Plant, log: Log) -> None:
    """Due dates far beyond the work point to a wrong year, and work far beyond the due dates to a wrong unit."""
    book = plant.book
    work_h = float(np.where(book.may_run, book.span_h, np.inf).min(axis=0).sum()) / len(book.lines)
    if len(far := np.flatnonzero((book.due_h < -_FAR_H) | (book.due_h > max(_FAR_H, 10 * work_h)))):
        years = book.due_h[far[0]] / HOURS_PER_YEAR
        problem = f"the due date lies {abs(years):,.1f} years {'after' if years > 0 else 'before'} the start"
        remedy = "check its year, the start date and the setting date_order"
        log.doubt(f"order {some(repr(book.names[i]) for i in far)}", problem, remedy)
    elif work_h > max(_FAR_H, 20 * np.nanmax(book.due_h)):
        problem = f"they take {amount(round(work_h / HOURS_PER_YEAR, 1))} years, far beyond their due dates"
        log.doubt("the orders", problem, "check the units of the quantities and the rates")


def doubt_dates(layout: Layout) -> None:
    fields = [field for field in (*fields_of(Order), *fields_of(Line)) if field.holds in (Holds.BEGINNING, Holds.END)]
    for table in layout.of("orders", "products", "lines"):
        for field in (field for field in fields if table.of(field.key)):
            _doubt_column(table, field, layout)


def _doubt_column(table: Table, field: Field, layout: Layout) -> None:
    place, column, moments, log = table.sheet.place, table.of(field.key)[0], layout.moments, layout.log
    title, start = table.titles[column], moments.start
    if blanks := list(filter(is_placeholder, table.cells(column))):
        spelt = dict.fromkeys(f"{cell.moment:%Y-%m-%d}" if isinstance(cell, DateCell) else cell for cell in blanks)
        log.warn(place, f"{some(spelt)} under {title!r} is taken to mean no date")
    dates = moments.dates_in(table, column, table.rows)
    are_midnights = dates and all(one and one.is_midnight for one in dates.values())
    if are_midnights and field.holds == Holds.END and not moments.midnight:
        problem = f"every {table.terms[field.key].label} has the time 0:00, so it means the start of that day"
        log.doubt(place, problem, "add the setting midnight, as end-of-day or start-of-day")
    numbers = [table.sheet.text(row, column) for row, date in dates.items() if date is None]
    if not any(set(text) - set("0.,") for text in numbers):
        return
    problem = f"{title!r} holds numbers such as {shown(numbers[0])}, which are"
    could_be_dates = start and (says_date(title) or all("." in text and readings(text, start) for text in numbers))
    if pattern(WORDS["week"]).search(title):
        remedy = "write calendar weeks like W02, or else give hours or dates"
        log.doubt(place, f"{problem} counted from the start", remedy)
    elif field.key == "available_from_h" and not (table.is_declared(column) or pattern("from|最早|起").search(title)):
        remedy = f"say so with {option_for('available from', title)}, or else give {option_for(IGNORE, title)}"
        log.doubt(place, f"{problem} taken as the hour from which the line is free, and not as its capacity", remedy)
    elif could_be_dates and not table.headers[column].unit.text:
        remedy = "write a date with its year, or else add (h) to the header"
        log.doubt(place, f"{problem} taken as hours from the start", remedy)
