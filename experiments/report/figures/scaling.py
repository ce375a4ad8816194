"""Quality and time against the number of products."""

from collections.abc import Mapping

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from spinplan.experiments.report.figures.style import GAP_LABEL, Styles, legend, panels, size_noun

# By label and then size: the gap, and the seconds.
Curves = Mapping[str, Mapping[int, tuple[float, float]]]


def plot_scaling(curves: Mapping[str, Curves], style: Styles, with_time: bool) -> Figure:
    """A column of panels for each shipping mode."""
    figure, grid = panels(len(curves) * (1 + with_time), len(curves) if len(curves) > 1 else 2, (4.4, 3.0))
    for number, axes in enumerate(grid):
        is_time, (mode, by_label) = number >= len(curves), list(curves.items())[number % len(curves)]
        for label, points in by_label.items():
            values = [1000 * seconds if is_time else gap for gap, seconds in points.values()]
            axes.plot(list(points), values, **style[label])
        sizes = sorted({size for points in by_label.values() for size in points})
        axes.set(xscale="log", xlabel=size_noun(mode), title=f"{mode} shipping")
        axes.set(ylabel="time a run (ms)" if is_time else GAP_LABEL, yscale="log" if is_time else "linear")
        if is_time:
            axes.yaxis.set(
                major_locator=LogLocator(subs=(1, 2, 5)), major_formatter="{x:g}", minor_formatter=NullFormatter()
            )
        axes.set_xticks(sizes, map(str, sizes))
        axes.set_xticks([], minor=True)
    legend(figure, style, style)
    return figure
