"""The report on a tenure sweep."""

import json

import numpy as np

from spinplan.experiments.report.evidence import Yardstick, by_label, by_shipping, by_size, grouped, mean_of
from spinplan.experiments.report.figures.tenure import plot_tenure
from spinplan.experiments.report.markup import Picture, Section, counted, listed
from spinplan.experiments.report.standings import standings, under
from spinplan.experiments.report.statistics import Comparison
from spinplan.experiments.running.saved_study import Row, SavedStudy
from spinplan.search.tabu.parameters import PAPER_TENURE


def _tenure(row: Row) -> str:
    return str(json.loads(row.settings).get("tenure", PAPER_TENURE))


def report_tenure(study: SavedStudy, rows: list[Row], yardstick: Yardstick) -> Section:
    tenures = {label: _tenure(own[0]) for label, own in by_label(rows).items()}
    baseline = next((label for label, tenure in tenures.items() if tenure == str(PAPER_TENURE)), rows[0].label)
    # Where other settings vary too, only the label tells entrants apart.
    names = tenures if len(set(tenures.values())) == len(tenures) else {label: label for label in tenures}
    section, sizes, heat = Section(), list(by_size(rows)), {}
    for number, (budget, runs) in enumerate(grouped(rows, lambda row: row.budget).items(), 1):
        modes, caption = by_shipping(runs), f"{under(budget)}All sizes together, by shipping mode."
        table, tests = standings(f"tenures-{number}", caption, modes, baseline, yardstick)
        section.exhibits.append(table)
        section.tests |= {(budget, *key): test for key, test in tests.items()}
        for mode, own in modes.items():
            cells = grouped(own, lambda row: (row.label, row.products))
            gaps = [[mean_of(cells.get((label, size), []), yardstick.gap) for size in sizes] for label in tenures]
            heat[", ".join(filter(None, (budget, mode)))] = np.array(gaps, float)
            if rivals := {names[label]: test for (part, label), test in tests.items() if part == mode}:
                section.answers.append(f"{under(budget)}Under {mode} shipping, {_answer(names[baseline], rivals)}")
    section.finding = _finding(names[baseline], [(names[key[2]], test) for key, test in section.tests.items()])
    caption = (
        "What each tenure costs beyond the best tenure for that size: the difference of their mean gaps, "
        "in percent of the best known cost."
    )
    section.exhibits.insert(0, Picture("tenure", caption, plot_tenure(heat, list(names.values()), sizes)))
    return section


def _answer(baseline: str, rivals: dict[str, Comparison]) -> str:
    rank = 1 + sum(test.saving.mean > 0 for test in rivals.values())
    text = f"tenure {baseline} ranks {rank} of {len(rivals) + 1} by mean gap."
    for verdict in ("better", "worse"):
        found = [name for name, test in rivals.items() if test.verdict == verdict]
        text += f" Significantly {verdict}: {listed(found) if found else 'none'}."
    name, best = max(rivals.items(), key=lambda item: item[1].saving.mean)
    return f"{text} The mean saving of the best of the others, {name}, is {best.saving:.3f%}."


def _finding(baseline: str, rivals: list[tuple[str, Comparison]]) -> str:
    if not rivals:
        return f"Only tenure {baseline} was tried."
    count = len({name for name, _ in rivals})
    better, worse = (
        list(dict.fromkeys(name for name, test in rivals if test.verdict == verdict)) for verdict in ("better", "worse")
    )
    text = f"None of {counted(count, 'other tenure')} is significantly better than {baseline}."
    if better:
        text = (
            f"Of {counted(count, 'other tenure')}, these beat {baseline} significantly in some setting: "
            f"{listed(better)}."
        )
    return text + (f" Significantly worse in some setting: {listed(worse)}." if worse else "")
