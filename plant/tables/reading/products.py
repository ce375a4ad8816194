"""Any table with a column Product gives figures by product: that of the products, a routing, or the orders.

The table of products gives their demand, their money, and what they ask of packs and lots.
"""

import itertools
import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spinplan.plant.checks import Floats
from spinplan.plant.errors import some
from spinplan.plant.fields import HOURS_PER_YEAR, PRODUCT_FIELDS, PRODUCT_OPTIONS
from spinplan.plant.orders import Holds
from spinplan.plant.tables.layout.layout import Layout
from spinplan.plant.tables.layout.table import Table
from spinplan.plant.tables.parsing.labels import Labels, find_loosely, line_and_stage, spelt_alike
from spinplan.plant.tables.reading.cells import Cells, Reader

Mask = NDArray[np.bool_]
Settle = Callable[[int, dict[int, float]], float]  # of a column, and one product's differing figures by row


class Series(NamedTuple):
    """These cells give a figure for each product: a column, or in a routing its rows for one line and stage."""

    column: int
    line: int | None  # None for all lines
    stage: int | None  # None if it names none, or one that the plant lacks
    label: str  # the stage as it is written
    rows: list[int]


class ProductCells(Cells):
    """Rows of products that are not known, or not wanted, are passed over."""

    def __init__(self, table: Table, layout: Layout, is_wanted: Mask, rows: Iterable[int] | None = None) -> None:
        labels = Labels(layout.products)
        found = {row: labels.find(table.text(row, "product")) for row in (table.rows if rows is None else rows)}
        self.products = {row: product for row, product in found.items() if product is not None and is_wanted[product]}
        self.strangers = [table.text(row, "product") for row, product in found.items() if product is None]
        super().__init__(table, layout, {row: f"product {layout.products[i]!r}" for row, i in self.products.items()})
        # A routing's row is for the lines and the stage that it names. A blank names all lines.
        with self.log.as_a_whole():
            named = self.each("line", self.lines) if self.kind == "rates" else {}
        self._routes: dict[tuple[int | None, str], list[int]] = {}
        for row in self.products:
            for line in [layout.lines.index(name) for name in named.get(row, ())] or (None,):
                self._routes.setdefault((line, self.text(row, "stage")), []).append(row)

    def series(self, key: str) -> list[Series]:
        """Give the series for a term. Those for all lines come first."""
        found = []
        for column in self.of(key):
            own_line, own_stage = line_and_stage(self.headers[column].stage, self.layout.lines)
            for (line, stage), rows in self._routes.items():
                if None in (line, own_line) or line == own_line:
                    number = find_loosely(label := own_stage or stage, self.layout.stages)
                    found.append(Series(column, own_line if line is None else line, number, label, rows))
        return sorted(found, key=lambda one: one.line is not None)

    def figures(
        self, series: Series, read: Reader | None = None, is_needed: bool = False, settle: Settle | None = None
    ) -> Floats:
        """Read by product, with NaN for a blank. If the figure `is_needed`, one of a product's rows must give it."""
        by_product: dict[int, list[int]] = {}
        for row in series.rows:
            by_product.setdefault(self.products[row], []).append(row)
        for product, rows in by_product.items():
            filled = [row for row in rows if self.is_filled(row, series.column)]
            by_product[product] = rows[:1] if is_needed and not filled else filled
        cells = self.read(series.column, (row for rows in by_product.values() for row in rows), read, also_blank=True)
        values = np.full(len(self.layout.products), np.nan)
        for product, rows in by_product.items():
            found = {row: cells[row] for row in rows if row in cells}
            if len(set(found.values())) > 1:
                values[product] = (settle or self.refuse_repeat)(series.column, found)
            elif rows:
                values[product] = next(iter(found.values()), 1.0)  # a faulty cell is not reported again as a blank
        return values

    def refuse_repeat(self, column: int, found: dict[int, float]) -> float:
        first, value = next(iter(found.items()))
        other = next(row for row in found if found[row] != value)
        problem = f"its {self.titles[column]} differs from that in row {self.sheet.number_of(first)}"
        self.log.fault(self.sheet.at(other, column), f"duplicate {self.owners[first]}: {problem}")
        return value


class Products:
    """Without a table of their own they have no figures, and their runs take no time."""

    def __init__(self, layout: Layout) -> None:
        self.layout, self.log, self.names = layout, layout.log, layout.products
        self.figures = {"demand_t": np.zeros(len(self.names))}
        self.is_wanted = np.ones(len(self.names), bool)  # the others have no demand, and are left out in the end
        self.demands: dict[int, float] = {}  # by row
        tables = layout.of("products", "rates")
        if tables and tables[0].of("demand_t"):
            self._read_demand(ProductCells(tables[0], layout, self.is_wanted))
        elif tables and tables[0].of("max_rate_t_h") and not layout.is_book:
            self.log.warn(tables[0].sheet.place, "there is no column Demand, so only the changeovers take time")
        self.tables = [ProductCells(table, layout, self.is_wanted) for table in tables]  # their own comes first
        for cells in self.tables[:1]:
            self._read_money(cells)
        for cells, field in itertools.product(reversed(self.tables), PRODUCT_OPTIONS):
            for column in cells.of(field.key):
                read = cells.rate if field.holds == Holds.PRODUCT_LIMITS else None  # which is above zero
                self.figures[field.key] = cells.figures(Series(column, None, None, "", list(cells.products)), read)

    def _read_demand(self, cells: ProductCells) -> None:
        """The rows of one product add up."""
        faults, place, layout = len(self.log.faults), cells.sheet.place, self.layout
        self.demands = dict.fromkeys(cells.owners, 0.0) | cells.each("demand_t")
        amounts: list[list[float]] = [[] for _ in self.names]
        for row, product in cells.products.items():
            amounts[product].append(self.demands[row])
        demand = self.figures["demand_t"] = np.array(list(map(math.fsum, amounts)))
        if len(self.log.faults) > faults:
            return
        twice = some(repr(name) for name, own in zip(self.names, amounts, strict=True) if len(own) > 1)
        if twice and not layout.is_book:
            self.log.warn(place, f"the demand in the rows of {twice} is added up")
        ends = Labels(list(dict.fromkeys(spelt_alike(layout.end_products))))
        keeps_all = layout.settings.get("keep_zero_demand", False)
        is_kept = np.array([keeps_all or ends.find(name) is not None for name in self.names])
        if demand.any() or layout.is_book:
            self.is_wanted = (demand > 0) | is_kept
        elif not is_kept.all():
            self.log.warn(place, "no product has a demand, so only the changeovers take time")
        if left_out := some((repr(self.names[i]) for i in np.flatnonzero(~self.is_wanted)), 10):
            self.log.warn(place, f"left out for having no demand: {left_out}")

    def _read_money(self, cells: ProductCells) -> None:
        def mean_price(column: int, found: dict[int, float]) -> float:
            if not any(weights := [self.demands.get(row, 0.0) for row in found]):
                return cells.refuse_repeat(column, found)
            name = self.names[cells.products[min(found)]]
            self.log.warn(cells.sheet.place, f"the prices of {name!r} differ, so their mean by demand is used")
            return float(np.average(list(found.values()), weights=weights))

        for key in PRODUCT_FIELDS[1:]:
            for column in filter(cells.texts, cells.of(key)):  # an empty column is as good as none
                whole = cells.series(key)[0]._replace(column=column, rows=list(cells.products))
                settle = mean_price if key == "price_per_t" else None
                self.figures[key] = cells.figures(whole, is_needed=key != "holding_per_t_h", settle=settle)
        if self.figures.get("raw_price_per_t", np.zeros(1)).any():
            with self.log.at(cells.place):
                self.layout.numbers.measures.check_raw_material()
        self.figures["holding_per_t_h"] = self._holding_costs(cells)

    def _holding_costs(self, cells: ProductCells) -> Floats:
        """Give a product's own, or else its price times the yearly rate. A cycle with prices needs one of them."""
        settings, log = self.layout.settings, self.log
        own = self.figures.get("holding_per_t_h", np.full(len(self.names), np.nan))
        rate, blank = settings.get("holding_rate_per_year"), np.isnan(own) & self.is_wanted
        prices = self.figures.get("price_per_t", np.zeros(len(own))) * self.is_wanted
        is_faulty = rate is None and "holding_rate_per_year" in self.layout.places and bool(log.faults)
        if "holding_rate" in settings or is_faulty:  # an override is applied to the finished plant
            return np.nan_to_num(own)
        if rate is not None and not blank.any():
            log.warnings.append("holding_rate_per_year is not used: every product has a holding cost of its own")
        elif rate is not None:
            if rate > 0 and not prices.any():
                log.warnings.append("holding_rate_per_year is not used: the products have no price")
            share = f"{rate:.2%} of their price a year (8,760 h)"
            log.notes.append(f"the holding cost of {blank.sum()} products is {share}")
            own = np.where(np.isnan(own), prices * rate / HOURS_PER_YEAR, own)
        elif not np.isnan(own).all():
            for row in (row for row, product in cells.products.items() if blank[product]):
                problem = f"{cells.owners[row]}: the holding cost is blank, and holding_rate_per_year is not set"
                log.fault(cells.sheet.at(row, cells.of("holding_per_t_h")[0]), problem)
        elif prices.any() and not self.layout.is_book and settings.get("aim") != "time":
            advice = "add a column 'Holding (per t per h)', or the setting holding_rate_per_year"
            log.fault(cells.sheet.place, f"no holding cost; {advice}")
        return np.nan_to_num(own)
