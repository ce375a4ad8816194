"""All algorithms at once, by mean rank (Demšar, "Statistical Comparisons of Classifiers over Multiple Data Sets").

Friedman's test asks whether the ranks differ at all. If they do, two algorithms differ where their mean ranks are
further apart than Nemenyi's critical difference.
"""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from spinplan.experiments.report.evidence import Yardstick, by_instance, by_label, by_shipping
from spinplan.experiments.report.figures.ranks import plot_ranks
from spinplan.experiments.report.findings import Budgets
from spinplan.experiments.report.markup import Picture, Section, Table, listed
from spinplan.experiments.report.standings import p_value, under
from spinplan.experiments.report.statistics import LEVEL, TIE
from spinplan.experiments.running.saved_study import Row
from spinplan.plant.checks import Floats

_HEADER = ("plants", "algorithm", "mean rank", "gap %", "median", "critical difference", "Friedman's p")


class Ranking(NamedTuple):
    ranks: dict[str, float]  # the best first
    critical_difference: float
    p: float

    @property
    def is_possible(self) -> bool:
        """Whether there are enough instances for any two algorithms to differ."""
        return self.critical_difference < len(self.ranks) - 1

    def groups(self) -> list[list[str]]:
        """The longest stretches of algorithms in which no two differ significantly."""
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


def _rankings(rows: list[Row], yardstick: Yardstick) -> dict[str, Ranking]:
    """By shipping mode, on the instances that all algorithms ran."""
    rankings = {}
    for mode, own in by_shipping(rows).items():
        gaps = {label: by_instance(runs, yardstick.gap) for label, runs in by_label(own).items()}
        shared = sorted(set.intersection(*map(set, gaps.values())))
        if shared and len(gaps) > 2:
            rankings[mode] = rank(np.array([[one[name] for one in gaps.values()] for name in shared]), list(gaps))
    return rankings


def add_ranks(section: Section, budgets: Budgets, yardstick: Yardstick, is_finding: bool) -> None:
    """A table for each budget, and the diagram and the sentences of the main one."""
    rankings = {budget: _rankings(rows, yardstick) for budget, rows in budgets.rows.items()}
    if main := rankings[budgets.main]:
        (section.findings if is_finding else section.answers).append(_sentence(main))
        caption = (
            f"{under(budgets.main)}Mean ranks over the instances; 1 is best. A bar joins the algorithms that do not "
            "differ significantly. CD is the critical difference."
        )
        drawn = {f"{mode} shipping": (one.ranks, one.critical_difference, one.groups()) for mode, one in main.items()}
        section.exhibits.append(Picture("ranks", caption, plot_ranks(drawn), is_headline=is_finding))
    for budget, own in rankings.items():
        if own:
            section.exhibits.append(_table(budgets, budget, own, yardstick))


def _sentence(rankings: Mapping[str, Ranking]) -> str:
    modes: dict[str, list[str]] = {}
    for mode, ranking in rankings.items():
        best, *level = ranking.groups()[0]
        if not ranking.is_possible:
            text = "there are too few instances for ranks to differ significantly"
        elif len(level) == len(ranking.ranks) - 1:
            text = "no two algorithms differ significantly in mean rank"
        elif level:
            text = f"{best} has the best mean rank, but is not significantly ahead of {listed(level)}"
        else:
            text = f"{best} has the best mean rank, significantly ahead of all others"
        modes.setdefault(text, []).append(mode)
    return " ".join(f"Under {listed(own)} shipping, {text}." for text, own in modes.items())


def _table(budgets: Budgets, budget: str, rankings: Mapping[str, Ranking], yardstick: Yardstick) -> Table:
    lines: list[Sequence[str]] = []
    for mode, ranking in rankings.items():
        entrants = by_label(by_shipping(budgets.rows[budget])[mode])
        test = [f"{ranking.critical_difference:.2f}", p_value(ranking.p)]
        for label, mean in ranking.ranks.items():
            gaps = yardstick.mean_gap(entrants[label]), yardstick.median_gap(entrants[label])
            lines.append([mode, label, f"{mean:.2f}", *(f"{gap:.3f}" for gap in gaps), *test])
            test = ["", ""]
    caption = f"{under(budget)}All algorithms by their mean rank over the instances, with the mean and the median gap."
    if _is_unequal(budgets.rows[budget]):
        caption += " This budget does not give them equal effort."
    return Table(f"ranks{budgets.suffix(budget)}", caption, _HEADER, lines, 2)


def _is_unequal(rows: list[Row]) -> bool:
    return not all(row.is_timed or '"max_evaluations"' in row.settings for row in rows)
