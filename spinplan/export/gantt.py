"""A schedule as people use it: a Gantt chart by stage, and the stock of finished goods below it."""

from collections.abc import Callable
from datetime import datetime

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from rich.cells import cell_len

from spinplan.experiments.report.figures.style import BLACK, BLUE, RED, SKY, literal
from spinplan.plant.checks import Floats
from spinplan.plant.timetable import Changeover, changeovers, stock_over_time
from spinplan.search.result import Result

_RUN_COLOURS = ("#BBDDF3", SKY)  # by turns, so that neighbours differ
_CHARACTER_IN = 0.07  # about the width of a letter at the labels' size
_LONGEST_LABEL = 24


def plot_schedule(result: Result, start: datetime | None = None) -> Figure:
    """`result` must have a sequence. With `start`, the time axis is a calendar."""
    assert result.sequence and result.profit is not None
    plant, order = result.plant, result.plant.order_of(result.sequence)
    names = [name if len(name) <= _LONGEST_LABEL else f"{name[: _LONGEST_LABEL - 1]}…" for name in result.sequence]
    width = float(np.clip(0.16 * len(names), 10, 40))
    chart_height = 0.6 * len(plant.stages) + 0.3
    figure = Figure((width, chart_height + 3.6 + _CHARACTER_IN * max(map(cell_len, names))), layout="constrained")
    chart, stock = figure.subplots(2, 1, sharex=True, height_ratios=(chart_height, 1.9))
    switches = changeovers(plant, order)

    def x_of(hours: Floats) -> Floats:
        return hours if start is None else dates.date2num(start) + hours / 24  # type: ignore[no-untyped-call]

    hours, tonnes = stock_over_time(plant, order)
    last_h = max(1e-3, hours[-1], *(switch.end_h for switch in switches))
    chart.set_xlim(*x_of(np.array([0.0, last_h])))
    _draw_stages(chart, result, switches, x_of)
    spans = x_of(np.array([(run.start_h, run.end_h) for run in result.runs])).reshape(-1, len(names), 2)
    if not _name_in_bars(chart, names, spans, width - 1.5):
        _name_above(chart, names, spans[0].mean(axis=1), width - 1.5)

    stock.fill_between(x_of(hours), tonnes, color=SKY, alpha=0.35, linewidth=0)
    stock.plot(x_of(hours), tonnes, color=BLUE)
    stock.set(ylabel="finished stock (t)", xlabel="time (h)" if start is None else "date", ylim=(0, None))
    stock.spines[["top", "right"]].set_visible(False)
    stock.grid(color="#E8E8E8")
    if start is not None:
        locator = dates.AutoDateLocator()  # type: ignore[no-untyped-call]
        stock.xaxis.set_major_locator(locator)
        stock.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    title = f"{plant.name}: profit {result.profit:,.0f} {plant.currency}".rstrip()
    figure.suptitle(
        literal(f"{title} ({result.status}), cycle {result.cycle_time_h:,.1f} h, {plant.shipping} shipping")
    )
    keys = [Patch(color=SKY, label="run"), Patch(color=RED, label="changeover")]
    figure.legend(handles=keys, loc="outside lower right", ncols=2, frameon=False)
    return figure


def _draw_stages(
    chart: Axes, result: Result, switches: tuple[Changeover, ...], x_of: Callable[[Floats], Floats]
) -> None:
    stages, n = result.plant.stages, len(result.plant.products)
    for row in range(len(stages)):
        for items, colours, height in ((result.runs, _RUN_COLOURS, 0.6), (switches, (RED,), 0.8)):
            spans = x_of(
                np.array([(item.start_h, item.end_h) for item in items[row * n : (row + 1) * n]]).reshape(-1, 2)
            )
            bars = [(left, right - left) for left, right in spans.tolist() if right > left]
            # A short changeover keeps a hairline, or it would vanish.
            edge = {"edgecolor": RED, "linewidth": 0.5 if n <= 200 else 0} if items is switches else {"linewidth": 0}
            chart.broken_barh(bars, (row - height / 2, height), facecolors=colours, **edge)
    chart.set_yticks(range(len(stages)), map(literal, stages))
    chart.set_ylim(len(stages) - 0.5, -0.5)
    chart.spines[["top", "right", "left"]].set_visible(False)
    chart.tick_params(left=False)


def _name_in_bars(chart: Axes, names: list[str], spans: Floats, width_in: float) -> bool:
    """Name each run whose bar has room. True if all of the first stage have."""
    left, right = chart.get_xlim()
    room_in = np.diff(spans)[..., 0] / (right - left) * width_in
    fits = room_in >= _CHARACTER_IN * (np.array([cell_len(name) for name in names]) + 1)
    for row, k in np.argwhere(fits):
        chart.text(spans[row, k].mean(), row, literal(names[k]), ha="center", va="center", color=BLACK, size=9)
    return bool(fits[0].all())


def _name_above(chart: Axes, names: list[str], middles: Floats, width_in: float) -> None:
    """Upright, each with a pointer to its run; of some hundreds, only every so many."""
    left, right = chart.get_xlim()
    pitch = 0.125 / width_in * (right - left)
    shown = np.arange(0, len(names), int(np.ceil(len(names) * pitch / (right - left))))
    # Push labels apart, to the right and then back within the axes.
    places, steps = middles[shown], pitch * np.arange(len(shown))
    places = np.minimum(np.maximum.accumulate(places - steps), right - steps[-1]) + steps
    for k, place in zip(shown, places, strict=True):
        chart.annotate(
            "",
            (middles[k], -0.3),
            (place, -0.6),
            arrowprops={"arrowstyle": "-", "color": "#999999", "linewidth": 0.5, "shrinkA": 0, "shrinkB": 0},
            annotation_clip=False,
        )
        chart.text(place, -0.62, literal(names[k]), rotation=90, ha="center", va="bottom", size=8)
