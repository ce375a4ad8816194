"""A spreadsheet saves the dates of a timetable in its own spelling, which may leave day and month open."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime, timedelta
from typing import TypeVar

from spinplan.plant.errors import InputError
from spinplan.plant.tables.layout.moments import Moments
from spinplan.plant.tables.parsing.contents import looks_like_date
from spinplan.plant.tables.parsing.date_spellings import ANY_ORDER, SERIAL_DAYS
from spinplan.plant.tables.sheets.sheet import Cell, DateCell, Log, as_text

Key = TypeVar("Key")
_DAY_0 = datetime(1899, 12, 30)  # from which a spreadsheet counts


def read_dates(cells: Mapping[Key, Cell], start: datetime | None) -> dict[Key, datetime]:
    """Take the order of day and month that reads the most cells, and then that which keeps them nearest to `start`."""

    def flaws(dates: dict[Key, datetime]) -> tuple[int, timedelta]:
        moments = [*dates.values(), *filter(None, [start])] or [datetime.min]
        return -len(dates), max(moments) - min(moments)

    readings = []
    for order in sorted(ANY_ORDER):
        reader = Moments(order, "", Log())
        reader.start = start
        readings.append({key: date for key, cell in cells.items() if (date := _date_in(cell, reader))})
    return min(readings, key=flaws)


def _date_in(cell: Cell, reader: Moments) -> datetime | None:
    if isinstance(cell, DateCell):
        return cell.moment
    text = as_text(cell)
    with suppress(ValueError):
        return datetime.fromisoformat(text).replace(tzinfo=None)
    with suppress(ValueError):
        if SERIAL_DAYS[0] <= (days := float(text.replace(",", "."))) < SERIAL_DAYS[1]:
            return _DAY_0 + timedelta(seconds=round(86_400 * days))
    with suppress(InputError):
        return reader.date_of(cell).moment if looks_like_date(cell) else None
    return None
