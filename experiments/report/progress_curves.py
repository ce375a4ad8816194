"""Convergence and time to target, from the saved traces."""

from collections import defaultdict

import numpy as np

from spinplan.experiments.figures.convergence import plot_convergence
from spinplan.experiments.figures.style import Styles
from spinplan.experiments.figures.time_to_target import plot_time_to_target
from spinplan.experiments.report.evidence import Yardstick, grouped
from spinplan.experiments.report.markup import Picture
from spinplan.experiments.rows import COST, EVALUATIONS, SECONDS, Row, SavedStudy
from spinplan.plant.checks import Floats

_TARGET_GAP = 0.5  # percent
_POINTS = 60


class _Curves:
    """One budget's traces, reduced as they pass: against time under a time limit, else against evaluations."""

    def __init__(self, rows: list[Row]) -> None:
        timed = rows[0].is_timed
        self.column, self.unit = (SECONDS, "time (s)") if timed else (EVALUATIONS, "evaluations")
        most = max((row.seconds if timed else row.evaluations) or 0 for row in rows) or 1
        self.efforts = np.geomspace(min(1e-3 if timed else 100, most / 10), most, _POINTS)
        self.sums: dict[tuple[int, str], dict[str, Floats]] = defaultdict(dict)  # by instance: gaps, then the count
        self.arrivals: dict[tuple[int, str], list[float]] = defaultdict(list)

    def add(self, row: Row, trace: Floats, gaps: Floats) -> None:
        spent, key = trace[:, self.column], (row.products, row.label)
        reached = gaps[np.maximum(np.searchsorted(spent, self.efforts, side="right") - 1, 0)]
        self.sums[key][row.instance] = self.sums[key].get(row.instance, 0.0) + np.append(reached, 1.0)
        self.arrivals[key].append(float(spent[gaps <= _TARGET_GAP].min(initial=np.inf)))

    def pictures(self, suffix: str, budget: str, style: Styles) -> list[Picture]:
        gaps: dict[int, dict[str, Floats]] = defaultdict(dict)
        arrivals: dict[str, dict[str, list[float]]] = defaultdict(dict)
        for size, label in sorted(self.sums, key=lambda key: key[0]):
            sums = np.array(list(self.sums[size, label].values()))
            gaps[size][label] = sums[:, :-1] / sums[:, -1:]
            arrivals[f"{size} products"][label] = self.arrivals[size, label]
        if not gaps:
            return []
        style = {label: look for label, look in style.items() if any(label in drawn for drawn in gaps.values())}
        target = f"within {_TARGET_GAP}% of best known"
        return [
            Picture(
                f"convergence{suffix}",
                f"Convergence; budget: {budget}.",
                plot_convergence(self.efforts, gaps, self.unit, style),
            ),
            Picture(
                f"time-to-target{suffix}",
                f"Effort to target; budget: {budget}.",
                plot_time_to_target(arrivals, self.unit, target, style),
            ),
        ]


def progress_pictures(study: SavedStudy, rows: list[Row], yardstick: Yardstick, style: Styles) -> list[Picture]:
    curves = {budget: _Curves(runs) for budget, runs in grouped(rows, lambda row: row.budget).items()}
    wanted = {row.run for row in rows}
    for row, trace in study.traces():
        if row.run in wanted:
            curves[row.budget].add(row, trace, yardstick.gaps(row, trace[:, COST]))
    return [
        picture
        for number, (budget, curve) in enumerate(curves.items(), 1)
        for picture in curve.pictures(f"-{number}" * (len(curves) > 1), budget or "default", style)
    ]
