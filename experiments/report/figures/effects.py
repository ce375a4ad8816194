"""Mean savings against one baseline, each with its interval."""

from collections.abc import Mapping

from matplotlib.figure import Figure

from spinplan.experiments.report.figures.style import BLACK, BLUE, GREY, RED, legend, literal, panels
from spinplan.experiments.report.statistics import Estimate


def plot_effects(savings: Mapping[str, Mapping[str, Estimate]], baseline: str) -> Figure:
    """`savings[panel][label]` is in percentage points of cost. Each panel has a scale of its own."""
    most = max(map(len, savings.values()))
    figure, grid = panels(len(savings), 3, (4.2 if len(savings) > 2 else 4.8, 0.9 + 0.27 * min(most, 150)))
    for axes, (title, own) in zip(grid, savings.items(), strict=True):
        for row, saving in enumerate(own.values()):
            colour = BLUE if saving.low > 0 else RED if saving.high < 0 else GREY
            axes.plot([saving.low, saving.high], [row, row], color=colour)
            axes.plot(saving.mean, row, "o", color=colour)
        axes.locator_params(axis="x", nbins=4)
        axes.axvline(0, color=BLACK, linewidth=1)
        axes.set_yticks(range(len(own)), map(literal, own))
        axes.set(
            ylim=(len(own) - 0.5, -0.5), title=literal(title), xlabel=f"cost saved against {literal(baseline)} (%)"
        )
    if len(grid) <= 3 and len({tuple(own) for own in savings.values()}) == 1:  # one row of panels with the same labels
        for axes in grid[1:]:
            axes.tick_params(labelleft=False)
    keys = {"significantly better": BLUE, "not significant": GREY, "significantly worse": RED}
    drawn = {line.get_color() for axes in grid for line in axes.lines}
    looks = {key: {"color": colour, "marker": "o"} for key, colour in keys.items() if colour in drawn}
    legend(figure, looks, looks)
    return figure
