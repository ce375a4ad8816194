"""The optional table of parallel lines."""

from dataclasses import dataclass

from spinplan.plant.orders import MAX_LINES, Line
from spinplan.plant.tables.parsing.columns import Columns, read_columns
from spinplan.plant.tables.parsing.header_rows import find_header_row
from spinplan.plant.tables.parsing.headers import term
from spinplan.plant.tables.parsing.labels import label_reader
from spinplan.plant.tables.parsing.moments import Moments
from spinplan.plant.tables.parsing.numbers import Numbers
from spinplan.plant.tables.parsing.units import TIME
from spinplan.plant.tables.sheets.sheet import Log, Sheet

TERMS = {
    "line": term("line_name"),
    "current_product": term("current_product"),
    "available_from_h": term("available_from_h", "time from which a line is free", TIME),
}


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


def read_lines(table: LinesTable, products: list[str], moments: Moments, log: Log) -> list[Line]:
    columns, sheet, owners = table.columns, table.columns.sheet, [f"line {name!r}" for name in table.names]
    current = columns.each("current_product", table.rows, owners, log, label_reader(sheet, "product", products))
    available = columns.each(
        "available_from_h",
        table.rows,
        owners,
        log,
        lambda row, column: moments.hours(columns, row, column, is_due=False),
    )
    # A line that was free before hour 0 is free at hour 0.
    return [
        Line(name, product, max(hours or 0.0, 0.0))
        for name, product, hours in zip(table.names, current, available, strict=True)
    ]
