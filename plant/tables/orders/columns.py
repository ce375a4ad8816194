"""The columns of a table of orders."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from spinplan.plant.orders import Order
from spinplan.plant.tables.declared_columns import terms_of
from spinplan.plant.tables.layout.columns import claim, read_columns
from spinplan.plant.tables.layout.header_rows import option_for
from spinplan.plant.tables.layout.heading import Heading, find_heading, heading_of
from spinplan.plant.tables.parsing.contents import holds, looks_like_date
from spinplan.plant.tables.parsing.headers import LAST, SURE, term
from spinplan.plant.tables.parsing.labels import Labels
from spinplan.plant.tables.parsing.numbers import Numbers
from spinplan.plant.tables.parsing.units import QUANTITY
from spinplan.plant.tables.reading.cells import Columns
from spinplan.plant.tables.sheets.sheet import Log, Sheet

TERMS = {
    "order": term("order"),
    "product": term("product"),
    "quantity_t": term("quantity_t", "quantity", QUANTITY),
    **terms_of(Order),
    "status": term("status"),
}
# Where a table is known to hold orders, a product may also go by its name.
_NAMED = "product name|item name|material name|description|material description|产品名称|物料名称"
_ALL_TERMS = TERMS | {"product": replace(TERMS["product"], last=f"{TERMS['product'].last}|{_NAMED}")}
_DELIVERED = {"delivered": term("delivered", "delivered quantity", QUANTITY)}


def is_orders(sheet: Sheet) -> bool:
    """Many lists have a number, an item and a quantity. Those need a due date too, and without a number a status."""
    needed = ("order", "product", "quantity_t")
    sure = TERMS | {"order": replace(TERMS["order"], last="")}
    dated = [(*sign, key) for sign in (needed, (*needed[1:], "status")) for key in ("due_h", "deadline_h")]
    return bool(find_heading(sheet, sure, needed) or find_heading(sheet, TERMS, *dated))


def locate_orders(sheet: Sheet, products: Sequence[str], numbers: Numbers, log: Log) -> Columns:
    """`products` are those that other tables list."""
    heading = heading_of(sheet, _ALL_TERMS, ())
    with log.as_a_whole():
        columns = read_columns(heading, numbers, log, is_likely=partial(_is_likely, heading, products))
    with log.as_a_whole():
        _check_present(columns)
    take_deadline_as_due(columns)
    if columns.of("line"):  # else a position is the number of an item
        claim(columns, {"position": term("position")})
    for column in columns.of("quantity_t"):
        _claim_delivered(columns, column)
        if may_be_money(columns, column):
            title = columns.titles[column]
            remedy = f"if it is right, give {option_for('quantity', title)}"
            log.doubt(sheet.place, f"{title!r} is read as the quantity, but may be money", remedy)
    return columns


def _check_present(columns: Columns) -> None:
    """With run times, there need be no quantities."""
    sheet = columns.sheet
    missing = [] if columns.of("product") else ["Product"]
    missing += [] if columns.of("quantity_t") or columns.of("run_h") else ["Quantity (t)"]
    if missing:
        top = [sheet.cell(row, column) for row in columns.head for column in sheet.filled(row)]
        advice = "it must have a row for each order, and no column for each date; " * holds(top, looks_like_date)
        columns.log.lack(sheet.place, columns.lacking(*missing, advice=advice))


def _claim_delivered(columns: Columns, quantity: int) -> None:
    """A quantity that is open, or that the user has chosen, is final unless the user names this column too."""
    header = columns.headers[quantity]
    claim(columns, _DELIVERED, lambda *_: header.rank >= SURE)
    for column in columns.of("delivered"):
        if not columns.headers[column].unit.text:  # it has the quantity's
            columns.headers[column] = replace(columns.headers[column], unit=header.unit)
            if quantity in columns.unit_columns:
                columns.unit_columns[column] = columns.unit_columns[quantity]


def take_deadline_as_due(columns: Columns) -> None:
    """Where it stands alone."""
    for column in columns.of("deadline_h") if not columns.of("due_h") else ():
        columns.headers[column] = replace(columns.headers[column], key="due_h")


def may_be_money(columns: Columns, column: int) -> bool:
    """As a column Amount that has no unit."""
    header = columns.headers[column]
    return header.rank >= LAST and not header.unit.text and column not in columns.unit_columns


def _is_likely(heading: Heading, products: Sequence[str], column: int) -> bool:
    """SAP's Item counts an order's items, and a sales order may stand beside the production order."""
    key, _, rank = heading.named[column]
    if key not in ("order", "product") or len(rivals := heading.headed(key)) < 2:
        return True
    texts, labels = heading.texts(column), Labels(products)
    if key == "order":
        is_unique = len(set(texts)) == len(texts) == len(heading.texts_under("product"))
        return is_unique and rank == heading.named[rivals[0]].rank
    if products:
        return holds(texts, lambda text: labels.find(text) is not None)
    return not holds(texts, re.compile(r"0*\d{1,3}").fullmatch)
