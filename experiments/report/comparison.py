"""The report on any study: who is better than the first algorithm, where, and at what cost."""

from spinplan.experiments.figures.effects import plot_effects
from spinplan.experiments.figures.gains import plot_gains
from spinplan.experiments.figures.scaling import plot_scaling
from spinplan.experiments.figures.style import Styles, styles
from spinplan.experiments.report.evidence import (
    Yardstick,
    by_instance,
    by_label,
    by_size,
    effort_ratio,
    gain,
    grouped,
    mean_of,
)
from spinplan.experiments.report.markup import Picture, Section, counted, listed
from spinplan.experiments.report.progress_curves import progress_pictures
from spinplan.experiments.report.standings import p_value, score, standings
from spinplan.experiments.rows import Row, SavedStudy
from spinplan.experiments.statistics import Comparison

_FEW = 5  # algorithms: more are not drawn side by side
_ALL = "all"
_PHRASES = {
    "better": "is better than",
    "worse": "is worse than",
    "not significant": "does not differ significantly from",
    "no difference": "shows no difference from",
}


def style_of(rows: list[Row]) -> Styles:
    return styles({row.label: row.algorithm for row in rows})


def report_comparison(study: SavedStudy, rows: list[Row], yardstick: Yardstick) -> Section:
    section, budgets, style = Section(), grouped(rows, lambda row: row.budget), style_of(rows)
    baseline, is_few, advantages = rows[0].label, len(style) <= _FEW, {}
    for number, (budget, runs) in enumerate(budgets.items(), 1):
        suffix, under = f"-{number}" * (len(budgets) > 1), f"Budget: {budget}. " * bool(budget)
        overall = standings(f"overall{suffix}", f"{under}All sizes together.", {_ALL: runs}, baseline, yardstick)
        sizes = {str(size): own for size, own in by_size(runs).items()}
        section.exhibits.append(overall.table)
        advantages[budget] = {label: test.advantage for (_, label), test in overall.tests.items()}
        if not is_few:
            section.answers.append(under + _ranking(overall.tests, baseline))
            continue
        by_sizes: dict[tuple[str, str], Comparison] = {}
        if len(sizes) > 1:
            table, by_sizes = standings(f"by-size{suffix}", f"{under}Size by size.", sizes, baseline, yardstick)
            section.exhibits.append(table)
        entrants = by_label(runs)
        for (_, label), test in overall.tests.items():
            own = {size: test for (size, other), test in by_sizes.items() if other == label}
            section.answers.append(under + _duel(label, baseline, test, entrants) + _where(own))
        if not overall.tests:
            section.answers.append(
                f"{under}{runs[0].label} ends {yardstick.mean_gap(runs):.3f%} above the best known cost."
            )
    if is_few:
        section.exhibits += [
            *_overviews(budgets, yardstick, style),
            *progress_pictures(study, rows, yardstick, style),
        ]
    else:
        section.exhibits.append(
            Picture("effects", f"Each variant against {baseline}.", plot_effects(advantages, baseline, style))
        )
    return section


def _duel(label: str, baseline: str, test: Comparison, entrants: dict[str, list[Row]]) -> str:
    ratios = {
        word: effort_ratio(entrants[label], entrants[baseline], measure)
        for word, measure in (("evaluations", "evaluations"), ("time", "seconds"))
    }
    efforts = [f"{ratio:.3g} times the {word}" for word, ratio in ratios.items() if ratio]
    return (
        f"{label} {_PHRASES[test.verdict]} {baseline} over {counted(test.wins + test.ties + test.losses, 'instance')}: "
        f"it saves {test.advantage:.3f%} of the cost (W/T/L {score(test)}, p = {p_value(test)})"
        + (f", with {listed(efforts)}." if efforts else ".")
    )


def _where(tests: dict[str, Comparison]) -> str:
    verdicts: dict[str, list[str]] = {}
    for size, test in tests.items():
        verdicts.setdefault(test.verdict, []).append(size)
    parts = [f"{verdict} at n = {listed(sizes)}" for verdict, sizes in verdicts.items()]
    return f" Size by size: {'; '.join(parts)}." if parts else ""


def _ranking(tests: dict[tuple[str, str], Comparison], baseline: str) -> str:
    verdicts: dict[str, list[str]] = {}
    for (_, label), test in sorted(tests.items(), key=lambda item: -item[1].advantage.mean):
        verdicts.setdefault(test.verdict, []).append(f"{label} ({test.advantage.mean:+.3f}%)")
    parts = [f"{verdict.capitalize()}: {listed(verdicts[verdict])}." for verdict in _PHRASES if verdict in verdicts]
    return " ".join([f"Against {baseline}, with the cost saved in brackets.", *parts])


def _overviews(budgets: dict[str, list[Row]], yardstick: Yardstick, style: Styles) -> list[Picture]:
    pictures = []
    gains = {
        budget: {
            key: values
            for key, own in grouped(runs, lambda row: (row.products, row.label)).items()
            if (values := list(by_instance(own, gain).values()))
        }
        for budget, runs in budgets.items()
    }
    if all(gains.values()):
        pictures.append(Picture("gains", "Gains over the greedy start.", plot_gains(gains, style)))
    if all(len(by_size(runs)) > 1 for runs in budgets.values()):
        curves = {
            budget: {
                label: {
                    size: (yardstick.mean_gap(part), mean_of(part, lambda row: row.seconds) or 0.0)
                    for size, part in by_size(own).items()
                }
                for label, own in by_label(runs).items()
            }
            for budget, runs in budgets.items()
        }
        pictures.append(Picture("scaling", "Quality and time by size.", plot_scaling(curves, style)))
    return pictures
