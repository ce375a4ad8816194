"""Due dates and other points in time, written as hours or as dates in any usual spelling."""

import re
import unicodedata
import warnings
from datetime import datetime, time, timedelta
from functools import cached_property
from typing import NamedTuple

from dateutil import parser

from spinplan.plant.checks import LARGEST
from spinplan.plant.errors import InputError, shown
from spinplan.plant.tables.parsing.columns import Columns
from spinplan.plant.tables.parsing.numbers import Numbers
from spinplan.plant.tables.parsing.units import TIME, parse_unit
from spinplan.plant.tables.sheets.sheet import Cell, DateCell, Log, Unusable, as_text

DAY_FIRST, MONTH_FIRST = "day-first", "month-first"
_IN_FIGURES = re.compile(r"(?<![\d:/.\-])(\d{1,2})\s?([./\-])\s?(\d{1,2})\s?\2\s?(\d{4}|\d{2})(?![\d:])")
_YEAR_FIRST = re.compile(r"(?<!\d)(\d{4})\s*[年./\-]\s*(\d{1,2})\s*[月./\-]\s*(\d{1,2})(?:\s*[日号]|\.(?!\d))?")
_COMPACT = re.compile(r"20\d\d[01]\d[0-3]\d")
_SERIAL_DAYS = 36_526, 73_051  # what a spreadsheet makes of the years 2000 to 2099


class Date(NamedTuple):
    moment: datetime
    has_time: bool


class Moments:
    """Reads one plant's dates, as hours from its `start`."""

    def __init__(self, numbers: Numbers, log: Log) -> None:
        self.numbers, self.log = numbers, log
        self.start: datetime | None = None
        self.date_order = ""  # from the settings
        self.lacks_start = False

    def hours(self, columns: Columns, row: int, column: int, is_due: bool) -> float:
        """A due date without a time means the end of that day. An InputError says what is wrong, but not where."""
        sheet, header = columns.sheet, columns.headers[column]
        cell = sheet.cell(row, column)
        says_date = header.says_date and not header.unit.text
        if isinstance(cell, timedelta) and not header.unit.text:
            raise InputError("holds a time but no date; write a date, or hours from the start")
        if not self.is_date(cell):
            hours = columns.figure(row, column, -LARGEST)
            if not header.unit.text and (says_date or self.start) and _SERIAL_DAYS[0] <= hours < _SERIAL_DAYS[1]:
                raise InputError(
                    f"{hours:g} may be a date that has lost its format; format it as a date, or add (h) to the header"
                )
            return hours
        date = self.date(cell)
        if self.start is None:
            if self.lacks_start:  # said once
                return 0.0
            self.lacks_start = True
            raise InputError("a date needs hour 0: add the setting start_date, or give --start-date")
        return (date.moment - self.start) / timedelta(hours=1) + 24 * (is_due and not date.has_time)

    @staticmethod
    def is_date(cell: Cell) -> bool:
        if isinstance(cell, DateCell) or _COMPACT.fullmatch(as_text(cell)):
            return True
        if not isinstance(cell, str):
            return False
        text = unicodedata.normalize("NFKC", cell)
        is_number = re.fullmatch(r"[+\-−]?[\d.,' ]+(?:[eE][+\-]?\d+)?\s*(\D*)", text)
        return bool(_IN_FIGURES.search(text) or _YEAR_FIRST.search(text)) or not (
            is_number and (not is_number[1] or parse_unit(is_number[1], TIME))
        )

    def date(self, cell: Cell) -> Date:
        if isinstance(cell, DateCell):
            return Date(cell.moment, cell.has_time)
        if isinstance(cell, Unusable | timedelta):
            raise InputError(cell.reason if isinstance(cell, Unusable) else "holds a time but no date")
        text = unicodedata.normalize("NFKC", as_text(cell))
        text = _YEAR_FIRST.sub(r"\1-\2-\3 ", re.sub(r"(?<=\d)[时点](?:(\d+)分?)?", lambda m: f":{m[1] or '00'}", text))
        if figures := _IN_FIGURES.search(text):
            text = text.replace(figures[0], self._year_first(figures, cell) + " ")
        text, is_day_end = re.subn(r"(?<![\d:])24:00(?::00)?", "00:00", text)
        try:
            # Whatever differs between two defaults is not in the text.
            with warnings.catch_warnings(action="error"):  # of an unknown time zone
                one, other = (parser.parse(text, default=datetime(2000 + 4 * k, 1 + 2 * k, 1 + k, k)) for k in (0, 1))
        except (ValueError, OverflowError, Warning):
            raise InputError(
                f"{shown(cell)} is neither hours nor a date; write it like 2027-01-08 or 2027-01-08 14:00"
            ) from None
        if one.date() != other.date():
            raise InputError(f"{shown(cell)} lacks the year, the month or the day; write it like 2027-01-08")
        if one.tzinfo:
            raise InputError(f"{shown(cell)} has a time zone; give the plant's local time")
        return Date(one + timedelta(days=is_day_end), one == other)

    def _year_first(self, figures: re.Match[str], cell: Cell) -> str:
        first = int(figures[1])
        second = int(figures[3])
        year = figures[4].rjust(4, "0").replace("00", "20", len(figures[4]) == 2)
        order = self.date_order or _order_shown(figures) or (DAY_FIRST if first == second else self._order_of_others)
        if not order and figures[2] == ".":  # no country writes month.day.year
            order = DAY_FIRST
            self.log.warnings.append("dates such as 01.02.2027 are taken to have the day first")
        if not order:
            raise InputError(
                f"{shown(cell)} may have the day or the month first; write it like 2027-01-08, "
                f"or add the setting date_order, as {DAY_FIRST} or {MONTH_FIRST}"
            )
        day, month = (first, second) if order == DAY_FIRST else (second, first)
        if month > 12:
            raise InputError(f"{shown(cell)} is no date with the {order.replace('-', ' ')}")
        return f"{year}-{month:02}-{day:02}"

    @cached_property
    def _order_of_others(self) -> str:
        """What the plant's other dates show, if they agree."""
        texts = {cell for sheet in self.numbers.sheets for row in sheet.rows for cell in row if isinstance(cell, str)}
        shown_by = {_order_shown(found) for text in texts if (found := _IN_FIGURES.match(text))} - {""}
        return shown_by.pop() if len(shown_by) == 1 else ""


def _order_shown(figures: re.Match[str]) -> str:
    return DAY_FIRST if int(figures[1]) > 12 else MONTH_FIRST if int(figures[3]) > 12 else ""


def is_midnight(cell: Cell) -> bool:
    """Whether a date is shown with the time 0:00, as exports do with dates that have none."""
    if isinstance(cell, DateCell):
        return cell.has_time and cell.moment.time() == time()
    return bool(re.search(r"[ T]0?0:00(?::00(?:\.0+)?)?$", as_text(cell)))
