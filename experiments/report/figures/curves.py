"""These figures have a curve for each algorithm, in a panel for each kind of plant."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from spinplan.experiments.report.figures.style import Styles, legend, name_ticks, panels, wide_scale
from spinplan.plant.checks import Floats

_MOST_MARKED = 15  # points of a curve


class Curve(NamedTuple):
    x: Any  # names, or numbers for a logarithmic axis
    y: Any
    error: Floats | None = None  # a band reaches so far to either side


Panels = Mapping[str, Mapping[str, Curve]]  # by title and label


def plot_curves(curves: Panels, xlabel: str, ylabel: str, style: Styles, is_share: bool = False) -> Figure:
    """A share runs from 0 to 100, and rises in steps."""
    figure, grid = panels(len(curves), 3, (4.2, 2.6))
    steps = "steps-post" if is_share else "default"
    for axes, (title, by_label) in zip(grid, curves.items(), strict=True):
        names = list(dict.fromkeys(x for curve in by_label.values() for x in curve.x if isinstance(x, str)))
        for label, (x, y, error) in by_label.items():
            if error is not None:
                axes.fill_between(x, y - error, y + error, color=style[label]["color"], alpha=0.18, linewidth=0)
            every = 0.2 if len(x) > _MOST_MARKED else 1
            places = list(map(names.index, x)) if names else x
            axes.plot(places, y, drawstyle=steps, markersize=4, markevery=every, **style[label])
        axes.set(xlabel=xlabel, title=title, xscale="linear" if names else "log")
        if names:
            name_ticks(axes, names)
        axes.margins(x=0.1)
        if is_share:
            axes.set_ylim(-3, 103)
        else:
            wide_scale(axes, 0.01)
        axes.minorticks_off()
    figure.supylabel(ylabel, size=10)
    legend(figure, [label for label in style if any(label in own for own in curves.values())], style)
    return figure


def plot_time_to_target(
    efforts: Mapping[str, Mapping[str, Sequence[float]]], unit: str, target: str, style: Styles
) -> Figure:
    """`efforts[panel][label]` holds one effort for each run, which is infinite if the run never arrived."""
    arrivals = [effort for own in efforts.values() for runs in own.values() for effort in runs if 0 < effort < np.inf]
    right = max(arrivals, default=1) * 1.5
    left = min(min(arrivals, default=1) / 1.5, right / 100)  # so that at least two powers of ten are labelled

    def curve(runs: Floats) -> Curve:
        steps = np.unique(np.r_[left, runs[(runs > left) & (runs < right)], right])
        return Curve(steps, 100 * np.searchsorted(runs, steps, side="right") / len(runs))

    curves = {title: {label: curve(np.sort(runs)) for label, runs in own.items()} for title, own in efforts.items()}
    return plot_curves(curves, unit, f"runs {target} (%)", style, is_share=True)
