"""This is the report on stopping rules. Each is replayed on one long trace, and then counts as a budget."""

from collections import defaultdict

import numpy as np

from spinplan.experiments.report import standings
from spinplan.experiments.report.answers import Place, Tests, answer_of, one_for_each_mode, tests_of
from spinplan.experiments.report.comparison import savings_picture, style_of
from spinplan.experiments.report.convergence import size_title
from spinplan.experiments.report.figures.curves import Curve, plot_curves
from spinplan.experiments.report.figures.style import GAP_LABEL, KINDS, styles
from spinplan.experiments.report.markup import Answer, Picture, Section
from spinplan.experiments.report.runs import Runs
from spinplan.experiments.report.statistics import SAME, WORSE
from spinplan.experiments.running.saved_study import COST, EVALUATIONS, ITERATION
from spinplan.experiments.studies.study import Question
from spinplan.plant.checks import Floats
from spinplan.search.declaring.search import PAPER_STOP

Rule = tuple[float, float]  # the most iterations in all, and without a new best
_PAPERS, _RUNNING_ON = "the paper's rule", "running on"
_LIMITS = [step * 10**power for power in range(1, 8) for step in (5, 15)]
_WORTH = 0.5  # a rule that takes more than this share of the long run's evaluations is hardly tested by it
_METHOD = (
    "Each rule is replayed on one long run. The recommended one is the cheapest that is the same as running on, among "
    f"those that take at most {_WORTH:.0%} of its evaluations. A search that plans for its limits, as annealing cools "
    "for them, may do better when it is really given the shorter rule."
)


def replay(trace: Floats, rule: Rule) -> tuple[int, float, float]:
    """Give the iterations, evaluations and best cost at which `rule` would have ended the traced run.

    Evaluations are interpolated between the trace's rows. It does not show the gains on the way to a feasible
    sequence, so stalls are counted only from there on.
    """
    most, stall = rule
    iterations = trace[:, ITERATION]
    costs = np.nan_to_num(trace[:, COST], nan=np.inf, posinf=np.inf)
    gains = np.flatnonzero(np.r_[True, costs[1:] < costs[:-1]])
    stalled_at = np.where(costs[gains] < np.inf, iterations[gains] + stall, np.inf)
    in_time = iterations[gains[1:]] <= np.minimum(stalled_at[:-1], most)
    last = np.append(in_time, False).argmin()
    end = min(stalled_at[last], most, iterations[-1])
    return int(end), float(np.interp(end, iterations, trace[:, EVALUATIONS])), float(trace[gains[last], COST])


def report_stopping(runs: Runs) -> Section:
    """Each search gets an answer of its own, since their iterations differ. It must do for all its settings."""
    longest = max(runs.by("budget").values(), key=lambda own: sum(row.iterations or 0 for row in own))
    searches, section = longest.by("algorithm"), Section(remarks=[longest.caption(_METHOD)])
    for name, own in searches.items():
        if replayed := _replayed(own):
            _add_search(section, runs.study.title if len(searches) == 1 else f"When should {name} stop?", replayed)
    section.answers = section.answers or [Answer(runs.study.title, "No run has a trace.", {})]
    return section


def _replayed(runs: Runs) -> Runs:
    """Give each run as each rule would have ended it, with that rule as its budget."""
    limits = [limit for limit in _LIMITS if limit <= _WORTH * max(row.iterations or 0 for row in runs)]
    rules: dict[str, Rule] = {_PAPERS: (PAPER_STOP.max_iterations or 0, PAPER_STOP.max_stall or 0)}
    rules |= {f"{limit:,} iterations without a new best": (np.inf, limit) for limit in limits}
    rules |= {f"{limit:,} iterations": (limit, np.inf) for limit in limits} | {_RUNNING_ON: (np.inf, np.inf)}
    rows = []
    for row, trace in runs.study.traces(runs):
        for name, rule in rules.items():
            iterations, evaluations, cost = replay(trace, rule)
            ended = row._replace(budget=name, profit=None, seconds=None, cost=cost)
            rows.append(ended._replace(iterations=iterations, evaluations=round(evaluations)))
    return runs.with_rows(rows).in_order_of_size()


def _add_search(section: Section, title: str, runs: Runs) -> None:
    rules, number = runs.by("budget"), len(section.answers) + 1
    by_rule = runs.with_rows(row._replace(label=row.budget, group=row.label) for row in runs)
    tests = {one: tests_of(Question(title, _RUNNING_ON, (one,)), by_rule, "group") for one in list(rules)[:-1]}
    section.answers.append(_answer(title, tests, runs))
    together = {place: test for own in tests.values() for place, test in own.items()}
    together = dict(sorted(together.items(), key=lambda item: (list(KINDS).index(item[0].shipping), item[0].part)))
    by_stall = {  # there each of the search's settings is a rival
        rule.replace("iterations ", ""): {Place(place.shipping, place.part): test for place, test in own.items()}
        for rule, own in tests.items()
        if not rule.endswith("iterations")
    }
    section.exhibits += [
        title,
        savings_picture(f"savings-{number}", _RUNNING_ON, by_stall, style_of(runs)),
        standings.verdicts(f"verdicts-{number}", f"Each rule against {_RUNNING_ON}.", {"": together}, "", "stop after"),
        _front("front" if number == 1 else f"front-{number}", runs),
    ]
    by_size = {"": tests_of(Question(title, _RUNNING_ON, (_PAPERS,)), by_rule, "size")}
    caption = f"The paper's rule against {_RUNNING_ON}, by size and over all the search's settings."
    section.details += [title, standings.verdicts(f"by-size-{number}", caption, by_size, "", "stop after")]
    section.details.append(standings.overall(f"overall-{number}", runs))


def _answer(title: str, tests: dict[str, Tests], runs: Runs) -> Answer:
    """Recommend one rule for all kinds of plant on which some rule is enough, if they share one."""
    enough = {}
    for mode, own in runs.by("shipping").items():
        efforts = {rule: one.effort("evaluations") or 0.0 for rule, one in own.by("budget").items()}
        by_effort = sorted(tests, key=efforts.__getitem__)
        cheap = [rule for rule in by_effort if efforts[rule] <= _WORTH * efforts[_RUNNING_ON]]
        verdicts = ((rule, test.verdict) for rule in tests for at, test in tests[rule].items() if at.shipping == mode)
        unlike = {rule for rule, verdict in verdicts if verdict != SAME}
        enough[mode] = [rule for rule in cheap if rule not in unlike]
    advice = {}
    for (mode, _, _), test in tests[_PAPERS].items():
        shared = [rule for rule in enough[mode] if all(rule in others for others in enough.values() if others)]
        if enough[mode]:
            rule = (shared or enough[mode])[0]
            advice[mode] = f"keep {rule}" if rule == _PAPERS else f"stop after {rule}"
        elif test.verdict == WORSE:
            advice[mode] = "keep running"
        elif test.verdict == SAME:  # the traced runs are hardly longer than the rule
            advice.setdefault(mode, "give this study a larger budget")
    first_settings = one_for_each_mode(tests[_PAPERS], lambda _: ())
    return answer_of(Question(title, _RUNNING_ON, (_PAPERS,)), advice, tests[_PAPERS], first_settings)


def _front(name: str, runs: Runs) -> Picture:
    panels: dict[str, dict[str, Curve]] = defaultdict(dict)
    for own in runs.with_rows(row for row in runs if row.budget != _RUNNING_ON).by("shipping", "size").values():
        for rule, ended in own.by("budget").items():
            kind = rule if rule == _PAPERS else f"limits on {rule.partition(' ')[2]}"
            curve = panels[size_title(own.first)].setdefault(kind, Curve([], []))
            curve.x.append(ended.effort("evaluations"))
            curve.y.append(ended.mean_gap)
    style = styles(dict.fromkeys((kind for own in panels.values() for kind in own), ""))
    caption = "The mean gap of each rule against its evaluations, over all the search's settings. Lower left is better."
    return Picture(name, caption, plot_curves(panels, "evaluations", GAP_LABEL, style))
