"""How a search does as its effort grows: its gap, and the share of targets that it has reached."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from spinplan.experiments.report.figures.style import GAP_LABEL, Styles, legend, panels
from spinplan.plant.checks import Floats

# The efforts, and by label a row of values for each instance.
Panel = tuple[Floats, Mapping[str, Floats]]


def plot_convergence(gaps: Mapping[str, Panel], unit: str, style: Styles) -> Figure:
    """The mean over instances, in a band of one standard error on either side."""
    figure, grid = panels(len(gaps), 4, (3.2, 2.7))
    for axes, (title, (efforts, by_label)) in zip(grid, gaps.items(), strict=True):
        for label, values in by_label.items():
            mean = values.mean(axis=0)
            error = values.std(axis=0) / np.sqrt(max(len(values) - 1, 1))
            axes.fill_between(efforts, mean - error, mean + error, color=style[label]["color"], alpha=0.18, linewidth=0)
            axes.plot(efforts, mean, **style[label], markevery=8, markersize=4)
        axes.set_yscale("symlog", linthresh=0.01, linscale=0.4)
        axes.yaxis.set_major_formatter("{x:g}")
        axes.set(xscale="log", xlabel=unit, ylabel=GAP_LABEL, title=title)
        axes.set_ylim(bottom=max(axes.get_ylim()[0], -0.002))
        low, high = axes.get_ylim()
        ticks = [
            0,
            *(step * 10.0**power for power in range(-2, 4) for step in ((1, 2, 5) if low > high / 50 else (1,))),
        ]
        axes.set_yticks([tick for tick in ticks if low <= tick <= high])
        axes.minorticks_off()
    legend(figure, style, style)
    return figure


def plot_ecdf(shares: Mapping[str, Panel], unit: str, style: Styles) -> Figure:
    figure, grid = panels(len(shares), 3, (4.2, 3.2))
    for axes, (title, (efforts, by_label)) in zip(grid, shares.items(), strict=True):
        for label, values in by_label.items():
            axes.plot(efforts, 100 * values.mean(axis=0), **style[label], markevery=8, markersize=4)
        axes.set(xscale="log", xlabel=unit, ylabel="targets reached (%)", ylim=(-3, 103), title=title)
        axes.minorticks_off()
    legend(figure, style, style)
    return figure
