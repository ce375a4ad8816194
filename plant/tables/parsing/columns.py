"""Tables with a header and one record to a row: their columns, once it is known which is which."""

from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from spinplan.plant.errors import InputError, shown, some
from spinplan.plant.tables.parsing.header_rows import option_for
from spinplan.plant.tables.parsing.headers import Header, Term, is_declared, read_header
from spinplan.plant.tables.parsing.numbers import Numbers
from spinplan.plant.tables.parsing.records import find_records, tell_note
from spinplan.plant.tables.parsing.units import EXAMPLES, PACE, QUANTITY, Unit, uncoded
from spinplan.plant.tables.sheets.sheet import DASHES, Log, Sheet, Unusable


@dataclass(eq=False)
class Columns:
    sheet: Sheet
    head: range  # the header's rows
    terms: Mapping[str, Term]
    numbers: Numbers
    titles: dict[int, str]  # as the user wrote them
    headers: dict[int, Header] = field(default_factory=dict)  # of the columns that are read
    unit_columns: dict[int, int] = field(default_factory=dict)  # for a column of figures, that of its units
    clock_columns: dict[int, int] = field(default_factory=dict)  # for a column of dates, that of their times
    spare: list[int] = field(default_factory=list)  # filled, and of no use so far
    rivals: dict[int, Header] = field(default_factory=dict)  # spare, since another column for their term won

    def of(self, key: str) -> list[int]:
        return [column for column, header in self.headers.items() if header.key == key]

    @property
    def place(self) -> str:
        return self.sheet.at_row(self.head[-1])

    def at(self, column: int) -> str:
        return self.sheet.at(next((row for row in self.head if self.sheet.cell(row, column)), self.head[0]), column)

    def place_of(self, column: int) -> str:
        """Its sheet. A table may be joined from several."""
        return self.at(column).rpartition(", cell")[0] or self.sheet.place

    def cells(self, column: int) -> list[Any]:
        """Those that are filled."""
        rows = range(self.head.stop, len(self.sheet.rows))
        title = self.sheet.cell(self.head[-1], column)
        return [cell for row in rows if (cell := self.sheet.cell(row, column)) not in (None, title)]

    def texts(self, column: int) -> list[str]:
        rows = range(self.head.stop, len(self.sheet.rows))
        return [self.sheet.text(row, column) for row in rows if self.sheet.cell(row, column) is not None]

    def release(self, column: int) -> None:
        """Make it spare."""
        self.rivals[column] = self.headers.pop(column)
        self.spare = sorted([*self.spare, column]) if self.texts(column) else self.spare

    def take(self, column: int, header: Header) -> None:
        self.headers[column] = header
        self.rivals.pop(column, None)
        self.spare = [other for other in self.spare if other != column]

    def choose(self, key: str, merit: Callable[[int], float]) -> None:
        """Of the columns that are headed for a term, read the one with the most merit, unless the user has chosen."""
        for chosen in (column for column in self.of(key)[:1] if not is_declared(self.titles[column])):
            best = max([chosen, *(column for column, rival in self.rivals.items() if rival.key == key)], key=merit)
            if best != chosen:
                self.release(chosen)
                self.take(best, self.rivals[best])

    def adopt(
        self,
        terms: Mapping[str, Term],
        fits: Callable[[int, Header], object] | None = None,
        stages: Collection[str] = (),
        lenient: bool = False,
    ) -> None:
        """Also read the spare columns that are headed for these terms, if they fit. Others stay spare."""
        self.terms = {**self.terms, **terms}
        measures = self.numbers.measures
        for column in self.spare:
            with suppress(InputError):
                header = read_header(self.titles.get(column, ""), terms, measures, stages, lenient)
                if header and (fits is None or is_declared(self.titles[column]) or fits(column, header)):
                    measures.adopt(header.unit)
                    self.take(column, header)

    def records(self, log: Log, may_be_bare: bool = False) -> list[int]:
        naming = [column for key in ("order", "product") for column in self.of(key)]
        rows = find_records(self.sheet, self.head, self.headers, naming, self.numbers, log, may_be_bare)
        kept = set(rows)
        self.spare = [c for c in self.spare if any(self.sheet.cell(row, c) is not None for row in kept)]
        for row in range(self.head.stop, len(self.sheet.rows)):  # beside the table, and in none of its rows
            if row not in kept and (filled := self.sheet.filled(row)) and not self.headers.keys() & filled:
                tell_note(self.sheet, row, " ".join(self.sheet.text(row, column) for column in filled), log)
        return self._without_struck(rows, naming or list(self.headers), log) if self.sheet.struck else rows

    def _without_struck(self, rows: list[int], naming: list[int], log: Log) -> list[int]:
        """A row counts as struck out if its names are."""
        sheet = self.sheet
        names = {row: [column for column in naming if self.is_filled(row, column)] for row in rows}
        struck = {row: own[0] for row, own in names.items() if own and all((row, c) in sheet.struck for c in own)}
        if struck:
            listed = some((repr(sheet.text(*cell)) for cell in struck.items()), 10)
            remedy = "delete them, or take the line off to have them read"
            log.doubt(sheet.place, f"the rows of {listed} are struck out, and are left out", remedy)
        rows = [row for row in rows if row not in struck]
        if cells := [(row, column) for row in rows for column in self.headers if (row, column) in sheet.struck]:
            listed = some(sheet.at(*cell).rpartition(" ")[2] for cell in cells)
            log.doubt(
                sheet.place, f"the cells {listed} are struck out, and are read all the same", "clear or mend them"
            )
        return rows

    def unit_at(self, row: int, column: int) -> Unit:
        """The header's, or the row's own. A figure that has neither counts in the unit of the row's quantity."""
        header = self.headers[column]
        measures = self.numbers.measures
        kind = self.terms[header.key].kind or QUANTITY
        if column in self.unit_columns and (text := self.sheet.text(row, self.unit_columns[column])):
            if (own := measures.parse(uncoded(text), kind)) is None:
                raise InputError(f"unknown unit {shown(text)}; known here: {EXAMPLES[kind]}")
            if header.unit.text and measures.adopt(own).factor != measures.adopt(header.unit).factor:
                raise InputError(f"its unit, {text}, contradicts the header's, {header.unit.text}")
            return own
        counted = [c for c in self.unit_columns if self.terms[self.headers[c].key].kind == QUANTITY and c != column]
        if header.unit.text or not counted or len(parts := [part for part in kind if part in ("quantity", "raw")]) != 1:
            return header.unit
        power = -1 if kind[0] in ("money", "time") else 1
        return replace(
            header.unit, amounts=tuple((parts[0], size, power) for _, size, _ in self.unit_at(row, counted[0]).amounts)
        )

    def figure(self, row: int, column: int, least: float = 0.0) -> float:
        """A time per unit is given as a rate."""
        kind = self.terms[self.headers[column].key].kind or QUANTITY
        if kind == QUANTITY and (row, column) in self.sheet.copies:
            raise InputError("is merged with the cell above; give each row its own quantity")
        value = self.numbers.read(self.sheet, row, column, kind, self.unit_at(row, column), least)
        return float(f"{1 / value:.15g}") if kind == PACE else value

    def is_filled(self, row: int, column: int) -> bool:
        return self.sheet.cell(row, column) not in (None, *DASHES)

    def each(
        self,
        key: str,
        rows: list[int],
        owners: list[str],
        log: Log,
        read: Callable[[int, int], Any],
        also_blank: bool = False,
    ) -> list[Any]:
        """`read(row, column)` for each filled cell of a column, if there is one; otherwise None. Faults are logged.

        Where no cell can be read, the column may well be something else, and that is one fault.
        """
        values: list[Any] = [None] * len(rows)
        for column in self.of(key)[:1]:
            title, faults = self.titles[column], []
            filled = [(k, row) for k, row in enumerate(rows) if also_blank or self.is_filled(row, column)]
            for k, row in filled:
                try:
                    values[k] = read(row, column)
                except InputError as error:
                    faults.append((self.sheet.at(row, column), f"{owners[k]}, {title}: {error}"))
            if len(faults) == len(filled) > 2:
                advice = f"if it is something else, give {option_for('ignore', title)}"
                faults = [(faults[0][0], f"{faults[0][1]} (no cell of this column can be read; {advice})")]
            for fault in faults:
                log.fault(*fault)
        return values

    def names(self, column: int, kind: str, rows: list[int], log: Log, may_repeat: bool = False) -> list[str]:
        """One for each row."""
        sheet, earlier = self.sheet, len(log.faults)
        seen: dict[str, int] = {}
        for row in rows:
            name = sheet.text(row, column)
            cell = sheet.cell(row, column)
            if not name:
                log.fault(
                    sheet.at(row, column),
                    f"the {kind}'s name {cell.reason if isinstance(cell, Unusable) else 'is blank'}",
                )
            elif name in seen and not may_repeat:
                log.fault(
                    sheet.at(row, column), f"duplicate {kind} {name!r}, first in row {sheet.number_of(seen[name])}"
                )
            seen.setdefault(name, row)
        if len(log.faults) > earlier:
            log.raise_faults()
        return [str(sheet.text(row, column)) for row in rows]
