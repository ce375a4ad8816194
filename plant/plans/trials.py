"""A trial puts one order in another place of a schedule, and tells what that costs and whom it hurts."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from spinplan.plant.arrays import Permutation
from spinplan.plant.books.figures import facts_of, lateness
from spinplan.plant.books.timing import LineRun, line_runs, timed_lines
from spinplan.plant.model import Plant
from spinplan.plant.profit import priced, violations

_LATER_H = 1e-6  # by which an order must be later to count as hurt


class Trial(NamedTuple):
    runs: list[LineRun]
    line: int  # of the order, or of its lot that ends last
    done_h: float
    cost: float  # these two are changes against the schedule as it was
    length_h: float
    hurt: dict[str, float]  # the other orders that end later past a date, each with the hours that this adds
    hurts_firm: bool  # whether any of these dates is firm
    broken: tuple[str, ...]  # the limits
    rearranges: bool = False  # whether other orders change places too


class Trials:
    """An order that is not in `schedule` is tried as a new one, and its own margin does not count."""

    def __init__(self, plant: Plant, schedule: Permutation) -> None:
        self.plant = plant
        self.runs = line_runs(plant, schedule)
        self._rejected = np.intersect1d(plant.book.rejected(schedule), np.flatnonzero(plant.book.is_optional))
        self._late_h = np.maximum(lateness(plant, self.runs), 0.0)
        self._figures = priced(plant, facts_of(plant, self.runs, self._rejected))

    def places(self, line: int) -> range:
        """Give the positions of a line that are not taken by its fixed orders."""
        return range(len(self.plant.book.fixed[line]), len(self.runs[line].orders) + 1)

    def put(self, lots: Sequence[int], line: int, position: int) -> Trial:
        """Try an order's lots before the one that now has this position. Lines that this affects are timed anew."""
        sequences = {}
        for number, run in enumerate(self.runs):
            if number == line or self.plant.crew or np.isin(lots, run.orders).any():
                ahead, behind = (part[~np.isin(part, lots)] for part in np.split(run.orders, [position]))
                sequences[number] = np.r_[ahead, list(lots) * (number == line), behind].astype(np.intp)
        timed = dict(zip(sequences, timed_lines(self.plant, sequences), strict=True))
        return self.of(lots, [timed.get(number, run) for number, run in enumerate(self.runs)])

    def of(self, lots: Sequence[int], runs: list[LineRun]) -> Trial:
        """Judge any other schedule of the same orders and these lots."""
        plant = self.plant
        ends = ((run.done_h[np.isin(run.orders, lots)].max(initial=-np.inf), line) for line, run in enumerate(runs))
        done_h, line = max(ends)
        figures = priced(plant, facts_of(plant, runs, self._rejected))
        past_due, past_firm = np.maximum(lateness(plant, runs), 0.0) - self._late_h
        added = np.maximum(past_due, past_firm)
        worst = np.argsort(-added, kind="stable")[: np.count_nonzero(added > _LATER_H)].tolist()
        return Trial(
            runs=runs,
            line=line,
            done_h=float(done_h),
            cost=figures.cost - self._figures.cost,
            length_h=figures.facts.length_h - self._figures.facts.length_h,
            hurt={plant.book.names[i]: float(added[i]) for i in worst if i not in lots},
            hurts_firm=bool(past_firm.max() > _LATER_H),
            broken=violations(plant, figures),
        )
