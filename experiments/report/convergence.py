"""The saved traces give convergence, the distribution of run times over many targets, and expected running times."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from spinplan.experiments.report.figures.curves import Curve, Panels, plot_curves
from spinplan.experiments.report.figures.style import GAP_LABEL, KINDS, Styles
from spinplan.experiments.report.markup import Picture, Table
from spinplan.experiments.report.runs import Runs
from spinplan.experiments.running.saved_study import EVALUATIONS, SECONDS, Row
from spinplan.plant.checks import Floats

# Targets are gaps, in percent.
_TARGETS = np.geomspace(10, 0.001, 21)
_TABLED_TARGETS = np.array([10, 3, 1, 0.3, 0.1, 0.01])
_STEPS = np.geomspace(0.001, 1, 60)  # of a curve, as shares of its end


def start_remark(runs: Runs) -> str:
    """Give a sentence for a figure in which our own search is seen beside others, under a counted budget."""
    algorithms = set(runs.by("algorithm"))
    ours = sorted(algorithms & {"hybrid", "its-vds"})
    if not ours or len(ours) == len(algorithms) or runs.first.is_timed:
        return ""
    return f" {ours[0]} builds a better start than the greedy one, which counts in its time but not in its evaluations."


class _Means:
    """These curves are averaged over seeds as they pass, so that no trace need be held."""

    def __init__(self, ends: dict[str, float]) -> None:
        self.efforts = {title: _STEPS * (end or 1) for title, end in ends.items()}
        self._sums: dict[tuple[str, str], dict[str, Floats]] = defaultdict(dict)  # by instance; the count comes last

    def add(self, title: str, row: Row, spent: Floats, values: Floats) -> None:
        reached = values[np.maximum(np.searchsorted(spent, self.efforts[title], side="right") - 1, 0)]
        sums = self._sums[title, row.label]
        sums[row.instance] = sums.get(row.instance, 0.0) + np.append(reached, 1.0)

    def panels(self) -> Panels:
        """Give the mean over instances, with its standard error."""
        panels: dict[str, dict[str, Curve]] = {title: {} for title in self.efforts}
        for (title, label), by_instance in self._sums.items():
            sums = np.array(list(by_instance.values()))
            means = sums[:, :-1] / sums[:, -1:]
            error = means.std(axis=0) / np.sqrt(max(len(means) - 1, 1))
            panels[title][label] = Curve(self.efforts[title], means.mean(axis=0), error)
        return {title: curves for title, curves in panels.items() if curves}


def progress_exhibits(runs: Runs, style: Styles) -> Iterator[Picture | Table]:
    budgets = runs.by("budget").values()
    for number, own in enumerate(budgets, 1):
        yield from _exhibits(own, f"-{number}" * (len(budgets) > 1), style)


def _exhibits(runs: Runs, suffix: str, style: Styles) -> Iterator[Picture | Table]:
    """One budget's traces are shown against time under a time limit, and otherwise against evaluations."""
    is_timed = any(row.is_timed for row in runs)
    column, unit = (SECONDS, "seconds") if is_timed else (EVALUATIONS, "evaluations")

    def total(row: Row) -> float:
        return getattr(row, unit) or 0

    def scale(row: Row) -> float:  # by the size of a neighbourhood, so that all sizes fit on one axis
        return 1 if is_timed else row.products**2

    gaps = _Means({size_title(own.first): max(map(total, own)) for own in runs.by("shipping", "products").values()})
    shares = _Means({KINDS[mode]: max(total(r) / scale(r) for r in own) for mode, own in runs.by("shipping").items()})
    tallies: dict[str, dict[str, Floats]] = {title: {} for title in gaps.efforts}
    for row, trace, own in runs.traces():
        title, spent = size_title(row), trace[:, column]
        gaps.add(title, row, spent, own)
        shares.add(KINDS[row.shipping], row, spent / scale(row), 100 * (own[:, None] <= _TARGETS).mean(axis=1))
        tallies[title][row.label] = tallies[title].get(row.label, 0.0) + tally(spent, own, total(row), _TABLED_TARGETS)
    if not (panels := gaps.panels()):
        return
    caption = "The mean gap as the searches go on. A band reaches one standard error over the instances to either side."
    figure = plot_curves(panels, unit, GAP_LABEL, style)
    yield Picture(f"convergence{suffix}", runs.caption(caption + start_remark(runs)), figure)
    caption = (
        "The empirical distribution (ECDF) of run times: the share of all pairs of a run and a target that is "
        f"reached. The {len(_TARGETS)} targets are gaps from {_TARGETS[0]:g}% down to {_TARGETS[-1]:g}%, evenly spaced "
        "on a log scale. A search that sets the least known cost reaches them all by definition."
    )
    xlabel = unit if is_timed else "evaluations per pair of products"
    figure = plot_curves(shares.panels(), xlabel, "targets reached (%)", style, is_share=True)
    yield Picture(f"ecdf{suffix}", runs.caption(caption + start_remark(runs)), figure)
    form = ".3g" if is_timed else ",.0f"
    lines = [
        [title, label, *(f"{spent / hits:{form}}" if hits else "never" for spent, hits in counts.T)]
        for title, by_label in tallies.items()
        for label, counts in by_label.items()
    ]
    caption = (
        f"The expected running time (ERT) to each gap, in {unit}: all that the runs spent until they reached it or "
        "ended, divided by the number that reached it. 0 means that the start does."
    )
    header = "plants", "algorithm", *(f"{target:g}%" for target in _TABLED_TARGETS)
    yield Table(f"expected-times{suffix}", runs.caption(caption), header, lines, 2)


def size_title(row: Row) -> str:
    return f"{KINDS[row.shipping]}, {row.size}"


def tally(spent: Floats, gaps: Floats, total: float, targets: Floats) -> Floats:
    """Give what one run spent until it reached each target or ended at `total`, above whether it reached it."""
    arrivals = np.where(gaps[:, None] <= targets, spent[:, None], np.inf).min(axis=0)
    return np.stack((np.minimum(arrivals, total), arrivals < np.inf))
