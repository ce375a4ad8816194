"""These figures show mean savings against one baseline, each with its interval and the margin."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from spinplan.experiments.report.figures.style import BLACK, Styles, legend, literal, name_ticks, panels, wide_scale
from spinplan.experiments.report.statistics import TOO_FEW, Comparison

_BAND = "#E2E2E2"
_MOST_IN_A_LEGEND = 9
_HOLLOW = {"color": BLACK, "marker": "o", "markerfacecolor": "white", "linestyle": ""}


def plot_savings(
    tests: Mapping[str, Mapping[tuple[str, str], Comparison]], baseline: str, style: Styles, with_instances: bool
) -> Figure:
    """`tests[panel][rival, step]` gives each rival a curve over steps, such as budgets or sizes.

    A hollow point has too few runs for a verdict. Rivals that are too many for a legend stand along the axis instead.
    """
    rivals = list(dict.fromkeys(rival for own in tests.values() for rival, _ in own))
    is_crowded = len(rivals) > _MOST_IN_A_LEGEND
    size = (2 + 0.2 * min(len(rivals), 200), 4.5) if is_crowded else (3.9, 3.2)
    figure, grid = panels(len(tests), 1 if is_crowded else 3, size)
    width = 0.6 / len(rivals) if is_crowded else min(0.6 / len(rivals), 0.2)
    for axes, (title, own) in zip(grid, tests.items(), strict=True):
        steps = list(dict.fromkeys(step for _, step in own))
        places = {key: steps.index(key[1]) + width * (rivals.index(key[0]) - (len(rivals) - 1) / 2) for key in own}
        for (rival, step), test in own.items():
            x, colour = places[rival, step], style[rival]["color"]
            if with_instances:
                spread = np.linspace(-0.4, 0.4, len(test.differences) + 2)[1:-1] * width
                axes.plot(x + spread, test.differences, ".", color=colour, markersize=4, alpha=0.4)
            axes.plot([x, x], [test.saving.low, test.saving.high], color=colour)
            face = "white" if test.verdict == TOO_FEW else colour
            axes.plot(x, test.saving.mean, **style[rival], markerfacecolor=face, zorder=3)
        for rival in rivals:
            keys = [key for key in own if key[0] == rival]
            means = [own[key].saving.mean for key in keys]
            axes.plot([places[key] for key in keys], means, color=style[rival]["color"], linewidth=0.8)
        axes.axhspan(-test.margin, test.margin, color=_BAND, zorder=0)
        axes.axhline(0, color=BLACK, linewidth=1)
        wide_scale(axes, test.margin)
        if is_crowded:
            axes.set_xticks(list(places.values()), [literal(rival) for rival, _ in places], rotation=90)
        else:
            name_ticks(axes, steps)
        axes.set(xlim=(-0.4, len(steps) - 0.6), title=title)
    figure.supylabel(f"cost saved against {literal(baseline)} (%)", size=10)
    looks: dict[str, Any] = {**style, TOO_FEW: _HOLLOW}
    legend(figure, [TOO_FEW] if is_crowded else [*rivals, TOO_FEW], looks)
    return figure
