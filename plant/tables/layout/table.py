"""A table has a header, and a record to a row. These classes hold what is known of one."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from spinplan.plant.errors import some
from spinplan.plant.tables.layout.header_rows import find_header_row, header_titles, likely_header_row
from spinplan.plant.tables.parsing.headers import BY_TABLE, IGNORE, Found, Header, Term, find_term, option_for, words
from spinplan.plant.tables.parsing.units import Kind
from spinplan.plant.tables.sheets.sheet import DASHES, Log, Meanings, Sheet, Unusable


@dataclass(eq=False)
class Heading:
    """A first look tells where the header is, and what its titles name. Nothing is checked, so any sheet will do."""

    sheet: Sheet
    head: range  # the header's rows
    terms: Mapping[str, Term]
    titles: dict[int, str]  # as the user wrote them

    def said(self, column: int) -> Meanings:
        rows = range(max(self.head.stop - 2, 0), self.head.stop)
        return {meaning: rank for row in rows for meaning, rank in self.sheet.said(row, column).items()}

    def is_declared(self, column: int) -> bool:
        """Tell whether the user has said what a column is."""
        return any(rank <= BY_TABLE for rank in self.said(column).values())

    def term_of(self, column: int, terms: Mapping[str, Term]) -> Found | None:
        return find_term(self.titles.get(column, ""), terms, self.said(column))

    @cached_property
    def named(self) -> dict[int, Found]:
        return {column: found for column in self.titles if (found := self.term_of(column, self.terms))}

    def headed(self, *keys: str) -> list[int]:
        """Give the columns whose titles name one of these terms, the surest first."""
        return sorted((c for c, found in self.named.items() if found.key in keys), key=lambda c: self.named[c].rank)

    @property
    def body(self) -> range:
        return range(self.head.stop, len(self.sheet.rows))

    def cells(self, column: int) -> list[Any]:
        """Give those of a column that are filled."""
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
        """Name a column's sheet, since a table may be joined from several."""
        return self.at(column).rpartition(", cell")[0] or self.sheet.place

    def lacking(self, *examples: str, advice: str = "") -> str:
        """Say that columns are missing, which are given as the manual heads them."""
        titles = (f"{title!r}{' (ignored)' * (IGNORE in self.said(c))}" for c, title in self.titles.items() if title)
        options = " ".join(option_for(words(example.partition(" (")[0]), "HEADER") for example in examples)
        missing, found = " or ".join(map(repr, examples)), some(titles, 30) or "none"
        return f"no column {missing}; {advice}the headers are {found}. Say which is meant, with {options}"


@dataclass(eq=False)
class Table(Heading):
    """This is a table's part of the layout: what each of its columns is, and which of its rows are records."""

    kind: str  # as the manual names the table
    headers: dict[int, Header] = field(default_factory=dict)  # of the columns that are read
    unit_columns: dict[int, int] = field(default_factory=dict)  # for a column of figures, that of its units
    clock_columns: dict[int, int] = field(default_factory=dict)  # for a column of dates, that of their times
    others: dict[int, str] = field(default_factory=dict)  # what any other column serves as, in words
    rows: list[int] = field(default_factory=list)

    def of(self, *keys: str) -> list[int]:
        return [column for column, header in self.headers.items() if header.key in keys]

    @property
    def unused(self) -> list[int]:
        """These columns are filled, and are not in the layout."""
        filled = {column for row in self.rows for column in self.sheet.filled(row)}
        beside = (*self.unit_columns.values(), *self.clock_columns.values())
        return sorted(filled.difference(self.headers, self.others, beside))

    def kind_of(self, column: int) -> Kind | None:
        """Tell what a column that is read measures. Text measures nothing."""
        return self.terms[self.headers[column].key].kind

    def text(self, row: int, key: str) -> str:
        """Give a cell's text, which is empty where the table has no such column."""
        return "".join(self.sheet.text(row, column) for column in self.of(key)[:1])

    def is_filled(self, row: int, column: int) -> bool:
        return self.sheet.cell(row, column) not in (None, *DASHES)

    def names(self, key: str, log: Log, may_repeat: bool = False) -> dict[int, str]:
        """Give each record's name. `key` is also the word for what it names."""
        sheet, column = self.sheet, self.of(key)[0]
        names = {row: sheet.text(row, column) for row in self.rows}
        firsts: dict[str, int] = {}
        with log.as_a_whole():
            for row, name in names.items():
                if not name:
                    reason = cell.reason if isinstance(cell := sheet.cell(row, column), Unusable) else "is blank"
                    log.fault(sheet.at(row, column), f"the {key}'s name {reason}")
                elif (first := firsts.setdefault(name, row)) != row and not may_repeat:
                    log.fault(sheet.at(row, column), f"duplicate {key} {name!r}, first in row {sheet.number_of(first)}")
        return names


def find_heading(sheet: Sheet, terms: Mapping[str, Term], *signs: Collection[str]) -> Heading | None:
    """Find the header that has all the terms of one of the `signs`. An empty sign asks for any two."""
    rows = (find_header_row(sheet, terms, sign) for sign in signs)
    return next((_heading_at(sheet, row, terms) for row in rows if row is not None), None)


def heading_of(sheet: Sheet, terms: Mapping[str, Term], *signs: Collection[str]) -> Heading:
    """Give the header of a table that must have one, also if its titles are all unknown."""
    return find_heading(sheet, terms, *signs) or _heading_at(sheet, likely_header_row(sheet), terms)


def _heading_at(sheet: Sheet, row: int, terms: Mapping[str, Term]) -> Heading:
    titles, first = header_titles(sheet, row, terms)
    return Heading(sheet, range(min(row, first - 1), first), terms, titles)
