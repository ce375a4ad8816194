"""An order book may ask for the impossible, although each of its fields is valid."""

import numpy as np

from spinplan.plant import checks
from spinplan.plant.books.book import Book
from spinplan.plant.books.shifts import BEYOND_REACH, MAX_STOPS
from spinplan.plant.books.wear import USED_UP
from spinplan.plant.errors import InputError, amount, some
from spinplan.plant.fields import PlantFields

_MOST_PACKS = 50_000


def check_rules(plant: PlantFields) -> None:
    stops = sum(len(owner.stops) for owner in (plant, *plant.lines, plant.crew) if owner)
    checks.check_count("stops of the plant and its lines", stops, MAX_STOPS)
    if "shifts" in plant.features and plant.start_date is None:
        owner = "" if plant.shifts else next(f"line {line.name!r}: " for line in plant.lines if line.shifts)
        raise InputError(f"{owner}shifts: need the day of hour 0; add start_date, or give --start-date")
    if plant.crew and plant.crew.shifts and plant.start_date is None:
        raise InputError("crew: shifts: need the day of hour 0; add start_date, or give --start-date")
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


def check_packs(plant: PlantFields, book: Book) -> None:
    """The crew must work at some time with each line, and packs must last for long enough."""
    for name, own, joint in zip(book.lines, book.calendars, book.crew_calendars, strict=True):
        if own.hours_a_week and not joint.hours_a_week:
            raise InputError(f"crew: never works while line {name!r} does; change the shifts of one of them")
    packs = np.where(book.may_run, book.longest_run_h[:, :, 0] / book.pack_life_h, 0.0)  # that each order uses up
    if not packs.any():
        return
    line, order = np.unravel_index(packs.argmax(), packs.shape)
    life = f"a pack lasts {amount(book.pack_life_h[order])} h on {book.orders[order].product!r}"
    if not plant.interrupt_runs and packs[line, order] > 1 + USED_UP:
        raise InputError(
            f"order {book.names[order]!r}: it may outlast a fresh pack, and interrupt_runs is false: it takes up to "
            f"{amount(book.longest_run_h[line, order, 0])} h on line {book.lines[line]!r}, but {life}; give a max_lot_t"
        )
    if (total := packs.max(axis=0).sum()) > _MOST_PACKS:
        raise InputError(
            f"pack_life_h: the orders may use {total:,.0f} packs, over the limit of {_MOST_PACKS:,}: {life}"
        )


def _why_nowhere(book: Book, order: int) -> str:
    lines = np.flatnonzero(book.is_allowed[:, order]).tolist()
    windows = {line: book.calendars[line].longest_window_h for line in lines}
    if not any(windows.values()):
        return f"line {some(repr(book.lines[line]) for line in lines)} has no working time, and no other may make it"
    if book.fits_a_window[lines, order].any():
        return f"it cannot end soon enough: {BEYOND_REACH}"
    line = max(lines, key=windows.__getitem__)
    hours = f"{amount(book.longest_span_h[line, order])} h{' with its top-up' * bool(book.most_top_up_t[order])}"
    return (
        f"it fits between no two pauses, and interrupt_runs is false: it takes {hours} on "
        f"line {book.lines[line]!r}, which works for at most {amount(windows[line])} h at a stretch"
    )
