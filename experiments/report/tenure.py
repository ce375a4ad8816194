"""The report on a tenure sweep."""

import json

import numpy as np

from spinplan.experiments.figures.tenure import plot_tenure
from spinplan.experiments.report.evidence import Yardstick, by_label, by_size, grouped, mean_of
from spinplan.experiments.report.markup import Picture, Section, listed
from spinplan.experiments.report.standings import p_value, standings
from spinplan.experiments.rows import Row, SavedStudy
from spinplan.search.settings import PAPER_TENURE


def _tenure(row: Row) -> str:
    return str(json.loads(row.settings).get("tenure", PAPER_TENURE))


def report_tenure(study: SavedStudy, rows: list[Row], yardstick: Yardstick) -> Section:
    tenures = {label: _tenure(own[0]) for label, own in by_label(rows).items()}
    baseline = next((label for label, tenure in tenures.items() if tenure == str(PAPER_TENURE)), rows[0].label)
    # Where other settings vary too, only the label tells entrants apart.
    names = tenures if len(set(tenures.values())) == len(tenures) else {label: label for label in tenures}
    section, sizes, heat = Section(), list(by_size(rows)), {}
    for number, (budget, runs) in enumerate(grouped(rows, lambda row: row.budget).items(), 1):
        under, cells = (
            f"Budget: {budget}. " * bool(budget),
            grouped(runs, lambda row: (row.label, row.products)),
        )
        heat[budget] = np.array(
            [[mean_of(cells.get((label, size), []), yardstick.gap) for size in sizes] for label in tenures],
            float,
        )
        table, tests = standings(f"tenures-{number}", f"{under}All sizes together.", {"all": runs}, baseline, yardstick)
        section.exhibits.append(table)
        if not tests:
            continue
        gaps = {label: mean_of(own, yardstick.gap) or 0.0 for label, own in by_label(runs).items()}
        rank = 1 + sum(gap < gaps[baseline] - 1e-9 for gap in gaps.values())
        text = f"{under}Tenure {names[baseline]} ranks {rank} of {len(gaps)}"
        text += f", at {gaps[baseline]:.3f}% above the best known cost."
        for verdict in ("better", "worse"):
            found = [names[label] for (_, label), test in tests.items() if test.verdict == verdict]
            text += f" Significantly {verdict}: {listed(found) if found else 'none'}."
        (_, label), best = max(tests.items(), key=lambda item: item[1].advantage.mean)
        section.answers.append(
            f"{text} The best of the others, {names[label]}, saves {best.advantage:.3f%} (p = {p_value(best)})."
        )
    section.exhibits.insert(
        0, Picture("tenure", "Mean gap by tenure and size.", plot_tenure(heat, list(names.values()), sizes))
    )
    return section
