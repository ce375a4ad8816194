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
from spinplan.plant.errors import InputError, located, some, unknown
from spinplan.plant.fields import PRODUCT_FIELDS
from spinplan.plant.orders import Order
from spinplan.plant.tables.declared_columns import terms_of
from spinplan.plant.tables.parsing.column_matching import read_columns
from spinplan.plant.tables.parsing.columns import Columns
from spinplan.plant.tables.parsing.headers import LAST, Term, find_term, is_declared, term, words
from spinplan.plant.tables.parsing.heading import find_heading, heading_of
from spinplan.plant.tables.parsing.labels import Labels
from spinplan.plant.tables.parsing.numbers import Numbers
from spinplan.plant.tables.parsing.records import records_of
from spinplan.plant.tables.parsing.units import HOLDING, PRICE, QUANTITY, RATE, RATIO, RAW_PRICE
from spinplan.plant.tables.rates.columns import UNNAMED_STAGE, read_rates
from spinplan.plant.tables.sheets.sheet import DASHES, FORBIDDEN, FORBIDDEN_MARKS, Log, Sheet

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
    stages: list[str]
    figures: dict[str, Floats]  # NaN for a holding cost that is left blank
    is_wanted: NDArray[np.bool_]  # the others have no demand, and are left out in the end
    columns: Columns | None = None  # None where only the changeovers name the products
    rows: list[list[int]] = field(default_factory=list)  # of each product
    demands: dict[int, float] = field(default_factory=dict)  # by row
    line_rates: dict[int, Floats] = field(default_factory=dict)  # of the lines that have their own; NaN for "cannot"
    unrated: set[int] = field(default_factory=set)  # the products whose rate of 1 only holds the place

    def own_rates(self, line: int) -> Floats:
        """(n, M) those of a line, to be changed. They begin as the plant's."""
        return self.line_rates.setdefault(line, self.figures["max_rate_t_h"].copy())

    def labels(self, column: int) -> list[str]:
        """What each product has in a column of text."""
        assert self.columns
        return [next(filter(None, (self.columns.sheet.text(row, column) for row in rows)), "") for rows in self.rows]


class Purpose(NamedTuple):
    """What the other tables and the settings say of the plant."""

    is_book: bool
    has_orders: bool
    has_rates: bool  # in another table
    routing_rows: list[int] | None  # where the table is a routing, whose rates are read apart
    lines: list[str]
    is_kept: Callable[[str], bool]  # whether a product stays although it has no demand


def bare_products(names: list[str]) -> Products:
    """Their runs take no time, so a schedule is as long as its changeovers."""
    figures = {"demand_t": np.zeros(len(names)), "max_rate_t_h": np.ones((len(names), 1))}
    return Products(
        names, [UNNAMED_STAGE], figures | {"holding_per_t_h": np.full(len(names), np.nan)}, np.ones(len(names), bool)
    )


def has_due_dates(sheet: Sheet) -> bool:
    """Whether a Due column is filled. A Line column alone may mean a line of products."""
    heading = find_heading(sheet, PRODUCT_TERMS, ())
    return bool(heading and any(map(heading.cells, heading.headed("due_h", "deadline_h"))))


def read_products(sheet: Sheet, purpose: Purpose, numbers: Numbers, log: Log) -> Products:
    """Faults in figures are only logged, so that the other tables get checked in the same go."""
    columns = _columns(sheet, purpose, numbers, log)
    rows = purpose.routing_rows or records_of(columns, may_be_bare=not columns.of("max_rate_t_h"))
    by_name = dict[str, list[int]]()
    for row, name in columns.names("product", rows, may_repeat=True).items():
        by_name.setdefault(name, []).append(row)
    with located(sheet.place):
        checks.check_size(len(by_name), 1)
    products = bare_products(list(by_name))
    products.columns, products.rows = columns, list(by_name.values())
    if columns.of("demand_t"):
        _read_demand(products, columns, purpose, log)
    read = partial(_figures, products, columns, log)
    unset = np.full(len(by_name), np.nan)
    for key in (key for key in PRODUCT_FIELDS[1:] if columns.of(key)):
        if columns.texts(columns.of(key)[0]):  # an empty column is as good as none
            products.figures[key] = read(columns.of(key)[0], unset if key == "holding_per_t_h" else None, False)
    if rates := columns.of("max_rate_t_h"):
        products.stages, products.figures["max_rate_t_h"], products.line_rates = read_rates(
            columns, rates, purpose.lines, read, log
        )
    else:
        products.unrated = set(range(len(by_name)))
    fastest = products.figures["max_rate_t_h"]
    slowest = products.figures["min_rate_t_h"] = fastest.copy()
    for column in columns.of("min_rate_t_h"):
        label = columns.headers[column].stage
        stage = Labels(products.stages).find(label) if label else 0 if len(products.stages) == 1 else None
        if stage is None:
            log.fault(columns.at(column), unknown("stage", label, products.stages))
        else:
            slowest[:, stage] = read(column, fastest[:, stage], False)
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


def _figures(
    products: Products, columns: Columns, log: Log, column: int, blank: Floats | None, may_bar: bool
) -> Floats:
    """`blank` is what an empty cell stands for, if it may be empty. With `may_bar`, a mark gives NaN."""
    sheet, key = columns.sheet, columns.headers[column].key
    is_rate = key in (*RATE_TERMS, "min_rate_t_h")
    values = np.ones(len(products.names)) if blank is None else blank.copy()
    for i in np.flatnonzero(products.is_wanted).tolist():
        filled = [row for row in products.rows[i] if sheet.cell(row, column) not in (None, *DASHES)]
        found: dict[int, float] = {}
        for row in filled or products.rows[i][: blank is None]:
            try:
                is_barred = may_bar and sheet.text(row, column).lower() in FORBIDDEN_MARKS
                found[row] = np.nan if is_barred else columns.figure(row, column, checks.SMALLEST_RATE * is_rate)
                if key == "min_rate_t_h" and blank is not None and found[row] > blank[i]:
                    raise InputError(f"{found.pop(row):g} is above the highest rate, {blank[i]:g}")
            except InputError as error:
                advice = f"; write {FORBIDDEN} if the line cannot make it" * may_bar
                if key in RATE_TERMS and sheet.text(row, column).lower() in FORBIDDEN_MARKS:
                    advice = "; only a line can be barred, and this column names no line from the table of lines"
                log.fault(
                    sheet.at(row, column), f"product {products.names[i]!r}, {columns.titles[column]}: {error}{advice}"
                )
                values[i] = 1.0 if blank is None or np.isnan(blank[i]) else blank[i]  # so that it is not reported again
        if found:
            values[i] = _agreed(products, columns, log, column, i, found)
    return values


def _agreed(
    products: Products, columns: Columns, log: Log, column: int, product: int, found: dict[int, float]
) -> float:
    """One figure for a product's rows. Only their prices may differ."""
    (first, value), name, sheet = next(iter(found.items())), products.names[product], columns.sheet
    others = (
        [row for row, other in found.items() if not np.array_equal(other, value, equal_nan=True)]
        if len(found) > 1
        else []
    )
    weights = [products.demands.get(row, 0.0) for row in found]
    if others and columns.headers[column].key == "price_per_t" and sum(weights):
        log.warnings.append(f"{sheet.place}: the prices of {name!r} differ, so their mean by demand is used")
        return float(np.average(list(found.values()), weights=weights))
    if others:
        log.fault(
            sheet.at(others[0], column),
            f"duplicate product {name!r}: its {columns.titles[column]} differs from that in row "
            f"{sheet.number_of(first)}",
        )
    return value


def _terms_for(purpose: Purpose) -> dict[str, Term]:
    """Any other column is spare."""
    unused = {"min_rate_t_h"} if purpose.is_book else set(ORDER_TERMS)
    unused |= {"demand_t", *ORDER_TERMS} if purpose.is_book and purpose.has_orders else set()
    unused |= set() if purpose.lines else {"line"}
    unused |= {"max_rate_t_h", "line"} if purpose.routing_rows else set()
    return {key: own for key, own in PRODUCT_TERMS.items() if key not in unused}


def _columns(sheet: Sheet, purpose: Purpose, numbers: Numbers, log: Log) -> Columns:
    earlier = len(log.faults)
    heading = heading_of(sheet, PRODUCT_TERMS, (), ["product"])
    columns = read_columns(replace(heading, terms=_terms_for(purpose)), numbers, log, purpose.lines)
    # The families are spare until a changeover refers to them.
    columns.spare = sorted(columns.spare + [column for column in columns.of("family") if columns.texts(column)])
    if len(log.faults) == earlier:
        _check_present(columns, purpose, log)
    rates = [columns.headers[column].stage for column in columns.of("max_rate_t_h")]
    if len(rates) > 1 and not all(rates) and not purpose.lines:
        log.fault(columns.place, "with several rate columns, each must name its stage, as in 'Rate (t/h): spinning'")
    if len(log.faults) > earlier:
        log.raise_faults()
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
                log.lack(columns.place, columns.lacking(example, advice=guess))
    if columns.of("raw_price_per_t") and not columns.of("raw_usage"):
        log.warnings.append(f"{columns.place}: there is no column 'Raw usage', so it is taken to be 1")
    if columns.of("price_per_t") and not columns.of("raw_price_per_t"):
        log.warnings.append(f"{columns.place}: there is no column 'Raw price', so raw material is taken to be free")
