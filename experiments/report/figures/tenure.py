"""The heat map of tenure against size."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure

from spinplan.experiments.report.figures.style import literal, panels, size_noun
from spinplan.plant.checks import Floats


def plot_tenure(gaps: Mapping[str, Floats], tenures: Sequence[str], sizes: Sequence[int]) -> Figure:
    """`gaps[panel]` has a row a tenure and a column a size.

    Larger plants have larger gaps whatever the tenure, so each column is drawn from its own best.
    """
    figure, grid = panels(len(gaps), 2, (2.2 + 0.65 * len(sizes), 1.0 + 0.26 * len(tenures)))
    excess = {title: values - np.nanmin(values, axis=0, initial=np.inf) for title, values in gaps.items()}
    scale = PowerNorm(0.5, 0, max(float(np.nanmax(values, initial=0.01)) for values in excess.values()))
    for axes, (title, values) in zip(grid, excess.items(), strict=True):
        image = axes.imshow(values, cmap="Oranges", norm=scale, aspect="auto")
        for (row, column), value in np.ndenumerate(values):
            if not np.isnan(value):
                look = {"color": "white" if scale(value) > 0.7 else "black", "weight": "normal" if value else "bold"}
                axes.text(column, row, f"{value:.2f}" if value else "best", look, ha="center", va="center", size=9)
        axes.set_xticks(range(len(sizes)), map(str, sizes))
        axes.set_yticks(range(len(tenures)), map(literal, tenures))
        axes.set(xlabel=size_noun(title.rpartition(" ")[2]), ylabel="tenure (iterations)", title=literal(title))
        axes.grid(False)
    figure.colorbar(image, ax=grid, label="cost above the best tenure of that size (%)", shrink=0.7)
    return figure
