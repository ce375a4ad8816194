"""The lines' calendars are held as tables of pauses, which pauses.py reads."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from spinplan.kernels.arrays import Floats, Integers, Products, Record, record_type
from spinplan.plant.books.calendar import NO_PAUSES, WEEK_H, Calendar, Pauses

_LISTED_BREAKS = 1000  # of a calendar. Later ones are found from its week.

CALENDAR_FIELDS: dict[str, type] = {
    "stops": np.uint32,  # which of the clocks has its stops, and which its breaks. Clock 0 has no pause.
    "breaks": np.uint32,
    "listed": np.uint32,  # this one has both, but only up to a working hour
    "listed_until": np.float64,
}
CALENDAR = record_type(**CALENDAR_FIELDS)
_CLOCK = record_type(
    # These are its part of `pause_grid`, and the cells of that to a counted hour.
    first_cell=np.uint32,
    last_cell=np.uint32,
    cells_per_h=np.float64,
    pauses=np.uint32,  # in a period
    counted=np.float64,  # the hours that are counted in a period, and those that are not
    skipped=np.float64,
    periods_per_h=np.float64,
)


def pause_tables(pairs: list[tuple[Calendar, Record]]) -> tuple[NDArray[Any], Floats, Floats, Products]:
    """Give the clocks, and three tables that hold them all in turn. Each calendar's record is told which are its.

    The first table has each pause in counted hours, with a neighbour of another period at each end. The
    second has the hours of the pauses before it. The third has the first pause from each point of an even grid on.
    """
    numbers: dict[Pauses, int] = {NO_PAUSES: 0}
    first_weeks = {calendar: _first_weeks(calendar) for calendar in {calendar for calendar, _ in pairs}}
    for calendar, line in pairs:
        listed, line.listed_until = first_weeks[calendar]
        own = (pauses if len(pauses.spans) else NO_PAUSES for pauses in (calendar.stopped, calendar.breaks, listed))
        line.stops, line.breaks, line.listed = (numbers.setdefault(pauses, len(numbers)) for pauses in own)
    clocks = np.zeros(len(numbers), _CLOCK)
    pause_at: list[Floats] = []
    skipped: list[Floats] = []
    grids: list[Integers] = []
    for clock, pauses in zip(clocks, numbers, strict=True):
        count = 2 * len(pauses.spans) + 1
        clock.first_cell = sum(map(len, grids))
        clock.last_cell = clock.first_cell + count - 1
        clock.cells_per_h = count / (pauses.points[:-1].max(initial=0.0) + 1.0)
        clock.pauses = len(pauses.spans)
        clock.counted = pauses.counted
        clock.skipped = pauses.skipped[-1]
        clock.periods_per_h = 1 / pauses.counted
        first = sum(map(len, pause_at)) + 1
        grids.append(first + np.searchsorted(pauses.points, np.arange(count) / clock.cells_per_h))
        pause_at.append(np.r_[pauses.last_before, pauses.points, np.inf])
        skipped.append(np.pad(pauses.skipped, 1, "edge"))
    return clocks, np.concatenate(pause_at), np.concatenate(skipped), np.concatenate(grids).astype(np.uint32)


def _first_weeks(calendar: Calendar) -> tuple[Pauses, float]:
    """Give the stops and breaks of the first weeks as one list, and the working hour up to which that holds."""
    if not len(calendar.breaks.spans):
        return calendar.stopped, np.inf
    until_h = WEEK_H * (_LISTED_BREAKS // len(calendar.breaks.spans))
    return Pauses(calendar.pauses(0.0, until_h)), float(calendar.worked(until_h))
