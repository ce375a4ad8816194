"""A table of entrants, each tested against a baseline."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from spinplan.experiments.report.evidence import Yardstick, by_label, gain, mean_of, typical_effort
from spinplan.experiments.report.markup import Table
from spinplan.experiments.report.statistics import LEVEL, Comparison, together
from spinplan.experiments.running.saved_study import Row
from spinplan.plant.fields import TO_ORDER

_HEADER = ("gap %", "median", "gain %", "optimum", "evaluations", "ms", "saving %", "median", "W/T/L", "p", "verdict")
_KEY = (
    "Gap is the controllable cost above the best known, gain the profit above the greedy order, and optimum the share "
    "of runs that reach a proven optimum: all arithmetic means over instances. "
    "A median is that of the column before it. Evaluations and ms are geometric means. "
    "Saving is the baseline's gap minus this one's: the arithmetic mean, with its 95% interval and the p of a paired "
    "permutation test, both corrected for all tests in the table (Bonferroni). W/T/L counts the instances won, "
    "tied and lost."
)


class Standings(NamedTuple):
    table: Table
    tests: dict[tuple[str, str], Comparison]  # by part and label, corrected together


def standings(
    name: str, caption: str, parts: Mapping[str, list[Row]], baseline: str, yardstick: Yardstick
) -> Standings:
    """`parts` are the rows of each kind of plant, by what the table calls it."""
    entrants = {(part, label): own for part, rows in parts.items() for label, own in by_label(rows).items()}
    alone = {
        (part, label): test
        for (part, label), own in entrants.items()
        if label != baseline and (test := yardstick.compare(own, entrants.get((part, baseline), [])))
    }
    tests = dict(zip(alone, together(list(alone.values())), strict=True))
    lines = list[Sequence[str]]()
    for (part, label), own in entrants.items():
        test = tests.get((part, label))
        seconds = typical_effort(own, "seconds")
        figures = (
            cell(yardstick.mean_gap(own), ".3f"),
            cell(yardstick.median_gap(own), ".3f"),
            # The greedy profit of an order book may be next to nothing, and a share of it then says nothing.
            "" if own[0].shipping == TO_ORDER else cell(mean_of(own, gain), ".2f"),
            cell(yardstick.optimum_rate(own) if {row.data for row in own} <= yardstick.proven else None, ".0%"),
            cell(typical_effort(own, "evaluations"), ",.0f"),
            cell(seconds and 1000 * seconds, ",.2f"),
        )
        lines.append([part, label, *figures, *_verdict(test)])
    header = "plants", "algorithm", *_HEADER
    return Standings(Table(name, f"{caption} The baseline is {baseline}.", header, lines, 2, _KEY), tests)


def _verdict(test: Comparison | None) -> list[str]:
    if test is None:
        return [""] * 5
    return [f"{test.saving:.3f}", f"{test.median:z.3f}", "/".join(map(str, test.score)), p_value(test.p), test.verdict]


def cell(value: float | None, spec: str) -> str:
    return "" if value is None or value != value else format(value + 0.0, spec)


def p_value(p: float) -> str:
    """Never rounded up to the level that it is below."""
    if p < 0.001:
        return "<0.001"
    return f"{min(p, LEVEL - 0.001) if p < LEVEL else p:.3f}"


def under(budget: str) -> str:
    """The opening of a sentence or a caption."""
    return f"Budget: {budget}. " * bool(budget)
