"""Shifts may have breaks, and may hold only on some dates. A plant says the same by weekly shifts and by stops."""

from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spinplan.plant.books.shifts import DAYS, Shift, Stoppage, clock_of, minutes_of

_DAY = 24 * 60
_WEEKS = 53  # for which dates are followed
NO_SHIFT = "no shift"


class DatedShift(NamedTuple):
    shift: Shift
    is_break: bool = False  # it takes its time out of the shifts that begin on its days
    first: date = date.min
    last: date = date.max
    is_exception: bool = False  # it is for one date, on which the weekly shifts do not hold

    def holds_on(self, day: date) -> bool:
        return self.first <= day <= self.last and DAYS[day.weekday()] in self.shift.days

    @property
    def minutes(self) -> tuple[int, int]:
        """These are the minute of the day at which it begins, and its length."""
        begin = minutes_of(self.shift.start)
        return begin, (minutes_of(self.shift.end) - begin) % _DAY or _DAY

    @property
    def weekly_minutes(self) -> set[int]:
        """These are the minutes of the week in which it is worked, if it holds in every week."""
        begin, length = self.minutes
        begins = [DAYS.index(day) * _DAY + begin for day in self.shift.days if self == DatedShift(self.shift)]
        return {(first + minute) % (7 * _DAY) for first in begins for minute in range(length)}


class Weekly(NamedTuple):
    shifts: tuple[Shift, ...]
    stops: tuple[Stoppage, ...] = ()
    until_h: float | None = None  # from this hour on all of the `shifts` are worked, although the dates do not say so


def as_weekly(given: Sequence[DatedShift], start: datetime) -> Weekly:
    """Give every shift that is ever worked as a weekly one, with a stop wherever it is not."""
    if all(one == DatedShift(one.shift) for one in given):
        return Weekly(tuple(one.shift for one in given))
    if all(one.is_break for one in given):  # the line otherwise always works
        given = [DatedShift(Shift(tuple(DAYS), "00:00", "24:00")), *given]
    monday = start.date() - timedelta(days=start.weekday() + 7)
    days = [monday + timedelta(days=number) for number in range(7 * (_WEEKS + 2))]
    works = _minutes_at_work(given, days)
    hour_0 = (start - datetime.combine(monday, time())) / timedelta(minutes=1)
    works[: int(hour_0)] = False
    usual = np.asarray(works.reshape(-1, 7 * _DAY).any(axis=0))
    last = max(one.last for one in given if not one.is_break) if usual.any() else date.max
    known = min((last - monday).days + 1, len(days)) * _DAY
    spans = (_runs((np.resize(usual, len(works)) & ~works)[:known]) - hour_0) / 60
    stops = tuple(Stoppage(max(begin, 0.0), end, NO_SHIFT) for begin, end in spans.tolist() if end > 1 / 60)
    is_open = last <= days[-1] or any(stop.to_h > 168 * (_WEEKS - 1) for stop in stops)
    return Weekly(_as_shifts(usual), stops, (known - hour_0) / 60 if is_open else None)


def _minutes_at_work(given: Sequence[DatedShift], days: list[date]) -> NDArray[np.bool_]:
    works = np.zeros((len(days) + 2) * _DAY, bool)
    exceptions = {one.first for one in given if one.is_exception and not one.is_break}
    for number, day in enumerate(days):
        today = [one for one in given if one.holds_on(day)]
        today = [one for one in today if one.is_exception or one.is_break or day not in exceptions]
        for begin, length in (one.minutes for one in today if not one.is_break):
            own = np.ones(length, bool)
            for pause, minutes in (one.minutes for one in today if one.is_break):
                own &= (np.arange(begin, begin + length) - pause) % _DAY >= minutes
            works[number * _DAY + begin :][:length] |= own
    return works[: len(days) * _DAY]


def _as_shifts(week: NDArray[np.bool_]) -> tuple[Shift, ...]:
    days: dict[tuple[int, int], list[str]] = {}
    for day, minutes in zip(DAYS, week.reshape(7, _DAY), strict=True):
        for begin, end in _runs(minutes).tolist():
            days.setdefault((begin, end), []).append(day)
    shifts = tuple(Shift(tuple(own), clock_of(begin), clock_of(end)) for (begin, end), own in days.items())
    return shifts or (Shift((), "00:00", "24:00"),)


def _runs(marks: NDArray[np.bool_]) -> NDArray[np.intp]:
    """Give the (k, 2) places at which each run of true values begins and ends."""
    return np.flatnonzero(np.diff(np.r_[False, marks, False])).reshape(-1, 2)
