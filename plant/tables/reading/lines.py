"""The optional table of parallel lines."""

from dataclasses import dataclass, replace

from spinplan.plant.orders import MAX_LINES, Line
from spinplan.plant.tables.declared_columns import Known, read_fields, terms_of
from spinplan.plant.tables.doubts.columns import Suspicion, tell_spare
from spinplan.plant.tables.layout.columns import read_columns
from spinplan.plant.tables.layout.heading import heading_of
from spinplan.plant.tables.layout.records import records_of
from spinplan.plant.tables.parsing.contents import holds
from spinplan.plant.tables.parsing.headers import term
from spinplan.plant.tables.parsing.labels import Labels
from spinplan.plant.tables.parsing.numbers import Numbers
from spinplan.plant.tables.reading.cells import Columns, Owners
from spinplan.plant.tables.sheets.sheet import Log, Sheet

TERMS = {"line": term("line_name"), **terms_of(Line)}


@dataclass
class LinesTable:
    columns: Columns
    names: list[str]
    owners: Owners

    @property
    def products(self) -> list[str]:
        """That the lines start from, or end with."""
        columns = (*self.columns.of("current_product"), *self.columns.of("final_product"))
        return [
            self.columns.sheet.text(row, c) for c in columns for row in self.owners if self.columns.is_filled(row, c)
        ]


def locate_lines(sheet: Sheet, numbers: Numbers, log: Log) -> LinesTable:
    """The names come first, since the other tables' headers use them."""
    columns = read_columns(heading_of(sheet, TERMS, ["line"]), numbers, log)
    if not columns.of("line"):
        log.lack(sheet.place, columns.lacking("Line"))
        log.raise_faults()
    rows = records_of(columns, may_be_bare=True)
    if not 0 < len(rows) <= MAX_LINES:
        log.refuse(sheet.place, f"has {len(rows):,} lines; there must be 1 to {MAX_LINES}")
    names = columns.names("line", rows)
    return LinesTable(columns, list(names.values()), {row: f"line {name!r}" for row, name in names.items()})


def read_lines(table: LinesTable, known: Known) -> list[Line]:
    products = Labels(known.products)

    def as_current_product(column: int) -> Suspicion | None:
        is_products = holds(table.columns.texts(column), lambda text: products.find(text) is not None)
        is_lacking = is_products and not table.columns.of("current_product")
        return Suspicion(", but it holds products", "current product") if is_lacking else None

    tell_spare(table.columns, as_current_product)
    fields = read_fields(Line, table.columns, table.owners, known).values()
    lines = [Line(name, **own) for name, own in zip(table.names, fields, strict=True)]
    # A line that was free before hour 0 is free at hour 0.
    return [replace(line, available_from_h=max(line.available_from_h, 0.0)) for line in lines]
