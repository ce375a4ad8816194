"""The paper's main claim: does TS/VDS beat TS with the paper's settings, and at equal effort?"""

import json
from collections import defaultdict
from dataclasses import dataclass, field

from spinplan.experiments.report.comparison import savings_by_mode
from spinplan.experiments.report.markup import Section, listed
from spinplan.experiments.report.statistics import Comparison, Estimate
from spinplan.experiments.running.saved_study import SavedStudy

_CHALLENGER, _BASELINE = "ts-vds", "ts"
PAPERS_SETTINGS = "the paper's settings"
_KINDS = {(): PAPERS_SETTINGS, ("max_evaluations",): "equal evaluations", ("time_limit",): "equal time"}


@dataclass
class Lead:
    """The comparisons of TS/VDS with TS, from one study or several."""

    overall: dict[str, dict[str, Comparison]] = field(default_factory=dict)  # by kind of budget, and shipping
    at_equal_effort: dict[int, list[Comparison]] = field(default_factory=dict)  # by size

    def add(self, study: SavedStudy, section: Section) -> None:
        rows = [row for row in study.rows if not row.reference]
        if not rows or rows[0].label != _BASELINE:
            return
        rules = {row.budget: tuple(json.loads(row.settings)) for row in rows if row.label == _CHALLENGER}
        kinds = {budget: _KINDS[names] for budget, names in rules.items() if names in _KINDS}
        for (budget, mode, label), test in section.tests.items():
            if label == _CHALLENGER and budget in kinds:
                self.overall.setdefault(kinds[budget], {})[mode] = test
        for (budget, _, label, size), test in section.tests_by_size.items():
            if label == _CHALLENGER and kinds.get(budget, PAPERS_SETTINGS) != PAPERS_SETTINGS:
                self.at_equal_effort.setdefault(size, []).append(test)

    def finding(self, noun: str) -> str:
        """`noun` is what a size counts."""
        text = f"With the paper's settings, TS/VDS saves {savings_by_mode(self.overall[PAPERS_SETTINGS])} against TS."
        pooled = [test for kind, tests in self.overall.items() if kind != PAPERS_SETTINGS for test in tests.values()]
        if not pooled:
            return f"{text} That is not at equal effort, which the study 'budgets' tests."
        sizes = sorted(self.at_equal_effort)
        clear = [size for size in sizes if any(test.verdict == "better" for test in self.at_equal_effort[size])]
        wins, losses = (sum(test.verdict == verdict for test in pooled) for verdict in ("better", "worse"))
        text += f" At equal effort it is significantly worse in {losses} of {len(pooled)} tests." * bool(losses)
        if not wins:
            but = f", except on its own at {listed(clear)} {noun}" if clear else ""
            return f"{text} At equal effort its lead is not significant{but}."
        tests = "" if wins == len(pooled) else f" in {wins} of {len(pooled)} tests"
        if not clear or not (unclear := [size for size in sizes if size not in clear]):
            return f"{text} At equal effort its lead over all sizes together is significant{tests}."
        return (
            f"{text} At equal effort its lead is not significant at {listed(unclear)} {noun}. "
            f"It shows at {listed(clear)}, which makes the mean over all sizes significant{tests}."
        )

    def savings(self) -> dict[str, dict[str, Estimate]]:
        savings: dict[str, dict[str, Estimate]] = defaultdict(dict)
        for kind, tests in self.overall.items():
            for mode, test in tests.items():
                savings[f"{mode} shipping"][kind] = test.saving
        return savings
