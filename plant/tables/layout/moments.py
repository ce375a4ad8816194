"""Points in time may be hours, or dates in any usual spelling. Each column's cells show which it has."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from spinplan.plant.errors import Doubt, InputError, shown
from spinplan.plant.tables.layout.table import Table
from spinplan.plant.tables.parsing import date_spellings as spellings
from spinplan.plant.tables.parsing.contents import looks_like_date
from spinplan.plant.tables.parsing.date_spellings import ANY_ORDER, DAY_FIRST, MONTH_FIRST, YEAR_FIRST, Date, readings
from spinplan.plant.tables.parsing.units import TIME, parse_unit
from spinplan.plant.tables.parsing.vocabulary import WORDS, pattern
from spinplan.plant.tables.parsing.week import minutes_of_day
from spinplan.plant.tables.sheets.sheet import Cell, DateCell, Log, Sheet, Unusable, as_text, plain_text

_NEAR = timedelta(days=3 * 365)
says_date = re.compile(f"(?i){WORDS['dates']}|期$").search  # of a column's title


class _Habit(NamedTuple):
    """This is how one column writes its dates."""

    orders: frozenset[str]  # of day, month and year that fit all its cells
    omits_year: bool  # 08.01 is a date, and not a number
    known: dict[Cell, Date]  # parsing is slow, and dates repeat


class Moments:
    """This reads one plant's dates. `date_order` and `midnight` are the settings of those names, or are empty."""

    def __init__(self, date_order: str, midnight: str, log: Log) -> None:
        self.date_order, self.midnight, self.log = date_order, midnight, log
        self.start: datetime | None = None
        self.dates_elsewhere: list[Cell] = []  # they decide the order of day and month where a column leaves it open
        self.lacks_start = False  # whether that has been said
        self._habits: dict[tuple[Sheet, int], _Habit] = {}
        self._usual_orders: frozenset[str] | None = None

    def hours(self, found: Date, is_end: bool) -> float:
        """Count a date from the start. Where it `is_end`, a date without a time means the end of that day."""
        if self.start is None:
            if self.lacks_start:
                return 0.0
            self.lacks_start = True
            raise InputError("a date needs hour 0: add the setting start_date, or give --start-date")
        if found.days > 1:
            self.log.warnings.append("a calendar week runs from Monday to Sunday, and an order is due at its end")
        elif found.lacks_year:
            self.log.warnings.append("a date without a year is taken to lie from four months before the start onwards")
        is_whole = not found.has_time or (self.midnight == "end-of-day" and found.is_midnight)
        return (found.moment - self.start) / timedelta(hours=1) + 24 * found.days * (is_end and is_whole)

    def date_at(self, table: Table, row: int, column: int) -> Date | None:
        """Give a cell's date, or None where it holds hours."""
        cell, title = table.sheet.cell(row, column), table.titles[column]
        has_unit = bool(table.headers[column].unit.text)
        if isinstance(cell, timedelta) and not has_unit:
            raise InputError("holds a time but no date; write a date, or hours from the start")
        habit, text = self._habit(table, column), plain_text(cell)
        if pattern(WORDS["calendar_week"]).search(title) and re.fullmatch(r"\d\d?(?:[./]\d{4})?", text):
            cell = f"week {text}"
        elif not (self.is_date(cell) or (not has_unit and self._is_date_in_figures(text, habit))):
            return None
        if (found := habit.known.get(cell)) is None:
            found = habit.known[cell] = self.date_of(cell, habit.orders)
        if column in table.clock_columns and table.is_filled(row, clock := table.clock_columns[column]):
            minutes = minutes_of_day(table.sheet.cell(row, clock))
            return Date(datetime.combine(found.moment, time()) + timedelta(minutes=minutes), True, ends_day=minutes > 0)
        return found

    def dates_in(self, table: Table, column: int, rows: Iterable[int]) -> dict[int, Date | None]:
        """Give by row the dates of the cells that can be read. None stands for hours."""
        dates = {}
        for row in rows:
            with suppress(InputError):
                if table.is_filled(row, column) and not is_placeholder(table.sheet.cell(row, column)):
                    dates[row] = self.date_at(table, row, column)
        return dates

    def _is_date_in_figures(self, text: str, habit: _Habit) -> bool:
        """Tell whether a cell such as 08.01 or 270108, which could also be hours, is a date."""
        if habit.omits_year:
            return bool(readings(text, self.start))
        days = readings(text, self.start).values() if text.isdigit() else ()
        return any(self.start is None or abs(day - self.start.date()) < _NEAR for day in days)

    def _habit(self, table: Table, column: int) -> _Habit:
        if (key := (table.sheet, column)) not in self._habits:
            cells, title = table.cells(column), table.titles[column]
            texts = [plain_text(cell) for cell in cells if isinstance(cell, str)]
            is_marked = any(re.fullmatch(r"0[1-9]\.\d\d|\d\d?\.\d\d?\.", text) for text in texts)
            omits_year = is_marked or bool(texts and self.date_order and says_date(title))
            dates = [cell for cell in cells if omits_year or self.is_date(cell) or as_text(cell).isdigit()]
            orders = self._orders_of(dates)
            if not orders and not self.date_order:
                problem = f"the dates under {title!r} do not all have day, month and year in one order"
                self.log.doubt(table.place_of(column), problem, "write them like 2027-01-08")
            self._habits[key] = _Habit(orders or ANY_ORDER, omits_year, {})
        return self._habits[key]

    def _orders_of(self, cells: Iterable[Cell]) -> frozenset[str]:
        fitting = (spellings.likely_readings(text, self.start) for text in set(map(plain_text, cells)))
        return ANY_ORDER.intersection(*filter(None, fitting))

    @staticmethod
    def is_date(cell: Cell) -> bool:
        """Text that is no number of hours is taken for a date."""
        if looks_like_date(cell) or not isinstance(cell, str):
            return looks_like_date(cell)
        is_number = re.fullmatch(r"[+\-−]?[\d.,' ]+(?:[eE][+\-]?\d+)?\s*(\D*)", text := plain_text(cell))
        return text.count(".") == 2 or not (is_number and (not is_number[1] or parse_unit(is_number[1], TIME)))

    def date_of(self, cell: Cell, orders: frozenset[str] = ANY_ORDER) -> Date:
        """Read a cell's date. `orders` are the orders of day, month and year that its column allows."""
        if isinstance(cell, DateCell):
            if cell.has_time is None and not self.midnight:
                told = "beside dates with a time, one at 0:00 is taken to have none; the setting midnight decides that"
                self.log.warnings.append(told)
            return Date(cell.moment, self.midnight == "start-of-day" if cell.has_time is None else cell.has_time)
        if isinstance(cell, Unusable | timedelta):
            raise InputError(cell.reason if isinstance(cell, Unusable) else "holds a time but no date")
        text = plain_text(cell)
        if week := spellings.week_in(text, self.start):
            return week
        if figures := spellings.figures_in(text):
            text = text.replace(figures[0], f"{self._day(text, figures, orders):%Y-%m-%d} ")
        found = spellings.plain_date(text, cell, self.start, self.date_order)
        return found._replace(lacks_year=True) if figures and not figures[4] else found

    def _day(self, text: str, figures: re.Match[str], orders: frozenset[str]) -> date:
        """Tell day from month as the setting says, or else the date itself, its column, or the other dates."""
        if self.date_order and not (self.date_order == YEAR_FIRST and len(figures[4]) == 4):
            if (day := readings(text, self.start).get(self.date_order)) is None:
                raise InputError(f"{shown(text)} is no date with the {self.date_order.replace('-', ' ')}")
            return day
        if not (days := spellings.likely_readings(text, self.start)):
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
        remedy = f"write it like 2027-01-08, or add the setting date_order, as {' or '.join(days)}"
        raise InputError(f"{shown(text)} may have {ends} first; {remedy}")


def is_placeholder(cell: Cell) -> bool:
    """Tell whether this is what ERP systems write for no date."""
    if isinstance(cell, DateCell):
        return not 1900 < cell.moment.year < 2999
    text = plain_text(cell)
    is_far = re.match(r"(?:[2-9]999|1900|1899|1753|0001)[./\-年]\d+[./\-月]", text)
    is_far = is_far or re.search(r"[./\-]\d+[./\-](?:[2-9]999|1900|1753)\b", text)
    is_zeros = re.fullmatch(r"0+([./\-])0+\1+0+(?: [0:]+)?|0{8}|99991231", text)
    return bool(is_far or is_zeros or pattern(WORDS["no_date"]).fullmatch(text))
