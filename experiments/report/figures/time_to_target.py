"""Fixed target: the share of runs that have reached it after a given effort."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from spinplan.experiments.report.figures.style import Styles, legend, panels


def plot_time_to_target(
    efforts: Mapping[str, Mapping[str, Sequence[float]]], unit: str, target: str, style: Styles
) -> Figure:
    """`efforts[panel][label]` holds one effort a run, infinite where the run never arrived."""
    figure, grid = panels(len(efforts), 4, (3.4, 2.9) if len(efforts) > 3 else (4.4, 3.3))
    arrivals = [
        effort for by_label in efforts.values() for runs in by_label.values() for effort in runs if 0 < effort < np.inf
    ]
    left, right = min(arrivals, default=1) / 1.5, max(arrivals, default=1) * 1.5
    left = min(left, right / 100)  # so that at least two powers of ten are labelled
    for axes, (title, by_label) in zip(grid, efforts.items(), strict=True):
        for label, runs in by_label.items():
            ordered = np.sort(runs)
            steps = np.unique(np.r_[left, ordered[(ordered > left) & (ordered < right)], right])
            share = 100 * np.searchsorted(ordered, steps, side="right") / len(ordered)
            axes.step(steps, share, where="post", **style[label], markevery=0.2, markersize=4)
        axes.set(xscale="log", xlabel=unit, ylabel=f"runs {target} (%)", ylim=(-3, 103), title=title)
        axes.tick_params(axis="x", which="minor", labelbottom=False)
    legend(figure, style, style)
    return figure
