"""Fixed budget: how good the best order is after a given effort."""

from collections.abc import Mapping

from matplotlib.figure import Figure

from spinplan.experiments.report.figures.style import GAP_LABEL, Styles, legend, panels
from spinplan.plant.checks import Floats


def plot_convergence(efforts: Floats, gaps: Mapping[str, Mapping[str, Floats]], unit: str, style: Styles) -> Figure:
    """`gaps[panel][label]` holds the mean gap at each of the `efforts`."""
    figure, grid = panels(len(gaps), 4, (3.4, 2.9))
    for axes, (title, by_label) in zip(grid, gaps.items(), strict=True):
        for label, values in by_label.items():
            axes.plot(efforts, values, **style[label], markevery=8, markersize=4)
        axes.set_yscale("symlog", linthresh=0.01, linscale=0.4)
        axes.yaxis.set_major_formatter("{x:g}")
        axes.set(xscale="log", xlabel=unit, ylabel=GAP_LABEL, title=title)
        axes.set_ylim(bottom=max(axes.get_ylim()[0], -0.002))
    legend(figure, style, style)
    return figure
