"""What else says how fast a line makes a product: its own speed, a list of allowed lines, or the orders' run times."""

import re
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from spinplan.plant import checks
from spinplan.plant.errors import InputError, shown
from spinplan.plant.orders import Order
from spinplan.plant.tables.layout.columns import claim
from spinplan.plant.tables.layout.header_rows import option_for
from spinplan.plant.tables.parsing.headers import Term, find_term, term
from spinplan.plant.tables.parsing.labels import Labels, lines_reader, split_names
from spinplan.plant.tables.parsing.vocabulary import WORDS
from spinplan.plant.tables.products.columns import RATE_TERMS
from spinplan.plant.tables.reading.cells import Columns
from spinplan.plant.tables.reading.lines import LinesTable
from spinplan.plant.tables.reading.order_rows import OrderRow
from spinplan.plant.tables.reading.product_cells import ProductRows
from spinplan.plant.tables.reading.rates import BARRED, Rates

_FACTOR = {"speed_factor": term("speed_factor", "speed factor")}
_SPEED = {"speed_factor": Term("speed|line speed|速度")}


def claim_speeds(table: LinesTable) -> None:
    """A capacity without a unit may be anything."""
    columns = table.columns
    claim(columns, _FACTOR)
    claim(columns, RATE_TERMS, lambda column, header: header.unit.text or find_term(columns.titles[column], _SPEED))
    claim(columns, _SPEED, lambda column, _: "%" in columns.titles[column])


def read_speeds(table: LinesTable, rates: Rates, is_wanted: NDArray[np.bool_]) -> None:
    """A line's speed is the rate of the products that have none. Its factor multiplies all its rates."""
    columns, owners = table.columns, table.owners
    place, log, unrated = columns.sheet.place, columns.log, rates.unrated & is_wanted
    for column in columns.of("max_rate_t_h")[:1]:
        title, header = columns.titles[column], columns.headers[column]
        if unrated.any():
            read = partial(columns.figure, least=checks.SMALLEST_RATE)
            speeds = columns.read_column(column, owners, read, also_blank=True)
            for line, row in enumerate(owners):
                rates.by_line[line, unrated] = speeds.get(row, 1.0)
        elif not header.unit.text and all(re.match(r"[0-2](?!\d)|.*%", text) for text in columns.texts(column)):
            columns.headers[column] = replace(header, key="speed_factor")
        else:
            remedy = f"give {option_for('ignore', title)}, or a column Speed factor to multiply them by"
            log.doubt(place, f"the column {title!r} is not used, since the products have rates", remedy)
    for column in columns.of("speed_factor"):
        factors = columns.read_column(column, owners, partial(_factor, columns))
        for line, row in enumerate(owners):
            rates.by_line[line] *= factors.get(row, 1.0)
        log.warnings.append(f"{place}: {columns.titles[column]!r} multiplies the rates, but no order's own run time")


def _factor(columns: Columns, row: int, column: int) -> float:
    value, sign = columns.numbers.split(columns.sheet, row, column)
    value /= 100 if "%" in sign + columns.titles[column] else 1
    if sign not in ("", "%") or not 0 < value <= 10:
        raise InputError(f"must be like 0.8 or 80%, not {shown(columns.sheet.text(row, column))}")
    return value


def read_allowed_lines(table: ProductRows, rates: Rates) -> None:
    """From a column of the products. A blank allows all."""
    columns, labels = table.columns, Labels(rates.lines)

    def names_lines(column: int, _: object) -> bool:
        texts = columns.texts(column)
        return any(labels.find(name) is not None for text in texts for name in (text, *split_names(text)))

    claim(columns, {"allowed_lines": term("allowed_lines")}, names_lines)
    allowed: dict[int, set[str]] = {}
    listed = columns.each("allowed_lines", table.owners, lines_reader(columns.sheet, rates.lines, WORDS["all"]))
    for row, names in listed.items():
        allowed.setdefault(table.products[row], set()).update(names or rates.lines)
    for product, names in allowed.items():
        rates.by_line[[name not in names for name in rates.lines], product] = BARRED


def rate_by_orders(rates: Rates, products: list[str], orders: dict[OrderRow, Order]) -> None:
    """A product without a rate needs a run time on each of its orders. Their mean rate then stands for its own."""
    totals = {products[product]: np.zeros(1 + len(rates.stages)) for product in np.flatnonzero(rates.unrated)}
    for one, order in orders.items():
        if order.product in totals and order.run_h:
            totals[order.product] += order.quantity_t or 0.0, *order.run_h
        elif order.product in totals:
            one.columns.log.lack(
                one.columns.sheet.at_row(one.row),
                f"order {order.name!r}: it has no run time, and no table gives a rate for {order.product!r}",
            )
    for name, total in totals.items():
        if total.all():
            rates.shared[products.index(name)] = np.clip(total[0] / total[1:], checks.SMALLEST_RATE, checks.LARGEST)
