"""A schedule as people use it: a Gantt chart by line and stage, and the stock of finished goods below it."""

import itertools
import math
from collections.abc import Callable
from datetime import UTC
from functools import partial
from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from rich.cells import cell_len, set_cell_size

from spinplan.experiments.report.figures.style import BLACK, BLUE, SKY, literal
from spinplan.export.colours import COLOURS, DISTINCT, product_colours
from spinplan.export.crew_list import crew_pauses
from spinplan.export.timetable import CHANGEOVER, RUN, Activity, activities
from spinplan.plant.checks import Floats
from spinplan.plant.dates import date_at
from spinplan.plant.errors import some
from spinplan.plant.facts import FOR_THE_CREW, PACK_CHANGE, PAUSE, TOP_UP, WAITING
from spinplan.plant.models import model_of
from spinplan.search.outcomes.result import Result
from spinplan.search.outcomes.summary import headline

_CHARACTER_IN = 0.07  # about the width of a letter at the labels' size
_SHORT_LABEL, _LONGEST_LABEL = 4, 24
_MOST_ORDERS_NAMED = 15  # on a line
_STOCK_IN = 1.2
_BAR = 0.6  # of a row's height
_MOST_PRODUCTS_LISTED = 150
_CREW_WAIT = f"{WAITING} {FOR_THE_CREW}"
_POINTER = {"arrowstyle": "-", "color": "#999999", "linewidth": 0.5, "shrinkA": 0, "shrinkB": 0}
_TOP_UP_LOOK: dict[str, Any] = {"facecolor": "none", "edgecolor": COLOURS[TOP_UP], "hatch": "//////", "linewidth": 0}
Room = Callable[[Activity], float]  # the inches that a run has for its name
Clock = Callable[[Floats], Floats]  # from hours to the axis' own numbers


def plot_schedule(result: Result) -> Figure:
    """`result` must have a sequence. If the plant has a start date, the time axis is a calendar."""
    plant = result.plant
    start = plant.start_date
    rows = _rows(result)
    runs = [_of_kind(row, RUN) for row in rows.values()]
    width = float(np.clip(0.16 * max(sum(len(run["pieces"]) for run in row) for row in runs), 10, 40))
    row_in = float(np.clip(3.0 / len(rows), 0.45 if len(rows) <= 40 else 0.25, 1.0))
    chart_in = max(row_in * len(rows), 2 * _STOCK_IN)
    is_one_line = len(plant.lines) <= 1

    def x_of(hours: Floats) -> Floats:
        return hours if start is None else dates.date2num(start) + hours / 24  # type: ignore[no-untyped-call]

    hours, tonnes = model_of(plant).stock(plant, result.order)
    last_h = max([1e-3, *(one["end_h"] for row in rows.values() for one in row)])
    due_h = [run["due_h"] for row in runs for run in row if "due_h" in run]
    last_h = max([last_h, *(hour for hour in due_h if hour < 1.04 * last_h)])  # a far one must not squeeze the runs
    # In a small book the bars bear their orders' names, and the products stand above. In a large one they bear those.
    names_orders = max(map(len, runs)) <= _MOST_ORDERS_NAMED
    campaigns = [_campaigns(row) for row in runs]
    named = runs if names_orders else campaigns
    if start and not date_at(start, 2 * last_h):  # Matplotlib's calendar ends where Python's does
        start = None
    above = is_one_line and not all(_fits(run, last_h, width) for run in named[0])
    names_in = _CHARACTER_IN * max(cell_len(_name(run)) for run in named[0]) + 0.3 if above else 0.0
    made = {run["product"] for row in runs for run in row}
    colours = {name: colour for name, colour in product_colours(result).items() if name in made}
    # Where products share colours and have long names, a narrow bar bears a number, which the legend explains.
    is_numbered = result.lines and DISTINCT < len(colours) <= _MOST_PRODUCTS_LISTED
    is_numbered = is_numbered and max(map(cell_len, colours)) > _SHORT_LABEL
    numbers = {name: str(k) for k, name in enumerate(colours, 1) if is_numbered}
    keys = _legend(result, colours, numbers, {_kind(one) for row in rows.values() for one in row})
    columns = min(len(keys), int(width / (0.65 + _CHARACTER_IN * max(cell_len(str(key.get_label())) for key in keys))))
    legend_rows = math.ceil(len(keys) / columns)
    columns, legend_in = math.ceil(len(keys) / legend_rows), 0.2 * legend_rows
    figure = Figure((width, chart_in + _STOCK_IN + 1.4 + names_in + legend_in), layout="constrained")
    chart, stock = figure.subplots(2, 1, sharex=True, height_ratios=(chart_in, _STOCK_IN))
    chart.set(xlim=x_of(np.array([0.0, 1.005 * last_h])), ylim=(len(rows) - 0.5, -0.5))
    chart.set_yticks(range(len(rows)), map(literal, rows))
    room_in = partial(_room_in, last_h=last_h, width_in=width)
    height_in = 0.0 if above else _BAR * chart_in / len(rows)
    for number, row in enumerate(rows.values()):
        _draw_row(chart, number, row, colours, x_of)
        _draw_due_dates(chart, number, [run for run in runs[number] if "due_h" in run], x_of)
        _name_in_bars(chart, number, named[number], x_of, room_in, height_in, {} if names_orders else numbers)
        if names_orders and any(run.get("order", run["product"]) != run["product"] for run in runs[number]):
            _name_campaigns(chart, number, campaigns[number], x_of, room_in, numbers)
    if above:
        _name_above(chart, list(map(_name, named[0])), _spans(named[0], x_of).mean(axis=1), width - 1.5)
    stock.fill_between(x_of(hours), tonnes, color=SKY, alpha=0.35, linewidth=0)
    stock.plot(x_of(hours), tonnes, color=BLUE, linewidth=1)
    stock.set(ylabel=literal(f"stock ({plant.quantity_unit})"), ylim=(0, None))
    _dress_axes(chart, stock, has_dates=start is not None)
    figure.suptitle(literal(headline(result)), wrap=True)
    if result.rejected:
        names = [name[:_LONGEST_LABEL] for name in result.rejected]
        stock.set_title(literal(f"Rejected: {some(names, 100 // (max(map(len, names)) + 2))}"), loc="left", size=9)
    labels = [f" {literal(str(key.get_label()))}" for key in keys]
    figure.legend(keys, labels, loc="outside lower center", ncols=columns, frameon=False, handletextpad=0.3, fontsize=9)
    return figure


def _rows(result: Result) -> dict[str, list[Activity]]:
    """By the label of their row. An empty line has its rows too, and so has each team that works."""
    plant = result.plant
    rows: dict[tuple[str | None, str], list[Activity]] = {
        (line, stage): [] for line in result.lines or [None] for stage in plant.stages
    }
    found = activities(result)
    breaks = [one | {"reason": FOR_THE_CREW, "pieces": one["crew_breaks"]} for one in found if one.get("crew_breaks")]
    for activity in (*found, *breaks):
        stages = plant.stages if activity["activity"] == PAUSE else [activity.get("stage", plant.stages[0])]
        for stage in stages:
            rows[activity.get("line"), stage].append(activity)
    has_lines = len(plant.lines) > 1
    named = {
        ": ".join([*[str(line)] * has_lines, *[stage] * (len(plant.stages) > 1 or not has_lines)]): row
        for (line, stage), row in rows.items()
    }
    teams = max((one.get("team", 0) for one in found), default=0)
    pauses = [{"activity": PAUSE, "pieces": [span], "end_h": span[1]} for span in crew_pauses(result)]
    for team in range(1, teams + 1):
        label = f" crew: team {team}" if teams > 1 else " crew"  # no line's name begins with a space
        named[label] = [*pauses, *(one for one in found if one.get("team") == team)]
    return named


def _name(run: Activity) -> str:
    name: str = run.get("order") or run["product"]
    return name if len(name) <= _LONGEST_LABEL else f"{name[: _LONGEST_LABEL - 1]}…"


def _campaigns(runs: list[Activity]) -> list[Activity]:
    """Each as if it were one run, without an order."""
    groups = itertools.groupby(runs, key=lambda run: run["product"])
    return [
        {"product": product, "pieces": _joined([piece for run in own for piece in run["pieces"]])}
        for product, own in groups
    ]


def _joined(pieces: list[tuple[float, float]]) -> list[tuple[float, float]]:
    joined: list[tuple[float, float]] = []
    for start, end in pieces:
        joined.append((joined.pop()[0] if joined and start - joined[-1][1] < 1e-6 else start, end))
    return joined


def _of_kind(row: list[Activity], kind: str) -> list[Activity]:
    return [one for one in row if _kind(one) == kind]


def _kind(one: Activity) -> str:
    return _CREW_WAIT if one.get("reason") == FOR_THE_CREW else str(one["activity"])


def _name_span(run: Activity) -> tuple[float, float]:
    """Its longest stretch. A name may bridge a pause that is short beside the work, such as a night."""
    longest_h = max(end - start for start, end in run["pieces"])
    spans: list[tuple[float, float]] = []
    for start, end in run["pieces"]:
        is_near = spans and start - spans[-1][1] < longest_h
        spans.append((spans.pop()[0] if is_near else start, end))
    return max(spans, key=lambda span: span[1] - span[0])


def _room_in(run: Activity, last_h: float, width_in: float) -> float:
    start_h, end_h = _name_span(run)
    return (end_h - start_h) / last_h * (width_in - 1.5)


def _fits(run: Activity, last_h: float, width_in: float) -> bool:
    return _room_in(run, last_h, width_in) >= _CHARACTER_IN * (cell_len(_name(run)) + 1)


def _spans(items: list[Activity], x_of: Clock) -> Floats:
    """Where their names belong."""
    return x_of(np.array([_name_span(item) for item in items]).reshape(-1, 2))


def _draw_row(chart: Axes, number: int, row: list[Activity], colours: dict[str, str], x_of: Clock) -> None:
    def pieces(items: list[Activity]) -> Floats:
        return x_of(np.array([piece for item in items for piece in item["pieces"]]).reshape(-1, 2))

    def bars(items: list[Activity], height: float, **look: Any) -> None:
        spans = [(left, right - left) for left, right in pieces(items).tolist()]
        chart.broken_barh(spans, (number - height / 2, height), **look)

    runs = _of_kind(row, RUN)
    hairline = 0.5 if len(runs) <= 200 else 0.15
    bars(_of_kind(row, PAUSE), 1.0, facecolor=COLOURS[PAUSE], linewidth=0, zorder=0.4)
    waits = pieces(_of_kind(row, WAITING))
    chart.hlines(np.full(len(waits), number), waits[:, 0], waits[:, 1], color=COLOURS[WAITING], linestyle=":")
    faces = [colours[run["product"]] for run in runs for _ in run["pieces"]]
    bars(runs, _BAR, facecolors=faces, edgecolor="white", linewidth=0.5 if len(runs) <= _MOST_ORDERS_NAMED else 0.2)
    # A short changeover keeps a hairline, or it would vanish.
    switches = [one for one in _of_kind(row, CHANGEOVER) if one["duration_h"]]
    bars(switches, _BAR / 2, color=COLOURS[CHANGEOVER], linewidth=hairline)
    bars(_of_kind(row, _CREW_WAIT), _BAR / 5, color=COLOURS["crew"], linewidth=0)
    bars(_of_kind(row, PACK_CHANGE), _BAR, color=COLOURS[PACK_CHANGE], linewidth=hairline)
    bars(_of_kind(row, TOP_UP), _BAR, **_TOP_UP_LOOK)
    late = [run for run in runs if run.get("late_h")]
    bars(late, _BAR, facecolor="none", edgecolor=COLOURS["late"], linewidth=3 * hairline)


def _draw_due_dates(chart: Axes, number: int, runs: list[Activity], x_of: Clock) -> None:
    """Below the row, each tied to the end of its order. Those beyond the chart are left out."""
    left, right = chart.get_xlim()
    runs = [run for run in runs if left <= x_of(run["due_h"]) <= right]
    level, is_crowded = number + _BAR / 2, len(runs) > _MOST_ORDERS_NAMED
    for is_late in (False, True):
        own = [(run["end_h"], run["due_h"]) for run in runs if bool(run["late_h"]) == is_late]
        if own:
            ends, dues = x_of(np.array(own)).T
            colour = COLOURS["late"] if is_late else "#666666"
            ties = [((end, level), (due, level + 0.13)) for end, due in zip(ends, dues, strict=True)]
            if is_late or not is_crowded:
                chart.add_collection(LineCollection(ties, colors=colour, linewidths=0.5, alpha=0.7), autolim=False)
            chart.plot(dues, np.full(len(dues), level + 0.13), "^", color=colour, markersize=3 if is_crowded else 5)


def _name_in_bars(
    chart: Axes, row: int, runs: list[Activity], x_of: Clock, room_in: Room, height_in: float, numbers: dict[str, str]
) -> None:
    """Name each run whose bar has room, upright if need be. Failing that, give its product's number."""
    for run, middle in zip(runs, _spans(runs, x_of).mean(axis=1), strict=True):
        for text in filter(None, (_name(run), numbers.get(run["product"]))):
            needed = _CHARACTER_IN * (cell_len(text) + 1)
            is_level = room_in(run) >= needed
            narrowest_in = 0.07 if cell_len(text) <= _SHORT_LABEL else 0.12
            if is_level or (room_in(run) >= narrowest_in and 0.85 * needed <= height_in):
                look = {"size": 9} if is_level else {"size": 7.5 if room_in(run) >= 0.12 else 6, "rotation": 90}
                chart.text(middle, row, literal(text), look, ha="center", va="center", color=BLACK, in_layout=False)
                break


def _name_campaigns(
    chart: Axes, row: int, campaigns: list[Activity], x_of: Clock, room_in: Room, numbers: dict[str, str]
) -> None:
    """Name them just above their bars. A name that is too long gives way to its number, or else is cut short."""
    for campaign, (left, _) in zip(campaigns, _spans(campaigns, x_of), strict=True):
        name, letters = _name(campaign), int(room_in(campaign) / _CHARACTER_IN) + 1
        if cell_len(name) > letters:
            name = numbers.get(campaign["product"]) or f"{set_cell_size(name, letters - 1)}…" * (letters >= 4)
        chart.text(left, row - _BAR / 2 - 0.01, literal(name), va="bottom", size=8, weight="bold", in_layout=False)


def _name_above(chart: Axes, names: list[str], middles: Floats, width_in: float) -> None:
    """Upright, each with a pointer to its run; of some hundreds, only every so many."""
    left, right = chart.get_xlim()
    pitch = 0.125 / width_in * (right - left)
    shown = np.arange(0, len(names), int(np.ceil(len(names) * pitch / (right - left))))
    # Push labels apart, to the right and then back within the axes.
    places = middles[shown]
    steps = pitch * np.arange(len(shown))
    places = np.minimum(np.maximum.accumulate(places - steps), right - steps[-1]) + steps
    for k, place in zip(shown, places, strict=True):
        chart.annotate("", (middles[k], -0.3), (place, -0.52), arrowprops=_POINTER, annotation_clip=False)
        chart.text(place, -0.53, literal(names[k]), rotation=90, ha="center", va="bottom", size=8)


def _dress_axes(chart: Axes, stock: Axes, has_dates: bool) -> None:
    chart.spines[["top", "right", "left"]].set_visible(False)
    chart.tick_params(left=False)
    stock.spines[["top", "right"]].set_visible(False)
    for axes in (chart, stock):
        axes.grid(axis="x", color="#DDDDDD")
        axes.set_axisbelow(True)
    if not has_dates:
        stock.set_xlabel("time (h)")
        return
    # The plant's dates have no time zone. Matplotlib counts those as UTC, and would show them in that of its settings.
    first, last = (dates.num2date(x, UTC) for x in stock.get_xlim())  # type: ignore[no-untyped-call]
    stock.xaxis.set_major_locator(dates.AutoDateLocator(UTC, minticks=5, maxticks=12))  # type: ignore[no-untyped-call]
    days = (last - first).days
    form = "%d %b\n%H:%M" if days < 6 else "%a\n%d %b" if days < 300 else "%b\n%Y"
    stock.xaxis.set_major_formatter(dates.DateFormatter(form, UTC))  # type: ignore[no-untyped-call]
    stock.set_xlabel(str(first.year) + f" to {last.year}" * (last.year > first.year))


def _legend(result: Result, colours: dict[str, str], numbers: dict[str, str], kinds: set[str]) -> list[Artist]:
    """An order book's products are listed too, with their `numbers`, since not every bar can name its own."""
    keys: list[Artist] = [Patch(color=COLOURS[CHANGEOVER], label=CHANGEOVER)]
    looks: dict[str, Any] = {kind: {"color": COLOURS[kind]} for kind in (PACK_CHANGE, PAUSE)}
    looks |= {_CREW_WAIT: {"color": COLOURS["crew"]}, TOP_UP: _TOP_UP_LOOK}
    keys += [Patch(label=kind, **look) for kind, look in looks.items() if kind in kinds]
    if WAITING in kinds:
        keys.append(Line2D([], [], color=COLOURS[WAITING], linestyle=":", label=WAITING))
    if result.lines and result.plant.book.has_date.any():
        keys.append(Line2D([], [], marker="^", color="#666666", linewidth=0.5, label="due date"))
        if result.late_orders:
            keys.append(Patch(facecolor="none", edgecolor=COLOURS["late"], linewidth=1.5, label="late"))
    for name, colour in colours.items() if result.lines and len(colours) <= _MOST_PRODUCTS_LISTED else ():
        keys.append(Patch(color=colour, label=f"{numbers.get(name, '')}  {name[:40]}".strip()))
    return keys
