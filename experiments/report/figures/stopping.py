"""Stopping rules as a front of quality against effort."""

from collections.abc import Mapping

from matplotlib.figure import Figure

from spinplan.experiments.report.figures.style import GAP_LABEL, Styles, legend, panels

Rule = tuple[int, int]  # iterations, stall
Points = Mapping[Rule, tuple[float, float]]  # mean evaluations, mean gap


def plot_stopping(points: Mapping[str, Mapping[str, Points]], marked: Rule, style: Styles) -> Figure:
    """In each panel, a dot for each rule, and a line through those that no other beats."""
    figure, grid = panels(len(points), 3, (3.8, 3.0))
    for axes, (title, by_label) in zip(grid, points.items(), strict=True):
        for label, by_rule in by_label.items():
            colour, front = style[label]["color"], list[tuple[float, float]]()
            for point in sorted(by_rule.values()):
                if not front or point[1] < front[-1][1]:
                    front.append(point)
            axes.plot(*zip(*by_rule.values(), strict=True), ".", color=colour, alpha=0.3)
            axes.plot(*zip(*front, strict=True), **style[label], markersize=3)
            axes.plot(*by_rule[marked], "*", color=colour, markersize=15, markeredgecolor="black", zorder=3)
        axes.set(xscale="log", xlabel="evaluations a run", ylabel=GAP_LABEL, title=title)
    name = f"the paper's {marked[0]}/{marked[1]}"
    star = {"marker": "*", "markersize": 13, "color": "white", "markeredgecolor": "black", "linestyle": ""}
    legend(figure, [*style, name], {**style, name: star})
    return figure
