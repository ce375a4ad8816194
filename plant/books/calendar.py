"""A line's calendar, as a change of clock.

Runs and changeovers take *working hours*: those that the line has worked since hour 0. On that clock a pause is a
single point, so orders are timed as if there were none, and only their starts and ends are turned into real hours.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from datetime import datetime, time, timedelta
from typing import Any

import numpy as np

from spinplan.plant.books.shifts import DAYS, REACH_H, Shift, Stoppage, minutes_of
from spinplan.plant.checks import Floats

ON_PAUSE_H = 1e-7  # a time this near to a pause falls on it, whatever rounding has done
WEEK_H = 168
_DAY_MINUTES = 24 * 60
_WEEK_MINUTES = 7 * _DAY_MINUTES


class Calendar:
    """With k pauses. Shifts are followed up to `REACH_H`."""

    def __init__(self, shifts: Sequence[Shift], stops: Sequence[Stoppage], start_date: datetime | None) -> None:
        breaks = _weekly_breaks(shifts)
        self.reach_h = REACH_H if len(breaks) else np.inf
        self.longest_window_h = _longest_between(breaks)  # that comes again and again
        self.hours_a_week = WEEK_H - float(np.diff(breaks).sum()) / 60
        self.stops = stops
        spans = [np.array([stop[:2] for stop in stops]).reshape(-1, 2)]
        if start_date is not None and len(breaks):
            spans.append(_every_week(breaks, start_date))
        self.pauses = _merged(np.concatenate(spans))  # (k, 2) in real hours
        self.paused_h = np.r_[0.0, np.cumsum(self.pauses[:, 1] - self.pauses[:, 0])]  # (k + 1,) before each pause
        # (k + 1,) each pause in working hours
        self.points: Floats = np.r_[self.pauses[:, 0] - self.paused_h[:-1], np.inf]

    def worked(self, hours: Any) -> Any:
        """The working hours up to each of these real ones."""
        over = np.searchsorted(self.pauses[:, 1], hours, side="right")
        return np.minimum(hours - self.paused_h[over], self.points[over])

    def real_start(self, worked: Any) -> Any:
        """A start that falls on a pause is after it."""
        return worked + self.paused_h[np.searchsorted(self.points[:-1], worked + ON_PAUSE_H, side="right")]

    def real_end(self, worked: Any) -> Any:
        """An end that falls on a pause is before it."""
        return worked + self.paused_h[np.searchsorted(self.points[:-1], worked - ON_PAUSE_H, side="left")]

    def points_within(self, start: float, end: float) -> Floats:
        """The pauses that lie strictly between two working hours."""
        first = bisect_right(self.points, start + ON_PAUSE_H)
        return self.points[first : bisect_left(self.points, end - ON_PAUSE_H)]

    def pieces(self, start_h: float, end_h: float) -> list[tuple[float, float]]:
        """The stretches of work between two real hours."""
        first = np.searchsorted(self.pauses[:, 1], start_h + ON_PAUSE_H)
        stop = np.searchsorted(self.pauses[:, 0], end_h - ON_PAUSE_H)
        edges = [start_h, *self.pauses[first:stop].ravel().tolist(), end_h]
        return [(begin, end) for begin, end in zip(edges[::2], edges[1::2], strict=True) if end > begin + ON_PAUSE_H]


def _weekly_breaks(shifts: Sequence[Shift]) -> Floats:
    """(k, 2) the minutes from Monday 0:00 at which each gap between shifts begins and ends. Without shifts, none."""
    is_free = np.full(_WEEK_MINUTES, bool(shifts))
    for shift in shifts:
        start = minutes_of(shift.start)
        length = (minutes_of(shift.end) - start) % _DAY_MINUTES or _DAY_MINUTES
        for day in shift.days:
            begin = DAYS.index(day) * _DAY_MINUTES + start
            is_free[np.arange(begin, begin + length) % _WEEK_MINUTES] = False
    edges = np.flatnonzero(np.diff(np.r_[False, is_free, False]))
    return edges.reshape(-1, 2).astype(float)


def _longest_between(breaks: Floats) -> float:
    if not len(breaks):
        return np.inf
    next_begins = np.r_[breaks[1:, 0], breaks[0, 0] + _WEEK_MINUTES]
    return float((next_begins - breaks[:, 1]).max()) / 60


def _every_week(breaks: Floats, start_date: datetime) -> Floats:
    since_midnight = start_date - datetime.combine(start_date, time())
    since_monday = start_date.weekday() * _DAY_MINUTES + since_midnight / timedelta(minutes=1)
    mondays = _WEEK_MINUTES * np.arange(REACH_H // WEEK_H + 2)
    return (mondays[:, None, None] + breaks - since_monday).reshape(-1, 2) / 60


def _merged(spans: Floats) -> Floats:
    """From hour 0 on, in order, and with those joined that touch or overlap."""
    spans = np.maximum(spans[np.argsort(spans[:, 0], kind="stable")], 0.0)
    spans = spans[spans[:, 1] > spans[:, 0]]
    if not len(spans):
        return spans
    covered = np.maximum.accumulate(spans[:, 1])
    is_apart = spans[1:, 0] > covered[:-1] + ON_PAUSE_H
    return np.column_stack((spans[np.r_[True, is_apart], 0], covered[np.r_[is_apart, True]]))
