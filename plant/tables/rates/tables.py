"""Tables of rates by product and line: a matrix, or a *routing* with a row for each pair."""

from dataclasses import replace

import numpy as np

from spinplan.plant import checks
from spinplan.plant.errors import InputError, some, unknown
from spinplan.plant.tables.parsing.column_matching import read_columns
from spinplan.plant.tables.parsing.columns import Columns
from spinplan.plant.tables.parsing.contents import holds
from spinplan.plant.tables.parsing.header_rows import HEADER_WITHIN
from spinplan.plant.tables.parsing.headers import find_term, split_stage, term
from spinplan.plant.tables.parsing.heading import find_heading, heading_of
from spinplan.plant.tables.parsing.labels import Labels, find_loosely, lines_reader, split_names
from spinplan.plant.tables.parsing.numbers import Numbers, looks_numeric
from spinplan.plant.tables.parsing.units import RATE, parse_unit
from spinplan.plant.tables.parsing.vocabulary import VOCABULARY, WORDS, pattern
from spinplan.plant.tables.products_table import PRODUCT_TERMS, RATE_TERMS, Products
from spinplan.plant.tables.rates.columns import UNNAMED_STAGE
from spinplan.plant.tables.sheets.regrouping import transposed
from spinplan.plant.tables.sheets.sheet import FORBIDDEN, FORBIDDEN_MARKS, Log, Sheet

_TERMS = {"product": term("product"), "line": term("line"), "stage": term("stage"), **RATE_TERMS}


def _names_rate(text: str) -> bool:
    found = find_term(text, RATE_TERMS)
    return found is not None and bool(not found.rest.strip() or parse_unit(found.rest, RATE))


def with_rate_titles(sheet: Sheet, lines: list[str], holds_products: bool, log: Log) -> Sheet:
    """A matrix of rates becomes a table of products, with a column of rates for each line."""
    if find_heading(sheet, _TERMS, ("product", "max_rate_t_h")):
        return sheet
    labels = Labels(lines)
    name, is_named = pattern(VOCABULARY["tables"]["rates"]).subn("Rate", sheet.name, count=1)
    title = name if _names_rate(name) else "Rate" * (is_named and name.startswith("Rate"))
    for top in range(min(len(sheet.rows), HEADER_WITHIN)):
        if not (filled := sheet.filled(top)):
            continue
        is_titled = _names_rate(corner := sheet.text(top, filled[0]))
        title = corner if is_titled else title
        named = [column for column in filled if labels.find(sheet.text(top, column)) is not None]
        if len(filled) == 1 and not named:
            continue
        down = [sheet.text(row, filled[0]) for row in range(top + 1, len(sheet.rows)) if sheet.filled(row)]
        if title and not named and holds(down, lambda text: labels.find(text) is not None):
            return _as_columns(transposed(sheet, top), 0, labels, title, log)
        if (named and (title or holds_products)) or (is_titled and not lines):
            return _as_columns(sheet, top, labels if lines else None, title or "Rate", log)
        break
    return sheet


def _as_columns(sheet: Sheet, top: int, lines: Labels | None, title: str, log: Log) -> Sheet:
    """Without `lines`, every column but the first is one."""
    sheet = replace(sheet, rows=[[] if row < top else list(cells) for row, cells in enumerate(sheet.rows)])
    left = min(column for row in range(top, len(sheet.rows)) for column in sheet.filled(row))
    rated = [c for c in sheet.filled(top) if c > left and (lines is None or lines.find(sheet.text(top, c)) is not None)]
    if not any(find_term(sheet.text(top, column), {"product": _TERMS["product"]}) for column in sheet.filled(top)):
        sheet.rows[top][left] = "Product"
    for column in rated:
        sheet.rows[top][column] = f"{title}: {sheet.text(top, column)}"
    rows = [row for row in range(top + 1, len(sheet.rows)) if any(looks_numeric(sheet.cell(row, c)) for c in rated)]
    blanks = [(row, column) for row in rows for column in rated if lines and sheet.cell(row, column) in (None, "-")]
    for row, column in blanks:
        sheet.rows[row] += [None] * (column + 1 - len(sheet.rows[row]))
        sheet.rows[row][column] = FORBIDDEN
    if blanks:
        cells = some(sheet.at(*cell).rpartition(" ")[2] for cell in blanks)
        log.warnings.append(f"{sheet.place}: a blank rate ({cells}) is taken to mean that the line cannot make it")
    return sheet


def routing_lines(sheet: Sheet, lines: list[str], holds_products: bool) -> list[str]:
    """The lines that a routing names. None, if `sheet` is another table: Line may also mean a line of products."""
    columns = find_heading(sheet, _TERMS, ("product", "line", "max_rate_t_h"))
    if columns is None or find_heading(sheet, PRODUCT_TERMS, ["demand_t"]):
        return []
    products, named = columns.texts_under("product"), columns.texts_under("line")
    labels = Labels(lines)
    named = [name for text in named for name in (split_names(text) if lines or "," in text else [text])]
    names_lines = any(labels.find(name) is not None for name in named)
    is_by_column = any(labels.find(split_stage(title)[1].strip()) is not None for title in columns.titles.values())
    is_routing = len(set(products)) < len(products) or (names_lines and not (holds_products or is_by_column))
    return [name for name in dict.fromkeys(named) if not pattern(WORDS["all"]).fullmatch(name)] if is_routing else []


def locate_routing(sheet: Sheet, numbers: Numbers, log: Log) -> Columns:
    columns = read_columns(heading_of(sheet, _TERMS, ("product", "line")), numbers, log)
    if not columns.of("max_rate_t_h"):
        log.refuse(columns.place, "no column of rates in a known unit, such as 'Rate (t/h)' or 'Time (min/t)'")
    return columns


def read_routing(columns: Columns, rows: list[int], products: Products, lines: list[str], log: Log) -> None:
    """A product that has rows can be made on their lines alone. Any other keeps its rates. A blank names all lines."""
    sheet, labels = columns.sheet, Labels(products.names)
    read_lines = lines_reader(sheet, lines, WORDS["all"])
    stages = {(row, c): _stage(columns, row, c) for row in rows for c in columns.of("max_rate_t_h")}
    _adopt_stages(products, list(dict.fromkeys(filter(None, stages.values()))))
    rates = np.full((len(lines), len(products.names), len(products.stages)), np.nan)
    listed, strangers = set[int](), dict[str, None]()
    for (row, column), stage in stages.items():
        name = sheet.text(row, columns.of("product")[0])
        if (product := labels.find(name)) is None:
            strangers[repr(name)] = None
            continue
        listed.add(product)
        try:
            m = find_loosely(stage, products.stages) if len(products.stages) > 1 else 0
            if m is None:
                raise InputError(unknown("stage", stage, products.stages))
            named = columns.is_filled(row, naming := columns.of("line")[0]) and read_lines(row, naming)
            own = [lines.index(line) for line in named or lines]
            is_barred = sheet.text(row, column).lower() in FORBIDDEN_MARKS
            rate = np.nan if is_barred else columns.figure(row, column, checks.SMALLEST_RATE)
            if (np.nan_to_num(rates[own, product, m], nan=rate) != rate).any() and not is_barred:
                raise InputError("an earlier row gives it another rate on this line")
            rates[own, product, m] = rate
        except InputError as error:
            log.fault(sheet.at(row, column), f"product {name!r}: {error}")
    if strangers:
        log.warnings.append(f"{sheet.place}: rows that are no product are not used: {some(strangers, 8)}")
    for line, product in np.argwhere(np.isnan(rates).any(axis=2) & ~np.isnan(rates).all(axis=2)).tolist():
        log.fault(sheet.place, f"product {products.names[product]!r} lacks a stage on line {lines[line]!r}")
    _take_rates(products, rates, sorted(listed))


def _stage(columns: Columns, row: int, column: int) -> str:
    return columns.headers[column].stage or "".join(columns.sheet.text(row, c) for c in columns.of("stage"))


def _adopt_stages(products: Products, stages: list[str]) -> None:
    if stages and products.stages == [UNNAMED_STAGE] and (len(stages) == 1 or products.unrated):
        products.stages = stages
        products.figures["max_rate_t_h"] = np.repeat(products.figures["max_rate_t_h"], len(stages), axis=1)


def _take_rates(products: Products, rates: checks.Floats, listed: list[int]) -> None:
    """`rates` are (L, n, M). Where a product has no rate of its own, that of its fastest line stands for it."""
    for line, own in enumerate(rates):
        products.own_rates(line)[listed] = own[listed]
    filled = sorted(products.unrated.intersection(listed))
    products.figures["max_rate_t_h"][filled] = np.nan_to_num(np.fmax.reduce(rates[:, filled]), nan=1.0)
    products.unrated -= set(listed)
