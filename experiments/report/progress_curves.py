"""Convergence and time to target, from the saved traces."""

from collections import defaultdict
from collections.abc import Collection, Iterator

import numpy as np

from spinplan.experiments.report.evidence import Yardstick, grouped, panel_title
from spinplan.experiments.report.figures.convergence import plot_convergence
from spinplan.experiments.report.figures.style import Styles
from spinplan.experiments.report.figures.time_to_target import plot_time_to_target
from spinplan.experiments.report.markup import Picture
from spinplan.experiments.report.standings import under
from spinplan.experiments.running.saved_study import COST, EVALUATIONS, SECONDS, Row, SavedStudy
from spinplan.plant.checks import Floats

_TARGET_GAP = 0.5  # percent
_POINTS = 60
_VISIBLE_GAP = 0.01  # percent


def start_remark(rows: list[Row]) -> str:
    """For the caption of a figure in which its-vds is seen beside other searches."""
    algorithms = {row.algorithm for row in rows}
    if "its-vds" not in algorithms or len(algorithms) == 1:
        return ""
    return " its-vds builds a better start than the greedy order, which counts in its time but not in its evaluations."


def left_out(titles: Collection[str], reason: str) -> str:
    """For the caption of a figure whose panels with nothing to show are not drawn."""
    return f" Not drawn, because {reason}: {'; '.join(titles)}." * bool(titles)


class _Curves:
    """One budget's traces, reduced as they pass: against time under a time limit, else against evaluations."""

    def __init__(self, rows: list[Row]) -> None:
        timed, self.remark = rows[0].is_timed, start_remark(rows)
        self.column, self.unit = (SECONDS, "time (s)") if timed else (EVALUATIONS, "evaluations")
        most = max((row.seconds if timed else row.evaluations) or 0 for row in rows) or 1
        self.efforts = np.geomspace(min(1e-3 if timed else 100, most / 10), most, _POINTS)
        self.sums: dict[tuple[str, int, str], dict[str, Floats]] = defaultdict(
            dict
        )  # by instance: gaps, then the count
        self.arrivals: dict[tuple[str, int, str], list[float]] = defaultdict(list)

    def add(self, row: Row, trace: Floats, gaps: Floats) -> None:
        spent, key = trace[:, self.column], (row.shipping, row.products, row.label)
        reached = gaps[np.maximum(np.searchsorted(spent, self.efforts, side="right") - 1, 0)]
        self.sums[key][row.instance] = self.sums[key].get(row.instance, 0.0) + np.append(reached, 1.0)
        self.arrivals[key].append(float(spent[gaps <= _TARGET_GAP].min(initial=np.inf)))

    def pictures(self, suffix: str, budget: str, style: Styles) -> Iterator[Picture]:
        gaps: dict[str, dict[str, Floats]] = defaultdict(dict)
        arrivals: dict[str, dict[str, list[float]]] = defaultdict(dict)
        modes = [mode for mode, _, _ in self.sums]
        for mode, size, label in sorted(self.sums, key=lambda key: (modes.index(key[0]), key[1])):
            sums = np.array(list(self.sums[mode, size, label].values()))
            gaps[panel_title(mode, size)][label] = (sums[:, :-1] / sums[:, -1:]).mean(axis=0)
            arrivals[panel_title(mode, size)][label] = self.arrivals[mode, size, label]
        style = {label: look for label, look in style.items() if any(label in drawn for drawn in gaps.values())}
        flat = [
            title
            for title, curves in gaps.items()
            if max(curve[_POINTS // 5] for curve in curves.values()) < _VISIBLE_GAP
        ]
        flat *= len(flat) < len(gaps)  # if all are, that is the finding
        if shown := [title for title in gaps if title not in flat]:
            remarks = self.remark + left_out(flat, "every search is at the best known cost almost at once")
            yield Picture(
                f"convergence{suffix}",
                f"{under(budget)}The arithmetic mean of the gap as the searches go on.{remarks}",
                plot_convergence(self.efforts, {title: gaps[title] for title in shown}, self.unit, style),
            )
            yield Picture(
                f"time-to-target{suffix}",
                f"{under(budget)}The share of runs that have come within {_TARGET_GAP}% of the best known "
                f"cost.{remarks}",
                plot_time_to_target({title: arrivals[title] for title in shown}, self.unit, "at the target", style),
            )


def progress_pictures(study: SavedStudy, rows: list[Row], yardstick: Yardstick, style: Styles) -> list[Picture]:
    curves = {budget: _Curves(runs) for budget, runs in grouped(rows, lambda row: row.budget).items()}
    wanted = {row.run for row in rows}
    for row, trace in study.traces():
        if row.run in wanted:
            curves[row.budget].add(row, trace, yardstick.gaps(row, trace[:, COST]))
    return [
        picture
        for number, (budget, curve) in enumerate(curves.items(), 1)
        for picture in curve.pictures(f"-{number}" * (len(curves) > 1), budget, style)
    ]
