"""Fixed budget: how good the best order is after a given effort."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from spinplan.experiments.figures.style import GAP_LABEL, Styles, legend, panels
from spinplan.plant.checks import Floats


def plot_convergence(efforts: Floats, gaps: Mapping[int, Mapping[str, Floats]], unit: str, style: Styles) -> Figure:
    """One panel for each size. `gaps[products][label]` has a row an instance and a column an effort."""
    figure, grid = panels(len(gaps), 2)
    for axes, (size, by_label) in zip(grid, gaps.items(), strict=True):
        for label, values in by_label.items():
            low, middle, high = np.percentile(values, [25, 50, 75], axis=0)
            axes.plot(efforts, middle, **style[label], markevery=8, markersize=4)
            axes.fill_between(efforts, low, high, color=style[label]["color"], alpha=0.15, linewidth=0)
        axes.set_yscale("symlog", linthresh=0.01)
        axes.yaxis.set_major_formatter("{x:g}")
        axes.set(xscale="log", xlabel=unit, ylabel=f"{GAP_LABEL}\nmedian, quartiles", title=f"{size} products")
        axes.set_ylim(bottom=-0.001)
    legend(figure, style, style)
    return figure
