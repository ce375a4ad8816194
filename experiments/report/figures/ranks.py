"""This figure is the critical-difference diagram."""

from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spinplan.experiments.report.figures.style import BLACK, GREY, RED, literal, panels

# The mean ranks, the best first; the critical difference; and the groups within which none differ.
Ranks = tuple[Mapping[str, float], float, Sequence[Sequence[str]]]


def plot_ranks(rankings: Mapping[str, Ranks]) -> Figure:
    most = max(len(ranks) for ranks, _, _ in rankings.values())
    figure, grid = panels(len(rankings), 3, (4.2 if most <= 6 else 5.2, 1.3 + 0.27 * min(most, 150)))
    for axes, (title, (ranks, difference, groups)) in zip(grid, rankings.items(), strict=True):
        _draw(axes, ranks, difference, [group for group in groups if len(group) > 1])
        axes.set_title(literal(title))
    return figure


def _draw(axes: Axes, ranks: Mapping[str, float], difference: float, groups: Sequence[Sequence[str]]) -> None:
    """Each algorithm hangs from its rank on the scale, and the bars run across the top."""
    count = len(ranks)
    top = -0.45 * len(groups) - 1.9
    for row, mean in enumerate(ranks.values()):
        axes.plot([mean, mean, 0.9], [top + 1.1, row, row], color=GREY, linewidth=0.9)
    for number, group in enumerate(groups):
        ends = ranks[group[0]] - 0.01 * count, ranks[group[-1]] + 0.01 * count
        axes.plot(ends, [-0.7 - 0.45 * number] * 2, color=BLACK, linewidth=3, solid_capstyle="butt")
    axes.plot(list(ranks.values()), [top + 1.1] * count, "o", color=BLACK, markersize=3.5)
    reach = min(1 + difference, count)
    axes.plot([1, reach], [top + 0.45] * 2, "|-", color=RED)
    is_short = reach < 0.7 * count
    words = f"CD = {difference:.2f}"
    axes.text(
        reach + 0.02 * count if is_short else 1, top + (0.45 if is_short else -0.05), words, color=RED, va="center"
    )
    axes.set_yticks(range(count), [f"{literal(label)} ({mean:.2f})" for label, mean in ranks.items()])
    axes.set_xticks(range(1, count + 1, -(-count // 15)))
    axes.set(xlim=(0.9, count + 0.1), ylim=(count - 0.5, top - 0.5), xlabel="mean rank")
    axes.tick_params(left=False)
    axes.spines["left"].set_visible(False)
    axes.grid(False, axis="y")
