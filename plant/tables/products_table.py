"""The table of products."""

from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np

from spinplan.plant import checks
from spinplan.plant.checks import Floats
from spinplan.plant.errors import InputError, located, unknown
from spinplan.plant.model import PRODUCT_FIELDS
from spinplan.plant.tables.parsing.columns import Columns, find_header_row, read_columns
from spinplan.plant.tables.parsing.headers import Term, words
from spinplan.plant.tables.parsing.labels import Labels
from spinplan.plant.tables.parsing.numbers import Numbers
from spinplan.plant.tables.parsing.units import HOLDING, MASS, PRICE, RATE, RATIO
from spinplan.plant.tables.sheets.sheet import Log, Sheet, Unusable

TERMS = {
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
}
_REQUIRED = {
    "product": "Product",
    "demand_t": "Demand (t)",
    "price_per_t": "Price (per t)",
    "raw_price_per_t": "Raw price (per t)",
    "raw_usage": "Raw usage",
    "max_rate_t_h": "Rate (t/h)",
}
UNNAMED_STAGE = "line"


@dataclass
class Products:
    names: list[str]
    families: list[str]  # empty where a product has none
    stages: list[str]
    figures: dict[str, Floats]  # NaN for a holding cost that is left blank
    holding_places: list[str]


def read_products(sheet: Sheet, numbers: Numbers, log: Log) -> Products:
    """Faults in figures are only logged, so that the other tables get checked in the same go."""
    columns = _columns(sheet, numbers, log)
    rows = columns.records(numbers, log)
    stages = [columns.headers[column].stage or UNNAMED_STAGE for column in columns.of("max_rate_t_h")]
    with located(sheet.place):
        checks.check_size(len(rows), len(stages))
    names = _names(columns, rows, log)

    def figures(column: int, blank: Floats | None = None) -> Floats:
        header, values = (
            columns.headers[column],
            np.full(len(rows), np.nan) if blank is None else blank.copy(),
        )
        kind = TERMS[header.key].kind or MASS
        for i, row in enumerate(rows):
            try:
                if blank is None or sheet.cell(row, column) is not None:
                    values[i] = numbers.read(
                        sheet, row, column, kind, header.unit, checks.SMALLEST_RATE * (kind == RATE)
                    )
                if header.key == "min_rate_t_h" and blank is not None and values[i] > blank[i]:
                    raise InputError(f"{values[i]:g} t/h is above the highest rate, {blank[i]:g} t/h")
            except InputError as error:
                log.fault(
                    sheet.at(row, column),
                    f"product {names[i]!r}, {sheet.text(columns.header_row, column)}: {error}",
                )
        return values

    arrays = {key: figures(columns.of(key)[0]) for key in PRODUCT_FIELDS if key in _REQUIRED}
    holding, unset = columns.of("holding_per_t_h"), np.full(len(rows), np.nan)
    arrays["holding_per_t_h"] = figures(holding[0], unset) if holding else unset
    fastest = np.column_stack([figures(column) for column in columns.of("max_rate_t_h")])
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
    return Products(names, families, stages, arrays | {"max_rate_t_h": fastest, "min_rate_t_h": slowest}, places)


def _columns(sheet: Sheet, numbers: Numbers, log: Log) -> Columns:
    header_row, earlier = find_header_row(sheet, TERMS), len(log.faults)
    if header_row is None:
        log.fault(sheet.place, f"no header row; it needs the columns {', '.join(_REQUIRED.values())}")
        log.raise_faults()
    assert header_row is not None
    columns = read_columns(sheet, header_row, TERMS, numbers, log)
    unit_faults = len(log.faults) > earlier
    texts = [sheet.text(header_row, c) for c in range(len(sheet.rows[header_row])) if c not in columns.headers]
    for key, example in _REQUIRED.items():
        if not unit_faults and not columns.of(key) and not (key == "product" and columns.of("name")):
            near = get_close_matches(words(example), map(words, texts), n=1) or get_close_matches(
                key, map(words, texts), n=1
            )
            log.fault(
                f"{sheet.place}, row {header_row + 1}",
                f"no column {example!r}" + (f"; is {near[0]!r} meant?" if near else ""),
            )
    rates = [columns.headers[column].stage for column in columns.of("max_rate_t_h")]
    if len(rates) > 1 and not all(rates):
        log.fault(
            f"{sheet.place}, row {header_row + 1}",
            "with several rate columns, each must name its stage, as in 'Rate (t/h): spinning'",
        )
    if len(log.faults) > earlier:
        log.raise_faults()
    return columns


def _names(columns: Columns, rows: list[int], log: Log) -> list[str]:
    sheet, column, earlier = columns.sheet, (columns.of("product") or columns.of("name"))[0], len(log.faults)
    seen: dict[str, int] = {}
    for row in rows:
        name, cell = sheet.text(row, column), sheet.cell(row, column)
        if not name:
            log.fault(
                sheet.at(row, column),
                f"the product's name {cell.reason if isinstance(cell, Unusable) else 'is blank'}",
            )
        elif name in seen:
            log.fault(sheet.at(row, column), f"duplicate product {name!r}, first in row {seen[name] + 1}")
        seen.setdefault(name, row)
    if len(log.faults) > earlier:
        log.raise_faults()
    return list(seen)
