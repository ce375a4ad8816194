"""What else says how fast a line makes a product: its own speed, a list of allowed lines, or the orders' run times."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from spinplan.plant import checks
from spinplan.plant.errors import InputError, shown
from spinplan.plant.orders import Order
from spinplan.plant.tables.lines_table import LinesTable
from spinplan.plant.tables.orders.rows import OrderRow
from spinplan.plant.tables.parsing.column_matching import claim
from spinplan.plant.tables.parsing.columns import Columns
from spinplan.plant.tables.parsing.header_rows import option_for
from spinplan.plant.tables.parsing.headers import Term, find_term, term
from spinplan.plant.tables.parsing.labels import Labels, lines_reader, split_names
from spinplan.plant.tables.parsing.vocabulary import WORDS
from spinplan.plant.tables.products_table import RATE_TERMS, Products
from spinplan.plant.tables.sheets.sheet import Log

_FACTOR = {"speed_factor": term("speed_factor", "speed factor")}
_SPEED = {"speed_factor": Term("speed|line speed|速度")}


def adopt_speeds(table: LinesTable) -> None:
    """A capacity without a unit may be anything."""
    columns = table.columns
    claim(columns, _FACTOR)
    claim(columns, RATE_TERMS, lambda column, header: header.unit.text or find_term(columns.titles[column], _SPEED))
    claim(columns, _SPEED, lambda column, _: "%" in columns.titles[column])


def read_speeds(table: LinesTable, products: Products, log: Log) -> None:
    """A line's speed is the rate of the products that have none. Its factor multiplies all its rates."""
    columns, owners = table.columns, table.owners
    for column in columns.of("max_rate_t_h")[:1]:
        title, header = columns.titles[column], columns.headers[column]
        if products.unrated:
            read = partial(columns.figure, least=checks.SMALLEST_RATE)
            speeds = columns.each(header.key, owners, read, also_blank=True)
            _set_speeds(products, list(map(speeds.get, owners)))
        elif not header.unit.text and all(re.match(r"[0-2](?!\d)|.*%", text) for text in columns.texts(column)):
            columns.headers[column] = replace(header, key="speed_factor")
        else:
            remedy = f"give {option_for('ignore', title)}, or a column Speed factor to multiply them by"
            log.doubt(columns.sheet.place, f"the column {title!r} is not used, since the products have rates", remedy)
    factors = columns.each("speed_factor", owners, partial(_factor, columns))
    for line, value in enumerate(map(factors.get, owners)):
        if value is not None:
            products.own_rates(line)[:] *= value
    for column in columns.of("speed_factor")[:1]:
        log.warnings.append(
            f"{columns.sheet.place}: each line's rates are multiplied by its {columns.titles[column]!r}"
        )


def _set_speeds(products: Products, speeds: list[float | None]) -> None:
    unrated = sorted(products.unrated)
    products.figures["max_rate_t_h"][unrated] = max(filter(None, speeds), default=1.0)
    for line, speed in enumerate(speeds):
        products.own_rates(line)[unrated] = speed or 1.0
    products.unrated = set()


def _factor(columns: Columns, row: int, column: int) -> float:
    value, sign = columns.numbers.split(columns.sheet, row, column)
    value /= 100 if "%" in sign + columns.titles[column] else 1
    if sign not in ("", "%") or not 0 < value <= 10:
        raise InputError(f"must be like 0.8 or 80%, not {shown(columns.sheet.text(row, column))}")
    return value


def read_allowed_lines(products: Products, lines: list[str], log: Log) -> None:
    """From a column of the products. A blank allows all."""
    if (columns := products.columns) is None:
        return
    labels = Labels(lines)

    def names_lines(column: int, _: object) -> bool:
        texts = columns.texts(column)
        return any(labels.find(name) is not None for text in texts for name in (text, *split_names(text)))

    claim(columns, {"allowed_lines": term("allowed_lines")}, names_lines)
    read = lines_reader(columns.sheet, lines, WORDS["all"])
    for product, rows in enumerate(products.rows):
        listed = columns.each("allowed_lines", dict.fromkeys(rows, f"product {products.names[product]!r}"), read)
        allowed = {name for names in listed.values() for name in names}
        for line in (line for line, name in enumerate(lines) if allowed and name not in allowed):
            products.own_rates(line)[product] = np.nan


def rate_by_orders(products: Products, orders: dict[OrderRow, Order], log: Log) -> None:
    """A product without a rate needs a run time on each of its orders. Their mean rate then stands for its own."""
    totals = {products.names[product]: np.zeros(1 + len(products.stages)) for product in products.unrated}
    for one, order in orders.items():
        if order.product in totals and order.run_h:
            totals[order.product] += order.quantity_t or 0.0, *order.run_h
        elif order.product in totals:
            log.lack(
                one.columns.sheet.at_row(one.row),
                f"order {order.name!r}: it has no run time, and no table gives a rate for {order.product!r}",
            )
    for product in products.unrated:
        quantity, *hours = totals[products.names[product]]
        if quantity and min(hours):
            for rates in (products.figures["max_rate_t_h"], *products.line_rates.values()):
                rates[product] *= np.clip(quantity / np.array(hours), checks.SMALLEST_RATE, checks.LARGEST / 10)
