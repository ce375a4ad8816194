"""The columns of a table of orders."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from spinplan.plant.orders import Order
from spinplan.plant.tables.declared_columns import terms_of
from spinplan.plant.tables.parsing.column_matching import read_columns
from spinplan.plant.tables.parsing.columns import Columns
from spinplan.plant.tables.parsing.contents import holds, looks_like_date
from spinplan.plant.tables.parsing.header_rows import find_header_row, headers_found, likely_header_row, option_for
from spinplan.plant.tables.parsing.headers import LAST, SURE, find_term, is_declared, term
from spinplan.plant.tables.parsing.labels import Labels
from spinplan.plant.tables.parsing.numbers import Numbers
from spinplan.plant.tables.parsing.units import QUANTITY
from spinplan.plant.tables.sheets.sheet import Log, Sheet

TERMS = {
    "order": term("order"),
    "product": term("product"),
    "quantity_t": term("quantity_t", "quantity", QUANTITY),
    **terms_of(Order),
    "position": term("position"),
    "status": term("status"),
}
# Where a table is known to hold orders, a product may also go by its name.
_NAMED = "product name|item name|material name|description|material description|产品名称|物料名称"
_ALL_TERMS = TERMS | {"product": replace(TERMS["product"], last=f"{TERMS['product'].last}|{_NAMED}")}
_NEEDED = {"product": ("product", "Product"), "quantity_t": ("quantity", "Quantity (t)")}


def is_orders(sheet: Sheet) -> bool:
    """Many lists have a number, an item and a quantity. Those need a due date too, and without a number a status."""
    needed = ("order", "product", "quantity_t")
    sure = TERMS | {"order": replace(TERMS["order"], last="")}
    forms = [(sure, needed), *((TERMS, (*needed, key)) for key in ("due_h", "deadline_h"))]
    forms += [(TERMS, (*needed[1:], key, "status")) for key in ("due_h", "deadline_h")]
    return any(find_header_row(sheet, terms, keys) is not None for terms, keys in forms)


def locate_orders(sheet: Sheet, products: Sequence[str], numbers: Numbers, log: Log) -> Columns:
    """`products` are those that other tables list."""
    earlier = len(log.faults)
    header_row = find_header_row(sheet, _ALL_TERMS)
    columns = read_columns(
        sheet, likely_header_row(sheet) if header_row is None else header_row, _ALL_TERMS, numbers, log
    )
    if len(log.faults) > earlier:
        log.raise_faults()
    missing = dict(names for key, names in _NEEDED.items() if not columns.of(key))
    if columns.of("run_h"):
        missing.pop("quantity", None)
    if missing:
        top = [sheet.cell(row, column) for row in columns.head for column in sheet.filled(row)]
        advice = "it must have a row for each order, and no column for each date; " * holds(top, looks_like_date)
        found = headers_found(sheet, missing, columns.titles.values())
        log.refuse(sheet.place, f"no column {' or '.join(map(repr, missing.values()))}; {advice}{found}")
    _choose_by_content(columns, products)
    take_deadline_as_due(columns)
    for column in filter(partial(may_be_money, columns), columns.of("quantity_t")):
        title = columns.titles[column]
        log.doubt(
            sheet.place,
            f"{title!r} is read as the quantity, but may be money",
            f"if it is right, give {option_for('quantity', title)}",
        )
    for column in columns.of("position") if not columns.of("line") else ():  # then it is the number of an item
        columns.release(column)
    for column in columns.of("quantity_t"):
        if columns.headers[column].rank >= SURE or any(map(is_declared, _headed(columns, "delivered"))):
            delivered = {"delivered": term("delivered", "delivered quantity", QUANTITY)}
            columns.adopt(delivered)
            columns.adopt(delivered, lenient=not columns.headers[column].unit.text)
        for other in (other for other in columns.of("delivered") if not columns.headers[other].unit.text):
            columns.headers[other] = replace(columns.headers[other], unit=columns.headers[column].unit)
            columns.unit_columns |= {other: columns.unit_columns[column]} if column in columns.unit_columns else {}
    return columns


def take_deadline_as_due(columns: Columns) -> None:
    """Where it stands alone."""
    for column in columns.of("deadline_h") if not columns.of("due_h") else ():
        columns.headers[column] = replace(columns.headers[column], key="due_h")


def may_be_money(columns: Columns, column: int) -> bool:
    """As a column Amount that has no unit."""
    header = columns.headers[column]
    return header.rank >= LAST and not header.unit.text and column not in columns.unit_columns


def _headed(columns: Columns, key: str) -> list[str]:
    terms = {key: term(key, kind=QUANTITY)}
    return [title for title in columns.titles.values() if (found := find_term(title, terms)) and found.rank < SURE]


def _choose_by_content(columns: Columns, products: Sequence[str]) -> None:
    """SAP's Item counts an order's items, and a sales order may stand beside the production order."""
    labels = Labels(products)

    def names_products(column: int) -> bool:
        if products:
            return holds(columns.texts(column), lambda text: labels.find(text) is not None)
        return not holds(columns.texts(column), re.compile(r"0*\d{1,3}").fullmatch)

    def names_orders(rank: int, column: int) -> bool:
        texts = columns.texts(column)
        is_as_sure = (columns.headers.get(column) or columns.rivals[column]).rank == rank
        return is_as_sure and len(set(texts)) == len(texts) == len(columns.texts(columns.of("product")[0]))

    columns.choose("product", names_products)
    for column in columns.of("order"):
        columns.choose("order", partial(names_orders, columns.headers[column].rank))
