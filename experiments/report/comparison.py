"""The report on any study: who is better than the first algorithm, where, and at what cost."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from spinplan.experiments.report.evidence import (
    Yardstick,
    by_label,
    by_shipping,
    by_shipping_and_size,
    by_size,
    effort_ratio,
    grouped,
    panel_title,
    typical_effort,
)
from spinplan.experiments.report.figures.effects import plot_effects
from spinplan.experiments.report.figures.gains import plot_gains
from spinplan.experiments.report.figures.scaling import plot_scaling
from spinplan.experiments.report.figures.style import Styles, styles
from spinplan.experiments.report.markup import Picture, Section, Table, counted, listed
from spinplan.experiments.report.progress_curves import progress_pictures, start_remark
from spinplan.experiments.report.standings import standings, under
from spinplan.experiments.report.statistics import Comparison, Estimate
from spinplan.experiments.running.saved_study import Row, SavedStudy

_FEW = 5  # algorithms: more are not drawn side by side
_PHRASES = {
    "better": "is better than",
    "worse": "is worse than",
    "not significant": "does not differ significantly from",
    "no difference": "shows no difference from",
}
Tests = dict[tuple[str, str], Comparison]  # by part and label


def style_of(rows: list[Row]) -> Styles:
    return styles({row.label: row.algorithm for row in rows})


def report_comparison(study: SavedStudy, rows: list[Row], yardstick: Yardstick) -> Section:
    section, budgets, style = Section(), grouped(rows, lambda row: row.budget), style_of(rows)
    baseline, is_few, details = rows[0].label, len(style) <= _FEW, list[Table | Picture]()
    for number, (budget, runs) in enumerate(budgets.items(), 1):
        suffix, modes = f"-{number}" * (len(budgets) > 1), by_shipping(runs)
        caption = f"{under(budget)}All sizes together, by shipping mode."
        table, tests = standings(f"overall{suffix}", caption, modes, baseline, yardstick)
        section.exhibits.append(table)
        section.tests |= {(budget, *key): test for key, test in tests.items()}
        section.finding = under(budget) + _finding(tests, modes, baseline, yardstick)  # the last budget's stands
        if not tests:
            section.answers.append(section.finding)
        elif is_few:
            section.answers += [under(budget) + _duel(*key, baseline, test, modes) for key, test in tests.items()]
            details += _in_detail(section, suffix, budget, runs, baseline, yardstick, style)
        else:
            section.answers += [under(budget) + _ranking(tests, mode, baseline) for mode in modes]
    if is_few:
        section.exhibits += [*details, *progress_pictures(study, rows, yardstick, style)]
    elif section.tests:
        savings: dict[str, dict[str, Estimate]] = defaultdict(dict)
        for (budget, mode, label), test in section.tests.items():
            savings[", ".join(filter(None, (budget, mode)))][label] = test.saving
        caption = f"What each variant saves against {baseline}: the mean and the interval of the table."
        section.exhibits.insert(0, Picture("effects", caption, plot_effects(savings, baseline)))
    return section


def _finding(tests: Tests, modes: dict[str, list[Row]], baseline: str, yardstick: Yardstick) -> str:
    labels = list(dict.fromkeys(label for _, label in tests))
    if not labels:
        gaps = listed(f"{yardstick.mean_gap(own):.3f}% under {mode} shipping" for mode, own in modes.items())
        return f"On average the runs end above the best known cost by {gaps}."
    if len(labels) >= _FEW:
        found = {
            verdict: [f"{label} ({mode})" for (mode, label), test in tests.items() if test.verdict == verdict]
            for verdict in ("better", "worse")
        }
        parts = [f"significantly {verdict}: {listed(names) if names else 'none'}" for verdict, names in found.items()]
        return f"Of {len(labels)} variants of {baseline}, these are {parts[0]}. These are {parts[1]}."
    best = max(labels, key=lambda name: np.mean([test.saving.mean for key, test in tests.items() if key[1] == name]))
    own = {mode: test for (mode, label), test in tests.items() if label == best}
    lead = f"{best} does best of {len(labels)} challengers. It" if len(labels) > 1 else best
    return f"{lead} saves {savings_by_mode(own)} against {baseline}."


def savings_by_mode(tests: Mapping[str, Comparison]) -> str:
    """As in "0.10% of the cost under period-end shipping and 0.02% under continuous (not significant)"."""
    return listed(
        f"{test.saving.mean:z.3f}% {'under ' + mode if k else f'of the cost under {mode} shipping'}"
        + " (not significant)" * (test.verdict == "not significant")
        for k, (mode, test) in enumerate(tests.items())
    )


def _duel(mode: str, label: str, baseline: str, test: Comparison, modes: dict[str, list[Row]]) -> str:
    entrants = by_label(modes[mode])
    ratios = {
        word: effort_ratio(entrants[label], entrants[baseline], measure)
        for word, measure in (("evaluations", "evaluations"), ("time", "seconds"))
    }
    efforts = [f"{ratio:.3g} times the {word}" for word, ratio in ratios.items() if ratio]
    return (
        f"Under {mode} shipping, {label} {_PHRASES[test.verdict]} {baseline} over "
        f"{counted(len(test.differences), 'instance')}. Its mean saving is {test.saving:.3f%} of the cost."
        + f" In geometric mean it takes {listed(efforts or [''])}."
        * bool(efforts)
    )


def _ranking(tests: Tests, mode: str, baseline: str) -> str:
    verdicts: dict[str, list[str]] = {}
    for (part, label), test in sorted(tests.items(), key=lambda item: -item[1].saving.mean):
        if part == mode:
            verdicts.setdefault(test.verdict, []).append(f"{label} ({test.saving.mean:+z.3f}%)")
    parts = [f"{verdict.capitalize()}: {listed(verdicts[verdict])}." for verdict in _PHRASES if verdict in verdicts]
    return " ".join([f"Against {baseline} under {mode} shipping, with the mean saving in brackets.", *parts])


def _in_detail(
    section: Section, suffix: str, budget: str, runs: list[Row], baseline: str, yardstick: Yardstick, style: Styles
) -> Iterator[Table | Picture]:
    """By size, and by the number of stages where that varies."""
    sizes = by_shipping_and_size(runs)
    parts = {panel_title(*key): own for key, own in sizes.items()}
    table, tests = standings(f"by-size{suffix}", f"{under(budget)}Size by size.", parts, baseline, yardstick)
    paired: dict[str, dict[tuple[int, str], Comparison]] = defaultdict(dict)
    for (mode, size), label in itertools.product(sizes, style):
        if test := tests.get((panel_title(mode, size), label)):
            paired[mode][size, label] = section.tests_by_size[budget, mode, label, size] = test
    caption = f"{under(budget)}The cost saved against {baseline} on the same plant, by size. "
    caption += "A small point is an instance; a large one with its bar is the mean with its interval."
    yield Picture(f"gains{suffix}", caption + start_remark(runs), plot_gains(paired, baseline, style))
    if len(by_size(runs)) > 1:
        yield table
        curves: dict[str, dict[str, dict[int, tuple[float, float]]]] = defaultdict(lambda: defaultdict(dict))
        for (mode, size), part in sizes.items():
            for label, own in by_label(part).items():
                curves[mode][label][size] = yardstick.mean_gap(own), typical_effort(own, "seconds") or 0.0
        is_timed = all(row.is_timed for row in runs)
        caption = (
            f"{under(budget)}The arithmetic mean of the "
            f"gap{'' if is_timed else ', and the geometric mean of the time,'} by size."
        )
        yield Picture(f"scaling{suffix}", caption + start_remark(runs), plot_scaling(curves, style, not is_timed))
    if len({row.stages for row in runs}) > 1:
        parts = {
            f"{mode}, {counted(stages, 'stage')}": part
            for mode, own in by_shipping(runs).items()
            for stages, part in sorted(grouped(own, lambda row: row.stages).items())
        }
        yield standings(
            f"by-stages{suffix}", f"{under(budget)}By the number of stages.", parts, baseline, yardstick
        ).table
