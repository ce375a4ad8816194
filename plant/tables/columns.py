"""Tables with a header row and one record to a row."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

from spinplan.plant.errors import InputError
from spinplan.plant.tables.headers import Header, Term, find_term, read_header, words
from spinplan.plant.tables.numbers import Numbers, looks_numeric
from spinplan.plant.tables.sheet import Log, Sheet

HEADER_WITHIN = 60  # rows
TOTALS = ("total", "totals", "grand total", "sum", "合计", "总计")


def find_header_row(sheet: Sheet, terms: Mapping[str, Term], needed: Collection[str] = ()) -> int | None:
    """The row that names the most terms, at least two and all of `needed`. Titles may stand above it."""
    best, most = None, 1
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

    def records(self, log: Log) -> Iterator[int]:
        """The rows that hold a record: no empty ones, repeated headers or notes below the table."""
        sheet, head = self.sheet, self.sheet.rows[self.header_row]
        filled = {
            row: [sheet.text(row, column) for column in self.headers if sheet.cell(row, column) is not None]
            for row in range(self.header_row + 1, len(sheet.rows))
            if sheet.rows[row] and sheet.rows[row] != head
        }
        last = max((row for row, texts in filled.items() if len(texts) > 1), default=0)
        for row, texts in filled.items():
            # A lone word below the table may be a product whose figures were forgotten.
            if len(texts) == 1 and (
                texts[0].startswith("#")
                or (row > last and (row - 1 not in filled or not filled[row - 1]) and " " in texts[0])
            ):
                log.notes.append(f"{sheet.place}: row {row + 1} is taken for a note")
            elif texts and not (words(texts[0]) in TOTALS and row >= last and len(texts) < len(self.headers)):
                check_width(sheet, row, self.header_row, log)
                yield row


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
    for column in range(len(sheet.rows[header_row])):
        text = sheet.text(header_row, column)
        try:
            header = read_header(text, terms, numbers.currency, stages)
            if header:
                numbers.note_currency(header.unit)
        except InputError as error:
            header = None
            if any(looks_numeric(sheet.cell(row, column)) for row in range(header_row + 1, len(sheet.rows))):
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
            log.notes.append(f"{sheet.place}: column {text!r} is ignored")
    for column, problem in faulty.items():
        text = sheet.text(header_row, column)
        key = (find_term(text, terms) or ("",))[0]
        # "Demand last year" beside "Demand (t)" is just another column.
        if any(header.key == key and not header.stage for header in headers.values()):
            log.notes.append(f"{sheet.place}: column {text!r} is ignored")
        else:
            log.fault(sheet.at(header_row, column), f"column {text!r}: {problem}")
    for column, header in headers.items():
        if terms[header.key].kind:
            log.notes.append(f"{sheet.place}: column {sheet.text(header_row, column)!r} is {describe(header)}")
    return Columns(sheet, header_row, headers)


def describe(header: Header) -> str:
    unit = header.unit
    scale = "" if unit.factor == 1 else f" (x {float(unit.factor):.6g})"
    written = f"unit {unit.text.replace('per_', 'per ').replace('_', '/')}{scale}" if unit.text else "no unit given"
    return f"{header.key}{f' of {header.stage!r}' if header.stage else ''}, {written}"
