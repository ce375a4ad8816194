"""Due dates and other points in time, written as hours or as dates in any usual spelling."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from spinplan.plant.checks import LARGEST
from spinplan.plant.errors import Doubt, InputError, shown
from spinplan.plant.tables.parsing.contents import looks_like_date
from spinplan.plant.tables.parsing.date_spellings import (
    ANY_ORDER,
    DAY_FIRST,
    MONTH_FIRST,
    YEAR_FIRST,
    Date,
    figures_in,
    likely_readings,
    plain_date,
    readings,
    week_in,
)
from spinplan.plant.tables.parsing.numbers import Numbers
from spinplan.plant.tables.parsing.units import TIME, parse_unit
from spinplan.plant.tables.parsing.vocabulary import WORDS, pattern
from spinplan.plant.tables.parsing.week import minutes_of_day
from spinplan.plant.tables.reading.cells import Columns
from spinplan.plant.tables.sheets.sheet import Cell, DateCell, Log, Sheet, Unusable, as_text

_SERIAL_DAYS = 36_526, 73_051  # what a spreadsheet makes of the years 2000 to 2099
_NEAR = timedelta(days=3 * 365)
_SAYS_DATE = re.compile(f"(?i){WORDS['dates']}|期$")


class _Habit(NamedTuple):
    """Of one column."""

    orders: frozenset[str]  # of day, month and year that fit all its cells
    omits_year: bool  # 08.01 is a date, and not a number
    known: dict[Cell, Date]  # parsing is slow, and dates repeat


class Moments:
    """Reads one plant's dates, as hours from its `start`."""

    def __init__(self, numbers: Numbers, log: Log) -> None:
        self.numbers, self.log = numbers, log
        self.start: datetime | None = None
        self.date_order = self.midnight = ""  # from the settings
        self.dates_elsewhere: list[Cell] = []  # they decide the order of day and month where a column leaves it open
        self.lacks_start = False
        self._habits: dict[tuple[Sheet, int], _Habit] = {}
        self._usual_orders: frozenset[str] | None = None

    def hours(self, columns: Columns, row: int, column: int, is_due: bool) -> float:
        """A due date without a time means the end of that day. An InputError says what is wrong, but not where."""
        if (found := self.date_at(columns, row, column)) is None:
            return self._plain_hours(columns, row, column)
        if self.start is None:
            if self.lacks_start:  # said once
                return 0.0
            self.lacks_start = True
            raise InputError("a date needs hour 0: add the setting start_date, or give --start-date")
        if found.days > 1:
            self.log.warnings.append("a calendar week runs from Monday to Sunday, and an order is due at its end")
        elif found.lacks_year:
            self.log.warnings.append("a date without a year is taken to lie from four months before the start onwards")
        is_whole = not found.has_time or (self.midnight == "end-of-day" and found.moment.time() == time())
        return (found.moment - self.start) / timedelta(hours=1) + 24 * found.days * (is_due and is_whole)

    def _plain_hours(self, columns: Columns, row: int, column: int) -> float:
        unitless = self.numbers.unitless
        was_told = (key := (columns.sheet.place, TIME)) in unitless
        hours = columns.figure(row, column, -LARGEST)
        if key in unitless and not was_told:  # unlike a length of time, it can hardly be in minutes
            del unitless[key]
            self.log.warnings.append(f"{key[0]}: no unit is given for the times, so they are taken to be in hours")
        may_be_date = not columns.headers[column].unit.text and (says_date(columns.titles[column]) or self.start)
        if may_be_date and _SERIAL_DAYS[0] <= hours < _SERIAL_DAYS[1]:
            raise InputError(
                f"{hours:g} may be a date that has lost its format; format it as a date, or add (h) to the header"
            )
        return hours

    def date_at(self, columns: Columns, row: int, column: int) -> Date | None:
        """None where the cell holds hours."""
        cell, title = columns.sheet.cell(row, column), columns.titles[column]
        has_unit = bool(columns.headers[column].unit.text)
        if isinstance(cell, timedelta) and not has_unit:
            raise InputError("holds a time but no date; write a date, or hours from the start")
        habit, text = self._habit(columns, column), _normal(cell)
        if pattern(WORDS["calendar_week"]).search(title) and re.fullmatch(r"\d\d?(?:[./]\d{4})?", text):
            cell = f"week {text}"
        elif not (self.is_date(cell) or (not has_unit and self._is_date_in_figures(text, habit))):
            return None
        if (found := habit.known.get(cell)) is None:
            found = habit.known[cell] = self.date_of(cell, habit.orders)
        if column in columns.clock_columns and columns.is_filled(row, clock := columns.clock_columns[column]):
            minutes = minutes_of_day(columns.sheet.cell(row, clock))
            return Date(datetime.combine(found.moment, time()) + timedelta(minutes=minutes), True)
        return found

    def _is_date_in_figures(self, text: str, habit: _Habit) -> bool:
        """As 08.01 or 270108, which could also be hours."""
        if habit.omits_year:
            return bool(readings(text, self.start))
        days = readings(text, self.start).values() if text.isdigit() else ()
        return any(self.start is None or abs(day - self.start.date()) < _NEAR for day in days)

    def _habit(self, columns: Columns, column: int) -> _Habit:
        if (key := (columns.sheet, column)) not in self._habits:
            cells, title = columns.cells(column), columns.titles[column]
            texts = [_normal(cell) for cell in cells if isinstance(cell, str)]
            is_marked = any(re.fullmatch(r"0[1-9]\.\d\d|\d\d?\.\d\d?\.", text) for text in texts)
            omits_year = is_marked or bool(texts and self.date_order and says_date(title))
            orders = self._orders_of(cell for cell in cells if omits_year or self.is_date(cell) or _is_digits(cell))
            if not orders and not self.date_order:
                self.log.doubt(
                    columns.place_of(column),
                    f"the dates under {title!r} do not all have day, month and year in one order",
                    "write them like 2027-01-08",
                )
            self._habits[key] = _Habit(orders or ANY_ORDER, omits_year, {})
        return self._habits[key]

    def _orders_of(self, cells: Iterable[Cell]) -> frozenset[str]:
        fitting = (likely_readings(text, self.start) for text in set(map(_normal, cells)))
        return ANY_ORDER.intersection(*filter(None, fitting))

    @staticmethod
    def is_date(cell: Cell) -> bool:
        """Text that is no number of hours is taken for one."""
        if looks_like_date(cell) or not isinstance(cell, str):
            return looks_like_date(cell)
        is_number = re.fullmatch(r"[+\-−]?[\d.,' ]+(?:[eE][+\-]?\d+)?\s*(\D*)", text := _normal(cell))
        return text.count(".") == 2 or not (is_number and (not is_number[1] or parse_unit(is_number[1], TIME)))

    def date_of(self, cell: Cell, orders: frozenset[str] = ANY_ORDER) -> Date:
        """`orders` are those that its column allows."""
        if isinstance(cell, DateCell):
            return Date(cell.moment, cell.has_time)
        if isinstance(cell, Unusable | timedelta):
            raise InputError(cell.reason if isinstance(cell, Unusable) else "holds a time but no date")
        text = _normal(cell)
        if week := week_in(text, self.start):
            return week
        if figures := figures_in(text):
            text = text.replace(figures[0], f"{self._day(text, figures, orders):%Y-%m-%d} ")
        found = plain_date(text, cell, self.start, self.date_order == YEAR_FIRST)
        return found._replace(lacks_year=True) if figures and not figures[4] else found

    def _day(self, text: str, figures: re.Match[str], orders: frozenset[str]) -> date:
        """As the setting says, or else the date itself, its column, or the other columns of dates."""
        if self.date_order and not (self.date_order == YEAR_FIRST and len(figures[4]) == 4):
            if (day := readings(text, self.start).get(self.date_order)) is None:
                raise InputError(f"{shown(text)} is no date with the {self.date_order.replace('-', ' ')}")
            return day
        if not (days := likely_readings(text, self.start)):
            raise InputError(f"{shown(text)} is no date; write it like 2027-01-08")
        if self._usual_orders is None or self.start is None:
            self._usual_orders = self._orders_of(filter(self.is_date, self.dates_elsewhere))
        for allowed in (orders, self._usual_orders):
            days = {order: day for order, day in days.items() if order in allowed} or days
        if len(set(days.values())) == 1:
            return next(iter(days.values()))
        if figures[2] == "." and DAY_FIRST in days and days.get(YEAR_FIRST) in (None, days.get(MONTH_FIRST)):
            # No country writes month.day.year. Some write month.day.
            told = "dates such as 01.02.2027 are taken to have the day first"
            self.log.warnings.append(told if figures[4] else Doubt(f"{told}; say so with the setting date_order"))
            return days[DAY_FIRST]
        ends = "the day or the month" if days.keys() >= {DAY_FIRST, MONTH_FIRST} else "the year last or"
        raise InputError(
            f"{shown(text)} may have {ends} first; write it like 2027-01-08, "
            f"or add the setting date_order, as {' or '.join(days)}"
        )


def says_date(title: str) -> bool:
    return bool(_SAYS_DATE.search(title))


def _normal(cell: Cell) -> str:
    return unicodedata.normalize("NFKC", as_text(cell))


def _is_digits(cell: Cell) -> bool:
    return as_text(cell).isdigit()


def is_placeholder(cell: Cell) -> bool:
    """What ERP systems write for no date."""
    if isinstance(cell, DateCell):
        return not 1900 < cell.moment.year < 2999
    text = _normal(cell)
    is_far = re.search(
        r"^(?:[2-9]999|1900|1899|1753|0001)[./\-年]\d+[./\-月]|[./\-]\d+[./\-](?:[2-9]999|1900|1753)\b", text
    )
    is_zeros = re.fullmatch(r"0+([./\-])0+\1+0+(?: [0:]+)?|0{8}|99991231", text)
    return bool(is_far or is_zeros or pattern(WORDS["no_date"]).fullmatch(text))
