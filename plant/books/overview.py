"""An overview shows a schedule's campaigns, a few figures for each line, and dates as they were typed."""

import itertools
from datetime import date, time, timedelta
from typing import NamedTuple

import numpy as np

from spinplan.plant.arrays import Permutation
from spinplan.plant.books.dated_shifts import NO_SHIFT
from spinplan.plant.books.figures import lateness
from spinplan.plant.books.shifts import Stoppage
from spinplan.plant.books.timing import line_runs
from spinplan.plant.dates import date_at
from spinplan.plant.model import Plant


class Campaign(NamedTuple):
    """These orders of one product follow each other on a line."""

    product: str
    orders: list[str]


class LineFigures(NamedTuple):
    name: str
    orders: int
    campaigns: list[Campaign]
    changeover_h: float  # over all stages
    late: int
    end_h: float


def line_figures(plant: Plant, schedule: Permutation) -> list[LineFigures]:
    runs = line_runs(plant, schedule)
    is_late = np.maximum(*lateness(plant, runs)) > 0
    figures = []
    for name, run in zip(plant.book.lines, runs, strict=True):
        groups = itertools.groupby((plant.book.orders[i] for i in run.orders.tolist()), key=lambda order: order.product)
        campaigns = [Campaign(product, [order.name for order in orders]) for product, orders in groups]
        late = int(is_late[run.orders].sum())
        figures.append(LineFigures(name, len(run.orders), campaigns, float(run.changeover_h.sum()), late, run.length_h))
    return figures


def downtime_of(plant: Plant, line: int) -> list[Stoppage]:
    """Give a line's stops other than shifts that are not worked, and last the time before it is available."""
    stops = [stop for stop in plant.book.calendars[line].stops if stop.reason != NO_SHIFT]
    return [*stops, Stoppage(0.0, plant.lines[line].available_from_h, "not available")]


def due_date(plant: Plant, order: str, hours: float) -> date | None:
    """The end of a day is shown as that day, without a time, unless it was typed as 0:00 of the next."""
    moment = plant.start_date and date_at(plant.start_date, hours)
    is_midnight = plant.whole_orders.get(order, order) in plant.listing.midnights
    if moment and moment.time() == time() and not is_midnight and moment.date() > date.min:
        return moment.date() - timedelta(days=1)
    return moment
