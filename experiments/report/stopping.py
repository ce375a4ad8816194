"""The report on stopping rules: every shorter rule is replayed on one long trace."""

import json
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from spinplan.experiments.report.comparison import style_of
from spinplan.experiments.report.convergence import without_flat
from spinplan.experiments.report.evidence import Yardstick, by_shipping_and_size, panel_title
from spinplan.experiments.report.figures.stopping import Rule, plot_stopping
from spinplan.experiments.report.figures.style import Styles, size_noun
from spinplan.experiments.report.findings import recommendation
from spinplan.experiments.report.markup import Picture, Section, Table
from spinplan.experiments.running.saved_study import COST, EVALUATIONS, ITERATION, Row, SavedStudy
from spinplan.plant.checks import Floats
from spinplan.search.declaring.stopping import PAPER_ITERATIONS, PAPER_STALL

_PAPER: Rule = PAPER_ITERATIONS, PAPER_STALL
_ITERATIONS = (10, 25, PAPER_ITERATIONS, 250, 500, 1000, 2500, 5000)
_STALLS = (4, PAPER_STALL, 50, 150, 500)
_ENOUGH = 0.1  # percent of the cost that a recommended rule may leave behind


def replay(trace: Floats, rule: Rule) -> tuple[int, float, float]:
    """The iterations, evaluations and best cost at which `rule` would have ended the traced run.

    Evaluations are interpolated between the trace's rows; the other two are exact.
    """
    most, stall = rule
    iterations = trace[:, ITERATION]
    costs = np.nan_to_num(trace[:, COST], nan=np.inf)
    gains = np.flatnonzero(np.r_[True, costs[1:] < costs[:-1]])
    in_time = (np.diff(iterations[gains]) <= stall) & (iterations[gains[1:]] <= most)
    last = gains[np.append(in_time, False).argmin()]
    end = min(iterations[last] + stall, most, iterations[-1])
    return int(end), float(np.interp(end, iterations, trace[:, EVALUATIONS])), float(trace[last, COST])


class _Outcome(NamedTuple):
    """Of one rule, for one search on one kind and size of plant."""

    iterations: float
    by_stall: float  # the share of the runs that the stall limit ends
    effort: float  # the geometric mean of the evaluations
    gaps: Floats  # by instance


_Outcomes = dict[tuple[str, int], dict[str, dict[Rule, _Outcome]]]  # by shipping and size, label, and rule


def report_stopping(study: SavedStudy, rows: list[Row], yardstick: Yardstick) -> Section:
    longest = max(json.loads(row.settings)["max_iterations"] for row in rows)
    rows = [row for row in rows if json.loads(row.settings)["max_iterations"] == longest]
    limits = [most for most in _ITERATIONS if most < longest] + [longest]
    rules = list(dict.fromkeys((most, min(stall, most)) for most in limits for stall in (*_STALLS, most)))
    if not (outcomes := _replayed(study, rows, rules, yardstick)):
        return Section(["No run has a trace."])
    whole = longest, longest
    advice = {key: _enough(by_label, whole) for key, by_label in outcomes.items()}
    findings = [
        f"A rule such as the paper's 99/16 stops after 99 iterations, or after 16 without a new best. Each rule is "
        f"set against running on to {longest:,} iterations. The recommended one is the cheapest, from the paper's "
        f"up, that leaves at most {_ENOUGH}% of the cost behind on average, with every search.",
        *(_worst_loss(mode, outcomes, whole) for mode in dict.fromkeys(mode for mode, _ in outcomes)),
        "Recommendation. " + recommendation({key: _spelt(rule, whole) for key, rule in advice.items()}),
    ]
    return Section(findings, exhibits=[_front(outcomes, style_of(rows)), _table(outcomes, advice, whole)])


def _replayed(study: SavedStudy, rows: list[Row], rules: list[Rule], yardstick: Yardstick) -> _Outcomes:
    # By panel, label and instance: for each seed and rule, the iterations, evaluations, gap, and whether it stalled.
    replays: dict[tuple[str, int], dict[str, dict[str, list[Floats]]]] = {
        key: defaultdict(lambda: defaultdict(list)) for key in by_shipping_and_size(rows)
    }
    wanted = {row.run for row in rows}
    for row, trace in study.traces():
        if row.run in wanted:
            iterations, evaluations, costs = np.array([replay(trace, rule) for rule in rules]).T
            stalled = iterations < [most for most, _ in rules]
            ends = np.column_stack((iterations, evaluations, yardstick.gaps(row, costs), stalled))
            replays[row.shipping, row.products][row.label][row.instance].append(ends)
    outcomes: _Outcomes = {}
    for key, by_label in replays.items():
        for label, by_instance in by_label.items():
            means = np.array([np.mean(seeds, axis=0) for seeds in by_instance.values()])
            outcomes.setdefault(key, {})[label] = {rule: _outcome(means[:, k]) for k, rule in enumerate(rules)}
    return outcomes


def _outcome(by_instance: Floats) -> _Outcome:
    iterations, evaluations, gaps, stalled = by_instance.T
    return _Outcome(iterations.mean(), stalled.mean(), np.exp(np.log(np.maximum(evaluations, 1)).mean()), gaps)


def _left(by_rule: dict[Rule, _Outcome], rule: Rule, whole: Rule) -> Floats:
    """By instance, the percent of the cost that `rule` leaves behind."""
    return by_rule[rule].gaps - by_rule[whole].gaps


def _enough(by_label: dict[str, dict[Rule, _Outcome]], whole: Rule) -> Rule:
    searches = list(by_label.values())
    rules = [rule for rule in searches[0] if rule[0] >= _PAPER[0] and rule[1] >= _PAPER[1]]
    good = [rule for rule in rules if all(_left(own, rule, whole).mean() <= _ENOUGH for own in searches)]
    return min(good, key=lambda rule: sum(own[rule].effort for own in searches))


def _spelt(rule: Rule, whole: Rule) -> str:
    return f"at least {rule[0]:,} iterations" if rule == whole != _PAPER else f"{rule[0]}/{rule[1]}"


def _worst_loss(mode: str, outcomes: _Outcomes, whole: Rule) -> str:
    own = {
        (size, label): one
        for (other, size), by_label in outcomes.items()
        for label, one in by_label.items()
        if other == mode
    }
    size, label = max(own, key=lambda key: _left(own[key], _PAPER, whole).mean())
    left = _left(own[size, label], _PAPER, whole)
    ratio = own[size, label][whole].effort / own[size, label][_PAPER].effort
    if left.mean() < 0.0005:
        return f"Under {mode} shipping, running on finds nothing better than the paper's rule does."
    return (
        f"Under {mode} shipping, the paper's rule leaves up to {left.mean():.2f}% of the cost behind (median "
        f"{np.median(left):.2f}%), with {label} at {size} {size_noun(mode)}. Running on takes {ratio:.0f} times the "
        "evaluations there."
    )


def _table(outcomes: _Outcomes, advice: dict[tuple[str, int], Rule], whole: Rule) -> Table:
    lines: list[Sequence[str]] = []
    for key, by_label in outcomes.items():
        for label, own in by_label.items():
            paper, left = own[_PAPER], _left(own, _PAPER, whole)
            figures = own[whole].gaps.mean(), np.median(own[whole].gaps), left.mean(), np.median(left)
            ends = f"{paper.iterations:.0f}", f"{paper.by_stall:.0%}"
            advised = "{}/{}".format(*advice[key]), f"{own[advice[key]].effort / paper.effort:.1f}"
            lines.append([panel_title(*key), label, *ends, *(f"{value:z.3f}" for value in figures), *advised])
    header = ("plants", "algorithm", "iterations", "ended by stall", f"gap % at {whole[0]:,}", "median")
    header += ("left behind %", "median", "recommended", "effort ratio")  # type: ignore[assignment]
    caption = (
        f"The paper's rule against running on to {whole[0]:,} iterations: where it ends, and what it leaves behind, as "
        "means and medians over instances. A gap is the controllable cost above the best known. The last column is the "
        "geometric mean of the recommended rule's evaluations over those of the paper's."
    )
    return Table("left-behind", caption, header, lines, 2)


def _is_flat(panel: dict[str, dict[Rule, tuple[float, float]]]) -> bool:
    return all(by_rule[_PAPER][1] < 0.005 for by_rule in panel.values())


def _front(outcomes: _Outcomes, style: Styles) -> Picture:
    points = {
        panel_title(*key): {
            label: {rule: (one.effort, float(one.gaps.mean())) for rule, one in own.items()}
            for label, own in by_label.items()
        }
        for key, by_label in outcomes.items()
    }
    shown, left_out = without_flat(points, _is_flat, "the paper's rule is within 0.005% of the best known cost")
    caption = (
        "Each dot is a rule: the arithmetic mean of its gap against the geometric mean of its evaluations. "
        "A line joins the rules that no other beats. Where there is room, they are labelled with their limits on "
        "iterations and stall."
    )
    return Picture("front", caption + left_out, plot_stopping(shown, _PAPER, style))
