"""What may have been meant otherwise in a column of dates."""

from collections.abc import Collection
from contextlib import suppress
from datetime import time

from spinplan.plant.errors import InputError, shown, some
from spinplan.plant.orders import Field, Holds
from spinplan.plant.tables.layout.header_rows import option_for
from spinplan.plant.tables.parsing.date_spellings import Date, readings
from spinplan.plant.tables.parsing.headers import IGNORE, is_declared
from spinplan.plant.tables.parsing.moments import Moments, is_placeholder, says_date
from spinplan.plant.tables.parsing.vocabulary import WORDS, pattern
from spinplan.plant.tables.reading.cells import Columns
from spinplan.plant.tables.sheets.sheet import DateCell


def doubt_dates(field: Field, columns: Columns, rows: Collection[int], moments: Moments) -> None:
    sheet, log, column = columns.sheet, columns.log, columns.of(field.key)[0]
    title, label = columns.titles[column], columns.terms[field.key].label
    if blanks := [cell for row in rows if is_placeholder(cell := sheet.cell(row, column))]:
        spelt = dict.fromkeys(f"{cell.moment:%Y-%m-%d}" if isinstance(cell, DateCell) else cell for cell in blanks)
        log.warnings.append(f"{sheet.place}: {some(spelt)} under {title!r} is taken to mean no date")
    dates = dates_in(columns, column, rows, moments)
    numbers = [sheet.text(row, column) for row, date in dates.items() if date is None]
    if dates and field.holds == Holds.END and not moments.midnight and all(map(is_midnight, dates.values())):
        log.doubt(
            sheet.place,
            f"every {label} has the time 0:00, so it means the start of that day",
            "add the setting midnight, as end-of-day or start-of-day",
        )
    elif any(set(text) - set("0.,") for text in numbers) and (doubt := _of_numbers(field, columns, numbers, moments)):
        log.doubt(sheet.place, f"{title!r} holds numbers such as {shown(numbers[0])}, which are {doubt[0]}", doubt[1])


def dates_in(columns: Columns, column: int, rows: Collection[int], moments: Moments) -> dict[int, Date | None]:
    """By row, for the cells that can be read. None stands for hours."""
    dates = {}
    for row in rows:
        with suppress(InputError):
            if columns.is_filled(row, column) and not is_placeholder(columns.sheet.cell(row, column)):
                dates[row] = moments.date_at(columns, row, column)
    return dates


def is_midnight(date: Date | None) -> bool:
    """Whether it is shown with the time 0:00, as exports do with dates that have none."""
    return date is not None and date.has_time and date.moment.time() == time()


def _of_numbers(field: Field, columns: Columns, numbers: list[str], moments: Moments) -> tuple[str, str] | None:
    """How they are read, and the remedy."""
    column = columns.of(field.key)[0]
    title = columns.titles[column]
    if pattern(WORDS["week"]).search(title):
        return "counted from the start", "write calendar weeks like W02, or else give hours or dates"
    if field.key == "available_from_h" and not (is_declared(title) or pattern("from|最早|起").search(title)):
        return (
            "taken as the hour from which the line is free, and not as its capacity",
            f"say so with {option_for('available from', title)}, or else give {option_for(IGNORE, title)}",
        )
    could_be_dates = moments.start and all("." in text and readings(text, moments.start) for text in numbers)
    if not columns.headers[column].unit.text and (could_be_dates or (moments.start and says_date(title))):
        return "taken as hours from the start", "write a date with its year, or else add (h) to the header"
    return None
