"""This figure shows the costs and the length of the period against the number of cycles."""

from collections.abc import Mapping

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from spinplan.experiments.report.figures.style import BLACK, BLUE, ORANGE, literal, panels
from spinplan.plant.checks import Floats


def plot_cycles(curves: Mapping[str, Floats]) -> Figure:
    """Each plant gets a row of panels. Its figures are cycles, profit, changeover cost, holding cost and length."""
    figure, grid = panels(2 * len(curves), 2)
    for money, hours, (title, figures) in zip(grid[::2], grid[1::2], curves.items(), strict=True):
        counts, profits, changeovers, holding, lengths = figures.T
        for values, label, colour in (
            (changeovers + holding, "together", BLACK),
            (holding, "holding", BLUE),
            (changeovers, "changeovers", ORANGE),
        ):
            money.plot(counts, values, ".-", color=colour, label=label)
        hours.plot(counts, lengths, ".-", color=BLACK)
        money.set(xlabel="cycles", ylabel="cost", title=literal(title))
        hours.set(xlabel="cycles", ylabel="period (h)", title="how long the period takes")
        for axes in (money, hours):
            axes.axvline(counts[profits.argmax()], color="#999999", linestyle=":", label="most profit")
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
            axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
        money.legend(frameon=False)
    return figure
