"""Tables with a header row and one record to a row."""

import itertools
import math
import re
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from spinplan.plant.errors import InputError
from spinplan.plant.tables.parsing.headers import Header, Term, find_term, read_header, words
from spinplan.plant.tables.parsing.numbers import Numbers, looks_numeric
from spinplan.plant.tables.parsing.units import EXAMPLES, parse_unit
from spinplan.plant.tables.sheets.sheet import Log, Sheet, Unusable

HEADER_WITHIN = 60  # rows
FORBIDDEN = "x"
FORBIDDEN_MARKS = (FORBIDDEN, "×", "forbidden", "禁止")
DASHES = ("-", "--", "–", "—", "/")
TOTALS = ("total", "totals", "grand total", "sum", "合计", "总计")


def find_header_row(
    sheet: Sheet, terms: Mapping[str, Term], needed: Collection[str] = (), fewest: int = 2
) -> int | None:
    """The row that names the most terms, at least `fewest` and all of `needed`. Titles may stand above it."""
    best, most = None, fewest - 1
    for row, cells in enumerate(sheet.rows[:HEADER_WITHIN]):
        keys = {found[0] for cell in cells[:200] if isinstance(cell, str) and (found := find_term(cell, terms))}
        if len(keys) > most and keys.issuperset(needed):
            best, most = row, len(keys)
    return best


@dataclass
class Columns:
    sheet: Sheet
    header_row: int
    headers: dict[int, Header]  # by column

    def of(self, key: str) -> list[int]:
        return [column for column, header in self.headers.items() if header.key == key]

    def each(
        self, key: str, rows: list[int], owners: list[str], log: Log, read: Callable[[int, int], Any]
    ) -> list[Any]:
        """`read(row, column)` for each filled cell of a column, if there is one; otherwise None. Faults are logged."""
        values: list[Any] = [None] * len(rows)
        for column, (k, row) in itertools.product(self.of(key)[:1], enumerate(rows)):
            try:
                if self.sheet.cell(row, column) not in (None, *DASHES):
                    values[k] = read(row, column)
            except InputError as error:
                log.fault(
                    self.sheet.at(row, column), f"{owners[k]}, {self.sheet.text(self.header_row, column)}: {error}"
                )
        return values

    def names(self, column: int, kind: str, rows: list[int], log: Log) -> list[str]:
        """One for each row, and each once."""
        sheet, earlier = self.sheet, len(log.faults)
        seen: dict[str, int] = {}
        for row in rows:
            name, cell = sheet.text(row, column), sheet.cell(row, column)
            if not name:
                log.fault(
                    sheet.at(row, column),
                    f"the {kind}'s name {cell.reason if isinstance(cell, Unusable) else 'is blank'}",
                )
            elif name in seen:
                log.fault(sheet.at(row, column), f"duplicate {kind} {name!r}, first in row {seen[name] + 1}")
            seen.setdefault(name, row)
        if len(log.faults) > earlier:
            log.raise_faults()
        return list(seen)

    def records(self, numbers: Numbers, log: Log, may_be_bare: bool = False) -> list[int]:
        """The rows that hold a record: no empty ones, repeated headers, totals or notes.

        With `may_be_bare`, a name alone is a record.
        """
        sheet, head = self.sheet, self.sheet.rows[self.header_row]
        filled = {
            row: texts
            for row in range(self.header_row + 1 + _has_units_row(sheet, self.header_row), len(sheet.rows))
            if sheet.rows[row] != head
            and (texts := [sheet.text(row, column) for column in self.headers if sheet.cell(row, column) is not None])
        }
        last, records = max((row for row, texts in filled.items() if len(texts) > 1), default=0), list[int]()
        for row, texts in filled.items():
            # A lone word below the table may be a product whose figures were forgotten; a sentence is not.
            is_apart = row > last and row - 1 not in records
            is_apart &= not may_be_bare or (bool(records) and len(texts[0].split()) > 3)
            is_note = len(texts) == 1 and (texts[0].startswith(("#", "```")) or (is_apart and " " in texts[0]))
            names_total = row >= last and any(words(text) in TOTALS for text in texts)
            if is_note or (names_total and (len(texts) < 3 or self._adds_up(row, records, numbers))):
                log.notes.append(f"{sheet.place}: row {row + 1} is taken for a {'note' if is_note else 'total'}")
            else:
                check_width(sheet, row, self.header_row, log)
                records.append(row)
        return records

    def _adds_up(self, row: int, above: list[int], numbers: Numbers) -> bool:
        """Whether some figure in `row` is its column's sum. If none is, Total may be a product's name."""
        for column in self.headers:
            with suppress(InputError):
                *parts, total = (numbers.split(self.sheet, r, column)[0] for r in (*above, row))
                if len(parts) > 1 and total > max(parts) and math.isclose(sum(parts), total, rel_tol=1e-3):
                    return True
        return False


def _has_units_row(sheet: Sheet, header_row: int) -> bool:
    """A second header row, with no figure in it and no name: "", "t", "kg/h"."""
    below = [sheet.cell(header_row + 1, column) for column, cell in enumerate(sheet.rows[header_row]) if cell]
    texts = [cell for cell in below if cell is not None]
    return (
        0 < len(texts) < len(below)
        and all(isinstance(cell, str) and not re.search(r"\d", cell) for cell in texts)
        and any(parse_unit(str(cell).strip("()[]"), kind) for cell in texts for kind in EXAMPLES)
    )


def check_width(sheet: Sheet, row: int, header_row: int, log: Log) -> None:
    """A decimal comma outside quotes splits a number in two, and shifts all that follow."""
    width = len(sheet.rows[header_row])
    if sheet.delimiter == "," and any(map(looks_numeric, sheet.rows[row][width:])):
        log.fault(sheet.at(row, width), "the row has more cells than the header; a number with a comma needs quotes")


def read_columns(
    sheet: Sheet,
    header_row: int,
    terms: Mapping[str, Term],
    numbers: Numbers,
    log: Log,
    stages: Collection[str] = (),
) -> Columns:
    headers: dict[int, Header] = {}
    faulty: dict[int, str] = {}
    has_units = _has_units_row(sheet, header_row)
    for column in range(len(sheet.rows[header_row])):
        text = sheet.text(header_row, column)
        if has_units and (unit := sheet.text(header_row + 1, column).strip("()[]- ")):
            name, colon, stage = text.partition(":")
            text = f"{name} ({unit}){colon}{stage}"
        try:
            header = read_header(text, terms, numbers.currency, stages)
            if header:
                numbers.note_currency(header.unit)
        except InputError as error:
            header = None
            cells = (sheet.cell(row, column) for row in range(header_row + 1, len(sheet.rows)))
            if any(looks_numeric(cell) for cell in cells):
                faulty[column] = str(error)
        twin = header and next(
            (c for c, other in headers.items() if (other.key, words(other.stage)) == (header.key, words(header.stage))),
            None,
        )
        if header and twin is not None and terms[header.key].kind:
            log.fault(sheet.at(header_row, column), f"{text!r} repeats the column {sheet.text(header_row, twin)!r}")  # type: ignore[arg-type]
        elif header and twin is None:
            headers[column] = header
        elif text and column not in faulty:
            _ignore(sheet, header_row, column, log)
    for column, problem in faulty.items():
        text = sheet.text(header_row, column)
        key = (find_term(text, terms) or ("",))[0]
        # "Demand last year" beside "Demand (t)" is just another column.
        if any(header.key == key and not header.stage for header in headers.values()):
            _ignore(sheet, header_row, column, log)
        else:
            log.fault(sheet.at(header_row, column), f"column {text!r}: {problem}")
    for column, header in headers.items():
        if terms[header.key].kind:
            log.notes.append(f"{sheet.place}: column {sheet.text(header_row, column)!r} is {describe(header)}")
    return Columns(sheet, header_row, headers)


def _ignore(sheet: Sheet, header_row: int, column: int, log: Log) -> None:
    is_filled = any(sheet.cell(row, column) is not None for row in range(header_row + 1, len(sheet.rows)))
    (log.warnings if is_filled else log.notes).append(
        f"{sheet.place}: column {sheet.text(header_row, column)!r} is ignored"
    )


def describe(header: Header) -> str:
    unit = header.unit
    scale = "" if unit.factor == 1 else f" (x {float(unit.factor):.6g})"
    written = f"unit {unit.text.replace('per_', 'per ').replace('_', '/')}{scale}" if unit.text else "no unit given"
    return f"{header.key}{f' of {header.stage!r}' if header.stage else ''}, {written}"
