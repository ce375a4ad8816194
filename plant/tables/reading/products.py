"""The table of products."""

import math
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from numpy.typing import NDArray

from spinplan.plant import checks
from spinplan.plant.checks import Floats
from spinplan.plant.errors import located, some
from spinplan.plant.fields import PRODUCT_FIELDS
from spinplan.plant.tables.layout.records import records_of
from spinplan.plant.tables.parsing.labels import spelt_alike
from spinplan.plant.tables.parsing.numbers import Numbers
from spinplan.plant.tables.products.columns import Purpose, locate_products
from spinplan.plant.tables.reading.cells import Columns
from spinplan.plant.tables.reading.product_cells import ProductRows
from spinplan.plant.tables.sheets.sheet import Log, Sheet


@dataclass
class Products:
    names: list[str]
    figures: dict[str, Floats]  # NaN for a holding cost that is left blank
    is_wanted: NDArray[np.bool_]  # the others have no demand, and are left out in the end
    table: ProductRows | None = None  # None where only the changeovers name the products
    rows: list[list[int]] = field(default_factory=list)  # of each product
    demands: dict[int, float] = field(default_factory=dict)  # by row

    @property
    def columns(self) -> Columns | None:
        return self.table.columns if self.table else None

    def rows_in(self, columns: Columns, rows: list[int]) -> ProductRows:
        return ProductRows(columns, rows, self.names, self.is_wanted)

    def labels(self, column: int) -> list[str]:
        """What each product has in a column of text."""
        assert self.columns
        return [next(filter(None, (self.columns.sheet.text(row, column) for row in rows)), "") for rows in self.rows]


def bare_products(names: list[str]) -> Products:
    """Their runs take no time, so a schedule is as long as its changeovers."""
    figures = {"demand_t": np.zeros(len(names)), "holding_per_t_h": np.full(len(names), np.nan)}
    return Products(names, figures, np.ones(len(names), bool))


def read_products(sheet: Sheet, purpose: Purpose, numbers: Numbers, log: Log) -> Products:
    """Faults in figures are only logged, so that the other tables get checked in the same go."""
    columns = locate_products(sheet, purpose, numbers, log)
    rows = records_of(columns, may_be_bare=not columns.of("max_rate_t_h"))
    by_name = dict[str, list[int]]()
    names = list(columns.names("product", rows, may_repeat=True).values())
    for row, name in zip(rows, spelt_alike(names) if purpose.is_routing else names, strict=True):
        by_name.setdefault(name, []).append(row)
    with located(sheet.place):
        checks.check_size(len(by_name), 1)
    products = bare_products(list(by_name))
    products.rows = list(by_name.values())
    if columns.of("demand_t"):
        _read_demand(products, columns, purpose, log)
    elif columns.of("max_rate_t_h") and not purpose.is_book:
        log.warnings.append(f"{sheet.place}: there is no column Demand, so only the changeovers take time")
    table = products.table = products.rows_in(columns, rows)
    for key in PRODUCT_FIELDS[1:]:
        settle = partial(_mean_price, table, products.demands) if key == "price_per_t" else None
        for series in table.series(key):
            if columns.texts(series.column):  # an empty column is as good as none
                products.figures[key] = table.figures(series, is_needed=key != "holding_per_t_h", settle=settle)
    if purpose.is_routing:
        table.route(purpose.lines)
    return products


def _read_demand(products: Products, columns: Columns, purpose: Purpose, log: Log) -> None:
    """The rows of one product add up."""
    owners = {
        row: f"product {name!r}" for name, rows in zip(products.names, products.rows, strict=True) for row in rows
    }
    earlier = len(log.faults)
    demand = products.figures["demand_t"]
    values = columns.each("demand_t", owners, columns.figure)
    products.demands = dict.fromkeys(owners, 0.0) | values
    demand[:] = [math.fsum(products.demands[row] for row in rows) for rows in products.rows]
    if len(log.faults) > earlier:
        return
    place = columns.sheet.place
    if not purpose.is_book and (
        twice := [repr(name) for name, rows in zip(products.names, products.rows, strict=True) if len(rows) > 1]
    ):
        log.warnings.append(f"{place}: the demand in the rows of {some(twice)} is added up")
    if not demand.any() and not purpose.is_book:
        log.warnings += [f"{place}: no product has a demand, so only the changeovers take time"] * (
            not all(map(purpose.is_kept, products.names))
        )
        return
    products.is_wanted = (demand > 0) | np.array([purpose.is_kept(name) for name in products.names])
    if left_out := [
        repr(name) for name, is_wanted in zip(products.names, products.is_wanted, strict=True) if not is_wanted
    ]:
        log.warnings.append(f"{place}: left out for having no demand: {some(left_out, 10)}")


def _mean_price(table: ProductRows, demands: dict[int, float], column: int, found: dict[int, float]) -> float:
    weights = [demands.get(row, 0.0) for row in found]
    if not any(weights):
        return table.refuse_repeat(column, found)
    name, place = table.names[table.products[min(found)]], table.columns.sheet.place
    table.columns.log.warnings.append(f"{place}: the prices of {name!r} differ, so their mean by demand is used")
    return float(np.average(list(found.values()), weights=weights))
