"""A saved plan's times are counted anew from today's start, where its dates allow that."""

import itertools
from datetime import timedelta
from typing import NamedTuple

import numpy as np

from spinplan.plant.books.book import Book
from spinplan.plant.books.calendar import Calendar
from spinplan.plant.books.figures import book_facts, firm_dates
from spinplan.plant.books.timing import LineRun
from spinplan.plant.checks import Floats
from spinplan.plant.facts import FROZEN, TOP_UP, UNDER_WAY
from spinplan.plant.model import Plant
from spinplan.plant.plans.saved_plan import Entry, SavedPlan
from spinplan.plant.profit import priced

ROUNDING_H = 1e-5  # files keep six decimals of an hour


class Planned(NamedTuple):
    """These are the times of one order. The arrays have a row for each stage, and NaN for what is not known."""

    runs: Floats  # (M, 2) the start and the end
    changeovers: Floats  # (M, 2) of the one before it
    origin: str = ""  # the product that this changes over from
    quantity_t: float = np.nan
    is_running: bool = False  # these two say that it had begun when the plan was made
    is_changing: bool = False
    is_frozen: bool = False  # and this that it was frozen in a plan with today's start
    intervals: tuple[Entry, ...] = ()  # its pack changes, its top-up and its waits for the crew

    @property
    def start_h(self) -> float:
        return float(self.runs[0, 0])

    @property
    def end_h(self) -> float:
        return float(self.runs[-1, 1])

    @property
    def has_begun(self) -> bool:
        return self.is_running or self.start_h < -ROUNDING_H


def hours_left(calendar: Calendar, spans: Floats) -> Floats:
    """Give the working hours of each span from now on. One cannot have ended in a stop, so such a stop is new."""
    spans = np.maximum(spans, 0.0)
    worked = calendar.worked(np.nan_to_num(spans))
    is_stopped = (calendar.real_end(worked[:, 1]) < spans[:, 1] - ROUNDING_H) & (spans[:, 1] > spans[:, 0])
    hours = np.where(is_stopped[:, None], calendar.breaks.counted_by(np.nan_to_num(spans)), worked)
    return np.where(np.isnan(spans).any(axis=1), np.nan, hours[:, 1] - hours[:, 0])


def running_left(book: Book, line: int, order: int, planned: Planned) -> Floats:
    """Give the hours that a plan has left on each stage for making what is ordered."""
    left = hours_left(book.calendars[line], planned.runs)
    for one in planned.intervals:
        if one.reason == TOP_UP:
            left -= one.quantity_t * book.top_up_h_per_t[line, order]
        elif one.end_h > planned.start_h + ROUNDING_H:
            left[0] -= hours_left(book.calendars[line], np.array([[one.start_h, one.end_h]]))[0]
    return np.maximum(left, 0.0)


def hours_since(plan: SavedPlan, plant: Plant) -> float | None:
    """Give the hours from the plan's start to today's, if both have a date."""
    dated = [(one.start, one.start_h) for one in plan.timetable if one.start]
    if not (dated and plant.start_date):
        return None
    # Dates are rounded to seconds, or by a spreadsheet to minutes.
    start, hour = min(dated, key=lambda pair: abs(60 * pair[1] - round(60 * pair[1])))
    return round(3600 * hour + (plant.start_date - start) / timedelta(seconds=1)) / 3600


def planned_times(plan: SavedPlan, plant: Plant, since_h: float | None) -> dict[str, Planned]:
    """Give the times of each line's orders, up to the first that somebody has moved."""
    entries: dict[str, list[Entry]] = {}
    for entry in plan.timetable if since_h is not None else ():
        entries.setdefault(entry.order, []).append(entry)
    stages = list(dict.fromkeys(one.stage for one in plan.timetable if one.is_run))
    stages = list(plant.stages) if set(stages) == set(plant.stages) else stages
    times = {name: _planned(own, stages, len(plant.stages), since_h or 0.0) for name, own in entries.items() if name}
    for one in (one for one in plan.intervals if one.order in times):
        start_h, end_h = (_not_later(one.start_h, one.end_h) - (since_h or 0.0)).tolist()
        own = times[one.order]
        times[one.order] = own._replace(intervals=(*own.intervals, one._replace(start_h=start_h, end_h=end_h)))
    kept: dict[str, Planned] = {}
    for line, names in plan.lines.items():
        saved = [name for name in times if entries[name][0].line in (line, "") and not np.isnan(times[name].start_h)]
        place = {name: number for number, name in enumerate(names)}
        saved.sort(key=lambda name: (times[name].start_h, place.get(name, 0)))
        unmoved = itertools.takewhile(lambda pair: pair[0] == pair[1], zip(names, saved, strict=False))
        kept |= {name: times[name] for name, _ in unmoved}
    return kept


def _planned(entries: list[Entry], stages: list[str], count: int, since_h: float) -> Planned:
    """If the plan has other stages than today's `count`, only an order's first start and last end still hold."""
    runs, changeovers = np.full((2, len(stages), 2), np.nan)
    for one in (one for one in entries if one.stage in stages):
        (runs if one.is_run else changeovers)[stages.index(one.stage)] = _not_later(one.start_h, one.end_h) - since_h
    if len(stages) != count:
        ends = runs[0, 0], runs[-1, 1]
        runs, changeovers = np.full((2, count, 2), np.nan)
        runs[0, 0], runs[-1, 1] = ends
    marks = {(one.is_run, one.reason) for one in entries if since_h >= 0}
    origin = next((one.product for one in entries if not one.is_run), "")
    quantity_t = next((one.quantity_t for one in entries if one.is_run), np.nan)
    said = ((True, UNDER_WAY) in marks, (False, UNDER_WAY) in marks, (True, FROZEN) in marks and not since_h)
    return Planned(runs, changeovers, origin, quantity_t, *said)


def _not_later(start_h: float, end_h: float) -> Floats:
    """A table's rounding could make an order miss its date or its shift, so a span is taken earlier and shorter."""
    is_rounded = [round(hour, 6) == hour != round(hour, 3) for hour in (start_h, end_h)]
    start_h -= 5e-7 * is_rounded[0]
    return np.array([start_h, np.maximum(end_h - 1.5e-6 * any(is_rounded), start_h)])


def times_of(plant: Plant, runs: list[LineRun]) -> dict[str, Planned]:
    """Give the times that the orders have in these runs."""
    unknown = np.full((len(plant.stages), 2), np.nan)
    spans = ((run.orders.tolist(), np.stack((run.start_h.T, run.end_h.T), axis=2)) for run in runs)
    return {
        plant.book.names[i]: Planned(own, unknown)
        for orders, hours in spans
        for i, own in zip(orders, hours, strict=True)
    }


def own_figures(plan: SavedPlan, plant: Plant) -> dict[str, float] | None:
    """Give what a plan came to when it was saved. A bare timetable is priced, if the book still has all its orders."""
    if plan.figures != {}:
        return plan.figures
    names = {name for own in plan.lines.values() for name in own}
    if not (plant.orders and names <= set(plant.book.names) and plan.lines.keys() <= set(plant.book.lines)):
        return None
    book, since_h = plant.book, hours_since(plan, plant) or 0.0
    done_h, run_h = np.full((2, len(book.names)), np.nan)
    for one in sorted((one for one in plan.timetable if one.is_run and one.order in names), key=lambda one: one.end_h):
        done_h[book.numbers[one.order]], run_h[book.numbers[one.order]] = one.end_h - since_h, one.duration_h
    past_due = np.nan_to_num(done_h - book.due_h)
    changeovers = [one for one in plan.timetable if not one.is_run]
    length_h = max(one.end_h for one in plan.timetable)
    schedule = book.join([book.numbers[name] for name in plan.lines.get(line, ())] for line in book.lines)
    facts = book_facts(plant, schedule)._replace(
        changeover_costs=np.nan_to_num([one.cost for one in changeovers]),
        changeover_h=sum((one.duration_h for one in changeovers), 0.0),
        held_h=np.nan_to_num(run_h) / 2 + np.maximum(-past_due, 0.0),
        late_h=np.maximum(past_due, 0.0),
        firm_late_h=float(np.fmax(done_h - firm_dates(plant), 0.0).sum()),
        cycle_time_h=length_h,
        length_h=length_h,
    )
    figures = priced(plant, facts).figures()
    return figures if np.isfinite(list(figures.values())).all() else None
