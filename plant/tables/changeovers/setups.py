"""Setups: what it takes to start a product, whichever came before it, and also on a line that is not set up at all."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from spinplan.plant.checks import Floats
from spinplan.plant.errors import InputError, some, unknown
from spinplan.plant.fields import PRODUCT_FIELDS
from spinplan.plant.model import Plant
from spinplan.plant.orders import NOT_SET_UP
from spinplan.plant.tables.changeovers.changeover_set import COST, FIGURES, HOURS, Slot
from spinplan.plant.tables.parsing.column_matching import claim
from spinplan.plant.tables.parsing.columns import Columns
from spinplan.plant.tables.parsing.labels import Labels, find_loosely, line_and_stage
from spinplan.plant.tables.parsing.vocabulary import WORDS, pattern
from spinplan.plant.tables.products_table import Products
from spinplan.plant.tables.sheets.sheet import Log

# Beside rates and prices, a bare "Setup" is a time, and a bare "Time" or "Cost" is something else.
_TERMS = FIGURES | {HOURS: replace(FIGURES[HOURS], last=WORDS["changeover"])}


class Setups:
    def __init__(self, products: Products, lines: Sequence[str], log: Log) -> None:
        self.products, self.lines, self.log = products, lines, log
        self.values: dict[Slot, Floats] = {}  # by product; NaN where none is given
        self.places: dict[str, str] = {}  # by figure

    def read(self, columns: Columns, rows: list[int], by_line: bool = False) -> None:
        """From any table that has a row for each product. With `by_line`, a row is for the line that it names."""
        says_setup = pattern(WORDS["changeover"]).search
        qualifiers = [*self.lines, *self.products.stages]
        claim(columns, _TERMS, lambda c, _: says_setup(columns.titles[c]) and _has_figures(columns, c), qualifiers)
        sheet, labels = columns.sheet, Labels(self.products.names)
        for column in (*columns.of(HOURS), *columns.of(COST)):
            title, differing = columns.titles[column], dict[str, None]()
            self.places[columns.headers[column].key] = f"{sheet.place}, column {title!r}"
            for row in rows:
                name = sheet.text(row, columns.of("product")[0])
                if (product := labels.find(name)) is None or not columns.is_filled(row, column):
                    continue
                try:
                    values = self._values_for(columns, row, column, by_line)
                    value = columns.figure(row, column)
                except InputError as error:
                    self.log.fault(sheet.at(row, column), f"product {name!r}, {title}: {error}")
                    continue
                if np.nan_to_num(values[product], nan=value) != value:
                    differing[repr(name)] = None
                values[product] = np.fmax(values[product], value)
            if differing:
                problem = f"the rows of {some(differing)} differ in {title!r}, and the largest is used"
                self.log.doubt(sheet.place, problem, "give a product one value")
            if not all(columns.is_filled(row, column) for row in rows):
                self.log.warnings.append(f"{sheet.place}: a blank under {title!r} is taken to mean no setup")

    def _values_for(self, columns: Columns, row: int, column: int, by_line: bool) -> Floats:
        header, stages = columns.headers[column], self.products.stages
        own = [columns.sheet.text(row, c) for key in ("line", "stage") for c in columns.of(key) if by_line]
        line, label = line_and_stage(": ".join(filter(None, [*own, header.stage])), self.lines)
        stage = find_loosely(label, stages)
        if label and stage is None:
            raise InputError(unknown("line or stage", label, [*self.lines, *stages]))
        slot = Slot(header.key, line, stage if header.key == HOURS else None)
        return self.values.setdefault(slot, np.full(len(self.products.names), np.nan))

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


def _has_figures(columns: Columns, column: int) -> bool:
    """A setup group is no setup time."""
    return all(text[:1].isdigit() or len(text) < 2 for text in columns.texts(column)[:1])
