"""Rates by product and line may be a matrix, or a *routing* with a row for each pair."""

from collections.abc import Callable
from dataclasses import replace

from spinplan.plant.tables.layout.header_rows import HEADER_WITHIN
from spinplan.plant.tables.layout.table import find_heading
from spinplan.plant.tables.layout.terms import PRODUCTS, RATE, ROUTING
from spinplan.plant.tables.parsing import units
from spinplan.plant.tables.parsing.contents import holds
from spinplan.plant.tables.parsing.headers import SURE, find_term, split_stage, without_brackets
from spinplan.plant.tables.parsing.labels import Labels, split_names
from spinplan.plant.tables.parsing.vocabulary import VOCABULARY, WORDS, pattern
from spinplan.plant.tables.sheets.regrouping import transposed
from spinplan.plant.tables.sheets.sheet import Sheet, folded

_NAME = pattern(VOCABULARY["tables"]["rates"])


def _names_rate(text: str) -> bool:
    found = find_term(text, RATE)
    return found is not None and bool(not found.rest.strip() or units.parse_unit(found.rest, units.RATE))


def with_rate_titles(sheet: Sheet, lines: list[str], holds_products: bool) -> Sheet:
    """A matrix of rates becomes a table of products, with a column of rates for each line."""
    if find_heading(sheet, ROUTING, ("product", "max_rate_t_h")):
        return sheet
    labels = Labels(lines)

    def line_in(text: str) -> str:
        """Give the line that a title names. A unit may follow its name."""
        return next((name for name in (text, without_brackets(text).strip()) if labels.find(name) is not None), "")

    named = _NAME.match(sheet.name)
    title = next(filter(_names_rate, (f"Rate{sheet.name[named.end() :]}", "Rate") if named else [sheet.name]), "")
    for top in range(min(len(sheet.rows), HEADER_WITHIN)):
        texts = [sheet.text(top, column) for column in sheet.filled(top)]
        title = next(filter(_names_rate, texts), title)
        if any(map(line_in, texts)):
            return _as_columns(sheet, top, title or "Rate", line_in) if title or holds_products else sheet
        if len(texts) > 1:
            down = [sheet.text(row, c) for row in range(top + 1, len(sheet.rows)) for c in sheet.filled(row)[:1]]
            if title and holds(down, line_in):
                return _as_columns(transposed(sheet, top), 0, title, line_in)
            return _as_columns(sheet, top, title, str) if title == texts[0] and not lines else sheet
    return sheet


def _as_columns(sheet: Sheet, top: int, title: str, line_in: Callable[[str], str]) -> Sheet:
    sheet = replace(sheet, rows=[[] if row < top else list(cells) for row, cells in enumerate(sheet.rows)])
    filled = {column for row in range(top, len(sheet.rows)) for column in sheet.filled(row)}
    side = min(filled, key=lambda column: (bool(line_in(sheet.text(top, column))), column))  # it names the products
    texts = {column: sheet.text(top, column) for column in sheet.filled(top)}
    if not any(find_term(text, {"product": ROUTING["product"]}, sheet.said(top, c)) for c, text in texts.items()):
        sheet.rows[top] += [None] * (side + 1 - len(sheet.rows[top]))
        sheet.rows[top][side] = "Product"
    for column, text in texts.items():
        if column != side and (line := line_in(text)):
            meaning = {f"{title if line == text else 'Rate'}: {line}": SURE}
            sheet.meanings = {**sheet.meanings, folded(text): {**sheet.said(top, column), **meaning}}
    return sheet


def routing_lines(sheet: Sheet, lines: list[str], holds_products: bool, has_orders: bool) -> list[str]:
    """Give the lines that a routing names, or none for another table, where Line may mean a line of products."""
    columns = find_heading(sheet, ROUTING, ("product", "line", "max_rate_t_h"))
    if columns is None or find_heading(sheet, PRODUCTS, ["demand_t"]):
        return []
    products, named = columns.texts_under("product"), columns.texts_under("line")
    labels = Labels(lines)
    named = [name for text in named for name in (split_names(text) if lines or "," in text else [text])]
    names_lines = any(labels.find(name) is not None for name in named)
    is_by_column = any(labels.find(split_stage(found.rest)[1].strip()) is not None for found in columns.named.values())
    says_so = names_lines if lines else has_orders and _NAME.match(sheet.name)
    is_routing = len(set(products)) < len(products) or (says_so and not (holds_products or is_by_column))
    return [name for name in dict.fromkeys(named) if not pattern(WORDS["all"]).fullmatch(name)] if is_routing else []
