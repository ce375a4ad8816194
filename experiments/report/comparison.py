"""The report on any study: who is better than the first algorithm, where, and at what cost."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from spinplan.experiments.report.convergence import progress_exhibits, start_remark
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
from spinplan.experiments.report.findings import Budgets, Place, Tests, duel, findings_by_mode
from spinplan.experiments.report.importance import add_importance
from spinplan.experiments.report.markup import Picture, Section, counted, listed
from spinplan.experiments.report.ranks import add_ranks
from spinplan.experiments.report.standings import standings, under
from spinplan.experiments.report.statistics import Comparison, Estimate
from spinplan.experiments.running.saved_study import Row, SavedStudy

_FEW = 6  # algorithms: more are not drawn side by side


def style_of(rows: list[Row]) -> Styles:
    return styles({row.label: row.algorithm for row in rows})


def report_comparison(study: SavedStudy, rows: list[Row], yardstick: Yardstick) -> Section:
    """Every algorithm is tested against the first."""
    return _report(study, rows, rows, yardstick)


def report_lead(study: SavedStudy, rows: list[Row], yardstick: Yardstick) -> Section:
    """Only the second algorithm is tested against the first, which gives that one question the most power."""
    pair = list(by_label(rows))[:2]
    return _report(study, rows, [row for row in rows if row.label in pair], yardstick)


def _report(study: SavedStudy, rows: list[Row], tested: list[Row], yardstick: Yardstick) -> Section:
    section = Section()
    budgets = Budgets(tested)
    style = style_of(rows)
    baseline = rows[0].label
    tests = {budget: _test(section, budgets, budget, baseline, yardstick) for budget in budgets.rows}
    section.findings = [
        *budgets.basis(),
        *(findings_by_mode(tests[budgets.main], baseline) or _gaps(budgets.rows[budgets.main], yardstick)),
        *budgets.disagreements(tests, timed=False),
    ]
    section.answers[:0] = budgets.disagreements(tests, timed=True)
    pictures = [_effects(tests, budgets, baseline)] if tests[budgets.main] else []
    if len(style) <= _FEW:
        pictures += _gains(tests, budgets, baseline, style)
        pictures += _scaling([row for row in rows if row.budget == budgets.main], yardstick, style)
    tables, section.exhibits = section.exhibits, list(pictures)
    if len(style) > 2:
        add_ranks(section, Budgets(rows), yardstick, is_finding=len(style) <= _FEW)
    add_importance(section, study)
    if len(style) <= _FEW:
        section.exhibits += progress_exhibits(study, Budgets(rows), yardstick, style)
    section.exhibits += tables
    return section


def _test(section: Section, budgets: Budgets, budget: str, baseline: str, yardstick: Yardstick) -> Tests:
    """Add one budget's tables to `section`, and give their tests."""
    runs = budgets.rows[budget]
    suffix = budgets.suffix(budget)
    modes = by_shipping(runs)
    caption = f"{under(budget)}All sizes together, by shipping mode."
    table, overall = standings(f"overall{suffix}", caption, modes, baseline, yardstick)
    section.exhibits.append(table)
    tests = {Place(*key): test for key, test in overall.items()}
    if len(by_label(runs)) > _FEW:
        return tests
    for place, test in tests.items():
        efforts = _efforts(modes[place.shipping], place.label, baseline)
        section.answers.append(
            f"{under(budget)}Under {place.shipping} shipping, {duel(place.label, baseline, test)}{efforts}"
        )
    sizes = by_shipping_and_size(runs)
    keys = {panel_title(*key): key for key in sizes}
    parts = {title: sizes[key] for title, key in keys.items()}
    table, sized = standings(f"by-size{suffix}", f"{under(budget)}Size by size.", parts, baseline, yardstick)
    tests |= {Place(keys[title][0], label, keys[title][1]): test for (title, label), test in sized.items()}
    if len(by_size(runs)) > 1:
        section.exhibits.append(table)
    if len({row.stages for row in runs}) > 1:
        parts = {
            f"{mode}, {counted(stages, 'stage')}": part
            for mode, own in modes.items()
            for stages, part in sorted(grouped(own, lambda row: row.stages).items())
        }
        caption = f"{under(budget)}By the number of stages."
        section.exhibits.append(standings(f"by-stages{suffix}", caption, parts, baseline, yardstick).table)
    return tests


def _efforts(rows: list[Row], label: str, baseline: str) -> str:
    entrants = by_label(rows)
    ratios = {
        word: effort_ratio(entrants[label], entrants[baseline], measure)
        for word, measure in (("evaluations", "evaluations"), ("time", "seconds"))
    }
    efforts = [f"{ratio:,.{2 if ratio >= 0.1 else 4}f} times the {word}" for word, ratio in ratios.items() if ratio]
    return f" In geometric mean it takes {listed(efforts)}." if efforts else ""


def _gaps(rows: list[Row], yardstick: Yardstick) -> list[str]:
    return [
        f"Under {mode} shipping, the runs end {yardstick.mean_gap(own):.3f}% above the best known cost "
        f"(median {yardstick.median_gap(own):.3f}%)."
        for mode, own in by_shipping(rows).items()
    ]


def _effects(tests: Mapping[str, Tests], budgets: Budgets, baseline: str) -> Picture:
    """One challenger has a row for each counted budget. Several have a row each, under the main budget."""
    labels = list(dict.fromkeys(place.label for place in tests[budgets.main]))
    shown = budgets.counted if len(labels) == 1 and len(budgets.counted) > 1 else [budgets.main]
    savings: dict[str, dict[str, Estimate]] = defaultdict(dict)
    for budget in shown:
        for place, test in tests[budget].items():
            if place.size is None:
                savings[f"{place.shipping} shipping"][budget if len(shown) > 1 else place.label] = test.saving
    who = labels[0] if len(labels) == 1 else "each algorithm"
    caption = "" if len(shown) > 1 else under(budgets.main)
    caption += f"What {who} saves against {baseline} over all sizes: the mean, with its 95% interval."
    return Picture("effects", caption, plot_effects(savings, baseline), is_headline=len(labels) < _FEW)


def _gains(tests: Mapping[str, Tests], budgets: Budgets, baseline: str, style: Styles) -> Iterator[Picture]:
    for budget, own in tests.items():
        paired: dict[str, dict[tuple[int, str], Comparison]] = defaultdict(dict)
        for place, test in own.items():
            if place.size is not None:
                paired[place.shipping][place.size, place.label] = test
        if paired:
            caption = (
                f"{under(budget)}The cost saved against {baseline} on the same plant, by size. A small point is an "
                f"instance; a large one with its bar is the mean with its interval.{start_remark(budgets.rows[budget])}"
            )
            yield Picture(f"gains{budgets.suffix(budget)}", caption, plot_gains(paired, baseline, style))


def _scaling(rows: list[Row], yardstick: Yardstick, style: Styles) -> Iterator[Picture]:
    if len(by_size(rows)) < 2:
        return
    curves: dict[str, dict[str, dict[int, tuple[float, float]]]] = defaultdict(lambda: defaultdict(dict))
    for (mode, size), part in by_shipping_and_size(rows).items():
        for label, own in by_label(part).items():
            curves[mode][label][size] = yardstick.mean_gap(own), typical_effort(own, "seconds") or 0.0
    with_time = not all(row.is_timed for row in rows)
    times = ", and the geometric mean of the time," if with_time else ""
    caption = f"{under(rows[0].budget)}The arithmetic mean of the gap{times} by size.{start_remark(rows)}"
    yield Picture("scaling", caption, plot_scaling(curves, style, with_time))
