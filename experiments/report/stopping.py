"""The report on stopping rules: every shorter rule is replayed on one long trace."""

import json
from collections import defaultdict

import numpy as np

from spinplan.experiments.figures.stopping import Rule, plot_stopping
from spinplan.experiments.report.comparison import style_of
from spinplan.experiments.report.evidence import Yardstick
from spinplan.experiments.report.markup import Picture, Section, Table, listed
from spinplan.experiments.report.standings import cell
from spinplan.experiments.rows import COST, EVALUATIONS, ITERATION, Row, SavedStudy
from spinplan.experiments.statistics import estimate
from spinplan.plant.checks import Floats
from spinplan.search.stopping import PAPER_ITERATIONS, PAPER_STALL

_PAPER: Rule = PAPER_ITERATIONS, PAPER_STALL
_ITERATIONS = (5, 10, 25, 50, PAPER_ITERATIONS, 250, 500, 1000, 2500)
_STALLS = (2, 4, 8, PAPER_STALL, 50, 150, 500)


def replay(trace: Floats, rule: Rule) -> tuple[int, float, float]:
    """The iterations, evaluations and best cost at which `rule` would have ended the traced run.

    Evaluations are interpolated between the trace's rows; the other two are exact.
    """
    most, stall = rule
    iterations, costs = trace[:, ITERATION], np.nan_to_num(trace[:, COST], nan=np.inf)
    gains = np.flatnonzero(np.r_[True, costs[1:] < costs[:-1]])
    in_time = (np.diff(iterations[gains]) <= stall) & (iterations[gains[1:]] <= most)
    last = gains[np.append(in_time, False).argmin()]
    end = min(iterations[last] + stall, most, iterations[-1])
    return int(end), float(np.interp(end, iterations, trace[:, EVALUATIONS])), float(trace[last, COST])


def report_stopping(study: SavedStudy, rows: list[Row], yardstick: Yardstick) -> Section:
    longest = max(json.loads(row.settings)["max_iterations"] for row in rows)
    limits = [most for most in _ITERATIONS if most < longest] + [longest]
    rules = [(most, stall) for most in limits for stall in (*_STALLS, most) if stall <= most]
    rules = list(dict.fromkeys(rules))
    paper, whole = rules.index(_PAPER), rules.index((longest, longest))

    # By size, label and instance: for each seed and rule, iterations, evaluations and gap.
    replays: dict[tuple[int, str], dict[str, list[Floats]]] = defaultdict(lambda: defaultdict(list))
    wanted = {row.run for row in rows if json.loads(row.settings)["max_iterations"] == longest}
    for row, trace in study.traces():
        if row.run in wanted:
            ends = np.array([replay(trace, rule) for rule in rules])
            ends[:, 2] = yardstick.gaps(row, ends[:, 2])
            replays[row.products, row.label][row.instance].append(ends)
    if not replays:
        return Section(["No run has a trace."])

    points: dict[int, dict[str, dict[Rule, tuple[float, float]]]] = defaultdict(dict)
    lines, left_behind = [], defaultdict(list)
    for size, label in sorted(replays, key=lambda key: key[0]):
        runs = replays[size, label].values()
        means = np.array([np.mean(seeds, axis=0) for seeds in runs])
        points[size][label] = {
            rule: (max(effort, 1), gap) for rule, (_, effort, gap) in zip(rules, means.mean(axis=0), strict=True)
        }
        by_stall = np.mean([ends[paper, 0] < PAPER_ITERATIONS for seeds in runs for ends in seeds])
        behind = estimate(means[:, paper, 2] - means[:, whole, 2])
        ratio = points[size][label][rules[whole]][0] / points[size][label][_PAPER][0]
        left_behind[label].append((size, behind.mean, ratio, by_stall))
        figures = (
            f"{means[:, paper, 0].mean():.0f}",
            f"{by_stall:.0%}",
            cell(means[:, paper, 2].mean(), ".3f"),
            cell(means[:, whole, 2].mean(), ".3f"),
        )
        lines.append([str(size), label, *figures, f"{behind:.3f}", f"{ratio:.0f}"])

    answers = [
        f"Against running on to {longest:,} iterations, 99/16 costs {label} "
        + listed(f"{gap:.3f}% at n = {size}" for size, gap, _, _ in found)
        + f". Running on takes {min(item[2] for item in found):.0f} to "
        + f"{max(item[2] for item in found):.0f} times the evaluations."
        + f" The stall limit, not the iteration limit, ends {np.mean([item[3] for item in found]):.0%} of its runs."
        for label, found in left_behind.items()
    ]
    header = [
        "products",
        "algorithm",
        "iterations",
        "ended by stall",
        "gap % at 99/16",
        f"gap % at {longest:,}",
        "left behind %",
        "effort ratio",
    ]
    front = Picture(
        "front",
        "Each dot is a pair of iteration and stall limits.",
        plot_stopping(points, _PAPER, style_of(rows)),
    )
    return Section(
        answers,
        [front, Table("left-behind", "The paper's rule against the whole trace.", header, list(lines), 2)],
    )
