"""The columns of the table of products."""

import re
from collections.abc import Callable
from dataclasses import replace
from difflib import get_close_matches
from typing import NamedTuple

from spinplan.plant.orders import Order
from spinplan.plant.tables.declared_columns import terms_of
from spinplan.plant.tables.layout.columns import read_columns
from spinplan.plant.tables.layout.heading import find_heading, heading_of
from spinplan.plant.tables.parsing.headers import LAST, Term, find_term, is_declared, term, words
from spinplan.plant.tables.parsing.numbers import Numbers
from spinplan.plant.tables.parsing.units import HOLDING, PRICE, QUANTITY, RATE, RATIO, RAW_PRICE
from spinplan.plant.tables.reading.cells import Columns
from spinplan.plant.tables.sheets.sheet import Log, Sheet

# What an order has. A product may have it too, where its demand is the order.
ORDER_TERMS = {key: own for key, own in terms_of(Order).items() if not own.by_line}
_CODE, _NAME = term("product"), term("name")
PRODUCT_TERMS = {
    # A column of names will do where there is none of codes.
    "product": Term(_NAME.names, first=_CODE.names, also=_CODE.also, last=f"{_NAME.also}|{_CODE.last}"),
    "family": term("family"),
    "demand_t": term("demand_t", "demand", QUANTITY),
    "price_per_t": term("price_per_t", "price", PRICE),
    "raw_price_per_t": term("raw_price_per_t", "raw price", RAW_PRICE),
    "raw_usage": term("raw_usage", "raw usage", RATIO),
    "holding_per_t_h": term("holding_per_t_h", "holding cost", HOLDING),
    "max_rate_t_h": term("max_rate_t_h", "rate", RATE, by_stage=True),
    "min_rate_t_h": term("min_rate_t_h", "lowest rate", RATE, by_stage=True),
    **ORDER_TERMS,
}
RATE_TERMS = {"max_rate_t_h": PRODUCT_TERMS["max_rate_t_h"]}
ROUTING_TERMS = {"line": term("line"), "stage": term("stage"), **RATE_TERMS}
_EXAMPLES = {
    "product": "Product",
    "demand_t": "Demand (t)",
    "price_per_t": "Price (per t)",
    "raw_price_per_t": "Raw price (per t)",
    "raw_usage": "Raw usage",
    "max_rate_t_h": "Rate (t/h)",
}


class Purpose(NamedTuple):
    """What the other tables and the settings say of the plant."""

    is_book: bool
    has_orders: bool
    has_rates: bool  # in another table
    is_routing: bool  # whether the table has a row for each product and line
    lines: list[str]
    is_kept: Callable[[str], bool]  # whether a product stays although it has no demand


def has_due_dates(sheet: Sheet) -> bool:
    """Whether a Due column is filled. A Line column alone may mean a line of products."""
    heading = find_heading(sheet, PRODUCT_TERMS, ())
    return bool(heading and any(map(heading.cells, heading.headed("due_h", "deadline_h"))))


def _terms_for(purpose: Purpose) -> dict[str, Term]:
    """Any other column is spare."""
    unused = {"min_rate_t_h"} if purpose.is_book else set(ORDER_TERMS)
    unused |= {"demand_t", *ORDER_TERMS} if purpose.is_book and purpose.has_orders else set()
    unused |= set() if purpose.lines else {"line"}
    terms = {key: own for key, own in PRODUCT_TERMS.items() if key not in unused}
    return terms | ROUTING_TERMS if purpose.is_routing else terms


def locate_products(sheet: Sheet, purpose: Purpose, numbers: Numbers, log: Log) -> Columns:
    heading = heading_of(sheet, PRODUCT_TERMS, (), ["product"])
    with log.as_a_whole():
        columns = read_columns(replace(heading, terms=_terms_for(purpose)), numbers, log, purpose.lines)
    with log.as_a_whole():
        _check_present(columns, purpose, log)
    # The families are spare until a changeover refers to them.
    columns.spare = sorted(columns.spare + [column for column in columns.of("family") if columns.texts(column)])
    return columns


def _check_present(columns: Columns, purpose: Purpose, log: Log) -> None:
    """Money may be left out, and in a cycle so may demand and rates together. A misspelt column is not left out."""
    figures = [header for column, header in columns.headers.items() if columns.kind_of(column)]
    has_runs = purpose.is_book or any(header.rank < LAST for header in figures)
    needed = {"product"} | ({"demand_t"} if has_runs else set())
    needed |= {"max_rate_t_h"} if has_runs and not purpose.has_rates else set()
    others = {
        re.sub(r"\(.*", "", words(title)).strip(): title
        for c, title in columns.titles.items()
        if c not in columns.headers and not find_term(title, PRODUCT_TERMS) and not is_declared(title)
    }
    for key, example in _EXAMPLES.items():
        if key in columns.terms and not columns.of(key):
            name = words(example.partition(" (")[0])
            near = get_close_matches(name, others, n=1, cutoff=0.6 if key in needed else 0.8)
            if near or key in needed:
                guess = f"is {others[near[0]]!r} meant? Else " if near else ""
                advice = "a time per unit needs its unit, as in 'Time (min/t)'; " * (key == "max_rate_t_h")
                log.lack(columns.place, columns.lacking(example, advice=guess or advice))
    if columns.of("raw_price_per_t") and not columns.of("raw_usage"):
        log.warnings.append(f"{columns.place}: there is no column 'Raw usage', so it is taken to be 1")
    if columns.of("price_per_t") and not columns.of("raw_price_per_t"):
        log.warnings.append(f"{columns.place}: there is no column 'Raw price', so raw material is taken to be free")
