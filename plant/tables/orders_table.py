"""The table of orders. Without one, the products' own Demand, Due and Line make an order each."""

import itertools
from dataclasses import replace

from spinplan.plant.errors import some
from spinplan.plant.orders import MAX_ORDERS, Line, Order, can_make, placing_fault
from spinplan.plant.tables.parsing.columns import Columns, read_columns
from spinplan.plant.tables.parsing.header_rows import find_header_row
from spinplan.plant.tables.parsing.headers import term
from spinplan.plant.tables.parsing.labels import label_reader
from spinplan.plant.tables.parsing.moments import Moments, is_midnight
from spinplan.plant.tables.parsing.numbers import Numbers
from spinplan.plant.tables.parsing.units import QUANTITY
from spinplan.plant.tables.products_table import ORDER_TERMS, PRODUCT_TERMS, Products
from spinplan.plant.tables.sheets.sheet import DASHES, FORBIDDEN_MARKS, Log, Sheet

TERMS = {
    "order": term("order"),
    "product": PRODUCT_TERMS["product"],
    "quantity_t": term("quantity_t", "quantity", QUANTITY),
    **ORDER_TERMS,
}


def is_orders(sheet: Sheet) -> bool:
    return find_header_row(sheet, TERMS, ("order", "product", "quantity_t")) is not None


def locate_orders(sheet: Sheet, numbers: Numbers, log: Log) -> Columns:
    header_row, earlier = find_header_row(sheet, TERMS), len(log.faults)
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
    return columns


def read_orders(
    columns: Columns, products: Products, lines: list[Line], moments: Moments, keeps_empty: bool, log: Log
) -> list[Order]:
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
        if sheet.cell(row, column := columns.of(key)[0]) in (None, *DASHES):
            log.fault(sheet.at(row, column), f"{owner}, {columns.titles[column]}: is blank")
    orders = {
        row: Order(name, product, amount) for row, name, product, amount in zip(rows, names, made, tonnes, strict=True)
    }
    if empty := [repr(order.name) for order in orders.values() if order.quantity_t == 0 and not keeps_empty]:
        log.warnings.append(f"{sheet.place}: left out for having no quantity: {some(empty, 10)}")
        products.left_out += [orders.pop(row).name for row in rows if orders[row].quantity_t == 0]
    return _completed(list(orders.values()), columns, list(orders), products, lines, moments, log)


def orders_of_products(products: Products, lines: list[Line], moments: Moments, log: Log) -> list[Order]:
    """Each row with a demand is an order. The second one of a product A is named "A (2)"."""
    assert products.columns
    orders = {
        row: Order(f"{name} ({number})" if number > 1 else name, name, products.demands[row])
        for name, rows in zip(products.names, products.rows, strict=True)
        for number, row in enumerate(filter(products.demands.get, rows), 1)
    }
    return _completed(list(orders.values()), products.columns, list(orders), products, lines, moments, log)


def _completed(
    orders: list[Order],
    columns: Columns,
    rows: list[int],
    products: Products,
    lines: list[Line],
    moments: Moments,
    log: Log,
) -> list[Order]:
    """With their due dates, late costs and lines."""
    sheet, owners = columns.sheet, [f"order {order.name!r}" for order in orders]

    def due(row: int, column: int) -> float:
        return moments.hours(columns, row, column, is_due=True)

    def late_cost(row: int, column: int) -> float | None:
        if sheet.text(row, column).lower() in ("firm", *FORBIDDEN_MARKS):
            return None
        return columns.figure(row, column)

    dues, costs = (
        columns.each("due_h", rows, owners, log, due),
        columns.each("late_cost_per_h", rows, owners, log, late_cost),
    )
    pins = columns.each("line", rows, owners, log, label_reader(sheet, "line", [line.name for line in lines]))
    dated = [cell for column in columns.of("due_h") for row in rows if (cell := sheet.cell(row, column)) is not None]
    if dated and all(map(is_midnight, dated)):
        log.warnings.append(
            f"{sheet.place}: every due date has the time 0:00, so it means the start of that day; "
            "without a time it would mean the end"
        )
    makers = {name: [line.name for line in lines if can_make(line, i)] for i, name in enumerate(products.names)}
    for order, row, owner, pin in zip(orders, rows, owners, pins, strict=True):
        if order.product is not None and (fault := placing_fault(order.product, pin, makers[order.product])):
            log.fault(sheet.at_row(row), f"{owner}: {fault}")
    return [
        replace(order, due_h=hours, late_cost_per_h=cost, line=pin)
        for order, hours, cost, pin in zip(orders, dues, costs, pins, strict=True)
    ]
