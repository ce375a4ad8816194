"""The report on the number of cycles: what more cycles gain, and how much longer they make the period."""

from collections.abc import Sequence

import numpy as np

from spinplan.experiments.report.evidence import Yardstick, grouped
from spinplan.experiments.report.figures.cycles import plot_cycles
from spinplan.experiments.report.markup import Picture, Section, Table, counted
from spinplan.experiments.running.saved_study import Row, SavedStudy

_HEADER = ("cycles", "profit", "gain over the fewest", "changeovers", "holding", "period (h)", "status")


def report_cycles(study: SavedStudy, rows: list[Row], yardstick: Yardstick) -> Section:
    """Each group of instances is one plant with several numbers of cycles."""
    section, curves = Section(), {}
    for number, (group, own) in enumerate(
        grouped((row for row in rows if row.cost is not None), lambda row: row.group).items(), 1
    ):
        by_count = sorted(grouped(own, lambda row: row.cycles or 1).items())
        best = [min(runs, key=yardstick.gap) for _, runs in by_count]
        figures = np.array(
            [(row.cycles or 1, row.profit, row.changeover_cost, row.holding_cost, row.length_h) for row in best], float
        )
        curves[group] = figures
        counts, profits, _, _, lengths = figures.T
        lines: list[Sequence[str]] = [
            [f"{count:.0f}", *(f"{value:,.0f}" for value in (profit, profit - profits[0], *rest)), row.status]
            for (count, profit, *rest), row in zip(figures, best, strict=True)
        ]
        lead = f"{group[:1].upper()}{group[1:]}: " * bool(group)
        top = int(profits.argmax())
        section.exhibits.append(
            Table(f"cycles-{number}", f"{lead}the best sequence for each number of cycles.", _HEADER, lines)
        )
        answer = (
            f"{lead}of {counted(len(counts), 'number')} of cycles, {counts[top]:.0f} is best. "
            f"It gains {profits[top] - profits[0]:,.0f} over "
            f"{counts[0]:.0f}, and the period then takes {lengths[top]:,.0f} h instead of {lengths[0]:,.0f} h."
        )
        if best[0].start_profit is not None:
            answer += f" The best sequence gains {profits[0] - best[0].start_profit:,.0f} over the greedy one."
        section.findings.append(answer[0].upper() + answer[1:])
    caption = "More cycles hold less stock, but pay for the changeovers more often, in money and in time."
    section.exhibits.insert(0, Picture("cycles", caption, plot_cycles(curves)))
    return section
