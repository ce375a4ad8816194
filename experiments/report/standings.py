"""These are the tables of a comparison: its verdicts, its mean figures, and its results plant by plant."""

import json
from collections.abc import Mapping, Sequence

import numpy as np

from spinplan.experiments.report.answers import Tests, verdict_in_words
from spinplan.experiments.report.figures.style import KINDS
from spinplan.experiments.report.markup import Table, cell
from spinplan.experiments.report.runs import Runs, gain
from spinplan.experiments.report.statistics import LEVEL
from spinplan.experiments.running.saved_study import Row
from spinplan.plant.fields import TO_ORDER
from spinplan.search.declaring.parameters import spelt
from spinplan.search.declaring.search import STOP_OPTIONS

_GAP = "A gap is the cost above the least that is known for the plant, in percent."
_DIFFERENCE = (
    "A difference is the mean over plants, in percent of the least known cost, with its 95% interval. The interval "
    "and p come from a paired permutation test, and are corrected for all tests of one budget (Bonferroni)."
)


def verdicts(name: str, caption: str, tests: Mapping[str, Tests], main: str, rival: str = "algorithm") -> Table:
    """Give a column of verdicts for each budget, and then the test under the `main` one."""
    lines = []
    for place, last in tests[main].items():
        plants = ", ".join(filter(None, (KINDS[place.shipping], place.part)))
        found = [verdict_in_words(own[place]) if place in own else "" for own in tests.values()]
        lines.append([plants, place.rival, *found, ", ".join(map(str, last.score)), p_value(last.p)])
    header = "plants", rival, *(budget or "verdict" for budget in tests), "won, tied, lost", "p"
    caption += f" The last two columns are for {main}." * (len(tests) > 1)
    return Table(name, caption, header, lines, 2 + len(tests), _DIFFERENCE)


def p_value(p: float) -> str:
    """Write a p-value, which is never rounded up to the level that it is below."""
    if p < 0.001:
        return "<0.001"
    return f"{min(p, LEVEL - 0.001) if p < LEVEL else p:.3f}"


def overall(name: str, runs: Runs) -> Table:
    lines = []
    for mode, kind in runs.by("shipping").items():
        for (_, label), own in kind.by("budget", "label").items():
            seconds = own.effort("seconds")
            figures = (
                *(cell(gap, ".2f") for gap in (own.mean_gap, float(np.median(list(own.gaps.values()))))),
                # The greedy profit of an order book may be next to nothing, and a share of it then says nothing.
                "" if mode == TO_ORDER else cell(own.mean(gain), ".2f"),
                cell(own.optimum_rate if set(own.by("data")) <= runs.yardstick.proven else None, ".0%"),
                *(cell(own.effort(count), ",.0f") for count in ("iterations", "evaluations")),
                cell(seconds and 1000 * seconds, ",.1f"),
            )
            lines.append([KINDS[mode], label, own.budget, *figures])
    header = "plants", "algorithm", "budget", "gap %", "median", "gain %", "optimum", "iterations", "evaluations", "ms"
    caption = (
        "What each algorithm reaches on average, and with how much effort. The gain is the profit above the greedy "
        "sequence's. Optimum is the share of runs that reach it, where it is proven. Efforts are geometric means."
    )
    return Table(name, caption, header, lines, 3, _GAP)


def gaps_by_generator(runs: Runs) -> Table:
    labels, lines = list(runs.by("label")), []
    for (mode, generator), family in runs.by("shipping", "generator").items():
        for size, own in family.by("products").items():
            gaps = {label: round(part.mean_gap, 2) for label, part in own.by("label").items()}
            leaders = [label for label in gaps if gaps[label] == min(gaps.values())]
            least = ", ".join(leaders) if len(leaders) < 3 else f"{len(leaders)} tie"
            figures = str(size), str(len(own.gaps)), *(cell(gaps.get(label), ".2f") for label in labels)
            lines.append([KINDS[mode], generator, least, *figures])
    caption = runs.caption("The mean gap in percent, by generator and size. The least gap is no verdict.")
    header = "plants", "generator", "least gap", "size", "instances", *labels
    return Table("by-generator", caption, header, lines, 3, _GAP)


def by_instances(runs: Runs) -> Table:
    lines = []
    for (name, label), own in runs.by("instance", "label").items():
        costs = [row.cost for row in own if row.cost is not None and not runs.yardstick.is_too_late(row)]
        count = str(len(own)) if len(costs) == len(own) else f"{len(costs)} of {len(own)}"
        known = runs.yardstick.best_cost(own.first)
        spec = ",.0f" if known >= 10_000 else ",.6g"
        figures = [cell(value, spec) for value in (known, min(costs, default=None), *mean_and_deviation(costs))]
        lines.append([name, label, count, *figures, f"{own.mean_gap:.2f}"])
    header = "instance", "algorithm", "runs", "least known", "best", "mean", "standard deviation", "mean gap %"
    caption = (
        "The cost on each instance: the best, the mean and the standard deviation over seeds. "
        "A run without a feasible sequence, or with firm orders later than in another run, counts only in the gap."
    )
    return Table("instances", runs.caption(caption), header, lines, 2, _GAP)


def mean_and_deviation(costs: Sequence[float]) -> tuple[float | None, float | None]:
    return float(np.mean(costs)) if costs else None, round(float(np.std(costs, ddof=1)), 4) if costs[1:] else None


def own_settings(row: Row) -> dict[str, str]:
    """Give the settings of a run as `--set` spells them, without its stopping rules."""
    return {name: spelt(value) for name, value in json.loads(row.settings).items() if name not in STOP_OPTIONS}


def entrants(runs: Runs) -> Table:
    firsts = [own.first for own in runs.by("label").values()]
    lines = [[row.label, row.algorithm, " ".join(map("=".join, own_settings(row).items()))] for row in firsts]
    caption = "The algorithms, with the settings that the study gives them. All others are at their defaults."
    return Table("algorithms", caption, ("name", "algorithm", "settings"), lines, 3)


def importance(shares: Mapping[str, Mapping[str, float]]) -> Table:
    """Give what tuning has found, by shipping mode and setting. The most important settings come first."""
    names = sorted({name for own in shares.values() for name in own})
    names.sort(key=lambda name: -sum(own.get(name, 0.0) for own in shares.values()))
    lines = [[name, *(cell(own.get(name), ".0%") for own in shares.values())] for name in names]
    caption = (
        "The importance of each setting in tuning: its share in what tells the best trials from the rest (PED-ANOVA). "
        "A setting that nearly all trials share has little importance, however much another value would cost."
    )
    return Table("importance", caption, ("setting", *(KINDS[mode] for mode in shares)), lines)
