"""The table of products."""

from dataclasses import dataclass
from difflib import get_close_matches
from typing import NamedTuple

import numpy as np

from spinplan.plant import checks
from spinplan.plant.checks import Floats
from spinplan.plant.errors import InputError, located, unknown
from spinplan.plant.model import PRODUCT_FIELDS
from spinplan.plant.tables.parsing.columns import FORBIDDEN, FORBIDDEN_MARKS, Columns, find_header_row, read_columns
from spinplan.plant.tables.parsing.headers import Term, find_term, words
from spinplan.plant.tables.parsing.labels import Labels
from spinplan.plant.tables.parsing.numbers import Numbers
from spinplan.plant.tables.parsing.units import HOLDING, MASS, PER_HOUR, PRICE, RATE, RATIO, TIME
from spinplan.plant.tables.rate_columns import read_rates
from spinplan.plant.tables.sheets.sheet import Log, Sheet

# What an order has. A product may have it too, where its demand is the order.
ORDER_TERMS = {
    "due_h": Term("due|due date|due by|due time|deadline|delivery date|交货期|交货日期|交期|交货时间", TIME),
    "late_cost_per_h": Term("late cost|lateness cost|late penalty|tardiness cost|延期费用|拖期费用|延期罚金", PER_HOUR),
    "line": Term("line|machine|生产线|产线"),
}
PRODUCT_TERMS = {
    "product": Term("product|products|product code|product id|product no|code|item|sku|产品|产品编号|产品代码|编号"),
    "name": Term("name|product name|产品名称|名称"),  # names the products if no `product` column does
    "family": Term("family|product family|产品族|系列|产品系列"),
    "demand_t": Term("demand|quantity|需求|需求量", MASS),
    "price_per_t": Term("price|selling price|sales price|产品销售价格|销售价格|售价", PRICE),
    "raw_price_per_t": Term("raw price|raw material price|原料价格", PRICE),
    "raw_usage": Term("raw usage|raw material usage|产品单耗|单耗", RATIO),
    "holding_per_t_h": Term("holding|holding cost|库存费用|存储费用", HOLDING),
    "max_rate_t_h": Term(
        "max rate|maximum rate|rate|production rate|生产速度|最大生产速度|生产速率", RATE, by_stage=True
    ),
    "min_rate_t_h": Term("min rate|minimum rate|最小生产速度|最低生产速度", RATE, by_stage=True),
    **ORDER_TERMS,
}
_REQUIRED = {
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
    families: list[str]  # empty where a product has none
    stages: list[str]
    figures: dict[str, Floats]  # NaN for a holding cost that is left blank
    holding_places: list[str]
    columns: Columns
    rows: list[int]
    line_rates: dict[int, Floats]  # of the lines that have their own; NaN where one cannot make the product


class Purpose(NamedTuple):
    """What the other tables and the settings say of the plant."""

    is_book: bool
    has_orders: bool
    lines: list[str]


def has_order_columns(sheet: Sheet) -> bool:
    """Whether a Due column is filled. A Line column alone may mean a line of products."""
    if (top := find_header_row(sheet, PRODUCT_TERMS)) is None:
        return False
    found = {column: find_term(sheet.text(top, column), PRODUCT_TERMS) for column in range(len(sheet.rows[top]))}
    dues = [column for column, term in found.items() if term and term[0] == "due_h"]
    return any(sheet.cell(row, column) is not None for column in dues for row in range(top + 1, len(sheet.rows)))


def read_products(sheet: Sheet, purpose: Purpose, numbers: Numbers, log: Log) -> Products:
    """Faults in figures are only logged, so that the other tables get checked in the same go."""
    columns = _columns(sheet, purpose, numbers, log)
    rows = columns.records(numbers, log)
    with located(sheet.place):
        checks.check_size(len(rows), 1)
    names = columns.names((columns.of("product") or columns.of("name"))[0], "product", rows, log)

    def figures(column: int, blank: Floats | None = None, may_bar: bool = False) -> Floats:
        header = columns.headers[column]
        values = np.full(len(rows), np.nan) if blank is None else blank.copy()
        kind = PRODUCT_TERMS[header.key].kind or MASS
        for i, row in enumerate(rows):
            try:
                if may_bar and sheet.text(row, column).lower() in FORBIDDEN_MARKS:
                    values[i] = np.nan
                elif blank is None or sheet.cell(row, column) is not None:
                    values[i] = numbers.read(
                        sheet, row, column, kind, header.unit, checks.SMALLEST_RATE * (kind == RATE)
                    )
                if header.key == "min_rate_t_h" and blank is not None and values[i] > blank[i]:
                    raise InputError(f"{values[i]:g} t/h is above the highest rate, {blank[i]:g} t/h")
            except InputError as error:
                advice = f"; write {FORBIDDEN} if the line cannot make it" * may_bar
                log.fault(
                    sheet.at(row, column),
                    f"product {names[i]!r}, {sheet.text(columns.header_row, column)}: {error}{advice}",
                )
                values[i] = 1.0 if may_bar else values[i]  # so that its orders are not reported too
        return values

    arrays = {key: figures(columns.of(key)[0]) for key in PRODUCT_FIELDS if key in _REQUIRED and columns.of(key)}
    holding, unset = columns.of("holding_per_t_h"), np.full(len(rows), np.nan)
    arrays["holding_per_t_h"] = figures(holding[0], unset) if holding else unset
    stages, fastest, line_rates = read_rates(columns, purpose.lines, figures, log)
    slowest = fastest.copy()
    for column in columns.of("min_rate_t_h"):
        label = columns.headers[column].stage
        stage = Labels(stages).find(label) if label else 0 if len(stages) == 1 else None
        if stage is None:
            log.fault(sheet.at(columns.header_row, column), unknown("stage", label, stages))
        else:
            slowest[:, stage] = figures(column, fastest[:, stage])
    families = [sheet.text(row, column) for column in columns.of("family") for row in rows] or [""] * len(rows)
    places = [sheet.at(row, holding[0]) for row in rows] if holding else []
    arrays |= {"max_rate_t_h": fastest, "min_rate_t_h": slowest}
    return Products(names, families, stages, arrays, places, columns, rows, line_rates)


def _terms_for(purpose: Purpose) -> dict[str, Term]:
    """Any other column is ignored, with a warning."""
    unused = {"min_rate_t_h"} if purpose.is_book else set(ORDER_TERMS)
    unused |= {"demand_t", *ORDER_TERMS} if purpose.is_book and purpose.has_orders else set()
    unused |= set() if purpose.lines else {"line"}
    return {key: term for key, term in PRODUCT_TERMS.items() if key not in unused}


def _columns(sheet: Sheet, purpose: Purpose, numbers: Numbers, log: Log) -> Columns:
    header_row, earlier = find_header_row(sheet, PRODUCT_TERMS), len(log.faults)
    if header_row is None:
        log.fault(sheet.place, f"no header row; it needs the columns {', '.join(_REQUIRED.values())}")
        log.raise_faults()
    assert header_row is not None
    columns = read_columns(sheet, header_row, _terms_for(purpose), numbers, log, purpose.lines)
    unit_faults = len(log.faults) > earlier
    texts = [sheet.text(header_row, c) for c in range(len(sheet.rows[header_row])) if c not in columns.headers]
    # An order book needs no money, and its demand may come from its orders.
    spared = (PRODUCT_FIELDS[1:] if purpose.is_book else ()) + ("demand_t",) * purpose.has_orders
    for key, example in ((key, example) for key, example in _REQUIRED.items() if key not in spared):
        if not unit_faults and not columns.of(key) and not (key == "product" and columns.of("name")):
            near = get_close_matches(words(example), map(words, texts), n=1) or get_close_matches(
                key, map(words, texts), n=1
            )
            log.fault(
                f"{sheet.place}, row {header_row + 1}",
                f"no column {example!r}" + (f"; is {near[0]!r} meant?" if near else ""),
            )
    rates = [columns.headers[column].stage for column in columns.of("max_rate_t_h")]
    if len(rates) > 1 and not all(rates) and not purpose.lines:
        log.fault(
            f"{sheet.place}, row {header_row + 1}",
            "with several rate columns, each must name its stage, as in 'Rate (t/h): spinning'",
        )
    if len(log.faults) > earlier:
        log.raise_faults()
    return columns
