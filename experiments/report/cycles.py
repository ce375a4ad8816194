"""This is the report on the number of cycles: what more cycles gain, and how much longer they make the period."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from spinplan.experiments.report.figures.style import BLACK, BLUE, ORANGE, literal, panels
from spinplan.experiments.report.markup import Answer, Picture, Section, Table
from spinplan.experiments.report.runs import Runs
from spinplan.plant.checks import Floats

_HEADER = ("cycles", "profit", "gain over the fewest", "changeovers", "holding", "period (h)", "status")


def report_cycles(runs: Runs) -> Section:
    """Each group of instances is one plant with several numbers of cycles."""
    section, curves = Section(), {}
    feasible = runs.with_rows(row._replace(cycles=row.cycles or 1) for row in runs if row.cost is not None)
    for number, (group, own) in enumerate(feasible.by("group").items(), 1):
        best = [min(one, key=runs.yardstick.gap) for _, one in sorted(own.by("cycles").items())]
        figures = [(row.cycles, row.profit, row.changeover_cost, row.holding_cost, row.length_h) for row in best]
        curves[group] = np.array(figures, float)
        counts, profits, _, _, lengths = curves[group].T
        lines = [
            [f"{count:.0f}", *(f"{value:,.0f}" for value in (profit, profit - profits[0], *rest)), row.status]
            for (count, profit, *rest), row in zip(curves[group], best, strict=True)
        ]
        named, top = f" ({group})" * bool(group), int(profits.argmax())
        caption = f"The best sequence for each number of cycles{named}."
        section.exhibits.append(Table(f"cycles-{number}", caption, _HEADER, lines))
        evidence = [
            f"{profits[top] - profits[0]:,.0f} more profit than with {counts[0]:.0f}",
            f"a period of {lengths[top]:,.0f} h instead of {lengths[0]:,.0f} h",
        ]
        if best[0].start_profit is not None:
            evidence.append(f"the best sequence alone gains {profits[0] - best[0].start_profit:,.0f} on the greedy one")
        text = f"{counts[top]:.0f} is best of the {len(counts)} numbers tried."
        section.answers.append(Answer(runs.study.title + named, text, {own.first.shipping: "\n".join(evidence)}))
    caption = "More cycles hold less stock, but pay for the changeovers more often, in money and in time."
    section.exhibits.insert(0, Picture("cycles", caption, plot_cycles(curves)))
    return section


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
