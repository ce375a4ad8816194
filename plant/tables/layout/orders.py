"""These functions guess the columns of a table of orders, as planners keep them and ERP systems export them."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from spinplan.plant.errors import some
from spinplan.plant.tables.layout import terms
from spinplan.plant.tables.layout.choosing import Chosen
from spinplan.plant.tables.layout.columns import add_columns, guess_columns
from spinplan.plant.tables.layout.layout import Layout
from spinplan.plant.tables.layout.records import add_table
from spinplan.plant.tables.layout.split import Part
from spinplan.plant.tables.layout.table import Heading, Table, heading_of
from spinplan.plant.tables.parsing.contents import holds, looks_like_date
from spinplan.plant.tables.parsing.headers import BY_TABLE, term
from spinplan.plant.tables.parsing.labels import Labels
from spinplan.plant.tables.parsing.units import TIME
from spinplan.plant.tables.parsing.vocabulary import WORDS

# Where a table is known to hold orders, a product may also go by its name.
_PRODUCT = terms.ORDERS["product"]
_TERMS = terms.ORDERS | {"product": replace(_PRODUCT, last=f"{_PRODUCT.last}|{WORDS['product_names']}")}
_DURATION = {"run_h": term("order_duration", "run time", TIME, by_line=True)}


def guess_orders(found: Chosen, layout: Layout) -> None:
    listed = found.single.get("products") or found.single.get("rates")
    products = list(part.names.values()) if (part := listed and Part.of(listed)) else []
    for sheet in found.orders:
        heading = heading_of(sheet, _TERMS, ())
        with layout.log.as_a_whole():
            table = guess_columns("orders", heading, layout, partial(_is_likely, heading, products))
        with layout.log.as_a_whole():
            _check_present(table, layout)
        take_deadline_as_due(table)
        add_columns(table, terms.texts("position") if table.of("line") else {}, layout)  # else it numbers an item
        _add_progress(table, layout)
        add_table(table, layout)
        _continue_orders(table, layout)
        # Beside other rates, a bare Rate is a price and a Duration the ERP's own guess.
        add_columns(table, terms.RATE, layout, lambda _, header: header.unit.text or not listed)
        add_columns(table, {} if listed or table.of("max_rate_t_h", "run_h") else _DURATION, layout)
    names = [table.text(row, "order") for table in layout.of("orders") for row in table.rows]
    for table in layout.of("orders") if len(set(names)) < len(names) else ():
        add_columns(table, terms.texts("item") if table.of("order") else {}, layout)


def take_deadline_as_due(table: Table) -> None:
    """A deadline that stands alone is the due date."""
    for column in table.of("deadline_h") if not table.of("due_h") else ():
        table.headers[column] = replace(table.headers[column], key="due_h")


def _check_present(table: Table, layout: Layout) -> None:
    """With run times, there need be no quantities."""
    missing = [] if table.of("product") else ["Product"]
    missing += [] if table.of("quantity_t", "run_h") else ["Quantity (t)"]
    if missing:
        top = [table.sheet.cell(row, column) for row in table.head for column in table.sheet.filled(row)]
        advice = "it must have a row for each order, and no column for each date; " * holds(top, looks_like_date)
        layout.log.lack(table.sheet.place, table.lacking(*missing, advice=advice))


def _add_progress(table: Table, layout: Layout) -> None:
    """A quantity that the user has chosen may be the open one. What is made is then read only if it is named too."""
    for quantity in table.of("quantity_t"):
        header = table.headers[quantity]
        add_columns(table, terms.PROGRESS, layout, lambda *_: header.rank > BY_TABLE)  # noqa: B023
        for column in (column for column in table.of(*terms.PROGRESS) if not table.headers[column].unit.text):
            table.headers[column] = replace(table.headers[column], unit=header.unit)
            table.unit_columns |= {column: table.unit_columns[quantity]} if quantity in table.unit_columns else {}


def _is_likely(heading: Heading, products: Sequence[str], column: int) -> bool:
    """SAP's Item counts an order's items, and a sales order may stand beside the production order."""
    key, _, rank = heading.named.get(column, ("", "", 0))
    if key not in ("order", "product") or len(rivals := heading.headed(key)) < 2:
        return True
    texts, labels = heading.texts(column), Labels(products)
    if key == "order":
        is_unique = len(set(texts)) == len(texts) == len(heading.texts_under("product"))
        return is_unique and rank == heading.named[rivals[0]].rank
    if products:
        return holds(texts, lambda text: labels.find(text) is not None)
    return not holds(texts, re.compile(r"0*\d{1,3}").fullmatch)


def _continue_orders(table: Table, layout: Layout) -> None:
    """A row without a name is an item of the order above, and has from it the columns that no such row fills."""
    sheet, naming = table.sheet, table.of("order")
    pairs = itertools.pairwise(table.rows if naming else ())
    items = [(above, row) for above, row in pairs if sheet.cell(row, naming[0]) is None]
    shared = [*naming, *table.of("due_h", "status"), *table.unused]
    shared = [column for column in shared if all(sheet.cell(row, column) is None for _, row in items)]
    for (above, row), column in itertools.product(items, shared):
        sheet.rows[row] += [None] * (column + 1 - len(sheet.rows[row]))
        sheet.rows[row][column] = sheet.cell(above, column)
    if items:
        numbers = some(sheet.number_of(row) for _, row in items)
        titles = some(repr(table.titles[column]) for column in shared if column in table.titles)
        layout.log.warn(sheet.place, f"rows without an order ({numbers}) take their {titles} from the row above")
