"""A setup is what it takes to start a product, whichever came before it, and also on a line that is not set up."""

from dataclasses import replace
from typing import Any

import numpy as np

from spinplan.plant.checks import Floats
from spinplan.plant.errors import some, unknown
from spinplan.plant.fields import PRODUCT_FIELDS
from spinplan.plant.model import Plant
from spinplan.plant.orders import NOT_SET_UP
from spinplan.plant.tables.layout.layout import Layout, Slot
from spinplan.plant.tables.layout.terms import COST, EXTRAS, HOURS, NEEDS_CREW, OPTIONS
from spinplan.plant.tables.reading.products import ProductCells


class Setups:
    def __init__(self, tables: list[ProductCells], layout: Layout) -> None:
        self.layout = layout
        self.values: dict[Slot, Floats] = {}  # by product; NaN where none is given
        self.places: dict[str, str] = {}  # by figure
        for cells in tables:
            for column in cells.of(HOURS, COST):
                self._read(cells, column)

    def _read(self, cells: ProductCells, column: int) -> None:
        title, figure, place, log = cells.titles[column], cells.headers[column].key, cells.sheet.place, cells.log
        differing: dict[str, None] = {}

        def largest(_: int, found: dict[int, float]) -> float:
            differing[repr(self.layout.products[cells.products[min(found)]])] = None
            return max(found.values())

        for series in (one for one in cells.series(figure) if one.column == column):
            if series.label and series.stage is None:
                known = [*self.layout.lines, *self.layout.stages]
                log.doubt(place, f"the column {title!r} is not used", unknown("line or stage", series.label, known))
                return
            slot = Slot(figure, series.line, series.stage if figure == HOURS else None)
            self.values[slot] = np.fmax(cells.figures(series, settle=largest), self.values.get(slot, np.nan))
            self.places[figure] = f"{place}, column {title!r}"
        if not all(cells.is_filled(row, column) for row in cells.products):
            log.warn(place, f"a blank under {title!r} is taken to mean no setup")
        if differing:
            problem = f"the rows of {some(differing)} differ in {title!r}, and the largest is used"
            log.doubt(place, problem, "give a product one value")

    def of(self, figure: str, line: int | None, stage: int | None) -> Floats:
        """Give the setups by product, from what is nearest to this line and stage. Without any, they are NaN."""
        values = np.full(len(self.layout.products), 0.0 if figure in self.places else np.nan)
        for slot in (Slot(figure, own_line, own_stage) for own_line in (None, line) for own_stage in (None, stage)):
            if slot in self.values:
                values = np.where(np.isnan(self.values[slot]), values, self.values[slot])
        return values

    def with_cold_starts(self, plant: Plant) -> Plant:
        """A line without a current product gets one that stands for none, and changes from it by the setups."""
        if not self.values or all(line.current_product for line in plant.lines) or NOT_SET_UP in plant.products:
            return plant
        kept = np.isin(self.layout.products, plant.products)

        def padded(matrices: Floats, figure: str, line: int | None) -> Floats:
            """Give (M, n, n) matrices a row and a column more."""
            wider = np.pad(matrices, ((0, 0), (0, 1), (0, 1)))
            for stage, matrix in enumerate(wider):
                matrix[-1, :-1] = np.nan_to_num(self.of(figure, line, stage if figure == HOURS else None)[kept])
            return wider

        def arrays(owner: object, line: int | None) -> dict[str, Any]:
            rates, cost, hours = (getattr(owner, key) for key in ("max_rate_t_h", COST, HOURS))
            given = (key for key in EXTRAS if getattr(owner, key) is not None)
            return {
                **{key: np.pad(getattr(owner, key), (0, 1), constant_values=key == NEEDS_CREW) for key in given},
                "max_rate_t_h": None if rates is None else np.pad(rates, ((0, 1), (0, 0)), constant_values=1.0),
                COST: None if cost is None else padded(cost[None], COST, line)[0],
                HOURS: None if hours is None else padded(hours, HOURS, line),
            }

        lines = [
            replace(line, current_product=line.current_product or NOT_SET_UP, **arrays(line, number))
            for number, line in enumerate(plant.lines)
        ]
        figures = {key: np.append(getattr(plant, key), float(key == "raw_usage")) for key in PRODUCT_FIELDS[1:]}
        figures |= {key: np.append(getattr(plant, key), np.nan) for key in OPTIONS if key in plant.features}
        return plant.replace(products=[*plant.products, NOT_SET_UP], lines=lines, **figures, **arrays(plant, None))
