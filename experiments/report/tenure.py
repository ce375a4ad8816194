"""The report on a tenure sweep."""

import json
from collections.abc import Sequence

import numpy as np

from spinplan.experiments.report.evidence import (
    Yardstick,
    by_label,
    by_shipping,
    by_shipping_and_size,
    by_size,
    grouped,
    mean_of,
    panel_title,
)
from spinplan.experiments.report.figures.tenure import plot_tenure
from spinplan.experiments.report.findings import Budgets, Place, Tests, findings_by_mode, recommendation
from spinplan.experiments.report.markup import Picture, Section, Table
from spinplan.experiments.report.standings import p_value, standings, under
from spinplan.experiments.report.statistics import TOO_FEW
from spinplan.experiments.running.saved_study import Row, SavedStudy
from spinplan.search.tabu.parameters import PAPER_TENURE, REACTIVE

_Advice = dict[tuple[str, int], str]  # a label for each shipping mode and size


def _tenure(row: Row) -> str:
    tenure = json.loads(row.settings).get("tenure", PAPER_TENURE)
    return f"{tenure} tenure" if tenure == REACTIVE else f"tenure {tenure}"


def report_tenure(study: SavedStudy, rows: list[Row], yardstick: Yardstick) -> Section:
    tenures = {label: _tenure(own[0]) for label, own in by_label(rows).items()}
    baseline = next((label for label, tenure in tenures.items() if tenure == f"tenure {PAPER_TENURE}"), rows[0].label)
    if len(set(tenures.values())) == len(tenures):  # where other settings vary too, only the label tells them apart
        rows = [row._replace(label=tenures[row.label]) for row in rows]
        baseline = tenures[baseline]
    if len(tenures) == 1:
        return Section([f"Only {baseline} was tried."])
    section = Section()
    budgets = Budgets(rows)
    tests = dict[str, Tests]()
    section.exhibits.append(_heat_map(budgets, list(by_label(rows)), yardstick))
    advice = dict[str, _Advice]()
    untested = dict[str, list[str]]()
    for number, (budget, runs) in enumerate(budgets.rows.items(), 1):
        advice[budget], untested[budget], choices = _advise(f"recommended-{number}", runs, baseline, yardstick)
        caption = f"{under(budget)}All sizes together, by shipping mode."
        table, found = standings(f"tenures-{number}", caption, by_shipping(runs), baseline, yardstick)
        section.exhibits += [table, choices]
        tests[budget] = {Place(*key): test for key, test in found.items()}
    section.findings = [
        *budgets.basis(),
        *findings_by_mode(tests[budgets.main], baseline),
        *budgets.disagreements(tests, timed=False),
        _safest(budgets.rows[budgets.main], baseline, yardstick),
    ]
    if sizes := untested[budgets.main]:
        where = "any one size" if len(sizes) == len(advice[budgets.main]) else "; ".join(sizes)
        section.findings.append(f"There are too few instances to show that a tenure beats {baseline} at {where}.")
    if advice[budgets.main]:
        section.findings.append(_recommendation(advice, budgets, baseline))
    section.answers = budgets.disagreements(tests, timed=True)
    return section


def _safest(rows: list[Row], baseline: str, yardstick: Yardstick) -> str:
    """In each shipping mode, the tenure that is least far behind the best one at its worst size."""
    sentences = []
    for mode, own in by_shipping(rows).items():
        behind: dict[str, float] = {}
        for part in by_size(own).values():
            gaps = {label: yardstick.mean_gap(runs) for label, runs in by_label(part).items()}
            behind |= {label: max(gap - min(gaps.values()), behind.get(label, 0.0)) for label, gap in gaps.items()}
        safest = min(behind, key=lambda label: (behind[label], label != baseline))
        beside = f", and {baseline} up to {behind[baseline]:.3f}%" if baseline in behind.keys() - {safest} else ""
        sentences.append(f"Under {mode} shipping that is {safest}: it is at most {behind[safest]:.3f}% behind{beside}.")
    opening = "One tenure for all sizes should be the one whose mean gap is never far behind the best of each size."
    return " ".join([opening, *sentences])


def _recommendation(advice: dict[str, _Advice], budgets: Budgets, baseline: str) -> str:
    main = advice[budgets.main]
    text = f"Recommendation: keep {baseline} unless another is significantly better. {recommendation(main)}"
    for budget in budgets.counted:
        if own := {key: label for key, label in advice[budget].items() if label not in (baseline, main.get(key))}:
            text += f" With the budget of {budget}, that changes. {recommendation(own)}"
    return text


def _advise(name: str, rows: list[Row], baseline: str, yardstick: Yardstick) -> tuple[_Advice, list[str], Table]:
    """The best of the tenures that beat the baseline significantly; the sizes with too few instances; and the table."""
    advice = {}
    lines = list[Sequence[str]]()
    untested = []
    for key, own in by_shipping_and_size(rows).items():
        title, entrants = panel_title(*key), by_label(own)
        tests = {label: test for (_, label), test in standings("", "", {title: own}, baseline, yardstick).tests.items()}
        if not tests:
            continue
        ranked = sorted(tests, key=lambda label: -tests[label].saving.mean)
        better = [label for label in ranked if tests[label].verdict == "better"]
        advice[key] = better[0] if better else baseline
        rival = (better or ranked)[0]
        if any(test.verdict == TOO_FEW for test in tests.values()):
            untested.append(title)
        gaps = yardstick.mean_gap(entrants[baseline]), yardstick.median_gap(entrants[baseline])
        evidence = f"{tests[rival].saving:.3f}", f"{tests[rival].median:z.3f}", p_value(tests[rival].p)
        lines.append([title, advice[key], rival, *(f"{gap:.3f}" for gap in gaps), *evidence])
    caption = (
        f"{under(rows[0].budget)}Size by size: the gap with {baseline}, and what its best rival saves. A rival is "
        "recommended if that is significant. Each row is corrected for the number of tenures (Bonferroni)."
    )
    header = "plants", "recommended", "best rival", "gap %", "median", "saving %", "median", "p"
    return advice, untested, Table(name, caption, header, lines, 3)


def _heat_map(budgets: Budgets, labels: list[str], yardstick: Yardstick) -> Picture:
    heat = {}
    for budget, runs in budgets.rows.items():
        for mode, own in by_shipping(runs).items():
            cells = grouped(own, lambda row: (row.label, row.products))
            sizes = list(by_size(own))
            gaps = [[mean_of(cells.get((label, size), []), yardstick.gap) for size in sizes] for label in labels]
            heat[budget, mode] = sizes, np.array(gaps, float)
    caption = (
        "What each tenure costs beyond the best tenure for that size: the difference of their mean gaps, "
        "in percent of the best known cost. Each panel is shaded on a scale of its own."
    )
    return Picture(
        "tenure",
        caption,
        plot_tenure(heat, [label.removeprefix("tenure ").removesuffix(" tenure") for label in labels]),
    )
