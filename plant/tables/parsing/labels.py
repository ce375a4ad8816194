"""Matching what one table calls a product, family or stage to what another calls it."""

import re
from collections.abc import Callable, Sequence

from spinplan.plant.errors import InputError, shown, unknown
from spinplan.plant.orders import ONLY_LINE
from spinplan.plant.tables.parsing.headers import words
from spinplan.plant.tables.parsing.vocabulary import pattern
from spinplan.plant.tables.sheets.sheet import Sheet, Unusable, folded

_CODE_AND_NAME = re.compile(r"\[([^]]+)\] (.+)")  # as Odoo exports a product
_BETWEEN_NAMES = re.compile(r"\s*[,;/|，；、]\s*|\s+(?:or|and|&)\s+")


def _as_code(label: str) -> str:
    """A spreadsheet turns 007 into 7 or 7.0 in one table, and leaves it in another."""
    digits = label.removesuffix(".0")
    return digits.lstrip("0") if digits.isdecimal() else folded(label)


class Labels:
    """Finds a name as it is written; failing that loosely, if only one fits."""

    def __init__(self, names: Sequence[str]) -> None:
        self._indexes: list[tuple[Callable[[str], str], dict[str, int | None]]] = []
        for simplify in (str, folded, _as_code):
            index: dict[str, int | None] = {}
            for number, name in enumerate(names):
                index[simplify(name)] = None if simplify(name) in index else number
            self._indexes.append((simplify, index))

    def find(self, label: str) -> int | None:
        for simplify, index in self._indexes if label else ():
            if (number := index.get(simplify(label))) is not None:
                return number
        if both := _CODE_AND_NAME.fullmatch(label):
            return next((number for part in both.groups() if (number := self.find(part)) is not None), None)
        return None


def spelt_alike(labels: list[str]) -> list[str]:
    """Each as the first that differs from it only in case or spacing."""
    spelling: dict[str, str] = {}
    return [spelling.setdefault(folded(label), label) for label in labels]


def find_loosely(label: str, names: Sequence[str]) -> int | None:
    """Also where punctuation differs, as it does in the name of a file."""
    found = Labels(names).find(label)
    return Labels([words(name) for name in names]).find(words(label)) if found is None else found


def line_and_stage(label: str, lines: Sequence[str]) -> tuple[int | None, str]:
    """What follows a header's colon: a line, a stage, or both, as in "Line 1: winding"."""
    if (line := find_loosely(label, lines)) is not None:
        return line, ""
    for cut in re.finditer(r"[:：/,，_ ]", label):
        parts = label[: cut.start()].strip(), label[cut.end() :].strip(" :：/,，_-")
        for name, stage in (parts, parts[::-1]):
            if (line := find_loosely(name, lines)) is not None:
                return line, stage
    return None, label


def split_names(text: str) -> list[str]:
    return _BETWEEN_NAMES.split(text)


def lines_reader(sheet: Sheet, lines: Sequence[str], shared: str) -> Callable[[int, int], tuple[str, ...]]:
    """Reads a cell that names lines. The words of `shared` stand for them all, and give none."""
    labels = Labels(lines)
    read_names = list_reader(sheet, "line", lines)

    def read(row: int, column: int) -> tuple[str, ...]:
        text = sheet.text(row, column)
        if labels.find(text) is None:
            if pattern(shared).fullmatch(text):
                return ()
            if list(lines) == [ONLY_LINE]:
                raise InputError(f"unknown line {shown(text)}; list the lines in a table named lines")
        return read_names(row, column)

    return read


def list_reader(sheet: Sheet, kind: str, names: Sequence[str]) -> Callable[[int, int], tuple[str, ...]]:
    """Reads a cell that must hold one or more of `names`. A name may itself hold a comma or the like."""
    labels = Labels(names)
    read_one = label_reader(sheet, kind, names)

    def read(row: int, column: int) -> tuple[str, ...]:
        rest, found = sheet.text(row, column), []
        if not _BETWEEN_NAMES.search(rest):
            return (read_one(row, column),)
        while rest:
            cuts = [(cut.start(), cut.end()) for cut in _BETWEEN_NAMES.finditer(rest)] + [(len(rest), len(rest))]
            fitting = [(number, after) for end, after in cuts if (number := labels.find(rest[:end])) is not None]
            if not fitting:
                raise InputError(unknown(kind, rest[: cuts[0][0]] or rest, names))
            number, after = fitting[-1]
            found.append(names[number])
            rest = rest[after:]
        return tuple(found)

    return read


def label_reader(sheet: Sheet, kind: str, names: Sequence[str]) -> Callable[[int, int], str]:
    """Reads a cell that must hold one of `names`."""
    labels = Labels(names)

    def read(row: int, column: int) -> str:
        if isinstance(cell := sheet.cell(row, column), Unusable):
            raise InputError(cell.reason)
        if (number := labels.find(sheet.text(row, column))) is None:
            raise InputError(unknown(kind, sheet.text(row, column), names))
        return names[number]

    return read
