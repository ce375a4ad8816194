"""The table of orders. Without one, the products' own Demand, Due and Line make an order each."""

import itertools
from dataclasses import replace

from spinplan.plant.books.entries import makers_by_product, placing_fault
from spinplan.plant.errors import InputError, shown, some
from spinplan.plant.orders import MAX_ORDERS, Line, Order, lines_named
from spinplan.plant.tables.declared_columns import Known, read_fields, terms_of
from spinplan.plant.tables.parsing.columns import Columns, read_columns
from spinplan.plant.tables.parsing.header_rows import find_header_row
from spinplan.plant.tables.parsing.headers import term
from spinplan.plant.tables.parsing.labels import label_reader
from spinplan.plant.tables.parsing.numbers import Numbers
from spinplan.plant.tables.parsing.units import QUANTITY
from spinplan.plant.tables.products_table import PRODUCT_TERMS, Products
from spinplan.plant.tables.sheets.sheet import Log, Sheet

TERMS = {
    "order": term("order"),
    "product": PRODUCT_TERMS["product"],
    "quantity_t": term("quantity_t", "quantity", QUANTITY),
    **terms_of(Order),
    "position": term("position"),
}


def is_orders(sheet: Sheet) -> bool:
    return find_header_row(sheet, TERMS, ("order", "product", "quantity_t")) is not None


def locate_orders(sheet: Sheet, numbers: Numbers, log: Log) -> Columns:
    header_row = find_header_row(sheet, TERMS)
    earlier = len(log.faults)
    columns = None if header_row is None else read_columns(sheet, header_row, TERMS, numbers, log)
    missing = [
        name
        for key, name in (("product", "Product"), ("quantity_t", "Quantity (t)"))
        if not (columns and columns.of(key))
    ]
    if missing and len(log.faults) == earlier:
        log.fault(sheet.place, f"no column {' or '.join(map(repr, missing))}")
    if len(log.faults) > earlier:
        log.raise_faults()
    assert columns
    for column in columns.of("position") if not columns.of("line") else ():  # then it is the number of an item
        del columns.headers[column]
        columns.spare = sorted([*columns.spare, column])
    return columns


def read_orders(
    columns: Columns, products: Products, lines: list[Line], known: Known, keeps_empty: bool, log: Log
) -> tuple[list[Order], list[Line]]:
    """The orders, and the lines with those that are fixed."""
    sheet, rows = columns.sheet, columns.records(log)
    columns.tell_spare(log)
    if not 0 < len(rows) <= MAX_ORDERS:
        log.fault(sheet.place, f"has {len(rows):,} orders; there must be 1 to {MAX_ORDERS:,}")
        log.raise_faults()
    if columns.of("order"):
        names = columns.names(columns.of("order")[0], "order", rows, log)
    else:
        names = [f"row {sheet.number_of(row)}" for row in rows]
        log.warnings.append(f"{sheet.place}: there is no column Order, so each order is named after its row")
    owners = [f"order {name!r}" for name in names]
    made = columns.each("product", rows, owners, log, label_reader(sheet, "product", products.names))
    tonnes = columns.each("quantity_t", rows, owners, log, columns.figure)
    for key, (row, owner) in itertools.product(("product", "quantity_t"), zip(rows, owners, strict=True)):
        if not columns.is_filled(row, column := columns.of(key)[0]):
            log.fault(sheet.at(row, column), f"{owner}, {columns.titles[column]}: is blank")
    orders = {
        row: Order(name, product, amount) for row, name, product, amount in zip(rows, names, made, tonnes, strict=True)
    }
    if empty := [repr(order.name) for order in orders.values() if order.quantity_t == 0 and not keeps_empty]:
        log.warnings.append(f"{sheet.place}: left out for having no quantity: {some(empty, 10)}")
        products.left_out += [orders.pop(row).name for row in rows if orders[row].quantity_t == 0]
    completed = _completed(list(orders.values()), columns, list(orders), known, lines, log)
    return completed, _with_fixed_orders(lines, dict(zip(orders, completed, strict=True)), columns, log)


def orders_of_products(products: Products, lines: list[Line], known: Known, log: Log) -> list[Order]:
    """Each row with a demand is an order. The second one of a product A is named "A (2)"."""
    assert products.columns
    orders = {
        row: Order(f"{name} ({number})" if number > 1 else name, name, products.demands[row])
        for name, rows in zip(products.names, products.rows, strict=True)
        for number, row in enumerate(filter(products.demands.get, rows), 1)
    }
    return _completed(list(orders.values()), products.columns, list(orders), known, lines, log)


def _completed(
    orders: list[Order], columns: Columns, rows: list[int], known: Known, lines: list[Line], log: Log
) -> list[Order]:
    """With their dates, costs and lines."""
    if not columns.of("due_h"):  # a deadline alone is the due date
        for column in columns.of("deadline_h"):
            columns.headers[column] = replace(columns.headers[column], key="due_h")
    owners = [f"order {order.name!r}" for order in orders]
    fields = read_fields(Order, columns, rows, owners, known, log)
    orders = [replace(order, **own) for order, own in zip(orders, fields, strict=True)]
    makers = makers_by_product(known.products, lines)
    for order, row, owner in zip(orders, rows, owners, strict=True):
        if order.product is not None and (fault := placing_fault(order, makers[order.product])):
            log.fault(columns.sheet.at_row(row), f"{owner}: {fault}")
    return orders


def _with_fixed_orders(lines: list[Line], orders: dict[int, Order], columns: Columns, log: Log) -> list[Line]:
    """`orders` are by row. Those with a Position open their Line, the lowest first."""
    sheet, rows = columns.sheet, list(orders)
    owners = [f"order {order.name!r}" for order in orders.values()]
    places: dict[str, dict[float, int]] = {line.name: {} for line in lines}

    def read(row: int, column: int) -> None:
        position, rest = columns.numbers.split(sheet, row, column)
        named = lines_named(orders[row])
        if rest:
            raise InputError(f"must be a number, not {shown(sheet.text(row, column))}")
        if len(named) != 1:
            raise InputError("a position fixes the order, so its Line must name one line")
        if (other := places[named[0]].setdefault(position, row)) != row:
            raise InputError(f"{position:g} on {named[0]!r} is also the position of row {sheet.number_of(other)}")

    columns.each("position", rows, owners, log, read)
    return [
        replace(line, fixed_orders=tuple(orders[row].name for _, row in sorted(places[line.name].items())))
        for line in lines
    ]
