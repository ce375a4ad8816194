"""A table of entrants, each tested against a baseline."""

from collections.abc import Mapping
from typing import NamedTuple

from spinplan.experiments.report.evidence import Yardstick, by_label, gain, mean_of
from spinplan.experiments.report.markup import Table
from spinplan.experiments.rows import Row
from spinplan.experiments.statistics import Comparison, holm


class Standings(NamedTuple):
    table: Table
    tests: dict[tuple[str, str], Comparison]  # by part and label, corrected together


def tests_against(
    parts: Mapping[str, list[Row]], baseline: str, yardstick: Yardstick
) -> dict[tuple[str, str], Comparison]:
    tests = {}
    for part, rows in parts.items():
        entrants = by_label(rows)
        for label, own in entrants.items():
            if label != baseline and (test := yardstick.compare(own, entrants.get(baseline, []))):
                tests[part, label] = test
    return dict(zip(tests, holm(list(tests.values())), strict=True))


def standings(
    name: str, caption: str, parts: Mapping[str, list[Row]], baseline: str, yardstick: Yardstick
) -> Standings:
    """`parts` are the rows of each size, or all rows under one name."""
    tests, lines = tests_against(parts, baseline, yardstick), []
    for part, rows in parts.items():
        for label, own in by_label(rows).items():
            test = tests.get((part, label))
            lines.append(
                [
                    part,
                    label,
                    f"{yardstick.mean_gap(own):.3f}",
                    cell(mean_of(own, gain), ".2f"),
                    cell(yardstick.optimum_rate(own), ".0%"),
                    cell(mean_of(own, lambda row: row.evaluations), ",.0f"),
                    cell(mean_of(own, lambda row: row.seconds and 1000 * row.seconds), ",.1f"),
                    *((score(test), f"{test.effect:+.2f}", p_value(test), test.verdict) if test else ("",) * 4),
                ]
            )
    header = [
        "products",
        "algorithm",
        "gap %",
        "gain %",
        "optimum",
        "evaluations",
        "ms",
        "W/T/L",
        "effect",
        "p",
        "verdict",
    ]
    return Standings(Table(name, f"{caption} Tests are against {baseline}.", header, list(lines), 2), tests)


def cell(value: float | None, spec: str) -> str:
    return "" if value is None or value != value else format(value + 0.0, spec)


def score(test: Comparison) -> str:
    return f"{test.wins}/{test.ties}/{test.losses}"


def p_value(test: Comparison) -> str:
    return f"{test.p:.3f}" if test.p >= 0.001 else f"{test.p:.0e}"
