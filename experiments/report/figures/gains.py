"""Paired differences: what each search saves against the baseline on the same plant."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from spinplan.experiments.report.figures.style import BLACK, GREY, Styles, legend, literal, panels, size_noun
from spinplan.experiments.report.statistics import Comparison


def plot_gains(tests: Mapping[str, Mapping[tuple[int, str], Comparison]], baseline: str, style: Styles) -> Figure:
    """One panel for each shipping mode. `tests[mode][products, label]` holds one difference an instance."""
    figure, grid = panels(len(tests), 3, (4.2 if len(tests) > 2 else 5.2, 3.4))
    labels = [label for label in style if any(label == drawn for own in tests.values() for _, drawn in own)]
    for axes, (mode, own) in zip(grid, tests.items(), strict=True):
        sizes = sorted({size for size, _ in own})
        width = 0.8 / len(labels)
        axes.axhline(0, color=GREY, linewidth=1)
        for (size, label), test in own.items():
            x = sizes.index(size) - 0.4 + width * (labels.index(label) + 0.5)
            look = style[label]
            spread = np.linspace(-0.35, 0.35, len(test.differences) + 2)[1:-1] * width
            axes.plot(x + spread, test.differences, ".", color=look["color"], markersize=4, alpha=0.5)
            axes.plot([x, x], [test.saving.low, test.saving.high], color=BLACK, linewidth=1)
            axes.plot(x, test.saving.mean, look["marker"], color=look["color"], markeredgecolor=BLACK, markersize=6)
        axes.set_xticks(range(len(sizes)), map(str, sizes))
        axes.set(xlim=(-0.5, len(sizes) - 0.5), xlabel=size_noun(mode), title=f"{mode} shipping")
        axes.set_ylabel(f"cost saved against {literal(baseline)} (%)")
    legend(figure, labels, {label: style[label] | {"linestyle": ""} for label in labels})
    return figure
