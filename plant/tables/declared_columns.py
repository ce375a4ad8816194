"""The columns that plant/orders.py declares for orders and lines, read by what each holds."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from spinplan.plant.errors import InputError
from spinplan.plant.orders import Field, Holds, fields_of
from spinplan.plant.tables.doubts.dates import doubt_dates
from spinplan.plant.tables.parsing.headers import Term, term
from spinplan.plant.tables.parsing.labels import find_loosely, label_reader, lines_reader
from spinplan.plant.tables.parsing.moments import Moments, is_placeholder
from spinplan.plant.tables.parsing.units import MONEY, PER_HOUR, TIME
from spinplan.plant.tables.parsing.vocabulary import WORDS
from spinplan.plant.tables.reading.cells import Columns, Owners, Reader
from spinplan.plant.tables.sheets.sheet import FORBIDDEN_MARKS

_UNITS = {
    Holds.BEGINNING: TIME,
    Holds.END: TIME,
    Holds.HOURS: TIME,
    Holds.STAGE_HOURS: TIME,
    Holds.MONEY: MONEY,
    Holds.MONEY_PER_H: PER_HOUR,
}
_LABELS = {"due_h": "due date", "release_h": "release date", "available_from_h": "time from which a line is free"}


class Known(NamedTuple):
    """What a cell may refer to."""

    products: Sequence[str]
    stages: Sequence[str]
    lines: Sequence[str]
    moments: Moments


def terms_of(kind: type) -> dict[str, Term]:
    return {field.key: _term(field) for field in fields_of(kind) if field.title}


def _term(field: Field) -> Term:
    label = _LABELS.get(field.key, field.title.lower())
    return term(field.key, label, _UNITS.get(field.holds), by_line=field.holds == Holds.STAGE_HOURS)


def read_fields(kind: type, columns: Columns, owners: Owners, known: Known) -> dict[int, dict[str, Any]]:
    """By row, the fields that it fills."""
    found: dict[int, dict[str, Any]] = {row: {} for row in owners}
    for field in (field for field in fields_of(kind) if field.title and columns.of(field.key)):
        if field.holds == Holds.STAGE_HOURS:
            values = _stage_hours(field, columns, owners, known.stages)
        else:
            values = columns.each(field.key, owners, _reader(field, columns, known))
        if field.holds in (Holds.BEGINNING, Holds.END):
            doubt_dates(field, columns, owners, known.moments)
        for row in (row for row, value in values.items() if value is not None):
            found[row][field.key] = values[row]
    return found


def _reader(field: Field, columns: Columns, known: Known) -> Reader:
    def price(row: int, column: int) -> float | None:
        is_priceless = columns.sheet.text(row, column).lower() in ("firm", *FORBIDDEN_MARKS)
        return None if is_priceless else columns.figure(row, column)

    def moment(row: int, column: int) -> float | None:
        if is_placeholder(columns.sheet.cell(row, column)):
            return None
        return known.moments.hours(columns, row, column, is_due=field.holds == Holds.END)

    match field.holds:
        case Holds.BEGINNING | Holds.END:
            return moment
        case Holds.MONEY | Holds.MONEY_PER_H:
            return price
        case Holds.PRODUCT:
            return label_reader(columns.sheet, "product", known.products)
        case Holds.LINES:
            read_lines = lines_reader(columns.sheet, known.lines, WORDS["all"])
            return lambda row, column: read_lines(row, column) or None
    return columns.figure


def _stage_hours(field: Field, columns: Columns, owners: Owners, stages: Sequence[str]) -> dict[int, Any]:
    """From a column for each stage. With one stage, the header need not name it."""
    given = columns.of(field.key)
    by_stage = {find_loosely(columns.headers[column].stage or stages[0], stages): column for column in given}
    if set(by_stage) != set(range(len(stages))) or len(given) != len(stages):
        if any(columns.texts(column) for column in given):
            columns.log.doubt(
                columns.sheet.place,
                f"the column {columns.titles[given[0]]!r} is not used",
                f"there must be one for each stage, as in '{field.title} (h): {stages[0]}'",
            )
        return {}

    def read(row: int, _: int) -> tuple[float, ...] | None:
        filled = [columns.is_filled(row, column) for column in given]
        if any(filled) and not all(filled):
            raise InputError("is filled for some stages only; write 0 where a stage takes no time")
        return tuple(columns.figure(row, by_stage[m]) for m in range(len(stages))) if all(filled) else None

    return columns.each(field.key, owners, read, also_blank=True)
