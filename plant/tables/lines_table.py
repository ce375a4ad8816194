"""The optional table of parallel lines."""

from dataclasses import dataclass, replace

from spinplan.plant.orders import MAX_LINES, Line
from spinplan.plant.tables.declared_columns import Known, read_fields, terms_of
from spinplan.plant.tables.parsing.columns import Columns, read_columns
from spinplan.plant.tables.parsing.header_rows import find_header_row
from spinplan.plant.tables.parsing.headers import term
from spinplan.plant.tables.parsing.numbers import Numbers
from spinplan.plant.tables.sheets.sheet import Log, Sheet

TERMS = {"line": term("line_name"), **terms_of(Line)}


@dataclass
class LinesTable:
    columns: Columns
    rows: list[int]
    names: list[str]


def locate_lines(sheet: Sheet, numbers: Numbers, log: Log) -> LinesTable:
    """The names come first, since the other tables' headers use them."""
    header_row = find_header_row(sheet, TERMS, ("line",), fewest=1)
    if header_row is None:
        log.fault(
            sheet.place, "no header row; it needs the column Line, and may have Current product and Available from"
        )
        log.raise_faults()
    assert header_row is not None
    columns = read_columns(sheet, header_row, TERMS, numbers, log)
    rows = columns.records(log, may_be_bare=True)
    columns.tell_spare(log)
    if not 0 < len(rows) <= MAX_LINES:
        log.fault(sheet.place, f"has {len(rows):,} lines; there must be 1 to {MAX_LINES}")
        log.raise_faults()
    return LinesTable(columns, rows, columns.names(columns.of("line")[0], "line", rows, log))


def read_lines(table: LinesTable, known: Known, log: Log) -> list[Line]:
    owners = [f"line {name!r}" for name in table.names]
    fields = read_fields(Line, table.columns, table.rows, owners, known, log)
    lines = [Line(name, **own) for name, own in zip(table.names, fields, strict=True)]
    # A line that was free before hour 0 is free at hour 0.
    return [replace(line, available_from_h=max(line.available_from_h, 0.0)) for line in lines]
