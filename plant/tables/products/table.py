"""The table of products."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spinplan.plant import checks
from spinplan.plant.checks import Floats
from spinplan.plant.errors import located, some
from spinplan.plant.fields import PRODUCT_FIELDS
from spinplan.plant.orders import Order
from spinplan.plant.tables.declared_columns import terms_of
from spinplan.plant.tables.parsing.column_matching import read_columns
from spinplan.plant.tables.parsing.columns import Columns
from spinplan.plant.tables.parsing.headers import LAST, Term, find_term, is_declared, term, words
from spinplan.plant.tables.parsing.heading import find_heading, heading_of
from spinplan.plant.tables.parsing.numbers import Numbers
from spinplan.plant.tables.parsing.records import records_of
from spinplan.plant.tables.parsing.units import HOLDING, PRICE, QUANTITY, RATE, RATIO, RAW_PRICE
from spinplan.plant.tables.products.rows import ProductRows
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


@dataclass
class Products:
    names: list[str]
    figures: dict[str, Floats]  # NaN for a holding cost that is left blank
    is_wanted: NDArray[np.bool_]  # the others have no demand, and are left out in the end
    table: ProductRows | None = None  # None where only the changeovers name the products
    rows: list[list[int]] = field(default_factory=list)  # of each product
    demands: dict[int, float] = field(default_factory=dict)  # by row

    @property
    def columns(self) -> Columns | None:
        return self.table.columns if self.table else None

    def rows_in(self, columns: Columns, rows: list[int]) -> ProductRows:
        return ProductRows(columns, rows, self.names, self.is_wanted)

    def labels(self, column: int) -> list[str]:
        """What each product has in a column of text."""
        assert self.columns
        return [next(filter(None, (self.columns.sheet.text(row, column) for row in rows)), "") for rows in self.rows]


class Purpose(NamedTuple):
    """What the other tables and the settings say of the plant."""

    is_book: bool
    has_orders: bool
    has_rates: bool  # in another table
    is_routing: bool  # whether the table has a row for each product and line
    lines: list[str]
    is_kept: Callable[[str], bool]  # whether a product stays although it has no demand


def bare_products(names: list[str]) -> Products:
    """Their runs take no time, so a schedule is as long as its changeovers."""
    figures = {"demand_t": np.zeros(len(names)), "holding_per_t_h": np.full(len(names), np.nan)}
    return Products(names, figures, np.ones(len(names), bool))


def has_due_dates(sheet: Sheet) -> bool:
    """Whether a Due column is filled. A Line column alone may mean a line of products."""
    heading = find_heading(sheet, PRODUCT_TERMS, ())
    return bool(heading and any(map(heading.cells, heading.headed("due_h", "deadline_h"))))


def read_products(sheet: Sheet, purpose: Purpose, numbers: Numbers, log: Log) -> Products:
    """Faults in figures are only logged, so that the other tables get checked in the same go."""
    columns = _columns(sheet, purpose, numbers, log)
    rows = records_of(columns, may_be_bare=not columns.of("max_rate_t_h"))
    by_name = dict[str, list[int]]()
    for row, name in columns.names("product", rows, may_repeat=True).items():
        by_name.setdefault(name, []).append(row)
    with located(sheet.place):
        checks.check_size(len(by_name), 1)
    products = bare_products(list(by_name))
    products.rows = list(by_name.values())
    if columns.of("demand_t"):
        _read_demand(products, columns, purpose, log)
    elif columns.of("max_rate_t_h") and not purpose.is_book:
        log.warnings.append(f"{sheet.place}: there is no column Demand, so only the changeovers take time")
    table = products.table = products.rows_in(columns, rows)
    for key in PRODUCT_FIELDS[1:]:
        settle = partial(_mean_price, table, products.demands) if key == "price_per_t" else None
        for series in table.series(key):
            if columns.texts(series.column):  # an empty column is as good as none
                products.figures[key] = table.figures(series, is_needed=key != "holding_per_t_h", settle=settle)
    if purpose.is_routing:
        table.route(purpose.lines)
    return products


def _read_demand(products: Products, columns: Columns, purpose: Purpose, log: Log) -> None:
    """The rows of one product add up."""
    owners = {
        row: f"product {name!r}" for name, rows in zip(products.names, products.rows, strict=True) for row in rows
    }
    earlier = len(log.faults)
    demand = products.figures["demand_t"]
    values = columns.each("demand_t", owners, columns.figure)
    products.demands = dict.fromkeys(owners, 0.0) | values
    demand[:] = [math.fsum(products.demands[row] for row in rows) for rows in products.rows]
    if len(log.faults) > earlier:
        return
    place = columns.sheet.place
    if not purpose.is_book and (
        twice := [repr(name) for name, rows in zip(products.names, products.rows, strict=True) if len(rows) > 1]
    ):
        log.warnings.append(f"{place}: the demand in the rows of {some(twice)} is added up")
    if not demand.any() and not purpose.is_book:
        log.warnings += [f"{place}: no product has a demand, so only the changeovers take time"] * (
            not all(map(purpose.is_kept, products.names))
        )
        return
    products.is_wanted = (demand > 0) | np.array([purpose.is_kept(name) for name in products.names])
    if left_out := [
        repr(name) for name, is_wanted in zip(products.names, products.is_wanted, strict=True) if not is_wanted
    ]:
        log.warnings.append(f"{place}: left out for having no demand: {some(left_out, 10)}")


def _mean_price(table: ProductRows, demands: dict[int, float], column: int, found: dict[int, float]) -> float:
    weights = [demands.get(row, 0.0) for row in found]
    if not any(weights):
        return table.refuse_repeat(column, found)
    name, place = table.names[table.products[min(found)]], table.columns.sheet.place
    table.columns.log.warnings.append(f"{place}: the prices of {name!r} differ, so their mean by demand is used")
    return float(np.average(list(found.values()), weights=weights))


def _terms_for(purpose: Purpose) -> dict[str, Term]:
    """Any other column is spare."""
    unused = {"min_rate_t_h"} if purpose.is_book else set(ORDER_TERMS)
    unused |= {"demand_t", *ORDER_TERMS} if purpose.is_book and purpose.has_orders else set()
    unused |= set() if purpose.lines else {"line"}
    terms = {key: own for key, own in PRODUCT_TERMS.items() if key not in unused}
    return terms | ROUTING_TERMS if purpose.is_routing else terms


def _columns(sheet: Sheet, purpose: Purpose, numbers: Numbers, log: Log) -> Columns:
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
    figures = [header for header in columns.headers.values() if columns.terms[header.key].kind]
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
