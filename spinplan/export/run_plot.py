"""This plot shows what a tabu search did, iteration by iteration."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from spinplan.experiments.report.figures.style import BLACK, BLUE, GREEN, GREY, ORANGE, PINK, RED, literal
from spinplan.kernels.arrays import Floats, Integers
from spinplan.plant.errors import InputError
from spinplan.search.outcomes.result import Result

# These are the column of the log, the label, the factor and the colour of each panel below that of the cost.
_PANELS = (
    ("tenure", "tenure", 1, GREEN),
    ("tabu_share", "moves that\nare tabu (%)", 100, RED),
    ("aspirations", "iterations that\naspire (%)", 100, PINK),
    ("chain_length", "moves in the\nchain kept", 1, ORANGE),
)
_STEPS = 60  # of the lower panels, whose figures are rough for a single iteration
_MOST_MARKED = 60  # with more restarts than this, their marks would hide the cost


def plot_log(result: Result) -> Figure:
    log = result.log
    if log is None or not len(log):
        raise InputError("there is no run to draw: only a tabu search with watch=true that makes a move keeps a log")
    figure = Figure((9, 8), layout="constrained")
    top, *others = figure.subplots(1 + len(_PANELS), sharex=True, height_ratios=[3] + [1] * len(_PANELS))
    edges = np.r_[0, log["iteration"]]
    least = result.objective if result.feasible and not result.firm_late_h else log["best_cost"].min()
    unit, label = (least / 100, "cost above the best found (%)") if least else (1, "cost")
    best, present = ((log[column] - least).clip(0) / unit for column in ("best_cost", "cost"))
    top.stairs(present, edges, baseline=None, color=BLUE, label="present sequence")
    top.stairs(best, edges, baseline=None, color=BLACK, linewidth=1.8, label="best so far")
    restarts = int(log["restarts"].sum())
    if 0 < restarts <= _MOST_MARKED:
        at = log["iteration"][log["restarts"] > 0]
        top.plot(at, np.zeros(len(at)), "^", color=GREY, clip_on=False, label="restart")
    top.set_yscale("symlog", linthresh=10 ** np.floor(np.log10(np.median(present) or 1)))
    top.yaxis.set_major_formatter(StrMethodFormatter("{x:,g}"))
    top.set(ylabel=label, ylim=(0, None))
    top.legend(frameon=False, loc="upper right")
    starts = np.arange(0, len(log), -(-len(log) // _STEPS))
    for axes, (column, label, factor, colour) in zip(others, _PANELS, strict=True):
        values = factor * _pooled(log[column], edges, starts)
        axes.stairs(values, edges[[*starts, -1]], fill=True, color=colour, alpha=0.25)
        axes.stairs(values, edges[[*starts, -1]], baseline=None, color=colour, linewidth=1.5)
        axes.set(ylabel=label, ylim=(0, 1.1 * values.max() or 1))
    last_gain = int(result.trace["iteration"][np.fmax(result.trace["best_profit"], -np.inf).argmax()])
    for axes in (top, *others):
        axes.spines[["top", "right"]].set_visible(False)
        axes.axvline(last_gain, color=GREY, linestyle="--", linewidth=1)
    others[-1].set(xlabel="iteration", xlim=(0, edges[-1]))
    others[-1].xaxis.set_major_locator(MaxNLocator(integer=True))
    others[-1].xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    title = f"{result.algorithm} on {result.plant.name}\nlast gain in iteration {last_gain:,} of {result.iterations:,}"
    figure.suptitle(literal(title + f", restarts: {restarts:,}" * (restarts > 0)))
    figure.align_ylabels()
    return figure


def _pooled(values: Floats, edges: Integers, starts: Integers) -> Floats:
    """Give the means of the rows from each start to the next, by their iterations. Unknown values are left out."""
    weights = np.diff(edges) * ~np.isnan(values)
    means: Floats = np.add.reduceat(np.nan_to_num(values) * weights, starts) / np.add.reduceat(weights, starts).clip(1)
    return means
