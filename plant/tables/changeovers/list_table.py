"""A changeover table as a from/to list."""

from spinplan.plant.errors import InputError, unknown
from spinplan.plant.tables.changeovers.changeover_set import FIGURES, HOURS, ChangeoverSet, TableFault
from spinplan.plant.tables.changeovers.entries import Matrix
from spinplan.plant.tables.parsing.columns import find_header_row, read_columns
from spinplan.plant.tables.parsing.headers import Header, Term, find_term, unit_and_stage
from spinplan.plant.tables.parsing.labels import find_loosely, line_and_stage
from spinplan.plant.tables.parsing.units import Unit
from spinplan.plant.tables.products_table import ORDER_TERMS
from spinplan.plant.tables.sheets.sheet import Sheet

ENDS = {
    "from": Term("from|from product|from family|从|前产品|原产品"),
    "to": Term("to|to product|to family|到|至|后产品|新产品"),
}
_LIST_TERMS = ENDS | FIGURES | {"stage": Term("stage|工序|阶段"), "line": ORDER_TERMS["line"]}


def is_list(sheet: Sheet) -> bool:
    row = find_header_row(sheet, _LIST_TERMS, ENDS)
    return row is not None and any(find_term(sheet.text(row, c), FIGURES) for c in range(1, len(sheet.rows[row])))


def read_list(sheet: Sheet, figure: str | None, rest_of_name: str, into: ChangeoverSet) -> None:
    """`figure` and `rest_of_name` are what the table's name says, if anything."""
    header_row, earlier = find_header_row(sheet, _LIST_TERMS, ENDS), len(into.log.faults)
    if header_row is None:
        raise TableFault(sheet.place, "no header row; a list needs the columns From, To, and Cost or Time")
    terms = {key: term for key, term in _LIST_TERMS.items() if key != "line" or into.lines}
    columns = read_columns(sheet, header_row, terms, into.numbers, into.log, into.qualifiers)
    figures = {column: header for column, header in columns.headers.items() if header.key in FIGURES}
    if not figures and len(into.log.faults) == earlier:
        raise TableFault(f"{sheet.place}, row {header_row + 1}", "no column Cost or Time")
    try:
        named = (
            unit_and_stage(rest_of_name, FIGURES[figure], into.numbers.currency, into.qualifiers)
            if figure
            else (Unit(), "")
        )
    except InputError as error:
        raise TableFault(sheet.place, str(error)) from None
    rows, ends = columns.records(into.numbers, into.log), (columns.of("from")[0], columns.of("to")[0])
    labels = {sheet.text(row, column) for row in rows for column in ends}
    by_family = into.groups.are_families(list(labels))
    groups = {label: into.groups.find(label, by_family) for label in labels}
    matrices: dict[tuple[int, str], Matrix] = {}
    for row in rows:
        origin, target = (groups[sheet.text(row, column)] for column in ends)
        if origin is None or target is None:
            column = ends[origin is not None]
            into.log.fault(
                sheet.at(row, column),
                unknown("product or family", sheet.text(row, column), into.groups.names),
            )
            continue
        row_stage = "".join(sheet.text(row, column) for column in columns.of("stage"))
        row_line = "".join(sheet.text(row, column) for column in columns.of("line"))
        if row_line and find_loosely(row_line, into.lines) is None:
            into.log.fault(sheet.at(row, columns.of("line")[0]), unknown("line", row_line, into.lines))
            continue
        for column, header in figures.items():
            stage = (
                header.stage
                or row_stage * (header.key == HOURS)
                or named[1] * (header.key == figure or bool(into.lines))
            )
            if header.key != HOURS and not header.stage and line_and_stage(stage, into.lines)[1]:
                stage = ""  # a cost is paid once, on whatever stage
            stage = ": ".join(filter(None, (row_line, stage)))
            if (column, stage) not in matrices:
                again = any(seen == column for seen, _ in matrices)
                matrices[column, stage] = into.matrix_for(
                    sheet,
                    Header(header.key, stage=stage),
                    sheet.at(row if row_stage else header_row, column),
                    again,
                )
            unit = header.unit if header.unit.text or header.key != figure else named[0]
            matrices[column, stage].enter(sheet, row, column, unit, (origin, target), into.numbers, into.log)
