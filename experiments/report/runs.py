"""All reports work on groups of a study's runs. The instance is the unit, so seeds are always averaged first."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from operator import attrgetter
from statistics import fmean, geometric_mean
from typing import Any

from spinplan.experiments.report.statistics import gain_percent
from spinplan.experiments.report.yardstick import Yardstick
from spinplan.experiments.running.saved_study import COST, FAILED, Row, SavedStudy
from spinplan.experiments.studies.budgets import in_words
from spinplan.plant.checks import Floats

Measure = Callable[[Row], float | None]


@dataclass(frozen=True)
class Runs:
    rows: list[Row]
    study: SavedStudy
    yardstick: Yardstick

    @classmethod
    def competing(cls, study: SavedStudy, yardstick: Yardstick) -> "Runs":
        """Take all runs but references, failures, and those on plants for which nothing feasible is known."""
        rows = [row for row in study.rows if not row.reference and row.status != FAILED and yardstick.knows(row)]
        return cls(rows, study, yardstick)

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def first(self) -> Row:
        return self.rows[0]

    def with_rows(self, rows: Iterable[Row]) -> "Runs":
        return replace(self, rows=list(rows))

    def by(self, *fields: str) -> dict[Any, "Runs"]:
        """Group the runs by the value of one field, or by the tuple of several, in the order in which they come."""
        groups, key = defaultdict(list), attrgetter(*fields)
        for row in self.rows:
            groups[key(row)].append(row)
        return {value: self.with_rows(rows) for value, rows in groups.items()}

    def labelled(self, *labels: str) -> "Runs":
        return self.with_rows(row for row in self if row.label in labels)

    def in_order_of_size(self) -> "Runs":
        modes = list(self.by("shipping"))
        return self.with_rows(sorted(self, key=lambda row: (modes.index(row.shipping), row.products)))

    @property
    def main(self) -> "Runs":
        """These are the runs that answers rest on: those of the last budget under which the most algorithms ran."""
        return max(reversed(self.by("budget").values()), key=lambda own: len(own.by("label")), default=self)

    @property
    def budget(self) -> str:
        return in_words(self.first.budget)

    def caption(self, text: str) -> str:
        """Put the budget of these runs in front of a caption."""
        return f"Budget: {self.budget}. {text}" if self.budget else text

    def per_instance(self, measure: Measure) -> dict[str, float]:
        """Give the mean over seeds, for each instance on which the measure is defined."""
        values = defaultdict(list)
        for row in self:
            if (value := measure(row)) is not None and value == value:
                values[row.instance].append(value)
        return {instance: fmean(own) for instance, own in values.items()}

    def mean(self, measure: Measure) -> float | None:
        values = self.per_instance(measure).values()
        return fmean(values) if values else None

    @cached_property
    def gaps(self) -> dict[str, float]:
        return self.per_instance(self.yardstick.gap)

    @property
    def mean_gap(self) -> float:
        return fmean(self.gaps.values())

    @property
    def optimum_rate(self) -> float | None:
        """This is the share of runs that reach the optimum, on the plants where one is proven."""
        return self.mean(lambda row: self.yardstick.gap(row) == 0 if row.data in self.yardstick.proven else None)

    def effort(self, measure: str) -> float | None:
        """Give the geometric mean over instances, so that small plants count as much as large ones.

        A run that made no evaluation, because its start was proven optimal, counts as one.
        """
        least = 1e-6 if measure == "seconds" else 1
        values = self.per_instance(attrgetter(measure)).values()
        return geometric_mean(max(value, least) for value in values) if values else None

    def traces(self) -> Iterator[tuple[Row, Floats, Floats]]:
        """Give each traced run with its trace, and the gap at each of its points."""
        for row, trace in self.study.traces(self):
            yield row, trace, self.yardstick.gaps(row, trace[:, COST])


def gain(row: Row) -> float | None:
    return None if row.profit is None or row.start_profit is None else gain_percent(row.profit, row.start_profit)
