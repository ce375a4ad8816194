"""Setups: what it takes to start a product, whichever came before it, and also on a line that is not set up at all."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from spinplan.plant.checks import Floats
from spinplan.plant.errors import some, unknown
from spinplan.plant.fields import PRODUCT_FIELDS
from spinplan.plant.model import Plant
from spinplan.plant.orders import NOT_SET_UP
from spinplan.plant.tables.changeovers.changeover_set import COST, FIGURES, HOURS, Slot
from spinplan.plant.tables.layout.columns import claim
from spinplan.plant.tables.parsing.headers import Header
from spinplan.plant.tables.parsing.labels import find_loosely, line_and_stage
from spinplan.plant.tables.parsing.vocabulary import WORDS, pattern
from spinplan.plant.tables.reading.cells import Columns
from spinplan.plant.tables.reading.product_cells import ProductRows
from spinplan.plant.tables.reading.products import Products
from spinplan.plant.tables.sheets.sheet import Log

# Beside rates and prices, a bare "Setup" is a time, and a bare "Time" or "Cost" is something else.
_TERMS = FIGURES | {HOURS: replace(FIGURES[HOURS], last=WORDS["changeover"])}


class Setups:
    def __init__(self, products: Products, stages: Sequence[str], lines: Sequence[str], log: Log) -> None:
        self.products, self.stages, self.lines, self.log = products, stages, lines, log
        self.values: dict[Slot, Floats] = {}  # by product; NaN where none is given
        self.places: dict[str, str] = {}  # by figure

    def read(self, table: ProductRows) -> None:
        columns, place = table.columns, table.columns.sheet.place
        claim(columns, _TERMS, partial(self._fits, columns), [*self.lines, *self.stages])
        for column in columns.of(HOURS, COST):
            title, figure = columns.titles[column], columns.headers[column].key
            self.places[figure] = f"{place}, column {title!r}"
            if not all(columns.is_filled(row, column) for row in table.products):
                self.log.warnings.append(f"{place}: a blank under {title!r} is taken to mean no setup")
            differing: dict[str, None] = {}
            for series in (one for one in table.series(figure, self.lines) if one.column == column):
                stage = find_loosely(series.stage, self.stages)
                if series.stage and stage is None:
                    known = [*self.lines, *self.stages]
                    self.log.fault(columns.at(column), unknown("line or stage", series.stage, known))
                slot = Slot(figure, series.line, stage if figure == HOURS else None)
                values = table.figures(series, settle=partial(_largest, table, differing))
                self.values[slot] = np.fmax(values, self.values.get(slot, np.nan))
            if differing:
                problem = f"the rows of {some(differing)} differ in {title!r}, and the largest is used"
                self.log.doubt(place, problem, "give a product one value")

    def _fits(self, columns: Columns, column: int, header: Header) -> bool:
        """A setup group is no setup time, and neither is one for a line or a stage that the plant lacks."""
        label = line_and_stage(header.stage, self.lines)[1]
        is_known = not label or find_loosely(label, self.stages) is not None
        has_figures = all(text[:1].isdigit() or len(text) < 2 for text in columns.texts(column)[:1])
        return bool(pattern(WORDS["changeover"]).search(columns.titles[column])) and is_known and has_figures

    def of(self, figure: str, line: int | None, stage: int | None) -> Floats | None:
        """By product, from what is nearest to this line and stage."""
        if figure not in self.places:
            return None
        values = np.zeros(len(self.products.names))
        for slot in (Slot(figure, own_line, own_stage) for own_line in (None, line) for own_stage in (None, stage)):
            if slot in self.values:
                values = np.where(np.isnan(self.values[slot]), values, self.values[slot])
        return values

    def with_cold_starts(self, plant: Plant) -> Plant:
        """A line without a current product gets one that stands for none, and changes from it by the setups."""
        if not self.values or all(line.current_product for line in plant.lines) or NOT_SET_UP in plant.products:
            return plant
        kept = np.flatnonzero(self.products.is_wanted)

        def padded(matrices: Floats, figure: str, line: int | None) -> Floats:
            """(M, n, n) with a row and a column more."""
            wider = np.pad(matrices, ((0, 0), (0, 1), (0, 1)))
            for stage, matrix in enumerate(wider):
                if (values := self.of(figure, line, stage if figure == HOURS else None)) is not None:
                    matrix[-1, :-1] = values[kept]
            return wider

        def arrays(owner: object, line: int | None) -> dict[str, Floats | None]:
            rates, cost, hours = (getattr(owner, key) for key in ("max_rate_t_h", COST, HOURS))
            return {
                "max_rate_t_h": None if rates is None else np.pad(rates, ((0, 1), (0, 0)), constant_values=1.0),
                COST: None if cost is None else padded(cost[None], COST, line)[0],
                HOURS: None if hours is None else padded(hours, HOURS, line),
            }

        lines = [
            replace(line, current_product=line.current_product or NOT_SET_UP, **arrays(line, number))  # type: ignore[arg-type]
            for number, line in enumerate(plant.lines)
        ]
        figures = {key: np.append(getattr(plant, key), float(key == "raw_usage")) for key in PRODUCT_FIELDS[1:]}
        return plant.replace(products=[*plant.products, NOT_SET_UP], lines=lines, **figures, **arrays(plant, None))


def _largest(table: ProductRows, differing: dict[str, None], _: int, found: dict[int, float]) -> float:
    differing[repr(table.names[table.products[min(found)]])] = None
    return max(found.values())
