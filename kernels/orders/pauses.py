"""A line counts its time in working hours. These functions find its pauses, and turn such hours into real ones.

As in plant/books/calendar.py, the stops lead from working hours to shift hours, and the week's breaks to real hours.
"""

import numpy as np

from spinplan.kernels.arrays import Record, unsigned
from spinplan.kernels.compiling.decorators import inline
from spinplan.kernels.orders.problem import BookProblem
from spinplan.plant.books.calendar import ON_PAUSE_H, WEEK_H


@inline
def real_end(problem: BookProblem, line: int, worked: float) -> float:
    """Give the real hour at which something ends. An end that falls on a pause comes before it."""
    return real_hour(problem, problem.lines[line], worked, -ON_PAUSE_H) if problem.has_pauses else worked


@inline
def real_hour(problem: BookProblem, calendar: Record, worked: float, nudge: float) -> float:
    """Turn a calendar's working hour into a real one. On a pause, the sign of `nudge` says which side is meant."""
    if worked < calendar.listed_until:  # one search in place of two makes a tabu search 1.4 times as fast
        return float(worked + problem.skipped[_find(problem, calendar.listed, worked + nudge)])
    stopped = problem.skipped[_find(problem, calendar.stops, worked + nudge)]
    weeks, pause = _find_break(problem, calendar.breaks, worked + nudge + stopped)
    return float(worked + stopped + weeks * problem.clocks[calendar.breaks].skipped + problem.skipped[pause])


@inline
def worked_by(problem: BookProblem, calendar: Record, hour: float) -> float:
    """Give a calendar's working hours up to a real one."""
    if calendar.breaks:
        weeks = np.floor(hour / WEEK_H)
        this_week = _counted(problem, calendar.breaks, hour - weeks * WEEK_H)
        hour = weeks * problem.clocks[calendar.breaks].counted + this_week
    return _counted(problem, calendar.stops, hour) if calendar.stops else hour


@inline
def _counted(problem: BookProblem, clock: int, hour: float) -> float:
    """Give the hours that a clock counts up to this one, by bisection for the first pause that is not over."""
    own = problem.clocks[clock]
    pause, size = unsigned(problem.pause_grid[own.first_cell]), unsigned(own.pauses + 1)
    while size > 1:
        half = size >> unsigned(1)
        is_over = problem.pause_at[pause + half - unsigned(1)] + problem.skipped[pause + half] <= hour
        pause += half * unsigned(is_over)
        size -= half
    return float(min(hour - problem.skipped[pause], problem.pause_at[pause]))


@inline
def pauses_around(problem: BookProblem, line: int, worked: float) -> tuple[float, float]:
    """Give the last pause before a working hour and the first that is not, both in working hours."""
    own = problem.lines[line]
    stop = _find(problem, own.stops, worked)
    stopped = problem.skipped[stop]
    weeks, pause = _find_break(problem, own.breaks, worked + stopped)
    week_begins = weeks * problem.clocks[own.breaks].counted - stopped
    before = max(problem.pause_at[stop - unsigned(1)], week_begins + problem.pause_at[pause - unsigned(1)])
    return before, min(problem.pause_at[stop], week_begins + problem.pause_at[pause])


@inline
def must_stay_whole(problem: BookProblem, line: int, order: int) -> bool:
    """Tell whether no pause may interrupt the order. A line that may not make it might never have the time for that."""
    return bool(problem.whole_runs and problem.own_cost[line, order] < problem.ceiling)


@inline
def _find_break(problem: BookProblem, clock: int, shift_hour: float) -> tuple[float, int]:
    """Give the whole weeks before a shift hour, and the number of the first break that is not before it."""
    own = problem.clocks[clock]
    weeks = np.floor(max(shift_hour, 0.0) * own.periods_per_h)
    return weeks, _find(problem, clock, shift_hour - weeks * own.counted)


@inline
def _find(problem: BookProblem, clock: int, hour: float) -> int:
    """Give the number of a clock's first pause that is not before `hour`."""
    own = problem.clocks[clock]
    cell = min(own.first_cell + max(hour, 0.0) * own.cells_per_h, own.last_cell)
    pause = unsigned(problem.pause_grid[unsigned(cell)])
    while problem.pause_at[pause] < hour:
        pause += unsigned(1)
    return pause
