"""A first look at a table: where its header is, and what its titles name. Nothing is checked, so any sheet will do."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from spinplan.plant.errors import some
from spinplan.plant.tables.layout.header_rows import find_header_row, header_titles, likely_header_row, option_for
from spinplan.plant.tables.parsing.headers import Found, Term, find_term, is_ignored, without_brackets, words
from spinplan.plant.tables.sheets.sheet import Sheet


@dataclass(eq=False)
class Heading:
    sheet: Sheet
    head: range  # the header's rows
    terms: Mapping[str, Term]
    titles: dict[int, str]  # as the user wrote them

    @cached_property
    def named(self) -> dict[int, Found]:
        return {column: found for column, title in self.titles.items() if (found := find_term(title, self.terms))}

    def headed(self, *keys: str) -> list[int]:
        """The columns whose titles name one of these terms, the surest first."""
        return sorted((c for c, found in self.named.items() if found.key in keys), key=lambda c: self.named[c].rank)

    @property
    def body(self) -> range:
        return range(self.head.stop, len(self.sheet.rows))

    def cells(self, column: int) -> list[Any]:
        """Those that are filled."""
        title = self.sheet.cell(self.head[-1], column)
        return [cell for row in self.body if (cell := self.sheet.cell(row, column)) not in (None, title)]

    def texts(self, column: int) -> list[str]:
        return [self.sheet.text(row, column) for row in self.body if self.sheet.cell(row, column) is not None]

    def texts_under(self, key: str) -> list[str]:
        return [text for column in self.headed(key)[:1] for text in self.texts(column)]

    @property
    def place(self) -> str:
        return self.sheet.at_row(self.head[-1])

    def at(self, column: int) -> str:
        return self.sheet.at(next((row for row in self.head if self.sheet.cell(row, column)), self.head[0]), column)

    def place_of(self, column: int) -> str:
        """Its sheet. A table may be joined from several."""
        return self.at(column).rpartition(", cell")[0] or self.sheet.place

    def lacking(self, *examples: str, advice: str = "") -> str:
        """The message for columns that are missing, given as the manual heads them."""
        titles = (f"{title!r}{' (ignored)' * is_ignored(title)}" for title in self.titles.values() if title)
        found = some(titles, 30) or "none"
        options = " ".join(option_for(words(without_brackets(example)), "HEADER") for example in examples)
        missing = " or ".join(map(repr, examples))
        return f"no column {missing}; {advice}the headers are {found}. Say which is meant, with {options}"


def find_heading(sheet: Sheet, terms: Mapping[str, Term], *signs: Collection[str]) -> Heading | None:
    """The header that has all the terms of one of the `signs`. An empty sign asks for any two."""
    rows = (find_header_row(sheet, terms, sign) for sign in signs)
    return next((_heading_at(sheet, row, terms) for row in rows if row is not None), None)


def heading_of(sheet: Sheet, terms: Mapping[str, Term], *signs: Collection[str]) -> Heading:
    """For a table that must have one, also if its titles are all unknown."""
    return find_heading(sheet, terms, *signs) or _heading_at(sheet, likely_header_row(sheet), terms)


def _heading_at(sheet: Sheet, row: int, terms: Mapping[str, Term]) -> Heading:
    titles, first = header_titles(sheet, row, terms)
    return Heading(sheet, range(min(row, first - 1), first), terms, titles)
