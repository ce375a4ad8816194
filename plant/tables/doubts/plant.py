"""Telling the user what had to be assumed, and what looks wrong in the plant as a whole."""

import re
from difflib import get_close_matches

import numpy as np

from spinplan.plant.books.entries import makers_by_product
from spinplan.plant.errors import Doubt, amount, some
from spinplan.plant.fields import HOURS_PER_YEAR
from spinplan.plant.model import Plant
from spinplan.plant.tables.layout.settings import TableSettings
from spinplan.plant.tables.parsing.numbers import Numbers
from spinplan.plant.tables.parsing.units import HOLDING, PER_HOUR, PRICE, QUANTITY, RATE, RAW_PRICE, TIME
from spinplan.plant.tables.parsing.vocabulary import WORDS, either, pattern
from spinplan.plant.tables.reading.products import Products
from spinplan.plant.tables.reading.rates import UNNAMED_STAGE, is_near
from spinplan.plant.tables.sheets.sheet import Log, folded

_LIKE_A_LINE = re.compile(
    rf"(?i).*{either(WORDS['lines'])}[\s#_\-]*(?:\d+|[a-z]|no\.? ?\d+)|"
    rf"[\dA-Z一二三四五六七八九]+\s*#?\s*{either(WORDS['lines'])}|.*\bline\b.*"
)
_FAR_H = 0.9 * HOURS_PER_YEAR
# Plain money and ratios need no unit.
_ASSUMED = {
    QUANTITY: ("quantities", "in {unit}"),
    TIME: ("times", "in hours"),
    RATE: ("rates", "in {unit}/h"),
    PRICE: ("prices", "per {unit}"),
    RAW_PRICE: ("raw prices", "per {unit}"),
    HOLDING: ("holding costs", "per {unit} per h"),
    PER_HOUR: ("costs of time", "per h"),
}


def tell_assumed_units(plant: Plant, products: Products, numbers: Numbers, log: Log) -> None:
    by_rows = bool(products.columns and products.columns.unit_columns)
    for place, kind in numbers.unitless:
        if kind in _ASSUMED and not (kind == TIME and _is_in_our_own_terms(plant, products)):
            what, unit = _ASSUMED[kind]
            own = (
                "the row's unit"
                if by_rows and products.columns and place == products.columns.sheet.place
                else plant.quantity_unit
            )
            told = f"{place}: no unit is given for the {what}, so they are taken to be {unit.format(unit=own)}"
            log.warnings.append(Doubt(f"{told}; add (h) or (min) to the header") if kind == TIME else told)
    for place, text in numbers.maybe_thousands.items():
        log.doubt(place, f"the point in {text!r} is taken for a decimal mark", numbers.remedy)
    log.warnings += [
        f"{place}: cells show {text!r} beside their numbers, which is no known unit and is not used"
        for place, text in numbers.odd_formats
    ]


def _is_in_our_own_terms(plant: Plant, products: Products) -> bool:
    """Tables that are headed by the JSON file's keys are in its units, unless their times are too long for that."""
    has_keys = bool(products.columns and {"demand_t", "max_rate_t_h"} <= set(products.columns.titles.values()))
    return has_keys and plant.changeover_time_h.mean() < 0.1 * plant.run_time_h.mean()


def doubt_stages(plant: Plant, place: str, settings: TableSettings, log: Log) -> None:
    """Rate columns may have been meant for parallel lines. Tables that we have written say their format."""
    stages, lines = plant.stages, [line.name for line in plant.lines]
    if "format" in settings.figures or all(
        folded(stage) in folded(settings.texts.get("stages", "")) for stage in stages
    ):
        return
    is_process = [
        pattern(WORDS["processes"]).search(stage) or re.search(r"(?i)(ing|ion|ment)\b", stage) for stage in stages
    ]
    doubtful = [stage for stage in stages if len(lines) > 1 and stage != UNNAMED_STAGE and is_near(stage, lines)]
    if len(stages) > 1 and (all(map(_LIKE_A_LINE.fullmatch, stages)) or (plant.orders and not any(is_process))):
        doubtful = list(stages)
    if doubtful:
        log.doubt(
            place,
            f"each of {some(map(repr, doubtful))} is read as a stage that every product passes, and not as a line",
            "list parallel lines under just these names in a table named lines, or stages in the setting stages",
        )


def doubt_spellings(plant: Plant, place: str, log: Log) -> None:
    """In a routing that stands for the table of products, a misspelt name takes a line from the right product."""
    makers = makers_by_product(plant.products, plant.lines)
    digits = {name: re.findall(r"\d+", name) for name in plant.products}  # codes that differ in these are no slips
    ordered = {order.product for order in plant.orders}
    for name in (name for name in plant.products if name not in ordered):
        others = [one for one in ordered if digits[one] == digits[name] and set(makers[one]).isdisjoint(makers[name])]
        for near in get_close_matches(name, others, n=1, cutoff=0.75):
            log.doubt(place, f"no order names {name!r}", f"write {near!r} if that is meant, or add a table of products")


def doubt_scale(plant: Plant, settings: TableSettings, log: Log) -> None:
    """Due dates far beyond the work point to a wrong year, and work far beyond the due dates to a wrong unit."""
    if not (plant.orders and plant.start_date and plant.book.has_due.any()) or "format" in settings.figures:
        return
    book = plant.book
    work_h = float(np.where(book.may_run, book.span_h, np.inf).min(axis=0).sum()) / len(book.lines)
    if len(far := np.flatnonzero((book.due_h < -_FAR_H) | (book.due_h > max(_FAR_H, 10 * work_h)))):
        years = book.due_h[far[0]] / HOURS_PER_YEAR
        log.doubt(
            f"order {some(repr(book.names[i]) for i in far)}",
            f"the due date lies {abs(years):,.1f} years {'after' if years > 0 else 'before'} the start",
            "check its year, the start date and the setting date_order",
        )
    elif work_h > max(_FAR_H, 20 * np.nanmax(book.due_h)):
        problem = f"they take {amount(round(work_h / HOURS_PER_YEAR, 1))} years, far beyond their due dates"
        log.doubt("the orders", problem, "check the units of the quantities and the rates")
