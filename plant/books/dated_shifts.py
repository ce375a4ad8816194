"""Shifts may have breaks, and may hold only on some dates. A plant says the same by weekly shifts and by stops."""

from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spinplan.plant.books.calendar import WEEK_H, spans_of
from spinplan.plant.books.shifts import (
    ALWAYS,
    DAY_MINUTES,
    DAYS,
    WEEK_MINUTES,
    Shift,
    Stoppage,
    begin_and_length,
    clock_of,
)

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
    def weekly_minutes(self) -> set[int]:
        """These are the minutes of the week in which it is worked, if it holds in every week."""
        begin, length = begin_and_length(self.shift)
        begins = [DAYS.index(day) * DAY_MINUTES + begin for day in self.shift.days if self == DatedShift(self.shift)]
        return {(first + minute) % WEEK_MINUTES for first in begins for minute in range(length)}


class Weekly(NamedTuple):
    shifts: tuple[Shift, ...]
    stops: tuple[Stoppage, ...] = ()
    until_h: float | None = None  # from this hour on all of the `shifts` are worked, although the dates do not say so


def as_weekly(given: Sequence[DatedShift], start: datetime) -> Weekly:
    """Give every shift that is ever worked as a weekly one, with a stop wherever it is not."""
    if all(one == DatedShift(one.shift) for one in given):
        return Weekly(tuple(one.shift for one in given))
    if all(one.is_break for one in given):  # the line otherwise always works
        given = [*map(DatedShift, ALWAYS), *given]
    monday = start.date() - timedelta(days=start.weekday() + 7)
    days = [monday + timedelta(days=number) for number in range(7 * (_WEEKS + 2))]
    works = _minutes_at_work(given, days)
    hour_0 = (start - datetime.combine(monday, time())) / timedelta(minutes=1)
    works[: int(hour_0)] = False
    usual = np.asarray(works.reshape(-1, WEEK_MINUTES).any(axis=0))
    last = max(one.last for one in given if not one.is_break) if usual.any() else date.max
    known = min((last - monday).days + 1, len(days)) * DAY_MINUTES
    spans = (spans_of((np.resize(usual, len(works)) & ~works)[:known]) - hour_0) / 60
    stops = tuple(Stoppage(max(begin, 0.0), end, NO_SHIFT) for begin, end in spans.tolist() if end > 1 / 60)
    is_open = last <= days[-1] or any(stop.to_h > WEEK_H * (_WEEKS - 1) for stop in stops)
    return Weekly(_as_shifts(usual), stops, (known - hour_0) / 60 if is_open else None)


def _minutes_at_work(given: Sequence[DatedShift], days: list[date]) -> NDArray[np.bool_]:
    works = np.zeros((len(days) + 2) * DAY_MINUTES, bool)
    exceptions = {one.first for one in given if one.is_exception and not one.is_break}
    for number, day in enumerate(days):
        today = [one for one in given if one.holds_on(day)]
        today = [one for one in today if one.is_exception or one.is_break or day not in exceptions]
        for begin, length in (begin_and_length(one.shift) for one in today if not one.is_break):
            own = np.ones(length, bool)
            for pause, minutes in (begin_and_length(one.shift) for one in today if one.is_break):
                own &= (np.arange(begin, begin + length) - pause) % DAY_MINUTES >= minutes
            works[number * DAY_MINUTES + begin :][:length] |= own
    return works[: len(days) * DAY_MINUTES]


def _as_shifts(week: NDArray[np.bool_]) -> tuple[Shift, ...]:
    days: dict[tuple[int, int], list[str]] = {}
    for day, minutes in zip(DAYS, week.reshape(7, DAY_MINUTES), strict=True):
        for begin, end in spans_of(minutes).tolist():
            days.setdefault((begin, end), []).append(day)
    shifts = tuple(Shift(tuple(own), clock_of(begin), clock_of(end)) for (begin, end), own in days.items())
    return shifts or (Shift((), "00:00", "24:00"),)
