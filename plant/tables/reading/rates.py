"""The rates of the products: from their columns, one for each stage and line, and from a routing."""

from collections.abc import Sequence
from difflib import get_close_matches
from functools import partial

import numpy as np
from numpy.typing import NDArray

from spinplan.plant import checks
from spinplan.plant.checks import Floats
from spinplan.plant.errors import InputError, located, some, unknown
from spinplan.plant.tables.parsing.headers import words
from spinplan.plant.tables.parsing.labels import find_loosely
from spinplan.plant.tables.reading.cells import Columns
from spinplan.plant.tables.reading.product_cells import ProductRows, Series
from spinplan.plant.tables.sheets.sheet import FORBIDDEN, FORBIDDEN_MARKS, Declared

UNNAMED_STAGE = "line"
BARRED = 0.0  # the rate of a product on a line that cannot make it


class Rates:
    """Each table writes its rates over those before it. NaN stands for a rate that none has given."""

    def __init__(self, products: int, stages: list[str], lines: Sequence[str]) -> None:
        self.stages, self.lines = stages, lines
        self.shared = np.full((products, len(stages)), np.nan)
        self.by_line = np.full((len(lines) or 1, products, len(stages)), np.nan)
        self._named: set[int | None] = set()  # the lines that a table gives rates for

    @property
    def unrated(self) -> NDArray[np.bool_]:
        """By product."""
        return np.asarray(np.isnan(self.by_line).any(axis=(0, 2)))

    def enter(self, series: Series, values: Floats) -> None:
        given = ~np.isnan(values)
        lines = slice(None) if series.line is None else series.line
        self.by_line[lines, given, self.stage_of(series)] = values[given]
        self._named.add(series.line)

    def stage_of(self, series: Series) -> int:
        return find_loosely(series.stage, self.stages) or 0

    def of_plant(self) -> Floats:
        """(n, M). Where only the lines have rates, the fastest stands in; and where nothing has one, 1."""
        fastest = np.fmax.reduce(self._possible(self.by_line))
        return np.where(np.isnan(self.shared), np.nan_to_num(fastest, nan=1.0), self.shared)

    def of_lines(self) -> list[Floats | None]:
        """(n, M) for each, with NaN for what it cannot make. None for one that has no rates of its own."""
        shared = self.of_plant()
        by_line = self._possible(np.where(np.isnan(self.by_line), shared, self.by_line))
        return [
            own if line in self._named or not np.array_equal(own, shared) else None for line, own in enumerate(by_line)
        ]

    @staticmethod
    def _possible(rates: Floats) -> Floats:
        return np.where((rates == BARRED).any(axis=-1, keepdims=True), np.nan, rates)


def read_rates(products: int, tables: list[ProductRows], lines: Sequence[str]) -> Rates:
    given = {table: series for table in tables if (series := table.series("max_rate_t_h", lines))}
    rates = Rates(products, _stages(given, lines), lines)
    for table, series in given.items():
        enter = _enter_routing if table.is_routing else _enter_columns
        enter(rates, table, series)
    return rates


def _stages(given: dict[ProductRows, list[Series]], lines: Sequence[str]) -> list[str]:
    spellings: dict[str, str] = {}
    for series in given.values():
        for one in series:
            spellings.setdefault(words(one.stage) or one.stage, one.stage)  # a name may be all punctuation
    stages = list(filter(None, spellings.values()))
    for table, series in given.items():
        with located(table.columns.sheet.place):
            checks.check_size(1, len(stages) or 1)
        # A name that is no line, beside a column without a stage, is most likely a misspelt line.
        stranger = next((one.stage for one in series if one.line is None and one.stage), "")
        unnamed = [one.line for one in series if not one.stage]
        if unnamed and (len(stages) > 1 or (stranger and (None in unnamed or is_near(stranger, lines)))):
            cause = (
                f"{unknown('line', stranger, lines)} If it is a stage" if stranger and lines else "with several stages"
            )
            example = "Rate (t/h): Line 1: spinning" if lines else "Rate (t/h): spinning"
            table.columns.log.refuse(table.columns.place, f"{cause}, each rate must name its stage, as in {example!r}")
    return stages or [UNNAMED_STAGE]


def _enter_columns(rates: Rates, table: ProductRows, series: list[Series]) -> None:
    """A blank in a line's column leaves it the shared rate. A matrix has none, and there it bars the line."""
    columns, blanks = table.columns, list[str]()
    covered = {(one.line, rates.stage_of(one)) for one in series}
    for line, name in enumerate(rates.lines):
        if lacking := [stage for m, stage in enumerate(rates.stages) if covered.isdisjoint({(None, m), (line, m)})]:
            stage = f" on stage {lacking[0]!r}" * (len(rates.stages) > 1)
            columns.log.refuse(columns.place, f"no rate column for line {name!r}{stage}")
    for one in series:
        is_alone = one.line is None or (None, rates.stage_of(one)) not in covered
        is_matrix = is_alone and one.line is not None and isinstance(columns.titles[one.column], Declared)
        values = table.figures(one, partial(_rate, columns, one.line is not None), is_alone and not is_matrix)
        if is_matrix:
            title = columns.titles[one.column]
            blanks += [
                f"{table.owners[row]} under {title!r}" for row in one.rows if np.isnan(values[table.products[row]])
            ]
            values = np.nan_to_num(values, nan=BARRED)
        if one.line is None:
            rates.shared[:, rates.stage_of(one)] = values
        rates.enter(one, values)
    if blanks:
        place = columns.place_of(series[-1].column)
        columns.log.warnings.append(
            f"{place}: a blank rate is taken to mean that the line cannot make it: {some(blanks)}"
        )


def _enter_routing(rates: Rates, routing: ProductRows, series: list[Series]) -> None:
    """A product that has rows can be made on their lines alone. Any other keeps its rates."""
    columns, place = routing.columns, routing.columns.sheet.place
    listed = np.isin(np.arange(len(routing.names)), list(routing.products.values()))
    rates.by_line[:, listed] = np.nan
    for one in series:
        rates.enter(one, routing.figures(one, partial(_rate, columns, True), is_needed=True))
    is_lacking = np.isnan(rates.by_line) & listed[:, None]
    for line, product in np.argwhere(is_lacking.any(axis=2) & (rates.by_line > BARRED).any(axis=2)).tolist():
        name, stage = routing.names[product], rates.stages[is_lacking[line, product].argmax()]
        columns.log.fault(place, f"product {name!r} lacks the stage {stage!r} on line {rates.lines[line]!r}")
    rates.by_line[is_lacking] = BARRED
    if strangers := some(map(repr, dict.fromkeys(routing.strangers)), 8):
        columns.log.warnings.append(f"{place}: rows that are no product are not used: {strangers}")


def _rate(columns: Columns, may_bar: bool, row: int, column: int) -> float:
    is_barred = columns.sheet.text(row, column).lower() in FORBIDDEN_MARKS
    if is_barred and may_bar:
        return BARRED
    try:
        return columns.figure(row, column, checks.SMALLEST_RATE)
    except InputError as error:
        advice = "; only a line can be barred, and this column names no line from the table of lines" * is_barred
        advice += f"; write {FORBIDDEN} if the line cannot make it" * may_bar
        raise InputError(f"{error}{advice}") from None


def read_lowest_rates(table: ProductRows, rates: Rates) -> Floats:
    """(n, M). A blank is the highest rate."""
    highest = rates.of_plant()
    lowest = highest.copy()

    def read(stage: int, row: int, column: int) -> float:
        rate = table.columns.figure(row, column, checks.SMALLEST_RATE)
        if rate > (most := highest[table.products[row], stage]):
            raise InputError(f"{rate:g} is above the highest rate, {most:g}")
        return rate

    for one in table.series("min_rate_t_h"):
        if (stage := find_loosely(one.stage, rates.stages) if one.stage or len(rates.stages) > 1 else 0) is None:
            table.columns.log.fault(table.columns.at(one.column), unknown("stage", one.stage, rates.stages))
        else:
            lowest[:, stage] = np.fmin(table.figures(one, partial(read, stage)), lowest[:, stage])
    return lowest


def is_near(name: str, lines: Sequence[str]) -> bool:
    return bool(get_close_matches(words(name), map(words, lines), cutoff=0.75))
