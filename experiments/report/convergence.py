"""From the saved traces: convergence, the distribution of run times over many targets, and expected running times."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Generic, TypeVar

import numpy as np

from spinplan.experiments.report.evidence import Yardstick, by_shipping, by_shipping_and_size, panel_title
from spinplan.experiments.report.figures.convergence import Panel, plot_convergence, plot_ecdf
from spinplan.experiments.report.figures.style import Styles
from spinplan.experiments.report.findings import Budgets
from spinplan.experiments.report.markup import Picture, Table
from spinplan.experiments.report.standings import under
from spinplan.experiments.running.saved_study import COST, EVALUATIONS, SECONDS, Row, SavedStudy
from spinplan.plant.checks import Floats

# Targets are gaps, in percent.
_TARGETS = np.geomspace(10, 0.001, 21)
_TABLED_TARGETS = np.array([10, 3, 1, 0.3, 0.1, 0.01])
_POINTS, _RANGE = 60, 1000  # curves begin at a thousandth of their end
_VISIBLE_GAP = 0.01
_Key = TypeVar("_Key", bound=Hashable)
_Shown = TypeVar("_Shown")


def start_remark(rows: list[Row]) -> str:
    """For the caption of a figure in which our own search is seen beside other searches."""
    algorithms = {row.algorithm for row in rows}
    ours = sorted(algorithms & {"hybrid", "its-vds"})
    if not ours or len(ours) == len(algorithms):
        return ""
    return (
        f" {ours[0]} builds a better start than the greedy order, which counts in its time but not in its evaluations."
    )


def without_flat(
    panels: dict[str, _Shown], is_flat: Callable[[_Shown], bool], reason: str
) -> tuple[dict[str, _Shown], str]:
    """The panels that have something to show, by title, and a remark on the others for the caption."""
    flat = [title for title, panel in panels.items() if is_flat(panel)]
    if not flat or len(flat) == len(panels):  # if all are flat, that is the finding
        return panels, ""
    shown = {title: panel for title, panel in panels.items() if title not in flat}
    return shown, f" Not drawn, because {reason}: {'; '.join(flat)}."


class _Means(Generic[_Key]):
    """Curves that are averaged over seeds as they pass, by panel, label and instance."""

    def __init__(self, ends: dict[_Key, float]) -> None:
        self.efforts = {key: np.geomspace((end or 1) / _RANGE, end or 1, _POINTS) for key, end in ends.items()}
        self._sums: dict[_Key, dict[str, dict[str, Floats]]] = {key: {} for key in ends}  # the count comes last

    def reached(self, key: _Key, spent: Floats, gaps: Floats) -> Floats:
        """A run's gap at each of the panel's efforts."""
        return gaps[np.maximum(np.searchsorted(spent, self.efforts[key], side="right") - 1, 0)]

    def add(self, key: _Key, row: Row, curve: Floats) -> None:
        sums = self._sums[key].setdefault(row.label, {})
        sums[row.instance] = sums.get(row.instance, 0.0) + np.append(curve, 1.0)

    def panels(self) -> Iterator[tuple[_Key, Panel]]:
        for key, by_label in self._sums.items():
            sums = {label: np.array(list(own.values())) for label, own in by_label.items()}
            if sums:
                yield key, (self.efforts[key], {label: own[:, :-1] / own[:, -1:] for label, own in sums.items()})


class _Progress:
    """One budget's traces, reduced as they pass: against time under a time limit, else against evaluations."""

    def __init__(self, rows: list[Row], is_timed: bool) -> None:
        self.is_timed, self.remark = is_timed, start_remark(rows)
        self.column, self.unit = (SECONDS, "seconds") if is_timed else (EVALUATIONS, "evaluations")
        sizes, modes = by_shipping_and_size(rows), by_shipping(rows)
        self.gaps = _Means({key: max(map(self._effort, own)) for key, own in sizes.items()})
        self.shares = _Means(
            {key: max(self._effort(row) / self._scale(row) for row in own) for key, own in modes.items()}
        )
        # By panel and label, for each target: all effort that was spent on it, and the runs that reached it.
        self.tallies: dict[tuple[str, int], dict[str, Floats]] = {key: {} for key in sizes}

    def _effort(self, row: Row) -> float:
        return (row.seconds if self.is_timed else row.evaluations) or 0

    def _scale(self, row: Row) -> float:
        """Evaluations are counted in n², the size of a neighbourhood, so that all sizes fit on one axis."""
        return 1 if self.is_timed else row.products**2

    def add(self, row: Row, trace: Floats, gaps: Floats) -> None:
        spent = trace[:, self.column]
        panel = (row.shipping, row.products)
        self.gaps.add(panel, row, self.gaps.reached(panel, spent, gaps))
        reached = self.shares.reached(row.shipping, spent / self._scale(row), gaps)
        self.shares.add(row.shipping, row, (reached[:, None] <= _TARGETS).mean(axis=1))
        tallies = self.tallies[panel]
        tallies[row.label] = tallies.get(row.label, 0.0) + tally(spent, gaps, self._effort(row), _TABLED_TARGETS)

    def exhibits(self, suffix: str, budget: str, style: Styles) -> Iterator[Picture | Table]:
        gaps = {panel_title(*key): panel for key, panel in self.gaps.panels()}
        if not gaps:
            return
        style = {label: look for label, look in style.items() if any(label in own for _, own in gaps.values())}
        shown, left_out = without_flat(gaps, _is_flat, "every search is at the best known cost almost at once")
        caption = (
            f"{under(budget)}The mean gap as the searches go on. A band reaches one standard error over the instances "
            f"to either side.{self.remark}{left_out}"
        )
        yield Picture(f"convergence{suffix}", caption, plot_convergence(shown, self.unit, style))
        caption = (
            f"{under(budget)}The empirical distribution (ECDF) of run times: the share of all pairs of a run and a "
            f"target that is reached. The {len(_TARGETS)} targets are gaps from {_TARGETS[0]:g}% down to "
            f"{_TARGETS[-1]:g}%, evenly spaced on a log scale. A search that sets the best known cost reaches "
            f"them all by definition.{self.remark}"
        )
        shares = {f"{mode} shipping": panel for mode, panel in self.shares.panels()}
        unit = self.unit if self.is_timed else "evaluations / n²"
        yield Picture(f"ecdf{suffix}", caption, plot_ecdf(shares, unit, style))
        yield self._expected_times(suffix, budget)

    def _expected_times(self, suffix: str, budget: str) -> Table:
        form = ".3g" if self.is_timed else ",.0f"
        lines: list[Sequence[str]] = [
            [panel_title(*key), label, *(f"{spent / hits:{form}}" if hits else "never" for spent, hits in own.T)]
            for key, by_label in self.tallies.items()
            for label, own in by_label.items()
        ]
        caption = (
            f"{under(budget)}The expected running time (ERT) to each gap, in {self.unit}: all that the runs spent "
            "until they reached it or ended, divided by the number that reached it. 0 means that the start does."
        )
        header = "plants", "algorithm", *(f"{target:g}%" for target in _TABLED_TARGETS)
        return Table(f"expected-times{suffix}", caption, header, lines, 2)


def tally(spent: Floats, gaps: Floats, total: float, targets: Floats) -> Floats:
    """(2, targets) what one run spent until it reached each target or ended at `total`, and whether it reached it."""
    arrivals = np.where(gaps[:, None] <= targets, spent[:, None], np.inf).min(axis=0)
    return np.stack((np.minimum(arrivals, total), arrivals < np.inf))


def _is_flat(panel: Panel) -> bool:
    return all(gaps[:, _POINTS // 5].mean() < _VISIBLE_GAP for gaps in panel[1].values())


def progress_exhibits(
    study: SavedStudy, budgets: Budgets, yardstick: Yardstick, style: Styles
) -> Iterator[Picture | Table]:
    progress = {budget: _Progress(rows, budget in budgets.timed) for budget, rows in budgets.rows.items()}
    wanted = {row.run for rows in budgets.rows.values() for row in rows}
    for row, trace in study.traces():
        if row.run in wanted:
            progress[row.budget].add(row, trace, yardstick.gaps(row, trace[:, COST]))
    for budget, own in progress.items():
        yield from own.exhibits(budgets.suffix(budget), budget, style)
