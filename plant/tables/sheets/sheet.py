"""A grid of cells that knows where it came from, and the list of what is wrong with a plant's grids."""

import unicodedata
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path

from spinplan.plant.errors import InputError

_MOST_FAULTS = 20
FORBIDDEN = "x"
FORBIDDEN_MARKS = (FORBIDDEN, "×", "forbidden", "禁止")
DASHES = ("-", "--", "–", "—", "/")


@dataclass(frozen=True)
class Unusable:
    """A cell that holds neither text nor a number."""

    reason: str


@dataclass(frozen=True)
class DateCell(Unusable):
    """Of use only where a date is expected."""

    moment: datetime
    has_time: bool


@dataclass(frozen=True)
class Formatted:
    """A number whose format shows something beside it: a percent sign, a currency, a unit, or any other text."""

    value: float  # as it is shown: 20 for 20%
    beside: str
    text: str  # for where it is a name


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
    offset: int = 0  # of its first row, where it is one of several tables on a sheet

    def cell(self, row: int, column: int) -> Cell:
        cells = self.rows[row] if row < len(self.rows) else []
        return cells[column] if column < len(cells) else None

    def text(self, row: int, column: int) -> str:
        return as_text(self.cell(row, column))

    def at(self, row: int, column: int) -> str:
        return f"{self.place}, cell {letters_of(column)}{self.number_of(row)}"

    def at_row(self, row: int) -> str:
        return f"{self.place}, row {self.number_of(row)}"

    def number_of(self, row: int) -> int:
        return self.offset + row + 1

    def filled(self, row: int) -> list[int]:
        """The columns of `row` that hold something."""
        return [
            column
            for column, cell in enumerate(self.rows[row] if 0 <= row < len(self.rows) else ())
            if cell is not None
        ]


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
    """Without stray spaces, visible or not, at its ends; None if nothing is left."""
    if not text.isprintable():
        text = " ".join(text.replace("\u200b", "").replace("\ufeff", "").replace("\x1a", "").splitlines())
        text = text.replace("\t", " ")
    return text.strip() or None


def folded(text: str) -> str:
    """What is left of a word when case, character width and spacing do not matter."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


@dataclass
class Log:
    """What was wrong, and what was understood. Faults are gathered, to be mended in one go."""

    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # what was ignored or assumed

    def fault(self, place: str, problem: str) -> None:
        if problem.endswith("use one currency") and any(fault.endswith(problem[-50:]) for fault in self.faults):
            return  # a whole table would say the same
        self.faults.append(f"{place}: {problem}")
        if len(self.faults) > _MOST_FAULTS:
            self.faults[-1] = "... and more"
            self.raise_faults()

    def raise_faults(self) -> None:
        if self.faults:
            raise InputError("\n  ".join(["several problems:"] * (len(self.faults) > 1) + self.faults))
