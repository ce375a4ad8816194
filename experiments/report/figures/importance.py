"""The importance of each tuned setting."""

from collections.abc import Mapping

from matplotlib.figure import Figure

from spinplan.experiments.report.figures.style import BLUE, literal, panels


def plot_importance(shares: Mapping[str, Mapping[str, float]]) -> Figure:
    """`shares[mode][setting]` add up to 1 in each shipping mode."""
    figure, grid = panels(len(shares), 3, (4.0, 0.9 + 0.27 * max(map(len, shares.values()))))
    for axes, (mode, own) in zip(grid, shares.items(), strict=True):
        names = sorted(own, key=own.__getitem__)
        axes.barh(range(len(names)), [100 * own[name] for name in names], color=BLUE)
        axes.set_yticks(range(len(names)), map(literal, names))
        axes.set(xlabel="importance (%)", title=f"{mode} shipping")
    return figure
