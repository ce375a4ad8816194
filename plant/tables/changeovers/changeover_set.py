"""All of a plant's changeover matrices, as its tables fill them."""

import itertools
import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spinplan.plant.checks import Floats
from spinplan.plant.errors import unknown
from spinplan.plant.orders import Line
from spinplan.plant.tables.changeovers.entries import Groups, Matrix
from spinplan.plant.tables.parsing.headers import Header, Term, words
from spinplan.plant.tables.parsing.labels import find_loosely, line_and_stage
from spinplan.plant.tables.parsing.numbers import Numbers
from spinplan.plant.tables.parsing.units import MONEY, TIME
from spinplan.plant.tables.products_table import Products
from spinplan.plant.tables.rate_columns import UNNAMED_STAGE
from spinplan.plant.tables.sheets.sheet import Log, Sheet

COST, HOURS = "changeover_cost", "changeover_time_h"
FIGURES = {
    COST: Term(
        "changeover cost|changeover costs|setup cost|setup costs|cost|costs|转换费用|切换费用|费用", MONEY, by_line=True
    ),
    HOURS: Term(
        "changeover time|changeover times|setup time|setup times|time|times|转换时间|切换时间|时间",
        TIME,
        by_stage=True,
    ),
}


class TableFault(Exception):
    """(place, problem): the rest of one table cannot be read."""


class Changeovers(NamedTuple):
    """Of the plant, or of one line. None where there is no table."""

    cost: Floats | None
    hours: Floats | None  # by stage


class ChangeoverSet:
    def __init__(self, products: Products, lines: list[Line], numbers: Numbers, log: Log) -> None:
        self.products, self.groups, self.numbers, self.log = products, Groups(products), numbers, log
        self.lines, self.current = [line.name for line in lines], [line.current_product for line in lines]
        # By figure, line and stage; None for all lines, or all stages.
        self.matrices: dict[tuple[str, int | None, int | None], Matrix] = {}

    @property
    def qualifiers(self) -> list[str]:
        """The names that may follow a header."""
        return [*self.products.stages, *self.lines]

    def matrix_for(self, sheet: Sheet, header: Header, place: str, may_exist: bool = False) -> Matrix:
        line, label = line_and_stage(header.stage, self.lines)
        if label and header.key == COST:
            raise TableFault(place, unknown("line", label, self.lines) if self.lines else f"unknown unit {label!r}")
        stages, stage = self.products.stages, self._stage(label, place) if label else None
        what = "cost" if header.key == COST else "time" if stage is None else f"time on {stages[stage]!r}"
        what += "" if line is None else f" of line {self.lines[line]!r}"
        key = header.key, line, None if len(stages) == 1 else stage
        if key not in self.matrices:
            self.matrices[key] = Matrix(self._needed(line), what, FIGURES[header.key].kind or MONEY, sheet.place)
        elif not may_exist and not self.groups.families:  # with families, a second table may hold exceptions
            raise TableFault(place, f"the changeover {what} is given in {self.matrices[key].place} already")
        return self.matrices[key]

    def _stage(self, label: str, place: str) -> int:
        stages = self.products.stages
        if (stage := find_loosely(label, stages)) is not None:
            return stage
        if (number := re.fullmatch(r"(?:stage )?(\d{1,2})", words(label))) and 0 < int(number[1]) <= len(stages):
            return int(number[1]) - 1
        if stages != [UNNAMED_STAGE] or len(self.lines) > 1:
            raise TableFault(place, unknown("stage or line" if self.lines else "stage", label, self.qualifiers))
        stages[0] = label
        return 0

    def _needed(self, line: int | None) -> NDArray[np.bool_]:
        """The products that a table must cover: for one line, those that it can make, and its current one."""
        if line is None or line not in self.products.line_rates:
            return np.ones(len(self.products.names), bool)
        needed: NDArray[np.bool_] = ~np.isnan(self.products.line_rates[line][:, 0])
        return needed | np.equal(self.products.names, self.current[line] or "")

    def finish(self, is_book: bool) -> tuple[Changeovers, dict[int, Changeovers]]:
        """The plant's, and those of the lines that have tables. An order book may do without either figure."""
        if len(self.products.names) == 1:
            return Changeovers(None, None), {}
        own = sorted({line for _, line, _ in self.matrices if line is not None})
        is_sound = not self.log.faults
        for line in (range(len(self.lines)) if own else [None]) if is_sound else ():
            self._check_tables(line, is_book)
        for (_, line, _), matrix in self.matrices.items():
            matrix.check_complete(self.products.names, self._forbidden(line), self.log)
        self.log.raise_faults()
        return self._of(None), {line: self._of(line) for line in own}

    def _find(self, figure: str, line: int | None, stage: int | None = None) -> Matrix | None:
        keys = itertools.product([figure], (line, None), (stage, None))
        return next((self.matrices[key] for key in keys if key in self.matrices), None)

    def _check_tables(self, line: int | None, is_book: bool) -> None:
        stages, given = self.products.stages, {figure for figure, _, _ in self.matrices}
        whose = "" if line is None else f" for line {self.lines[line]!r}"
        if self._find(COST, line) is None and (COST in given or not is_book):
            self.log.fault("changeover_cost", f"no such table{whose}, and no list with a Cost column")
        lacking = [stage for m, stage in enumerate(stages) if self._find(HOURS, line, m) is None]
        if lacking and (HOURS in given or not is_book):
            which = f" for stage {', '.join(map(repr, lacking))}" if len(stages) > 1 else ""
            self.log.fault("changeover_time", f"no such table{whose}{which}, and no list with a Time column")
        elif lacking:
            self.log.warnings.append("there is no table of changeover times, so changeovers take no time")

    def _forbidden(self, line: int | None) -> NDArray[np.bool_]:
        """By a mark in any table that holds for `line`."""
        used = [self._find(COST, line), *(self._find(HOURS, line, m) for m in range(len(self.products.stages)))]
        used += [matrix for (_, own, _), matrix in self.matrices.items() if own == line]
        n = len(self.products.names)
        return np.logical_or.reduce([np.zeros((n, n), bool), *(matrix.values == np.inf for matrix in used if matrix)])

    def _of(self, line: int | None) -> Changeovers:
        def finite(matrix: Matrix | None) -> Floats:
            return (
                np.zeros(forbidden.shape)
                if matrix is None
                else np.where(np.isfinite(matrix.values), matrix.values, 0.0)
            )

        forbidden, given = self._forbidden(line), {figure for figure, own, _ in self.matrices if own == line}
        has_cost = COST in given or (forbidden != (line is not None and self._forbidden(None))).any()
        return Changeovers(
            np.where(forbidden, np.inf, finite(self._find(COST, line))) if has_cost else None,
            np.stack([finite(self._find(HOURS, line, m)) for m in range(len(self.products.stages))])
            if HOURS in given
            else None,
        )
