"""What all figures share: colours, panels, literal text and saving."""

import itertools
import logging
import warnings
from collections.abc import Collection, Mapping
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
BLUE, ORANGE, GREEN, PINK, RED, SKY, YELLOW, BLACK = [
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#CC79A7",
    "#D55E00",
    "#56B4E9",
    "#B8A900",
    "#000000",
]
GREY = "#777777"
COLOURS = {
    "ts": BLUE,
    "ts-vds": ORANGE,
    "hybrid": GREEN,
    "its-vds": GREEN,
    "ts-ff": PINK,
    "ts-plus": SKY,
    "ts-vds-plus": RED,
    "exact": BLACK,
    "greedy": GREY,
}
_MARKERS = "osD^vP*X"
_LINES = ("-", "--", ":", "-.")
GAP_LABEL = "cost above best known (%)"

Styles = Mapping[str, dict[str, Any]]


def styles(algorithms: Mapping[str, str]) -> Styles:
    """How to draw each label, given its algorithm. An algorithm keeps its colour in every figure."""
    colours = dict(COLOURS)
    taken = {COLOURS.get(algorithm) for algorithm in algorithms.values()}
    spare = itertools.cycle(sorted((RED, SKY, YELLOW, BLACK, GREY, PINK, BLUE, ORANGE), key=taken.__contains__))
    seen = list[str]()
    result = {}
    for number, (label, algorithm) in enumerate(algorithms.items()):
        if algorithm not in colours:
            colours[algorithm] = next(spare)
        line = _LINES[seen.count(algorithm) % len(_LINES)]
        result[label] = {
            "color": colours[algorithm],
            "linestyle": line,
            "marker": _MARKERS[number % len(_MARKERS)],
        }
        seen.append(algorithm)
    return result


def literal(text: str) -> str:
    """Matplotlib would typeset $x$ as mathematics."""
    return text.replace("$", r"\$")


def panels(count: int, columns: int, size: tuple[float, float] = (4.4, 3.3)) -> tuple[Figure, list[Axes]]:
    """At most `columns` in a row, evenly spread, or one more if that fills every row. A shorter last row is centred."""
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
    handles = [Line2D([], [], **style[label]) for label in labels]
    # A label that begins with "_" would be left out.
    names = [" " * label.startswith("_") + literal(label) for label in labels]
    figure.legend(handles, names, loc="outside upper center", ncols=min(len(names), 6), frameon=False)


def set_fonts(figure: Figure) -> list[str]:
    """Those that its texts need."""
    texts = figure.findobj(Text)
    families = families_for("".join(text.get_text() for text in texts))
    for text in texts if len(families) > 1 else ():
        text.set_fontfamily(families)
    return families


def save(figure: Figure, path: Path) -> None:
    """In the format of the extension, with no date in it: the same figure gives the same bytes."""
    families = set_fonts(figure)
    kind = path.suffix.lower().lstrip(".")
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


def size_noun(shipping: str) -> str:
    """What the size of a plant counts."""
    return "orders" if shipping == TO_ORDER else "products"
