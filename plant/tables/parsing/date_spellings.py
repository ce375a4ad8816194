"""These functions tell what the text of a date can mean. Some spellings, such as 08/01/27, mean several days."""

import re
import warnings
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from dateutil import parser

from spinplan.plant.errors import InputError, shown
from spinplan.plant.tables.parsing.vocabulary import WORDS, either

DAY_FIRST, MONTH_FIRST, YEAR_FIRST = "day-first", "month-first", "year-first"
ANY_ORDER = frozenset({DAY_FIRST, MONTH_FIRST, YEAR_FIRST})
_IN_FIGURES = re.compile(
    r"(?<![\d:/.\-])(\d\d?)\s?([./\- ])\s?(\d\d?)\s?(?:\2|[./\-]|,? (?=\d{4}))\s?(\d{4}|\d\d?)(?![\d:])"
)
_COMPACT = re.compile(r"^(\d\d)()(\d\d)(\d{4}|\d\d)(?=$|[ T]\d)")
_WITHOUT_YEAR = re.compile(r"(?<![\d:/.\-])(\d\d?)([./\-])(\d\d?)\.?()(?=$|\s+\d\d?:)")
_FULL_YEAR_FIRST = re.compile(r"(?<!\d)(\d{4})\s*[年./\-]\s*(\d\d?)\s*[月./\-]\s*(\d\d?)(?:\s*[日号]|\.(?!\d))?")
COMPACT_ISO = re.compile(r"20\d\d(?:0[1-9]|1[0-2])[0-3]\d")
_CHINESE = re.compile(r"(?<!\d)(?:(\d\d)\s*年\s*)?(\d\d?)\s*月\s*(\d\d?)\s*[日号]?")
_MONTH_NAMED = re.compile(r"(?i)(?:\d.*\b|^)(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*(?:[ .\-]+\d|$)")
_WEEK_WORD = either(f"{WORDS['calendar_week']}|{WORDS['week']}|第")
_WEEK = re.compile(rf"(?i)(?:(\d{{4}})[ \-/年]*)?{_WEEK_WORD}[ .\-]*(\d\d?) ?周?(?:[ /.,\-]+(\d{{4}}|\d\d))?")
_WEEKDAY = re.compile(r"\([月火水木金土日]\)|[月火水木金土日]曜日|(?:星期|周)[一二三四五六日天]")
_LOOKING_BACK = timedelta(days=120)  # a date without a year may be so long overdue
_CLEARLY_NEARER = timedelta(days=120)
SERIAL_DAYS = 36_526, 73_051  # what a spreadsheet makes of the years 2000 to 2099
_EXAMPLE = "write it like 2027-01-08"
_FIRST_YEAR = 2020  # of a start that has two digits for it


class Date(NamedTuple):
    moment: datetime
    has_time: bool
    days: int = 1  # that it lasts, if it has no time
    lacks_year: bool = False
    ends_day: bool = False  # it was written as 24:00 of the day before

    @property
    def is_midnight(self) -> bool:
        """Tell whether it is shown with the time 0:00, as exports do with dates that have none."""
        return self.has_time and self.moment.time() == time() and not self.ends_day


def is_spelt_as_date(text: str) -> bool:
    """Tell whether the whole of a text is a date, beyond doubt."""
    if len(text) > 40 or not re.search(r"\d", text):
        return False
    spellings = (_FULL_YEAR_FIRST, _CHINESE, _MONTH_NAMED, _WEEK, re.compile(r"\d\d?/\d\d?$|\d\d\.[01]\d\.$"))
    is_figures = _IN_FIGURES.match(text) or (_COMPACT.match(text) and text[:8].isdigit())
    if is_figures and any(1990 < day.year < 2100 for day in readings(text, None).values()):
        return True
    return bool(COMPACT_ISO.fullmatch(text) or any(spelling.match(text) for spelling in spellings))


def figures_in(text: str) -> re.Match[str] | None:
    """Give the figures of day, month and perhaps year, where their order is open."""
    if _FULL_YEAR_FIRST.search(text) or COMPACT_ISO.match(text):
        return None
    return _IN_FIGURES.search(text) or _COMPACT.search(text) or _WITHOUT_YEAR.search(text)


def readings(text: str, start: datetime | None) -> dict[str, date]:
    """Give the day that a date's figures mean, in each order that makes sense of them."""
    if (figures := figures_in(text)) is None:
        return {}
    one, two, three = figures[1], figures[3], figures[4]
    parts = {DAY_FIRST: (three, two, one), MONTH_FIRST: (three, one, two)} if len(three) != 1 else {}
    if len(three) < 4:
        parts[YEAR_FIRST] = (one, two, three) if three else ("", one, two)
    found = {}
    for order, (year, month, day) in parts.items():
        with suppress(ValueError):
            full_year = int(year or 0) + 2000 * (len(year) < 4)
            found[order] = date(full_year, int(month), int(day)) if year else _near(start, int(month), int(day))
    return found


def likely_readings(text: str, start: datetime | None) -> dict[str, date]:
    """A year of two digits stands at the end that puts the date much nearer to the start."""
    found = readings(text, start)
    if YEAR_FIRST not in found or len({day.year for day in found.values()}) < 2:
        return found
    if start is None:
        return {order: day for order, day in found.items() if day.year >= _FIRST_YEAR} or found
    away = {order: abs(day - start.date()) for order, day in found.items()}
    year_first = away.pop(YEAR_FIRST)
    if year_first + _CLEARLY_NEARER < min(away.values()):
        return {YEAR_FIRST: found[YEAR_FIRST]}
    return {order: found[order] for order in away} if min(away.values()) + _CLEARLY_NEARER < year_first else found


def _near(start: datetime | None, month: int, day: int) -> date:
    """Put a day without a year near the start, or without a start in a leap year."""
    first = start.date() - _LOOKING_BACK if start else date(2000, 1, 1)
    return date(first.year + ((month, day) < (first.month, first.day)), month, day)


def week_in(text: str, start: datetime | None) -> Date | None:
    """Read a calendar week, as ISO 8601 counts them."""
    if (found := _WEEK.fullmatch(text)) is None:
        return None
    number, year = int(found[2]), found[1] or found[3]
    if year:
        full_year = int(year) + 2000 * (len(year) == 2)
    else:
        first = ((start or datetime(2000, 1, 1)) - _LOOKING_BACK).isocalendar()
        full_year = first.year + (number < first.week)
    try:
        return Date(datetime.fromisocalendar(full_year, number, 1), False, 7, lacks_year=not year)
    except ValueError:
        raise InputError(f"{shown(text)} is no calendar week of {full_year}") from None


def plain_date(text: str, as_typed: object, start: datetime | None, order: str) -> Date:
    """Read any other spelling. `order` is the setting date_order, without which day and month must not be open."""
    text = _WEEKDAY.sub(" ", re.sub(r"^(?:令和|R)(\d\d?)(?=[年./])", lambda era: str(2018 + int(era[1])), text))
    text = re.sub(r"(?<=\d)[时時点](?:(\d+)分?)?", lambda found: f":{found[1] or '00'}", text)
    text = _FULL_YEAR_FIRST.sub(r"\1-\2-\3 ", text)
    text = _CHINESE.sub(lambda found: f"{f'20{found[1]}-' * bool(found[1])}{found[2]}-{found[3]} ", text)
    text, is_day_end = re.subn(r"(?<![\d:])24:00(?::00)?", "00:00", text)
    defaults = (datetime(2000 + 4 * k, 1 + 2 * k, 1 + k, k) for k in (0, 1))
    is_fixed = bool(re.search(r"(?<!\d)\d{4}(?:-\d\d?-\d|\d{4})", text) or _CHINESE.search(str(as_typed)))
    day_first = (False, False) if is_fixed else (order == DAY_FIRST, order in (DAY_FIRST, ""))
    try:
        # Whatever differs between the two readings is not in the text.
        with warnings.catch_warnings(action="error"):  # of an unknown time zone
            one, other = (
                parser.parse(text, default=default, dayfirst=is_day_first, yearfirst=order == YEAR_FIRST)
                for default, is_day_first in zip(defaults, day_first, strict=True)
            )
        lacks_year = one.year != other.year
        day = _near(start, one.month, one.day) if lacks_year else one.date()
    except (ValueError, OverflowError, Warning):
        raise InputError(f"{shown(as_typed)} is neither hours nor a date; {_EXAMPLE} or 2027-01-08 14:00") from None
    if (one.month, one.day) != (other.month, other.day):
        raise InputError(f"{shown(as_typed)} lacks the month or the day, or may have either first; {_EXAMPLE}")
    if one.tzinfo:
        raise InputError(f"{shown(as_typed)} has a time zone; give the plant's local time")
    moment = datetime.combine(day, one.time()) + timedelta(days=is_day_end and day < date.max)
    return Date(moment, has_time=one.time() == other.time(), lacks_year=lacks_year, ends_day=bool(is_day_end))
