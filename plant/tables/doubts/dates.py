"""A column of dates may have been meant otherwise than it is read."""

from spinplan.plant.errors import shown, some
from spinplan.plant.orders import Field, Holds, Line, Order, fields_of
from spinplan.plant.tables.layout.layout import Layout
from spinplan.plant.tables.layout.moments import is_placeholder, says_date
from spinplan.plant.tables.layout.table import Table
from spinplan.plant.tables.parsing.date_spellings import readings
from spinplan.plant.tables.parsing.headers import IGNORE, option_for
from spinplan.plant.tables.parsing.vocabulary import WORDS, pattern
from spinplan.plant.tables.sheets.sheet import DateCell


def doubt_dates(layout: Layout) -> None:
    fields = [field for field in (*fields_of(Order), *fields_of(Line)) if field.holds in (Holds.BEGINNING, Holds.END)]
    for table in layout.of("orders", "products", "lines"):
        for field in (field for field in fields if table.of(field.key)):
            _doubt_column(table, field, layout)


def _doubt_column(table: Table, field: Field, layout: Layout) -> None:
    place, column, moments, log = table.sheet.place, table.of(field.key)[0], layout.moments, layout.log
    title, start = table.titles[column], moments.start
    if blanks := list(filter(is_placeholder, table.cells(column))):
        spelt = dict.fromkeys(f"{cell.moment:%Y-%m-%d}" if isinstance(cell, DateCell) else cell for cell in blanks)
        log.warn(place, f"{some(spelt)} under {title!r} is taken to mean no date")
    dates = moments.dates_in(table, column, table.rows)
    are_midnights = dates and all(one and one.is_midnight for one in dates.values())
    if are_midnights and field.holds == Holds.END and not moments.midnight:
        problem = f"every {table.terms[field.key].label} has the time 0:00, so it means the start of that day"
        log.doubt(place, problem, "add the setting midnight, as end-of-day or start-of-day")
    numbers = [table.sheet.text(row, column) for row, date in dates.items() if date is None]
    if not any(set(text) - set("0.,") for text in numbers):
        return
    problem = f"{title!r} holds numbers such as {shown(numbers[0])}, which are"
    could_be_dates = start and (says_date(title) or all("." in text and readings(text, start) for text in numbers))
    if pattern(WORDS["week"]).search(title):
        remedy = "write calendar weeks like W02, or else give hours or dates"
        log.doubt(place, f"{problem} counted from the start", remedy)
    elif field.key == "available_from_h" and not (table.is_declared(column) or pattern("from|最早|起").search(title)):
        remedy = f"say so with {option_for('available from', title)}, or else give {option_for(IGNORE, title)}"
        log.doubt(place, f"{problem} taken as the hour from which the line is free, and not as its capacity", remedy)
    elif could_be_dates and not table.headers[column].unit.text:
        remedy = "write a date with its year, or else add (h) to the header"
        log.doubt(place, f"{problem} taken as hours from the start", remedy)
