"""All figures share these colours and panels, and this way of saving."""

import itertools
import logging
import textwrap
import warnings
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text

from spinplan.experiments.report.figures.fonts import families_for
from spinplan.plant.fields import TO_ORDER
from spinplan.plant.files import disk

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
BLUE, ORANGE, GREEN, PINK = "#0072B2", "#E69F00", "#009E73", "#CC79A7"
RED, SKY, YELLOW, BLACK = "#D55E00", "#56B4E9", "#B8A900", "#000000"
GREY = "#777777"
COLOURS = {
    "ts": BLUE,
    "ts-vds": ORANGE,
    "hybrid": GREEN,
    "its-vds": GREEN,
    "ts-ff": PINK,
    "ts-plus": SKY,
    "ts-vds-plus": RED,
    "sa": YELLOW,
    "ils": PINK,
    "exact": BLACK,
    "greedy": GREY,
}
KINDS = {"period-end": "period-end cycles", "continuous": "continuous cycles", TO_ORDER: "order books"}
_MOST_SIDE_BY_SIDE = 4
_MARKERS = "osD^vP*X"
_LINES = ("-", "--", ":", "-.")
GAP_LABEL = "cost above least known (%)"

Styles = Mapping[str, dict[str, Any]]


def styles(algorithms: Mapping[str, str]) -> Styles:
    """Say how to draw each label, given its algorithm. The first label of an algorithm has its colour everywhere."""
    colours = dict[str, str]()
    for label, algorithm in algorithms.items():
        if algorithm in COLOURS and COLOURS[algorithm] not in colours.values():
            colours[label] = COLOURS[algorithm]
    palette = BLUE, GREEN, SKY, PINK, RED, YELLOW, BLACK, GREY, ORANGE
    spare = itertools.cycle(sorted(palette, key=lambda colour: colour in colours.values()))
    return {
        label: {
            "color": colours.get(label) or next(spare),
            "linestyle": _LINES[number // len(palette) % len(_LINES)],
            "marker": _MARKERS[number % len(_MARKERS)],
        }
        for number, label in enumerate(algorithms)
    }


def wide_scale(axes: Axes, linear: float) -> None:
    """Make the y-axis logarithmic beyond `linear`, on either side of zero, if its values spread far beyond that."""
    least, most = axes.dataLim.intervaly
    if max(most, -least) < 10 * max(linear, least):
        return
    axes.set_yscale("symlog", linthresh=linear, linscale=0.5)
    axes.autoscale_view()
    low, high = axes.get_ylim()
    for steps in ((1, 2, 5), (1, 3), (1,)):
        sizes = [step * 10.0**power for power in range(-6, 6) for step in steps if step * 10.0**power >= linear]
        ticks = [tick for tick in (0, *sizes, *(-size for size in sizes)) if low <= tick <= high]
        if len(ticks) <= 8:
            break
    axes.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
    axes.minorticks_off()


def literal(text: str) -> str:
    """Matplotlib would typeset $x$ as mathematics."""
    return text.replace("$", r"\$")


def name_ticks(axes: Axes, names: Sequence[str]) -> None:
    """Name the places 0, 1 and so on of the x-axis. Names that are too many to stand side by side are tilted."""
    if len(names) > _MOST_SIDE_BY_SIDE:
        axes.set_xticks(range(len(names)), map(literal, names), size=8, rotation=35, ha="right", rotation_mode="anchor")
    else:
        axes.set_xticks(range(len(names)), [literal(textwrap.fill(name, 12)) for name in names], size=9)


def panels(count: int, columns: int, size: tuple[float, float] = (4.4, 3.3)) -> tuple[Figure, list[Axes]]:
    """Spread panels over rows of `columns`, or of one more if that fills every row. A short last row is centred."""
    if count % columns and count > columns + 1 and count % (columns + 1) == 0:
        columns += 1
    rows = -(-count // columns)
    columns = -(-count // rows)
    figure = Figure((max(size[0] * columns, 6.4), size[1] * rows + 0.4), layout="constrained")
    halves, grid = figure.add_gridspec(rows, 2 * columns), []
    for number in range(count):
        row, column = divmod(number, columns)
        left = 2 * column + (rows * columns - count) * (row == rows - 1)
        grid.append(axes := figure.add_subplot(halves[row, left : left + 2]))
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(color="#E8E8E8")
        axes.set_axisbelow(True)
    return figure, grid


def legend(figure: Figure, labels: Collection[str], style: Styles) -> None:
    """Name the lines above the panels, in as few rows as the figure's width allows."""
    handles = [Line2D([], [], **style[label]) for label in labels]
    # A label that begins with "_" would be left out.
    names = [" " * label.startswith("_") + literal(label) for label in labels]
    for columns in range(len(names) if len(names) < 8 else 5, 0, -1):
        box = figure.legend(handles, names, loc="outside upper center", ncols=columns, frameon=False)
        with warnings.catch_warnings(action="ignore"):  # of missing glyphs, whose fonts come when it is saved
            width = box.get_window_extent().width
        if columns == 1 or width <= figure.bbox.width:
            return
        box.remove()


def set_fonts(figure: Figure, as_truetype: bool = False) -> list[str]:
    """Give a figure's texts the fonts that they need, and name those."""
    texts = figure.findobj(Text)
    families = families_for("".join(text.get_text() for text in texts), as_truetype)
    for text in texts if len(families) > 1 else ():
        text.set_fontfamily(families)
    return families


def save(figure: Figure, path: Path) -> None:
    """Save it in the format of the extension, with no date in it, so that the same figure gives the same bytes."""
    kind = path.suffix.lower().lstrip(".")
    families = set_fonts(figure, as_truetype=kind == "pdf")
    undated: dict[str, Any] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
    for chatty in ("matplotlib.font_manager", "fontTools"):  # of a fallback font's weight, and of unused tables
        logging.getLogger(chatty).setLevel(logging.ERROR)
    with (
        disk.replacing(path) as scratch,
        warnings.catch_warnings(),
        # TrueType, since publishers refuse the Type 3 fonts that Matplotlib embeds by default.
        matplotlib.rc_context({"svg.hashsalt": "spinplan", "font.family": families, "pdf.fonttype": 42}),
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing")  # `families_for` has said it once
        figure.savefig(scratch, format=kind, dpi=110, metadata=undated.get(kind))
