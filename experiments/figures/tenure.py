"""The heat map of tenure against size."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from spinplan.experiments.figures.style import GAP_LABEL, literal, panels
from spinplan.plant.checks import Floats


def plot_tenure(gaps: Mapping[str, Floats], tenures: Sequence[str], sizes: Sequence[int]) -> Figure:
    """One panel for each budget. `gaps[budget]` has a row a tenure and a column a size."""
    figure, grid = panels(len(gaps), 2, (2.2 + 0.65 * len(sizes), 1.2 + 0.28 * len(tenures)))
    most = max(float(np.nanmax(values, initial=1e-9)) for values in gaps.values())
    for axes, (budget, values) in zip(grid, gaps.items(), strict=True):
        image = axes.imshow(values, cmap="cividis", vmin=0, vmax=most, aspect="auto")
        for (row, column), value in np.ndenumerate(values):
            is_best = value == np.nanmin(values[:, column], initial=np.inf)
            colour, weight = "white" if value < 0.6 * most else "black", "bold" if is_best else "normal"
            axes.text(
                column,
                row,
                "" if np.isnan(value) else f"{value:.2f}",
                ha="center",
                va="center",
                color=colour,
                weight=weight,
                size=9,
            )
        axes.set_xticks(range(len(sizes)), map(str, sizes))
        axes.set_yticks(range(len(tenures)), map(literal, tenures))
        axes.set(xlabel="products (bold: best of its size)", ylabel="tenure (iterations)", title=literal(budget))
        axes.grid(False)
    figure.colorbar(image, ax=grid, label=GAP_LABEL)
    return figure
