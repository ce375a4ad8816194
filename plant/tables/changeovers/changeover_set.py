"""All of a plant's changeover matrices, as its tables fill them."""

import re

import numpy as np

from spinplan.plant.checks import Floats
from spinplan.plant.errors import unknown
from spinplan.plant.tables.changeovers.entries import Groups, Matrix
from spinplan.plant.tables.parsing.headers import Header, Term, words
from spinplan.plant.tables.parsing.labels import Labels
from spinplan.plant.tables.parsing.numbers import Numbers
from spinplan.plant.tables.parsing.units import MONEY, TIME
from spinplan.plant.tables.products_table import UNNAMED_STAGE, Products
from spinplan.plant.tables.sheets.sheet import Log, Sheet

COST, HOURS = "changeover_cost", "changeover_time_h"
FIGURES = {
    COST: Term("changeover cost|changeover costs|setup cost|setup costs|cost|costs|转换费用|切换费用|费用", MONEY),
    HOURS: Term(
        "changeover time|changeover times|setup time|setup times|time|times|转换时间|切换时间|时间",
        TIME,
        by_stage=True,
    ),
}


class TableFault(Exception):
    """(place, problem): the rest of one table cannot be read."""


class ChangeoverSet:
    def __init__(self, products: Products, numbers: Numbers, log: Log) -> None:
        self.products, self.groups, self.numbers, self.log = products, Groups(products), numbers, log
        self.matrices: dict[tuple[str, int | None], Matrix] = {}  # by figure and stage; None for all stages

    def matrix_for(self, sheet: Sheet, header: Header, place: str, may_exist: bool = False) -> Matrix:
        stages, stage = self.products.stages, None
        if header.stage:
            stage = Labels(stages).find(header.stage)
            if stage is None:
                stage = Labels([words(name) for name in stages]).find(words(header.stage))
            if (
                stage is None
                and (number := re.fullmatch(r"(?:stage )?(\d{1,2})", words(header.stage)))
                and 0 < int(number[1]) <= len(stages)
            ):
                stage = int(number[1]) - 1
            if stage is None and stages == [UNNAMED_STAGE]:
                stages[0], stage = header.stage, 0
            if stage is None:
                raise TableFault(place, unknown("stage", header.stage, stages))
        what = "cost" if header.key == COST else "time" if stage is None else f"time on {stages[stage]!r}"
        key = header.key, None if len(stages) == 1 else stage
        if key not in self.matrices:
            self.matrices[key] = Matrix(len(self.products.names), what, FIGURES[header.key].kind or MONEY, sheet.place)
        elif not may_exist and not self.groups.families:  # with families, a second table may hold exceptions
            raise TableFault(place, f"the changeover {what} is given in {self.matrices[key].place} already")
        return self.matrices[key]

    def finish(self) -> tuple[Floats, Floats]:
        """The cost matrix, and the time matrices by stage."""
        names, stages = self.products.names, self.products.stages
        if len(names) == 1:
            return np.zeros((1, 1)), np.zeros((len(stages), 1, 1))
        cost = self.matrices.get((COST, None))
        times = [self.matrices.get((HOURS, m)) or self.matrices.get((HOURS, None)) for m in range(len(stages))]
        forbidden = np.zeros((len(names), len(names)), bool)
        for matrix in self.matrices.values():
            forbidden |= matrix.values == np.inf
        if not self.log.faults:
            if cost is None:
                self.log.fault("changeover_cost", "no such table, and no list with a Cost column")
            if lacking := [stage for stage, time in zip(stages, times, strict=True) if time is None]:
                which = f" for stage {', '.join(map(repr, lacking))}" if len(stages) > 1 else ""
                self.log.fault("changeover_time", f"no such table{which}, and no list with a Time column")
        for matrix in self.matrices.values():
            matrix.check_complete(names, forbidden, self.log)
        self.log.raise_faults()
        assert cost
        hours = np.stack([np.where(np.isfinite(time.values), time.values, 0.0) for time in times if time])
        return np.where(forbidden, np.inf, cost.values), hours
