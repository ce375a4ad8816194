"""From rows to measures an instance."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from operator import attrgetter
from typing import TypeVar

import numpy as np

from spinplan.experiments.report.figures.style import size_noun
from spinplan.experiments.report.statistics import Comparison, compare, gain_percent, geometric_mean
from spinplan.experiments.running.saved_study import FAILED, Row, SavedStudy
from spinplan.plant.checks import Floats

NO_ORDER_GAP = 100.0  # a run that finds no feasible order counts as costing twice the best known
_ROUNDING = 0.0005  # rows keep four decimals
_Key = TypeVar("_Key")


def grouped(rows: Iterable[Row], key: Callable[[Row], _Key]) -> dict[_Key, list[Row]]:
    groups: dict[_Key, list[Row]] = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return dict(groups)


def by_size(rows: Iterable[Row]) -> dict[int, list[Row]]:
    return dict(sorted(grouped(rows, lambda row: row.products).items()))


def by_shipping(rows: Iterable[Row]) -> dict[str, list[Row]]:
    """Modes are never pooled: their costs differ in kind, and studies use one data set under several."""
    return grouped(rows, lambda row: row.shipping)


def by_shipping_and_size(rows: Iterable[Row]) -> dict[tuple[str, int], list[Row]]:
    return {(mode, size): part for mode, own in by_shipping(rows).items() for size, part in by_size(own).items()}


def panel_title(shipping: str, size: int) -> str:
    return f"{shipping}, {size} {size_noun(shipping)}"


def by_label(rows: Iterable[Row]) -> dict[str, list[Row]]:
    return grouped(rows, lambda row: row.label)


def by_instance(rows: Iterable[Row], measure: Callable[[Row], float | None]) -> dict[str, float]:
    """The mean over seeds, for each instance where the measure is defined."""
    means = {}
    for instance, runs in grouped(rows, lambda row: row.instance).items():
        values = [value for value in map(measure, runs) if value is not None and value == value]
        if values:
            means[instance] = sum(values) / len(values)
    return means


def mean_of(rows: Iterable[Row], measure: Callable[[Row], float | None]) -> float | None:
    values = list(by_instance(rows, measure).values())
    return sum(values) / len(values) if values else None


def gain(row: Row) -> float | None:
    return None if row.profit is None or row.start_profit is None else gain_percent(row.profit, row.start_profit)


@dataclass
class Yardstick:
    """The best known cost of each plant: the least that the runs in the folder found.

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

    def competing(self, study: SavedStudy) -> list[Row]:
        """The rows to compare: no references, failures, or plants on which nothing feasible is known."""
        return [
            row for row in study.rows if not row.reference and row.status != FAILED and row.data in self._for(row).best
        ]

    def _gap_at(self, row: Row, cost: float) -> float:
        """In percent of the best known controllable cost. NaN stands for no feasible order."""
        best = self._for(row).best[row.data]
        if cost - best <= _ROUNDING + 1e-11 * best:
            return 0.0
        return 100 * (cost - best) / best if best and not math.isnan(cost) else NO_ORDER_GAP

    def gap(self, row: Row) -> float:
        return self._gap_at(row, math.nan if row.cost is None or self.is_too_late(row) else row.cost)

    def gaps(self, row: Row, costs: Floats) -> Floats:
        """Of other costs on the plant of `row`, such as its trace's."""
        return np.array([self._gap_at(row, cost) for cost in costs.tolist()])

    def mean_gap(self, rows: Iterable[Row]) -> float:
        return mean_of(rows, self.gap) or 0.0

    def median_gap(self, rows: Iterable[Row]) -> float:
        return float(np.median(list(by_instance(rows, self.gap).values())))

    def optimum_rate(self, rows: Iterable[Row]) -> float | None:
        """The share of runs that reach the optimum, on the plants where one is proven."""
        return mean_of(rows, lambda row: self.gap(row) == 0 if row.data in self.proven else None)

    def compare(self, challenger: Iterable[Row], baseline: Iterable[Row]) -> Comparison | None:
        """On the instances that both ran, if any."""
        ours, theirs = by_instance(challenger, self.gap), by_instance(baseline, self.gap)
        shared = [instance for instance in ours if instance in theirs]
        return compare([ours[name] for name in shared], [theirs[name] for name in shared]) if shared else None


def typical_effort(rows: Iterable[Row], measure: str) -> float | None:
    """The geometric mean over instances, so that small plants count as much as large ones.

    A run that made no evaluation, because its start was proven optimal, counts as one.
    """
    least = 1 if measure == "evaluations" else 1e-6
    return geometric_mean([max(value, least) for value in by_instance(rows, attrgetter(measure)).values()])


def effort_ratio(challenger: list[Row], baseline: list[Row], measure: str) -> float | None:
    """Of their `typical_effort`. None unless they ran the same instances, since it would then not be the table's."""
    if {row.instance for row in challenger} != {row.instance for row in baseline}:
        return None
    ours, theirs = (typical_effort(rows, measure) for rows in (challenger, baseline))
    return ours / theirs if ours and theirs else None
