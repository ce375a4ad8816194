"""The paper's main claim, from two studies: does TS/VDS beat TS with the paper's settings, and at equal effort?"""

import json
from collections import defaultdict

from spinplan.experiments.report.comparison import savings_by_mode
from spinplan.experiments.report.figures.effects import plot_effects
from spinplan.experiments.report.markup import Picture, Section, listed
from spinplan.experiments.report.statistics import LEVEL, Comparison, Estimate
from spinplan.experiments.running.saved_study import SavedStudy

_CHALLENGER, _BASELINE = "ts-vds", "ts"
PAPERS_SETTINGS = "the paper's settings"
_EQUAL = {"max_evaluations": "equal evaluations", "time_limit": "equal time"}
Tests = dict[str, Comparison]  # by shipping


def duels(study: SavedStudy, section: Section) -> dict[str, Tests]:
    """TS/VDS against TS, by the kind of budget. Empty if the study holds no such comparison."""
    rows = [row for row in study.rows if not row.reference]
    found: dict[str, Tests] = defaultdict(dict)
    if rows and rows[0].label == _BASELINE:
        rules = {row.budget: sorted(json.loads(row.settings)) for row in rows if row.label == _CHALLENGER}
        for (budget, mode, label), test in section.tests.items():
            if label == _CHALLENGER and (not rules[budget] or rules[budget][0] in _EQUAL) and len(rules[budget]) < 2:
                found[_EQUAL[rules[budget][0]] if rules[budget] else PAPERS_SETTINGS][mode] = test
    return found


def lead_finding(found: dict[str, Tests]) -> str:
    text = f"With the paper's settings, TS/VDS saves {savings_by_mode(found[PAPERS_SETTINGS])} against TS."
    equal = {(kind, mode): test for kind in _EQUAL.values() for mode, test in found.get(kind, {}).items()}
    if not equal:
        return f"{text} That is not at equal effort, which the study 'budgets' tests."
    clear = [f"{test.verdict} at {kind} under {mode}" for (kind, mode), test in equal.items() if test.p < LEVEL]
    if not clear:
        kinds = " or ".join(dict.fromkeys(kind for kind, _ in equal))
        return f"{text} At equal effort, whether {kinds}, its lead is not significant."
    if len(clear) == len(equal):
        return f"{text} It is significantly {listed(clear)}."
    return (
        f"{text} At equal effort its lead is not significant in {len(equal) - len(clear)} of {len(equal)} tests; "
        f"it is {listed(clear)}."
    )


def lead_picture(found: dict[str, Tests]) -> Picture:
    savings: dict[str, dict[str, Estimate]] = defaultdict(dict)
    for kind, tests in found.items():
        for mode, test in tests.items():
            savings[f"{mode} shipping"][kind] = test.saving
    caption = "What TS/VDS saves against TS. Where an interval crosses zero, the difference is not significant."
    return Picture("lead", caption, plot_effects(savings, "TS"))
