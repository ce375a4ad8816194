"""Many variants against one baseline."""

from collections.abc import Mapping

from matplotlib.figure import Figure

from spinplan.experiments.figures.style import GREY, Styles, literal, panels
from spinplan.experiments.statistics import Estimate


def plot_effects(advantages: Mapping[str, Mapping[str, Estimate]], baseline: str, style: Styles) -> Figure:
    """One panel for each budget. `advantages[budget][label]` is in percentage points of cost."""
    figure, grid = panels(len(advantages), 1, (8, 1.2 + 0.27 * min(len(style), 150)))
    for axes, (budget, by_label) in zip(grid, advantages.items(), strict=True):
        for row, (label, advantage) in enumerate(by_label.items()):
            axes.plot([advantage.low, advantage.high], [row, row], color=style[label]["color"])
            axes.plot(advantage.mean, row, "o", color=style[label]["color"])
        axes.axvline(0, color=GREY, linewidth=1)
        axes.set_yticks(range(len(by_label)), map(literal, by_label))
        axes.invert_yaxis()
        axes.set(
            title=literal(budget),
            xlabel=f"cost saved against {literal(baseline)} (% of best known; mean, 95% interval)",
        )
    return figure
