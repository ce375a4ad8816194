"""A sheet is a grid of cells that knows where it came from. A log gathers what is wrong with a plant's sheets."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path
from typing import NoReturn

from spinplan.plant.errors import Doubt, InputError, some

_MOST_FAULTS = 20
_STRAY = re.compile(r"^[\s\u200b\ufeff]+|[\s\u200b\ufeff]+$")
FORBIDDEN = "x"
FORBIDDEN_MARKS = (FORBIDDEN, "×", "forbidden", "禁止")
DASHES = ("-", "--", "–", "—", "/")


@dataclass(frozen=True)
class Unusable:
    """This cell holds neither text nor a number."""

    reason: str


@dataclass(frozen=True)
class DateCell(Unusable):
    """This cell is of use only where a date is expected."""

    moment: datetime
    has_time: bool | None  # None for midnight where nothing shows whether that is meant


@dataclass(frozen=True)
class Formatted:
    """This number's format shows something beside it: a percent sign, a currency, a unit, or any other text."""

    value: float  # as it is shown: 20 for 20%
    beside: str
    text: str  # for where it is a name


Meanings = Mapping[str, int]  # columns as the manual would head them, each with its rank: the lowest wins
Rows = list[list[object]]  # to be written
Cell = str | float | Formatted | timedelta | Unusable | None  # text is stripped and never empty


@dataclass(eq=False)
class Sheet:
    name: str  # of the worksheet, or of the file without its extension
    place: str  # how messages name it
    path: Path
    rows: list[list[Cell]]
    delimiter: str = ""  # empty for a worksheet
    is_hidden: bool = False
    hidden_columns: frozenset[int] = frozenset()
    copies: frozenset[tuple[int, int]] = frozenset()  # cells that hold the value of a merged range, but do not begin it
    struck: frozenset[tuple[int, int]] = frozenset()  # cells whose text is struck out
    offset: tuple[int, int] = (0, 0)  # of its first row and column, where it is one of several tables on a sheet
    meanings: Mapping[str, Meanings] = field(default_factory=dict)  # by the folded text of a header

    def said(self, row: int, column: int) -> Meanings:
        """Give what a header is stated to mean, by the user or by the shape of its table."""
        return self.meanings.get(folded(self.text(row, column)), {}) if self.meanings else {}

    def cell(self, row: int, column: int) -> Cell:
        cells = self.rows[row] if row < len(self.rows) else []
        return cells[column] if column < len(cells) else None

    def text(self, row: int, column: int) -> str:
        return as_text(self.cell(row, column))

    def at(self, row: int, column: int) -> str:
        return f"{self.place}, cell {letters_of(self.offset[1] + column)}{self.number_of(row)}"

    def listed(self, cells: Iterable[tuple[int, int]]) -> str:
        """Name some cells, as in "B2, C7"."""
        return some(self.at(*cell).rpartition(" ")[2] for cell in cells)

    def at_row(self, row: int) -> str:
        return f"{self.place}, row {self.number_of(row)}"

    def number_of(self, row: int) -> int:
        return self.offset[0] + row + 1

    def filled(self, row: int) -> list[int]:
        """Give the columns of `row` that hold something."""
        cells = self.rows[row] if 0 <= row < len(self.rows) else ()
        return [column for column, cell in enumerate(cells) if cell is not None]


def letters_of(column: int) -> str:
    letters, column = "", column + 1
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return letters


def as_text(cell: Cell) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return cell if isinstance(cell, str) else cell.text if isinstance(cell, Formatted) else ""


def clean(text: str) -> str | None:
    """Strip a cell of stray spaces, visible or not, and give None if nothing is left."""
    if "_x000" in text:  # how Excel saves a line break or a tab
        text = re.sub("_x000([9AD])_", lambda code: chr(int(code[1], 16)), text)
    if not text.isprintable():
        text = " ".join(text.replace("\x1a", "").replace("\t", " ").splitlines())
        text = _STRAY.sub("", text)
    return text.strip() or None


def folded(text: str) -> str:
    """Give what is left of a word when case, character width and spacing do not matter."""
    return " ".join(plain_text(text).casefold().split())


def plain_text(cell: Cell) -> str:
    """Give a cell's text without characters that cannot be seen, and with wide ones in their usual form."""
    return unicodedata.normalize("NFKC", as_text(cell)).replace("\u200b", "").replace("\ufeff", "")


@dataclass
class Log:
    """This holds what was wrong, and what was understood. Faults are gathered, to be mended in one go."""

    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # what was ignored or assumed
    is_lacking: bool = False  # whether a fault is of something that no table gives

    def fault(self, place: str, problem: str) -> None:
        if problem.endswith("use one currency") and any(fault.endswith(problem[-50:]) for fault in self.faults):
            return  # a whole table would say the same
        if f"{place}: {problem}" not in self.faults:
            self.faults.append(f"{place}: {problem}")
        if len(self.faults) > _MOST_FAULTS:
            self.faults[-1] = "... and more"
            self.raise_faults()

    def lack(self, place: str, problem: str) -> None:
        """Note a fault that may come of a table that was not recognised."""
        self.is_lacking = True
        self.fault(place, problem)

    def warn(self, place: str, text: str) -> None:
        self.warnings.append(f"{place}: {text}")

    def doubt(self, place: str, problem: str, remedy: str) -> None:
        self.warnings.append(Doubt(f"{place}: {problem}; {remedy}"))

    def refuse(self, place: str, problem: str, is_lacking: bool = False) -> NoReturn:
        """Raise a fault after which nothing more can be read."""
        (self.lack if is_lacking else self.fault)(place, problem)
        raise self._error()

    @contextmanager
    def at(self, place: str) -> Iterator[None]:
        """Take an InputError for a fault at this place, and go on."""
        try:
            yield
        except InputError as error:
            self.fault(place, str(error))

    @contextmanager
    def as_a_whole(self) -> Iterator[None]:
        """Gather the faults of a step, and read nothing more if it has any."""
        earlier = len(self.faults)
        yield
        if len(self.faults) > earlier:
            self.raise_faults()

    def _error(self) -> InputError:
        return InputError("\n  ".join(["several problems:"] * (len(self.faults) > 1) + self.faults))

    def raise_faults(self) -> None:
        if self.faults:
            raise self._error()
