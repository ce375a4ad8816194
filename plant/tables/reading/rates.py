"""These tables say how fast each line makes each product: the products, a routing, the lines and the orders."""

import re
from collections.abc import Iterable
from functools import partial

import numpy as np

from spinplan.plant import checks
from spinplan.plant.checks import Floats
from spinplan.plant.errors import InputError, some, unknown
from spinplan.plant.orders import Order
from spinplan.plant.tables.layout.layout import Layout
from spinplan.plant.tables.parsing.headers import option_for
from spinplan.plant.tables.reading.cells import Cells
from spinplan.plant.tables.reading.products import Mask, ProductCells
from spinplan.plant.tables.sheets.sheet import FORBIDDEN, FORBIDDEN_MARKS

BARRED = 0.0  # the rate of a product on a line that cannot make it


class Rates:
    """Each table writes its rates over those before it. NaN stands for a rate that none has given."""

    def __init__(self, tables: list[ProductCells], layout: Layout) -> None:
        self.layout, self.log = layout, layout.log
        self.shared = np.full((len(layout.products), len(layout.stages)), np.nan)
        self.by_line = np.full((len(layout.lines) or 1, *self.shared.shape), np.nan)
        self._named: set[int | None] = set()  # the lines that a table gives rates for
        for cells in (cells for cells in tables if cells.of("max_rate_t_h")):
            (self._read_routing if cells.kind == "rates" else self._read_columns)(cells)

    @property
    def unrated(self) -> Mask:
        """This says for each product whether some line lacks a rate for it."""
        return np.asarray(np.isnan(self.by_line).any(axis=(0, 2)))

    def of_plant(self) -> Floats:
        """Give the (n, M) rates. Where only the lines have some, the fastest stands in; and where nothing has, 1."""
        fastest = np.fmax.reduce(_possible(self.by_line))
        return np.where(np.isnan(self.shared), np.nan_to_num(fastest, nan=1.0), self.shared)

    def of_lines(self) -> list[Floats | None]:
        """Give each line's own rates, with NaN for what it cannot make, or None if it has none."""
        shared = self.of_plant()
        by_line = enumerate(_possible(np.where(np.isnan(self.by_line), shared, self.by_line)))
        return [own if line in self._named or not np.array_equal(own, shared) else None for line, own in by_line]

    def _enter(self, line: int | None, stage: int | None, values: Floats) -> None:
        given = ~np.isnan(values)
        self.by_line[slice(None) if line is None else line, given, stage or 0] = values[given]
        self._named.add(line)

    def _read_columns(self, cells: ProductCells) -> None:
        """A blank in a line's column leaves it the shared rate. A matrix has none, and there it bars the line."""
        series, stages, blanks = cells.series("max_rate_t_h"), self.layout.stages, list[str]()
        covered = {(one.line, one.stage or 0) for one in series}
        for line, name in enumerate(self.layout.lines if series else ()):
            if lacking := [stage for m, stage in enumerate(stages) if covered.isdisjoint({(None, m), (line, m)})]:
                stage = f" on stage {lacking[0]!r}" * (len(stages) > 1)
                self.log.refuse(cells.place, f"no rate column for line {name!r}{stage}")
        for one in series:
            is_alone = one.line is None or (None, one.stage or 0) not in covered
            is_matrix = is_alone and one.line is not None and bool(cells.said(one.column))
            values = cells.figures(one, partial(_rate, cells, one.line is not None), is_alone and not is_matrix)
            if is_matrix:
                rows = (row for row in one.rows if np.isnan(values[cells.products[row]]))
                blanks += [f"{cells.owners[row]} under {cells.titles[one.column]!r}" for row in rows]
                values = np.nan_to_num(values, nan=BARRED)
            if one.line is None:
                self.shared[:, one.stage or 0] = values
            self._enter(one.line, one.stage, values)
        if blanks:
            told = f"a blank rate is taken to mean that the line cannot make it: {some(blanks)}"
            self.log.warn(cells.place_of(series[-1].column), told)

    def _read_routing(self, cells: ProductCells) -> None:
        """A product that has rows can be made on their lines alone. Any other keeps its rates."""
        layout, place = self.layout, cells.sheet.place
        listed = np.isin(np.arange(len(layout.products)), list(cells.products.values()))
        self.by_line[:, listed] = np.nan
        for one in cells.series("max_rate_t_h"):
            self._enter(one.line, one.stage, cells.figures(one, partial(_rate, cells, True), is_needed=True))
        is_lacking = np.isnan(self.by_line) & listed[:, None]
        for line, product in np.argwhere(is_lacking.any(axis=2) & (self.by_line > BARRED).any(axis=2)).tolist():
            name, stage = layout.products[product], layout.stages[is_lacking[line, product].argmax()]
            self.log.fault(place, f"product {name!r} lacks the stage {stage!r} on line {layout.lines[line]!r}")
        self.by_line[is_lacking] = BARRED
        if strangers := some(map(repr, dict.fromkeys(cells.strangers)), 8):
            self.log.warn(place, f"rows that are no product are not used: {strangers}")

    def read_speeds(self, cells: Cells, is_wanted: Mask) -> None:
        """A line's speed is the rate of the products that have none. Its factor multiplies all its rates."""
        unrated, factors = self.unrated & is_wanted, cells.of("speed_factor")
        for column in cells.of("max_rate_t_h")[:1]:
            title, is_small = cells.titles[column], re.compile(r"[0-2](?!\d)|.*%").match
            if unrated.any():
                speeds = cells.each("max_rate_t_h", cells.rate, also_blank=True)
                self.by_line[:, unrated] = np.array([speeds.get(row, 1.0) for row in cells.rows])[:, None, None]
            elif not cells.headers[column].unit.text and all(map(is_small, cells.texts(column))):
                factors.append(column)
            else:
                remedy = f"give {option_for('ignore', title)}, or a column Speed factor to multiply them by"
                problem = f"the column {title!r} is not used, since the products have rates"
                self.log.doubt(cells.sheet.place, problem, remedy)
        for column in factors:
            given = cells.read(column, cells.rows, cells.factor, also_blank=False)
            self.by_line *= np.array([given.get(row, 1.0) for row in cells.rows])[:, None, None]
            _tell_factor(cells, column)

    def read_limits(self, cells: ProductCells) -> None:
        """A product's factor, such as its OEE, multiplies its rates. It may also have a list of allowed lines."""
        for one in cells.series("speed_factor"):
            factors = np.nan_to_num(cells.figures(one, cells.factor), nan=1.0)[:, None]
            stages = slice(None) if one.stage is None else slice(one.stage, one.stage + 1)
            self.by_line[slice(None) if one.line is None else one.line, :, stages] *= factors
            self.shared[:, stages] *= factors if one.line is None else 1.0
            _tell_factor(cells, one.column)
        allowed: dict[int, set[str]] = {}
        for row, names in cells.each("allowed_lines", cells.lines).items():
            allowed.setdefault(cells.products[row], set()).update(names or self.layout.lines)
        for product, own in allowed.items():
            self.by_line[[name not in own for name in self.layout.lines], product] = BARRED

    def read_orders(self, orders: Iterable[tuple[str, Order]]) -> None:
        """A product without a rate needs a run time on each of its orders, which are given with their places.

        Their mean rate then stands for its own.
        """
        products = self.layout.products
        totals = {products[i]: np.zeros(1 + len(self.layout.stages)) for i in np.flatnonzero(self.unrated)}
        for place, order in orders:
            if order.product in totals and order.run_h:
                totals[order.product] += order.quantity_t or 0.0, *order.run_h
            elif order.product in totals:
                problem = f"it has no run time, and no table gives a rate for {order.product!r}"
                self.log.lack(place, f"order {order.name!r}: {problem}")
        for name, total in totals.items():
            if total.all():
                self.shared[products.index(name)] = np.clip(total[0] / total[1:], checks.SMALLEST_RATE, checks.LARGEST)

    def lowest(self, cells: ProductCells) -> Floats:
        """Read the (n, M) lowest rates of a cycle. A blank is the highest rate."""
        highest, stages = self.of_plant(), self.layout.stages
        lowest = highest.copy()

        def read(stage: int, row: int, column: int) -> float:
            if (rate := cells.rate(row, column)) > (most := highest[cells.products[row], stage]):
                raise InputError(f"{rate:g} is above the highest rate, {most:g}")
            return rate

        for one in cells.series("min_rate_t_h"):
            if (stage := one.stage if one.label or len(stages) > 1 else 0) is None:
                self.log.fault(cells.at(one.column), unknown("stage", one.label, stages))
            else:
                lowest[:, stage] = np.fmin(cells.figures(one, partial(read, stage)), lowest[:, stage])
        return lowest


def _possible(rates: Floats) -> Floats:
    return np.where((rates == BARRED).any(axis=-1, keepdims=True), np.nan, rates)


def _tell_factor(cells: Cells, column: int) -> None:
    cells.log.warn(cells.sheet.place, f"{cells.titles[column]!r} multiplies the rates, but no order's own run time")


def _rate(cells: Cells, may_bar: bool, row: int, column: int) -> float:
    is_barred = cells.sheet.text(row, column).lower() in FORBIDDEN_MARKS
    if is_barred and may_bar:
        return BARRED
    try:
        return cells.rate(row, column)
    except InputError as error:
        advice = "; only a line can be barred, and this column names no line from the table of lines" * is_barred
        advice += f"; write {FORBIDDEN} if the line cannot make it" * may_bar
        raise InputError(f"{error}{advice}") from None
