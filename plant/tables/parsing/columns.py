"""Tables with a header and one record to a row: which column is which, and reading them."""

import itertools
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from spinplan.plant.errors import InputError, shown
from spinplan.plant.tables.parsing.header_rows import header_titles
from spinplan.plant.tables.parsing.headers import Header, Term, find_term, read_header, term, words
from spinplan.plant.tables.parsing.numbers import Numbers, looks_numeric
from spinplan.plant.tables.parsing.records import find_records, tell_note
from spinplan.plant.tables.parsing.units import EXAMPLES, MONEY, QUANTITY, RATE, Unit
from spinplan.plant.tables.parsing.vocabulary import VOCABULARY, pattern, unmodelled
from spinplan.plant.tables.sheets.sheet import DASHES, Log, Sheet, Unusable, letters_of

_ANY_TABLE = {key: term(key) for key in ("currency", "remarks")}


@dataclass
class Columns:
    sheet: Sheet
    head: range  # the header's rows
    terms: Mapping[str, Term]
    numbers: Numbers
    titles: dict[int, str]  # as the user wrote them
    headers: dict[int, Header] = field(default_factory=dict)  # of the columns that are read
    unit_columns: dict[int, int] = field(default_factory=dict)  # for a column of figures, that of its units
    spare: list[int] = field(default_factory=list)  # filled, and of no use so far

    def of(self, key: str) -> list[int]:
        return [column for column, header in self.headers.items() if header.key == key]

    @property
    def place(self) -> str:
        return self.sheet.at_row(self.head[-1])

    def at(self, column: int) -> str:
        return self.sheet.at(next((row for row in self.head if self.sheet.cell(row, column)), self.head[0]), column)

    def texts(self, column: int) -> list[str]:
        rows = range(self.head.stop, len(self.sheet.rows))
        return [self.sheet.text(row, column) for row in rows if self.sheet.cell(row, column) is not None]

    def records(self, log: Log, may_be_bare: bool = False) -> list[int]:
        rows = find_records(self.sheet, self.head, self.headers, self.numbers, log, may_be_bare)
        kept = set(rows)
        self.spare = [c for c in self.spare if any(self.sheet.cell(row, c) is not None for row in kept)]
        for row in range(self.head.stop, len(self.sheet.rows)):  # beside the table, and in none of its rows
            if row not in kept and (filled := self.sheet.filled(row)) and not self.headers.keys() & filled:
                tell_note(self.sheet, row, " ".join(self.sheet.text(row, column) for column in filled), log)
        return rows

    def unit_at(self, row: int, column: int) -> Unit:
        """The header's, or the row's own. A figure that has neither counts in the unit of the row's quantity."""
        header = self.headers[column]
        measures = self.numbers.measures
        kind = self.terms[header.key].kind or QUANTITY
        if column in self.unit_columns and (text := self.sheet.text(row, self.unit_columns[column])):
            if (own := measures.parse(text, kind)) is None:
                raise InputError(f"unknown unit {shown(text)}; known here: {EXAMPLES[kind]}")
            if header.unit.text and measures.adopt(own).factor != measures.adopt(header.unit).factor:
                raise InputError(f"its unit, {text}, contradicts the header's, {header.unit.text}")
            return own
        counted = [c for c in self.unit_columns if self.terms[self.headers[c].key].kind == QUANTITY and c != column]
        if header.unit.text or not counted or len(parts := [part for part in kind if part in ("quantity", "raw")]) != 1:
            return header.unit
        power = -1 if kind[0] == "money" else 1
        return replace(
            header.unit, amounts=tuple((parts[0], size, power) for _, size, _ in self.unit_at(row, counted[0]).amounts)
        )

    def figure(self, row: int, column: int, least: float = 0.0) -> float:
        kind = self.terms[self.headers[column].key].kind or QUANTITY
        if kind == QUANTITY and (row, column) in self.sheet.copies:
            raise InputError("is merged with the cell above; give each row its own quantity")
        return self.numbers.read(self.sheet, row, column, kind, self.unit_at(row, column), least)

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
        """`read(row, column)` for each filled cell of a column, if there is one; otherwise None. Faults are logged."""
        values: list[Any] = [None] * len(rows)
        for column, (k, row) in itertools.product(self.of(key)[:1], enumerate(rows)):
            try:
                if also_blank or self.is_filled(row, column):
                    values[k] = read(row, column)
            except InputError as error:
                log.fault(self.sheet.at(row, column), f"{owners[k]}, {self.titles[column]}: {error}")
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
        return [sheet.text(row, column) for row in rows]

    def tell_spare(self, log: Log) -> None:
        """Remarks are not meant to be read, unless they speak of what we do not model."""
        for column in self.spare:
            title = self.titles.get(column, "")
            is_remarks = (found := find_term(title, _ANY_TABLE)) and found.key == "remarks"
            remark = unmodelled(" ".join(self.texts(column)) if is_remarks else title)
            name = repr(title) if title else f"{letters_of(column)}, which has no title,"
            hidden = "hidden " * (column in self.sheet.hidden_columns)
            told = log.notes if is_remarks and not remark else log.warnings
            told.append(f"{self.at(column).rpartition(', cell')[0]}: the {hidden}column {name} is not used{remark}")


def read_columns(
    sheet: Sheet, header_row: int, terms: Mapping[str, Term], numbers: Numbers, log: Log, stages: Collection[str] = ()
) -> Columns:
    """Of several columns for one figure, the visible one with the surest name is read."""
    titles, first = header_titles(sheet, header_row, terms)
    columns = Columns(sheet, range(min(header_row, first - 1), first), terms, numbers, titles)
    found: dict[int, Header | InputError] = {}
    for column, title in titles.items():
        try:
            if header := read_header(title, terms, numbers.measures, stages):
                found[column] = header
        except InputError as error:
            if any(looks_numeric(sheet.cell(row, column)) for row in range(first, len(sheet.rows))):
                found[column] = error

    def rank(column: int) -> tuple[bool, bool, int]:
        header = found[column]
        return isinstance(header, InputError), column in sheet.hidden_columns, getattr(header, "doubts", 0)

    for column in sorted(found, key=rank):
        _admit(columns, column, found[column], {other: rank(other) == rank(column) for other in columns.headers}, log)
    columns.headers = dict(sorted(columns.headers.items()))
    filled = {column for row in range(first, len(sheet.rows)) for column in sheet.filled(row)}
    columns.spare = [
        column for column in sorted(filled - columns.headers.keys()) if not _is_about_units(columns, column, log)
    ]
    for column, header in columns.headers.items():
        place = columns.at(column).rpartition(", cell")[0]
        if terms[header.key].kind:
            what = describe(header, terms, column in columns.unit_columns)
            log.notes.append(f"{place}: the column {titles[column]!r} is {what}")
        if header.unit.is_per_period:
            log.warnings.append(f"{place}: {titles[column]!r} is taken as it stands, as all that is to be made")
    return columns


def _admit(columns: Columns, column: int, header: Header | InputError, is_equal: dict[int, bool], log: Log) -> None:
    """`is_equal` tells which of the columns that are in already have the same rank."""
    title = columns.titles[column]
    named = find_term(title, columns.terms)
    assert named
    rivals = {other: columns.headers[other] for other in columns.of(named.key)}
    try:
        if isinstance(header, InputError):
            raise header
        twins = [other for other, rival in rivals.items() if words(rival.stage) == words(header.stage)]
        if twins and is_equal[twins[0]] and columns.terms[header.key].kind:
            log.fault(columns.at(column), f"{title!r} repeats the column {columns.titles[twins[0]]!r}")
        is_extra = header.doubts and any(
            not (is_equal[other] or (header.stage and rival.stage)) for other, rival in rivals.items()
        )
        if not twins and not is_extra:
            columns.numbers.measures.adopt(header.unit)
            columns.headers[column] = header
    except InputError as error:
        # "Demand last year" beside "Demand (t)" is just another column.
        is_spare = any(not rival.stage for rival in rivals.values()) or (not named.is_sure and rivals)
        if not is_spare and (named.is_sure or columns.terms[named.key].kind in (QUANTITY, RATE)):
            log.fault(columns.at(column), f"column {title!r}: {error}")


def _is_about_units(columns: Columns, column: int, log: Log) -> bool:
    """A column of currencies is checked. One of units is tied to the figure that it names, or the nearest that fits."""
    title = columns.titles.get(column, "")
    texts = columns.texts(column)
    measures = columns.numbers.measures
    if (found := find_term(title, _ANY_TABLE)) and found.key == "currency":
        try:
            for text in dict.fromkeys(texts):
                measures.adopt(measures.parse(text, MONEY) or Unit(currency=text))
        except InputError as error:
            log.fault(columns.at(column), f"column {title!r}: {error}")
        return True
    rest, count = pattern(VOCABULARY["terms"]["unit"]["names"]).subn("", title)
    named = find_term(rest.strip(), columns.terms)
    if not count or (words(rest).strip("0123456789") and not named):
        return False
    kinds = {other: kind for other, header in columns.headers.items() if (kind := columns.terms[header.key].kind)}
    owners = [
        other for other in kinds if other not in columns.unit_columns and (not named or other in columns.of(named.key))
    ]
    fitting = [other for other in owners if any(measures.parse(text, kinds[other]) for text in texts[:5])]
    quantities = [other for other in owners if kinds[other] == QUANTITY]
    # A bare "kg" would do for a price too, but is meant for the quantity unless it directly follows the price.
    candidates = [other for other in fitting if other == column - 1] or [
        other for other in fitting if other in quantities
    ]
    candidates = candidates or fitting or [other for other in quantities if not columns.headers[other].unit.text]
    if candidates:
        columns.unit_columns[min(candidates, key=lambda other: (other > column, abs(other - column)))] = column
    return bool(candidates)


def describe(header: Header, terms: Mapping[str, Term], by_row: bool = False) -> str:
    unit = header.unit.text.replace("per_", "per ").replace("_", "/")
    written = (
        ", in each row's own unit" if by_row else f", {'' if unit.startswith('per') else 'in '}{unit}" if unit else ""
    )
    return f"the {terms[header.key].label}{f' of {header.stage!r}' if header.stage else ''}{written}"
