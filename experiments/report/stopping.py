"""The report on stopping rules: every shorter rule is replayed on one long trace."""

import json
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from spinplan.experiments.report.comparison import style_of
from spinplan.experiments.report.evidence import Yardstick, by_shipping, panel_title
from spinplan.experiments.report.figures.stopping import Rule, plot_stopping
from spinplan.experiments.report.figures.style import Styles, size_noun
from spinplan.experiments.report.markup import Picture, Section, Table, listed
from spinplan.experiments.report.progress_curves import left_out
from spinplan.experiments.running.saved_study import COST, EVALUATIONS, ITERATION, Row, SavedStudy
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

    # By shipping, size, label and instance: for each seed and rule, iterations, evaluations and gap.
    replays: dict[tuple[str, int, str], dict[str, list[Floats]]] = defaultdict(lambda: defaultdict(list))
    wanted = {row.run for row in rows if json.loads(row.settings)["max_iterations"] == longest}
    for row, trace in study.traces():
        if row.run in wanted:
            ends = np.array([replay(trace, rule) for rule in rules])
            ends[:, 2] = yardstick.gaps(row, ends[:, 2])
            replays[row.shipping, row.products, row.label][row.instance].append(ends)
    if not replays:
        return Section("No run has a trace.")

    points: dict[str, dict[str, dict[Rule, tuple[float, float]]]] = defaultdict(dict)
    lines, losses, modes = list[Sequence[str]](), list[_Loss](), list(by_shipping(rows))
    for mode, size, label in sorted(replays, key=lambda key: (modes.index(key[0]), key[1])):
        runs, title = replays[mode, size, label].values(), panel_title(mode, size)
        means = np.array([np.mean(seeds, axis=0) for seeds in runs])
        efforts, gaps = np.exp(np.log(np.maximum(means[:, :, 1], 1)).mean(axis=0)), means[:, :, 2].mean(axis=0)
        points[title][label] = dict(zip(rules, zip(efforts.tolist(), gaps.tolist(), strict=True), strict=True))
        by_stall = np.mean([ends[paper, 0] < PAPER_ITERATIONS for seeds in runs for ends in seeds])
        losses.append(loss := _Loss(mode, size, label, gaps[paper] - gaps[whole], efforts[whole] / efforts[paper]))
        figures = (f"{gap:z.3f}" for gap in (gaps[paper], gaps[whole], loss.percent))
        lines.append(
            [title, label, f"{means[:, paper, 0].mean():.0f}", f"{by_stall:.0%}", *figures, f"{loss.ratio:.0f}"]
        )

    header = "plants", "algorithm", "iterations", "ended by stall", "gap % at 99/16", f"gap % at {longest:,}"
    caption = (
        f"The paper's rule, 99 iterations or 16 without a new best, against running on to {longest:,} iterations. "
        "Iterations and gaps are arithmetic means over instances, and a gap is the controllable cost above the best "
        "known. The last column is the geometric mean of how many times the evaluations running on takes."
    )
    table = Table("left-behind", caption, (*header, "left behind %", "effort ratio"), lines, 2)
    return Section(_finding(losses, longest), _answers(losses), [_front(points, style_of(rows)), table])


class _Loss(NamedTuple):
    shipping: str
    size: int
    label: str
    percent: float  # of the cost, left behind by the paper's rule
    ratio: float  # of the evaluations


def _finding(losses: list[_Loss], longest: int) -> str:
    worst = max(losses, key=lambda loss: loss.percent)
    if worst.percent < 0.0005:
        return f"Running on to {longest:,} iterations finds nothing better than the paper's rule does."
    return (
        f"The paper's rule leaves up to {worst.percent:.2f}% of the cost behind ({worst.label}, "
        f"{worst.size} {size_noun(worst.shipping)}, "
        f"{worst.shipping}). Saving that takes {worst.ratio:.0f} times the evaluations."
    )


def _answers(losses: list[_Loss]) -> list[str]:
    return [
        f"Under {mode} shipping, the paper's rule costs {label} "
        + listed(
            f"{loss.percent:z.3f}% at n = {loss.size}"
            for loss in losses
            if (loss.shipping, loss.label) == (mode, label)
        )
        + "."
        for mode, label in dict.fromkeys((loss.shipping, loss.label) for loss in losses)
    ]


def _front(points: dict[str, dict[str, dict[Rule, tuple[float, float]]]], style: Styles) -> Picture:
    spreads = {title: max(by_rule[_PAPER][1] for by_rule in by_label.values()) for title, by_label in points.items()}
    flat = [title for title, gap in spreads.items() if gap < 0.005]
    flat *= len(flat) < len(points)  # if all are, that is the finding
    shown = {title: drawn for title, drawn in points.items() if title not in flat}
    caption = (
        "Each dot is a pair of limits on iterations and stall: the arithmetic mean of its gap against the geometric "
        "mean of its evaluations. A line joins the pairs that no other beats."
    )
    caption += left_out(flat, "the paper's rule is within 0.005% of the best known cost")
    return Picture("front", caption, plot_stopping(shown, _PAPER, style))
