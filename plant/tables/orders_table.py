"""The table of orders. Without one, the products' own Demand, Due and Line make an order each."""

import itertools
from dataclasses import replace

from spinplan.plant.orders import MAX_ORDERS, Line, Order, can_make, placing_fault
from spinplan.plant.tables.parsing.columns import DASHES, FORBIDDEN_MARKS, Columns, find_header_row, read_columns
from spinplan.plant.tables.parsing.headers import Term
from spinplan.plant.tables.parsing.labels import label_reader
from spinplan.plant.tables.parsing.moments import Moments, is_midnight
from spinplan.plant.tables.parsing.units import MASS, PER_HOUR
from spinplan.plant.tables.products_table import ORDER_TERMS, PRODUCT_TERMS, Products
from spinplan.plant.tables.sheets.sheet import Log, Sheet

TERMS = {
    "order": Term("order|orders|order no|order number|order id|order name|job|订单|订单号|订单编号"),
    "product": PRODUCT_TERMS["product"],
    "quantity_t": Term("quantity|qty|order quantity|amount|demand|数量|订单数量|订货量|需求|需求量", MASS),
    **ORDER_TERMS,
}


def is_orders(sheet: Sheet) -> bool:
    return find_header_row(sheet, TERMS, ("order", "product", "quantity_t")) is not None


def read_orders(sheet: Sheet, products: Products, lines: list[Line], moments: Moments, log: Log) -> list[Order]:
    numbers, header_row = moments.numbers, find_header_row(sheet, TERMS)
    columns = Columns(sheet, 0, {}) if header_row is None else read_columns(sheet, header_row, TERMS, numbers, log)
    if missing := [
        name for key, name in (("product", "Product"), ("quantity_t", "Quantity (t)")) if not columns.of(key)
    ]:
        log.fault(sheet.place, f"no column {' or '.join(map(repr, missing))}")
        log.raise_faults()
    rows = columns.records(numbers, log)
    if not 0 < len(rows) <= MAX_ORDERS:
        log.fault(sheet.place, f"has {len(rows):,} orders; there must be 1 to {MAX_ORDERS:,}")
        log.raise_faults()
    if columns.of("order"):
        names = columns.names(columns.of("order")[0], "order", rows, log)
    else:
        names = [f"row {row + 1}" for row in rows]
        log.warnings.append(f"{sheet.place}: there is no column Order, so each order is named after its row")
    owners = [f"order {name!r}" for name in names]
    made = columns.each("product", rows, owners, log, label_reader(sheet, "product", products.names))
    unit = columns.headers[columns.of("quantity_t")[0]].unit
    tonnes = columns.each(
        "quantity_t", rows, owners, log, lambda row, column: numbers.read(sheet, row, column, MASS, unit)
    )
    for key, (row, owner) in itertools.product(("product", "quantity_t"), zip(rows, owners, strict=True)):
        if sheet.cell(row, column := columns.of(key)[0]) in (None, *DASHES):
            log.fault(sheet.at(row, column), f"{owner}, {sheet.text(columns.header_row, column)}: is blank")
    orders = [Order(*fields) for fields in zip(names, made, tonnes, strict=True)]
    return _completed(orders, columns, rows, products, lines, moments, log)


def orders_of_products(products: Products, lines: list[Line], moments: Moments, log: Log) -> list[Order]:
    wanted = [
        (row, name, tonnes)
        for row, name, tonnes in zip(products.rows, products.names, products.figures["demand_t"].tolist(), strict=True)
        if tonnes > 0
    ]
    orders = [Order(name, name, tonnes) for _, name, tonnes in wanted]
    return _completed(orders, products.columns, [row for row, _, _ in wanted], products, lines, moments, log)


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
        return moments.hours(sheet, row, column, columns.headers[column], is_due=True)

    def late_cost(row: int, column: int) -> float | None:
        if sheet.text(row, column).lower() in ("firm", *FORBIDDEN_MARKS):
            return None
        return moments.numbers.read(sheet, row, column, PER_HOUR, columns.headers[column].unit)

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
            log.fault(f"{sheet.place}, row {row + 1}", f"{owner}: {fault}")
    return [
        replace(order, due_h=hours, late_cost_per_h=cost, line=pin)
        for order, hours, cost, pin in zip(orders, dues, costs, pins, strict=True)
    ]
