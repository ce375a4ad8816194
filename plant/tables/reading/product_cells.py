"""Figures by product, from any table with a column Product: the products themselves, a routing, or the orders."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spinplan.plant.checks import Floats
from spinplan.plant.tables.parsing.labels import Labels, line_and_stage, lines_reader
from spinplan.plant.tables.parsing.vocabulary import WORDS
from spinplan.plant.tables.reading.cells import Columns, Reader

Settle = Callable[[int, dict[int, float]], float]  # of a column, and one product's differing figures by row


class Series(NamedTuple):
    """The cells that give a figure for each product: a column, or in a routing its rows for one line and stage."""

    column: int
    line: int | None  # None for all lines
    stage: str  # as it is written
    rows: list[int]


class ProductRows:
    """Rows of products that are not known, or not wanted, are passed over."""

    def __init__(self, columns: Columns, rows: list[int], names: list[str], is_wanted: NDArray[np.bool_]) -> None:
        self.columns, self.names = columns, names
        labels = Labels(names)
        found = {row: labels.find(columns.text(row, "product")) for row in rows}
        self.strangers = [columns.text(row, "product") for row, product in found.items() if product is None]
        self.products = {row: product for row, product in found.items() if product is not None and is_wanted[product]}
        self.owners = {row: f"product {names[product]!r}" for row, product in self.products.items()}
        self.routes: dict[tuple[int | None, str], list[int]] = {(None, ""): list(self.products)}
        self.is_routing = False

    def route(self, lines: Sequence[str]) -> None:
        """From now on, a row is for the lines and the stage that it names. A blank names all lines."""
        columns = self.columns
        with columns.log.as_a_whole():
            named = columns.each("line", self.owners, lines_reader(columns.sheet, lines, WORDS["all"]))
        self.routes, self.is_routing = {}, True
        for row in self.products:
            for line in [lines.index(name) for name in named.get(row, ())] or (None,):
                self.routes.setdefault((line, columns.text(row, "stage")), []).append(row)

    def series(self, key: str, lines: Sequence[str] = ()) -> list[Series]:
        """Those for all lines come first."""
        found = []
        for column in self.columns.of(key):
            own_line, own_stage = line_and_stage(self.columns.headers[column].stage, lines)
            for (line, stage), rows in self.routes.items():
                if None in (line, own_line) or line == own_line:
                    found.append(Series(column, own_line if line is None else line, own_stage or stage, rows))
        return sorted(found, key=lambda one: one.line is not None)

    def figures(
        self, series: Series, read: Reader | None = None, is_needed: bool = False, settle: Settle | None = None
    ) -> Floats:
        """By product, with NaN for a blank. If the figure `is_needed`, one of a product's rows must give it."""
        columns, column = self.columns, series.column
        by_product: dict[int, list[int]] = {}
        for row in series.rows:
            by_product.setdefault(self.products[row], []).append(row)
        for product, rows in by_product.items():
            filled = [row for row in rows if columns.is_filled(row, column)]
            by_product[product] = rows[:1] if is_needed and not filled else filled
        owners = {row: self.owners[row] for rows in by_product.values() for row in rows}
        cells = columns.read_column(column, owners, read or columns.figure, also_blank=True)
        values = np.full(len(self.names), np.nan)
        for product, rows in by_product.items():
            found = {row: cells[row] for row in rows if row in cells}
            if len(set(found.values())) > 1:
                values[product] = (settle or self.refuse_repeat)(column, found)
            elif rows:
                values[product] = next(iter(found.values()), 1.0)  # a faulty cell is not reported again as a blank
        return values

    def refuse_repeat(self, column: int, found: dict[int, float]) -> float:
        sheet, title = self.columns.sheet, self.columns.titles[column]
        first, value = next(iter(found.items()))
        other = next(row for row in found if found[row] != value)
        problem = f"duplicate {self.owners[first]}: its {title} differs from that in row {sheet.number_of(first)}"
        self.columns.log.fault(sheet.at(other, column), problem)
        return value
