"""Stopping rules as a front of quality against effort."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spinplan.experiments.report.figures.style import GAP_LABEL, Styles, legend, panels
from spinplan.plant.checks import Floats

Rule = tuple[int, int]  # iterations, stall
Points = Mapping[Rule, tuple[float, float]]  # mean evaluations, mean gap

_LABEL_ROOM = (0.17, 0.075)  # the width and the height of a label, as shares of a panel


def plot_stopping(points: Mapping[str, Mapping[str, Points]], marked: Rule, style: Styles) -> Figure:
    """In each panel, a dot for each rule, and a line through those that no other beats."""
    figure, grid = panels(len(points), 3, (4.2, 3.1))
    for axes, (title, by_label) in zip(grid, points.items(), strict=True):
        fronts = {label: _front(by_rule) for label, by_rule in by_label.items()}
        for label, by_rule in by_label.items():
            colour = style[label]["color"]
            axes.plot(*zip(*by_rule.values(), strict=True), ".", color=colour, alpha=0.25)
            axes.plot(*zip(*fronts[label].values(), strict=True), **style[label], markersize=3.5)
            axes.plot(*by_rule[marked], "*", color=colour, markersize=13, markeredgecolor="black", zorder=3)
        axes.set(xscale="log", xlabel="evaluations a run", ylabel=GAP_LABEL, title=title)
        axes.margins(0.15, 0.18)
        axes.minorticks_off()
        _label(axes, fronts, style)
    name = f"the paper's {marked[0]}/{marked[1]}"
    star = {"marker": "*", "markersize": 13, "color": "white", "markeredgecolor": "black", "linestyle": ""}
    legend(figure, [*style, name], {**style, name: star})
    return figure


def _front(by_rule: Points) -> Points:
    front, least = {}, np.inf
    for rule, (effort, gap) in sorted(by_rule.items(), key=lambda item: item[1]):
        if gap < least:
            front[rule], least = (effort, gap), gap
    return front


def _label(axes: Axes, fronts: Mapping[str, Points], style: Styles) -> None:
    """The lowest front is labelled below its points, and the others above, wherever there is room."""
    axes.autoscale_view()
    to_shares = axes.transScale + axes.transLimits
    taken = list[Floats]()
    lowest = min(fronts, key=lambda label: np.mean([gap for _, gap in fronts[label].values()]))
    for label, front in fronts.items():
        way = -1 if label == lowest else 1
        for (most, stall), point in reversed(list(front.items())):
            place = to_shares.transform(point) + way * np.array([0.035, 0.095])
            if all((np.abs(place - other) > _LABEL_ROOM).any() for other in taken):
                taken.append(place)
                colour = style[label]["color"]
                pointer = {"arrowstyle": "-", "color": colour, "linewidth": 0.5, "shrinkA": 0, "shrinkB": 2}
                look: dict[str, Any] = {
                    "color": colour,
                    "size": 7.5,
                    "ha": "center",
                    "va": "center",
                    "in_layout": False,
                }
                axes.annotate(
                    f"{most}/{stall}", point, tuple(place), textcoords="axes fraction", arrowprops=pointer, **look
                )
