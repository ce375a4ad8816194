"""This figure shows the gains of two searches under each reading of the paper."""

from collections.abc import Mapping

from matplotlib.figure import Figure

from spinplan.experiments.report.figures.style import BLUE, GREY, ORANGE, RED, Styles, legend, literal, panels


def plot_readings(
    gains: Mapping[str, Mapping[str, tuple[float, float]]],
    searches: tuple[str, str],
    published: tuple[float, float],
    large_lead: float,
) -> Figure:
    """`gains[group][reading]` are those of the two `searches`. Dotted lines mark the `published` ones."""
    readings = list(dict.fromkeys(reading for own in gains.values() for reading in own))
    figure, grid = panels(len(gains), len(gains), (2.0 + 3.2 / len(gains), 1.2 + 0.19 * min(len(readings), 200)))
    for axes, (group, own) in zip(grid, gains.items(), strict=True):
        for reading, pair in own.items():
            row, is_large = readings.index(reading), pair[1] - pair[0] >= large_lead
            axes.plot(pair, [row, row], color=RED if is_large else GREY, linewidth=3 if is_large else 1)
            axes.plot(pair[0], row, "o", color=BLUE, markersize=6)
            axes.plot(pair[1], row, "s", color=ORANGE, markersize=3.5)
        for gain, colour in zip(published, (BLUE, ORANGE), strict=True):
            axes.axvline(gain, color=colour, linestyle=":")
        axes.set_yticks(range(len(readings)), [literal(one) * (axes is grid[0]) for one in readings], size=8)
        axes.set(ylim=(len(readings) - 0.5, -0.5), xlabel="gain (%)")
        axes.set_title(literal(group).replace(", ", ",\n"), size=10)
        axes.set_xlim(left=min(0, axes.get_xlim()[0]) - 0.2)
    looks: Styles = {
        searches[0]: {"color": BLUE, "marker": "o", "linestyle": ""},
        searches[1]: {"color": ORANGE, "marker": "s", "linestyle": ""},
        "a lead like the paper's": {"color": RED, "linewidth": 3},
        "the paper's gains": {"color": GREY, "linestyle": ":"},
    }
    legend(figure, looks, looks)
    return figure
