"""What one table calls a product, family or stage is matched to what another calls it."""

import re
from collections.abc import Callable, Sequence
from difflib import get_close_matches

from spinplan.plant.errors import InputError, unknown
from spinplan.plant.tables.parsing.headers import words
from spinplan.plant.tables.parsing.vocabulary import WORDS
from spinplan.plant.tables.sheets.sheet import folded

_CODE_AND_NAME = re.compile(r"\[([^]]+)\] (.+)")  # as Odoo exports a product
_WILDCARDS = set(map(folded, WORDS["any"].split("|")))
EVERY_LINE = "*: "  # stands before a stage that has the name of a line
_BETWEEN_NAMES = re.compile(r"\s*[,;/|，；、]\s*|\s+(?:or|and|&)\s+")


def _as_code(label: str) -> str:
    """A spreadsheet turns 007 into 7 or 7.0 in one table, and leaves it in another."""
    digits = label.removesuffix(".0")
    return digits.lstrip("0") if digits.isdecimal() else folded(label)


class Labels:
    """This finds a name as it is written, or else loosely if only one fits."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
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

    def named(self, kind: str, label: str) -> str:
        """Give the name that `label` must stand for. `kind` says what the names are."""
        if (number := self.find(label)) is None:
            raise InputError(unknown(kind, label, self.names))
        return self.names[number]

    def listed(self, kind: str, text: str) -> tuple[str, ...]:
        """Give the names that `text` must list. A name may itself hold a comma or the like."""
        cuts = [(len(text), len(text)), *reversed([cut.span() for cut in _BETWEEN_NAMES.finditer(text)])]
        end, rest = next((cut for cut in cuts if self.find(text[: cut[0]]) is not None), cuts[-1])
        return self.named(kind, text[:end] or text), *(self.listed(kind, text[rest:]) if text[rest:] else ())


def spelt_alike(labels: list[str]) -> list[str]:
    """Spell each name like the first that differs from it only in case or spacing."""
    spelling: dict[str, str] = {}
    return [spelling.setdefault(folded(label), label) for label in labels]


def find_loosely(label: str, names: Sequence[str]) -> int | None:
    """Find a name also where its punctuation differs, as it does in the name of a file."""
    found = Labels(names).find(label)
    return Labels([words(name) for name in names]).find(words(label)) if found is None else found


def line_and_stage(label: str, lines: Sequence[str]) -> tuple[int | None, str]:
    """A header's colon may be followed by a line, a stage, or both, as in "Line 1: winding"."""
    if label.startswith(EVERY_LINE) and "*" not in lines:
        return None, label.removeprefix(EVERY_LINE)
    for number, name in enumerate(lines):  # as we write it
        if label.startswith(f"{name}: ") and label not in lines:
            return number, label.removeprefix(f"{name}: ")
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


def is_near(name: str, names: Sequence[str]) -> bool:
    return bool(get_close_matches(words(name), map(words, names), cutoff=0.75))


def is_wildcard(label: str) -> bool:
    return folded(label) in _WILDCARDS
