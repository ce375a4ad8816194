"""A line's calendar is a change of clock.

Runs and changeovers take *working hours*: those that the line has worked since hour 0. On that clock a pause is a
single point, so orders are timed as if there were none, and only their starts and ends are turned into real hours.

The change has two steps, so that a calendar's size does not grow with the time that it covers. The breaks of one week
turn real hours into *shift hours*, and the stops turn those into working hours.
"""

from collections.abc import Sequence
from datetime import datetime, time, timedelta
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spinplan.plant.books.shifts import DAY_MINUTES, DAYS, REACH_H, WEEK_MINUTES, Shift, Stoppage, begin_and_length
from spinplan.plant.checks import LARGEST, Floats

ON_PAUSE_H = 1e-7  # a time this near to a pause falls on it, whatever rounding has done
WEEK_H = 168
Shifts = tuple[Shift, ...]
Span = tuple[float, float]


class Pauses:
    """These k spans of a clock are not counted. With a `period`, they come again after every so many hours."""

    def __init__(self, spans: Floats, period: float = LARGEST) -> None:
        self.spans = _merged(spans)  # (k, 2)
        self.period = period
        self.skipped = np.r_[0.0, np.cumsum(np.diff(self.spans))]  # (k + 1,) the hours of the pauses before each
        self.counted = period - float(self.skipped[-1])  # in a period
        points = self.spans[:, 0] - self.skipped[:-1]
        repeats = len(points) and period < LARGEST
        # (k + 1,) each pause in the hours that are counted, and then the first of the next period
        self.points: Floats = np.r_[points, points[0] + self.counted if repeats else np.inf]
        self.last_before = points[-1] - self.counted if repeats else -np.inf  # the last of the period before

    def counted_by(self, hours: Any) -> Any:
        """Give the hours that are counted up to each of these."""
        periods = _whole(hours / self.period)
        hours = hours - periods * self.period
        over = np.searchsorted(self.spans[:, 1], hours, side="right")
        return periods * self.counted + np.minimum(hours - self.skipped[over], self.points[over])

    def skipped_before(self, counted: Any) -> Any:
        """Give the hours of the pauses before each of these counted hours."""
        periods, number = self._find(counted)
        return periods * self.skipped[-1] + self.skipped[number]

    def around(self, counted: float) -> tuple[float, float]:
        """Give the last pause before a counted hour and the first that is not, both in counted hours."""
        periods, number = self._find(counted)
        before = self.points[number - 1] if number else self.last_before
        return periods * self.counted + before, periods * self.counted + self.points[number]

    def _find(self, counted: Any) -> tuple[Any, Any]:
        """Give the whole periods before a counted hour, and the number of the next pause."""
        periods = _whole(counted / self.counted)
        return periods, np.searchsorted(self.points[:-1], counted - periods * self.counted)


class Calendar:
    """This says when a line works. With the `crew_shifts` too, it says when both the line and the crew do."""

    def __init__(
        self, shifts: Shifts, stops: Sequence[Stoppage], start_date: datetime | None, crew_shifts: Shifts = ()
    ) -> None:
        breaks = _weekly_breaks(shifts, crew_shifts)
        self.reach_h = REACH_H if len(breaks) else np.inf
        self.longest_window_h = _longest_between(breaks)  # that comes again and again
        self.hours_a_week = WEEK_H - float(np.diff(breaks).sum()) / 60
        self.stops = stops
        self._stop_spans = _merged(np.array([stop[:2] for stop in stops]).reshape(-1, 2))
        if not self.hours_a_week:  # a week without work would hold no time, so it is one long stop
            self._stop_spans, breaks = np.array([[0.0, REACH_H + WEEK_H]]), breaks[:0]
        has_breaks = start_date is not None and len(breaks)
        self.breaks = _first_week(shifts, crew_shifts, start_date) if has_breaks else NO_PAUSES  # in real hours
        self.stopped = Pauses(self.breaks.counted_by(self._stop_spans))  # in shift hours
        self.has_pauses = bool(len(self.breaks.spans) or len(self.stopped.spans))

    def worked(self, hours: Any) -> Any:
        """Give the working hours up to each of these real ones."""
        return self.stopped.counted_by(self.breaks.counted_by(hours)) if self.has_pauses else hours

    def real_start(self, worked: Any) -> Any:
        """Give the real hour of a start. One that falls on a pause is after it."""
        return worked + self._paused_before(worked + ON_PAUSE_H)

    def real_end(self, worked: Any) -> Any:
        """Give the real hour of an end. One that falls on a pause is before it."""
        return worked + self._paused_before(worked - ON_PAUSE_H)

    def first_pause(self, start: float, end: float) -> float | None:
        """Give the first pause that lies strictly between two working hours, if there is one."""
        pause = self._around(start + ON_PAUSE_H)[1]
        return pause if pause < end - ON_PAUSE_H else None

    def last_pause(self, start: float, end: float) -> float | None:
        """Give the last pause that lies strictly between two working hours, if there is one."""
        pause = self._around(end - ON_PAUSE_H)[0]
        return pause if pause > max(start, 0.0) + ON_PAUSE_H else None

    def pauses(self, start_h: float, end_h: float) -> Floats:
        """Give the (k, 2) real hours of the pauses between two real hours, cut off at these."""
        weeks = np.arange(start_h // WEEK_H, end_h // WEEK_H + 1) if len(self.breaks.spans) else np.zeros(0)
        breaks = (WEEK_H * weeks[:, None, None] + self.breaks.spans).reshape(-1, 2)
        spans = _merged(np.concatenate((breaks, self._stop_spans)).clip(start_h, end_h))
        return spans[(spans[:, 1] > start_h + ON_PAUSE_H) & (spans[:, 0] < end_h - ON_PAUSE_H)]

    def pieces(self, start_h: float, end_h: float, holes: Sequence[Span] = ()) -> list[Span]:
        """Give the stretches of work between two real hours, outside the `holes`."""
        pauses = self.pauses(start_h, end_h) if self.has_pauses else np.zeros((0, 2))
        pauses = _merged(np.concatenate((pauses, holes)).clip(start_h, end_h)) if holes else pauses
        edges = [start_h, *pauses.ravel().tolist(), end_h]
        return [(begin, end) for begin, end in zip(edges[::2], edges[1::2], strict=True) if end > begin + ON_PAUSE_H]

    def _paused_before(self, worked: Any) -> Any:
        if not self.has_pauses:
            return 0.0
        stopped = self.stopped.skipped_before(worked)
        return stopped + self.breaks.skipped_before(worked + stopped)

    def _around(self, worked: float) -> tuple[float, float]:
        """Give the last pause before a working hour, and the first that is not."""
        stopped = self.stopped.skipped_before(worked)
        last_stop, next_stop = self.stopped.around(worked)
        last_break, next_break = self.breaks.around(worked + stopped)
        return float(max(last_stop, last_break - stopped)), float(min(next_stop, next_break - stopped))


def _whole(periods: Any) -> Any:
    return np.minimum(np.maximum(np.floor(periods), 0.0), LARGEST)


@lru_cache(maxsize=128)
def _weekly_breaks(shifts: Shifts, crew_shifts: Shifts) -> Floats:
    """Give the (k, 2) minutes from Monday 0:00 at which each break between shifts begins and ends."""
    return spans_of(_free_minutes(shifts) | _free_minutes(crew_shifts)).astype(float)


def _free_minutes(shifts: Shifts) -> NDArray[np.bool_]:
    is_free = np.full(WEEK_MINUTES, bool(shifts))
    for shift in shifts:
        start, length = begin_and_length(shift)
        for day in shift.days:
            begin = DAYS.index(day) * DAY_MINUTES + start
            is_free[np.arange(begin, begin + length) % WEEK_MINUTES] = False
    return is_free


def spans_of(marks: NDArray[np.bool_]) -> NDArray[np.intp]:
    """Give the (k, 2) places at which each run of true values begins and ends."""
    return np.flatnonzero(np.diff(np.r_[False, marks, False])).reshape(-1, 2)


def _longest_between(breaks: Floats) -> float:
    if not len(breaks):
        return np.inf
    next_begins = np.r_[breaks[1:, 0], breaks[0, 0] + WEEK_MINUTES]
    return float((next_begins - breaks[:, 1]).max()) / 60


@lru_cache(maxsize=128)
def _first_week(shifts: Shifts, crew_shifts: Shifts, start_date: datetime) -> Pauses:
    """Give the breaks of the week that begins at hour 0. Lines with the same shifts share them."""
    since_midnight = start_date - datetime.combine(start_date, time())
    since_monday = start_date.weekday() * DAY_MINUTES + since_midnight / timedelta(minutes=1)
    breaks = _weekly_breaks(shifts, crew_shifts) - since_monday
    return Pauses(np.minimum(np.concatenate((breaks, breaks + WEEK_MINUTES)) / 60, WEEK_H), WEEK_H)


def _merged(spans: Floats) -> Floats:
    """Give the spans from hour 0 on, in order, and with those joined that touch or overlap."""
    spans = np.maximum(spans[np.argsort(spans[:, 0], kind="stable")], 0.0)
    spans = spans[spans[:, 1] > spans[:, 0]]
    if not len(spans):
        return spans
    covered = np.maximum.accumulate(spans[:, 1])
    is_apart = spans[1:, 0] > covered[:-1] + ON_PAUSE_H
    return np.column_stack((spans[np.r_[True, is_apart], 0], covered[np.r_[is_apart, True]]))


NO_PAUSES = Pauses(np.zeros((0, 2)))
