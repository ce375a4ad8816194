"""Any table with a column Product gives figures by product: that of the products, a routing, or the orders."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spinplan.plant.checks import Floats
from spinplan.plant.tables.layout.layout import Layout
from spinplan.plant.tables.layout.table import Table
from spinplan.plant.tables.parsing.labels import Labels, find_loosely, line_and_stage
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
