"""An order book may ask for the impossible, although each of its fields is valid."""

import numpy as np

from spinplan.plant import checks
from spinplan.plant.books.book import Book
from spinplan.plant.books.shifts import BEYOND_REACH, MAX_STOPS
from spinplan.plant.errors import InputError, amount, some
from spinplan.plant.fields import PlantFields


def check_rules(plant: PlantFields) -> None:
    stops = len(plant.stops) + sum(len(line.stops) for line in plant.lines)
    checks.check_count("stops of the plant and its lines", stops, MAX_STOPS)
    if "shifts" in plant.features and plant.start_date is None:
        owner = "" if plant.shifts else next(f"line {line.name!r}: " for line in plant.lines if line.shifts)
        raise InputError(f"{owner}shifts: need the day of hour 0; add start_date, or give --start-date")
    for order in plant.orders:
        if plant.aim == "time" and order.reject_cost is not None:
            raise InputError(
                f"order {order.name!r}: reject_cost: does not go with the aim time, "
                "since rejecting an order would always be quickest"
            )


def check_working_time(book: Book) -> None:
    """Each order needs a line that has the time for it, within the reach of its calendar."""
    if homeless := np.flatnonzero(~book.may_run.any(axis=0)).tolist():
        raise InputError(f"order {book.names[homeless[0]]!r}: {_why_nowhere(book, homeless[0])}")
    work = np.where(book.may_run, book.run_time_h.max(axis=2), np.inf).min(axis=0)[~book.is_optional].sum()
    if work > sum(calendar.worked(calendar.reach_h) for calendar in book.calendars):
        raise InputError(f"orders: they take {amount(work)} working hours, but {BEYOND_REACH}")
    if too_far := np.flatnonzero((book.may_run & (book.wanted_h > book.reach_h)).any(axis=0)).tolist():
        name = book.names[too_far[0]]
        raise InputError(f"order {name!r}: it would wait for its due date, but {BEYOND_REACH}; leave the date blank")


def _why_nowhere(book: Book, order: int) -> str:
    lines = np.flatnonzero(book.is_allowed[:, order]).tolist()
    windows = {line: book.calendars[line].longest_window_h for line in lines}
    if not any(windows.values()):
        return f"line {some(repr(book.lines[line]) for line in lines)} has no working time, and no other may make it"
    if book.fits_a_window[lines, order].any():
        return f"it cannot end soon enough: {BEYOND_REACH}"
    line = max(lines, key=windows.__getitem__)
    return (
        f"it fits between no two pauses, and interrupt_runs is false: it takes {amount(book.span_h[line, order])} h on "
        f"line {book.lines[line]!r}, which works for at most {amount(windows[line])} h at a stretch"
    )
