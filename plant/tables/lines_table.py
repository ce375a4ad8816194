"""The optional table of parallel lines."""

from dataclasses import dataclass, replace

from spinplan.plant.errors import InputError
from spinplan.plant.orders import MAX_LINES, Line
from spinplan.plant.tables.declared_columns import Known, read_fields, terms_of
from spinplan.plant.tables.parsing.column_matching import read_columns
from spinplan.plant.tables.parsing.columns import Columns
from spinplan.plant.tables.parsing.contents import holds
from spinplan.plant.tables.parsing.header_rows import find_header_row, headers_found
from spinplan.plant.tables.parsing.headers import term
from spinplan.plant.tables.parsing.labels import Labels
from spinplan.plant.tables.parsing.numbers import Numbers
from spinplan.plant.tables.parsing.spare_columns import Suspicion, tell_spare
from spinplan.plant.tables.sheets.sheet import Log, Sheet

TERMS = {"line": term("line_name"), **terms_of(Line)}


@dataclass
class LinesTable:
    columns: Columns
    rows: list[int]
    names: list[str]

    @property
    def products(self) -> list[str]:
        """That the lines start from, or end with."""
        columns = (*self.columns.of("current_product"), *self.columns.of("final_product"))
        return [self.columns.sheet.text(row, c) for c in columns for row in self.rows if self.columns.is_filled(row, c)]


def locate_lines(sheet: Sheet, numbers: Numbers, log: Log) -> LinesTable:
    """The names come first, since the other tables' headers use them."""
    header_row = find_header_row(sheet, TERMS, ("line",), fewest=1)
    if header_row is None:
        log.refuse(sheet.place, f"no column 'Line'; {headers_found(sheet, ['line'])}")
    columns = read_columns(sheet, header_row, TERMS, numbers, log)
    rows = columns.records(log, may_be_bare=True)
    if not 0 < len(rows) <= MAX_LINES:
        log.refuse(sheet.place, f"has {len(rows):,} lines; there must be 1 to {MAX_LINES}")
    return LinesTable(columns, rows, columns.names(columns.of("line")[0], "line", rows, log))


def read_lines(table: LinesTable, known: Known, log: Log) -> list[Line]:
    products = Labels(known.products)

    def as_current_product(column: int) -> Suspicion | None:
        is_products = holds(table.columns.texts(column), lambda text: products.find(text) is not None)
        is_lacking = is_products and not table.columns.of("current_product")
        return Suspicion(", but it holds products", "current product") if is_lacking else None

    tell_spare(table.columns, log, as_current_product)
    owners = [f"line {name!r}" for name in table.names]
    fields = read_fields(Line, table.columns, table.rows, owners, known, log)
    lines = [Line(name, **own) for name, own in zip(table.names, fields, strict=True)]
    # A line that was free before hour 0 is free at hour 0.
    return [replace(line, available_from_h=max(line.available_from_h, 0.0)) for line in lines]


def names_in(sheet: Sheet) -> list[str]:
    """A first look, before anything is checked."""
    try:
        return locate_lines(sheet, Numbers([sheet]), Log()).names
    except InputError:
        return []
