"""Quality and time against the number of products."""

from collections.abc import Mapping

from matplotlib.figure import Figure

from spinplan.experiments.figures.style import GAP_LABEL, Styles, legend, literal, panels
from spinplan.experiments.statistics import Estimate

# By label and then size: the gap, and the mean seconds.
Curves = Mapping[str, Mapping[int, tuple[Estimate, float]]]


def plot_scaling(curves: Mapping[str, Curves], style: Styles) -> Figure:
    """One row of panels for each budget."""
    figure, grid = panels(2 * len(curves), 2, (4.4, 3.3 if len(curves) == 1 else 2.7))
    for quality, time, (budget, by_label) in zip(grid[::2], grid[1::2], curves.items(), strict=True):
        for label, points in by_label.items():
            gaps, seconds = zip(*points.values(), strict=True)
            quality.plot(list(points), [gap.mean for gap in gaps], **style[label])
            band = [gap.low for gap in gaps], [gap.high for gap in gaps]
            quality.fill_between(list(points), *band, color=style[label]["color"], alpha=0.15, linewidth=0)
            time.plot(list(points), [1000 * max(value, 1e-6) for value in seconds], **style[label])
        quality.set(ylabel=f"{GAP_LABEL}\nmean, 95% interval", title=literal(budget))
        time.set(ylabel="time a run (ms)", title=literal(budget))
        if time.dataLim.y1 > 30 * time.dataLim.y0:
            time.set_yscale("log")
        else:
            time.set_ylim(0, 1.1 * time.dataLim.y1)
        sizes = sorted({size for points in by_label.values() for size in points})
        for axes in (quality, time):
            axes.set(xscale="log", xlabel="products")
            axes.set_xticks(sizes, map(str, sizes))
            axes.set_xticks([], minor=True)
    legend(figure, style, style)
    return figure
