"""This figure is the heat map of tenure against size."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure

from spinplan.experiments.report.figures.style import literal, panels
from spinplan.plant.checks import Floats


def plot_tenure(gaps: Mapping[str, tuple[Sequence[int], Floats]], tenures: Sequence[str], columns: int) -> Figure:
    """`gaps[title]` holds the sizes, and a row a tenure with a column a size.

    Larger plants have larger gaps whatever the tenure, so each column is drawn from its own best.
    """
    widest = max(len(sizes) for sizes, _ in gaps.values())
    figure, grid = panels(len(gaps), max(columns, 2), (1.9 + 0.65 * widest, 1.2 + 0.26 * len(tenures)))
    for axes, (title, (sizes, means)) in zip(grid, gaps.items(), strict=True):
        excess = means - np.nanmin(means, axis=0, initial=np.inf)
        scale = PowerNorm(0.5, 0, float(np.nanmax(excess, initial=0.5)))
        axes.imshow(excess, cmap="Oranges", norm=scale, aspect="auto")
        for (row, column), value in np.ndenumerate(excess):
            if not np.isnan(value):
                look = {"color": "white" if scale(value) > 0.7 else "black", "weight": "normal" if value else "bold"}
                text = f"{value:.2f}" if value else "best"
                axes.text(column, row, text, look, ha="center", va="center", size=9, in_layout=False)
        axes.set_xticks(range(len(sizes)), map(str, sizes))
        axes.set_yticks(range(len(tenures)), map(literal, tenures))
        axes.set(xlabel="products or orders", ylabel="tenure (iterations)", title=literal(title))
        axes.grid(False)
    return figure
