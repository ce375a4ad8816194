"""The distribution of gains over the greedy start."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from spinplan.experiments.figures.style import Styles, legend, literal, panels


def plot_gains(gains: Mapping[str, Mapping[tuple[int, str], Sequence[float]]], style: Styles) -> Figure:
    """One panel for each budget. `gains[budget][products, label]` holds one percentage an instance."""
    figure, grid = panels(len(gains), 1, (8.5, 3.3 if len(gains) == 1 else 2.5))
    for axes, (budget, samples) in zip(grid, gains.items(), strict=True):
        sizes, width = sorted({size for size, _ in samples}), 0.8 / len(style)
        for (size, label), values in samples.items():
            x = sizes.index(size) - 0.4 + width * (list(style).index(label) + 0.5)
            colour = style[label]["color"]
            lines = {f"{part}props": {"color": colour} for part in ("box", "whisker", "cap", "median")}
            axes.boxplot(values, positions=[x], widths=0.8 * width, showfliers=False, manage_ticks=False, **lines)  # type: ignore[arg-type]
            spread = np.linspace(-0.25, 0.25, len(values) + 2)[1:-1] * width
            axes.plot(x + spread, values, style[label]["marker"], color=colour, markersize=2.5, alpha=0.6)
        axes.set_xticks(range(len(sizes)), map(str, sizes))
        axes.set(ylabel="gain over greedy\n(% of profit)", title=literal(budget), xlim=(-0.5, len(sizes) - 0.5))
    grid[-1].set_xlabel("products (a point is an instance)")
    legend(figure, style, style)
    return figure
