"""A run is measured by its gap to the least cost that is known for its plant."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from spinplan.experiments.running.saved_study import Row
from spinplan.plant.checks import Floats

NO_ORDER_GAP = 100.0  # a run that finds no feasible order counts as costing twice the best known
_ROUNDING = 0.0005  # rows keep four decimals


@dataclass
class Yardstick:
    """This holds the best known cost of each plant, which is the least that the runs in the folder found.

    Runs under a time limit vary by machine, so they are measured by a yardstick of their own, and change no other.
    """

    best: dict[str, float]
    proven: set[str]
    least_late: dict[str, float] = field(default_factory=dict)  # in hours, of firm orders
    timed: "Yardstick | None" = None

    @classmethod
    def of(cls, rows: Iterable[Row]) -> "Yardstick":
        yardstick = cls({}, set())
        for row in rows:
            yardstick._add(row)
        return yardstick

    def with_timed_runs(self, rows: Iterable[Row]) -> "Yardstick":
        timed = Yardstick(dict(self.best), set(self.proven), dict(self.least_late))
        for row in rows:
            timed._add(row)
        return replace(self, timed=timed)

    def _add(self, row: Row) -> None:
        if row.cost is None:
            return
        late = row.firm_late_h or 0.0
        least = self.least_late.get(row.data, np.inf)
        if late < least - _ROUNDING:  # all earlier costs were bought with lateness
            self.best[row.data], self.least_late[row.data] = row.cost, late
        elif late <= least + _ROUNDING:
            self.best[row.data] = min(row.cost, self.best[row.data])
        if row.status == "optimal":
            self.proven.add(row.data)

    def _for(self, row: Row) -> "Yardstick":
        return self.timed if self.timed and row.is_timed else self

    def is_too_late(self, row: Row) -> bool:
        return (row.firm_late_h or 0.0) > self._for(row).least_late.get(row.data, 0.0) + _ROUNDING

    def knows(self, row: Row) -> bool:
        """Tell whether any feasible sequence is known for the plant of this run."""
        return row.data in self._for(row).best

    def _gap_at(self, row: Row, cost: float) -> float:
        """Give a gap in percent of the best known cost. NaN stands for no feasible order."""
        best = self.best_cost(row)
        if cost - best <= _ROUNDING + 1e-11 * best:
            return 0.0
        return 100 * (cost - best) / best if best and not math.isnan(cost) else NO_ORDER_GAP

    def gap(self, row: Row) -> float:
        return self._gap_at(row, math.nan if row.cost is None or self.is_too_late(row) else row.cost)

    def gaps(self, row: Row, costs: Floats) -> Floats:
        """Give the gaps of the costs in a run's trace. If the run ends too late, it was so all along."""
        if self.is_too_late(row):
            return np.full(len(costs), NO_ORDER_GAP)
        return np.array([self._gap_at(row, cost) for cost in costs.tolist()])

    def best_cost(self, row: Row) -> float:
        return self._for(row).best[row.data]
