"""All algorithms are compared at once here, by their mean ranks.

The method is that of Demšar, "Statistical Comparisons of Classifiers over Multiple Data Sets".
Friedman's test asks whether the ranks differ at all. If they do, two algorithms differ where their mean ranks are
further apart than Nemenyi's critical difference.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spinplan.experiments.report.figures.style import BLACK, GREY, KINDS, RED, literal, panels
from spinplan.experiments.report.markup import Picture, Table
from spinplan.experiments.report.runs import Runs
from spinplan.experiments.report.standings import p_value
from spinplan.experiments.report.statistics import LEVEL, TIE
from spinplan.plant.checks import Floats

_HEADER = ("plants", "algorithm", "mean rank", "critical difference", "Friedman's p")
# The mean ranks, the best first; the critical difference; and the groups within which none differ.
Ranks = tuple[Mapping[str, float], float, Sequence[Sequence[str]]]


class Ranking(NamedTuple):
    ranks: dict[str, float]  # the best first
    critical_difference: float
    p: float

    def groups(self) -> list[list[str]]:
        """Give the longest stretches of algorithms in which no two differ significantly."""
        labels, groups = list(self.ranks), list[list[str]]()
        reach = self.critical_difference if self.p < LEVEL else np.inf
        for first, label in enumerate(labels):
            group = [other for other in labels[first:] if self.ranks[other] - self.ranks[label] <= reach]
            if not groups or group[-1] != groups[-1][-1]:
                groups.append(group)
        return groups


def rank(gaps: Floats, labels: Sequence[str]) -> Ranking:
    """`gaps` has a row for each instance and a column for each label. Ties share their ranks."""
    from scipy import stats

    count, k = gaps.shape
    ranks = stats.rankdata(np.round(gaps / TIE), axis=1)
    means, middle = ranks.mean(axis=0), (k + 1) / 2
    spread = float(((ranks - middle) ** 2).sum())  # ties lessen it, which corrects the statistic for them
    statistic = (k - 1) * count**2 * float(((means - middle) ** 2).sum()) / spread if spread else 0.0
    difference = _widest_range(k) * (k * (k + 1) / (12 * count)) ** 0.5
    ranked = {labels[column]: float(means[column]) for column in np.argsort(means, kind="stable")}
    return Ranking(ranked, difference, float(stats.chi2.sf(statistic, k - 1)))


@cache
def _widest_range(k: int) -> float:
    from scipy import stats

    return float(stats.studentized_range.ppf(1 - LEVEL, k, np.inf))


def _rankings(runs: Runs) -> dict[str, Ranking]:
    """Rank them by shipping mode, on the instances that all algorithms ran."""
    rankings = {}
    for mode, own in runs.by("shipping").items():
        gaps = {label: one.gaps for label, one in own.by("label").items()}
        shared = sorted(set.intersection(*map(set, gaps.values())))
        if shared and len(gaps) > 2:
            rankings[mode] = rank(np.array([[one[name] for one in gaps.values()] for name in shared]), list(gaps))
    return rankings


def rank_exhibits(runs: Runs) -> Iterator[Picture | Table]:
    """Give the diagram and the table for the rows of one budget, if they have three algorithms or more."""
    if not (rankings := _rankings(runs)):
        return
    caption = runs.caption("The mean ranks over the instances, where 1 is best.")
    key = (
        " A bar joins the algorithms that do not differ significantly, by Friedman's test and Nemenyi's critical "
        "difference (CD). Ranks ignore the size of a saving, so no answer rests on them."
    )
    drawn = {KINDS[mode]: (one.ranks, one.critical_difference, one.groups()) for mode, one in rankings.items()}
    yield Picture("ranks", caption + key, plot_ranks(drawn))
    lines = [
        [KINDS[mode], label, f"{mean:.2f}", f"{ranking.critical_difference:.2f}", p_value(ranking.p)]
        for mode, ranking in rankings.items()
        for label, mean in ranking.ranks.items()
    ]
    yield Table("ranks", caption, _HEADER, lines, 2)


def plot_ranks(rankings: Mapping[str, Ranks]) -> Figure:
    most = max(len(ranks) for ranks, _, _ in rankings.values())
    figure, grid = panels(len(rankings), 3, (4.2 if most <= 6 else 5.2, 1.3 + 0.27 * min(most, 150)))
    for axes, (title, (ranks, difference, groups)) in zip(grid, rankings.items(), strict=True):
        _draw(axes, ranks, difference, [group for group in groups if len(group) > 1])
        axes.set_title(literal(title))
    return figure


def _draw(axes: Axes, ranks: Mapping[str, float], difference: float, groups: Sequence[Sequence[str]]) -> None:
    """Each algorithm hangs from its rank on the scale, and the bars run across the top."""
    count = len(ranks)
    top = -0.45 * len(groups) - 1.9
    for row, mean in enumerate(ranks.values()):
        axes.plot([mean, mean, 0.9], [top + 1.1, row, row], color=GREY, linewidth=0.9)
    for number, group in enumerate(groups):
        ends = ranks[group[0]] - 0.01 * count, ranks[group[-1]] + 0.01 * count
        axes.plot(ends, [-0.7 - 0.45 * number] * 2, color=BLACK, linewidth=3, solid_capstyle="butt")
    axes.plot(list(ranks.values()), [top + 1.1] * count, "o", color=BLACK, markersize=3.5)
    reach = min(1 + difference, count)
    axes.plot([1, reach], [top + 0.45] * 2, "|-", color=RED)
    is_short = reach < 0.7 * count
    words = f"CD = {difference:.2f}"
    x, y = (reach + 0.02 * count, top + 0.45) if is_short else (1, top - 0.05)
    axes.text(x, y, words, color=RED, va="center")
    axes.set_yticks(range(count), [f"{literal(label)} ({mean:.2f})" for label, mean in ranks.items()])
    axes.set_xticks(range(1, count + 1, -(-count // 15)))
    axes.set(xlim=(0.9, count + 0.1), ylim=(count - 0.5, top - 0.5), xlabel="mean rank")
    axes.tick_params(left=False)
    axes.spines["left"].set_visible(False)
    axes.grid(False, axis="y")
