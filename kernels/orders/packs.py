"""Packs, minimum campaigns and the crew are stated here as arrays, which a problem holds as its `packs`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from spinplan.kernels.arrays import Floats, Structure, record_type
from spinplan.kernels.orders.clocks import CALENDAR
from spinplan.plant.books.calendar import WEEK_H
from spinplan.plant.model import Plant

FEATURES = frozenset({"pack_life_h", "min_campaign_t", "crew"})
# A line's state has these columns after those of its stages. The first is its pack's wear, and the second what its
# campaign lacks of the minimum. The others are of its last order: the top-up in tonnes, and the hours of pack changes
# and of waiting for the crew, before its run and within it.
COLUMNS = WORN, SHORT, TOP_UP, BEFORE, WITHIN = range(5)
NEW_PACK, NEEDS_CREW = 1, 2  # the bits of a changeover

_ORDER = record_type(
    quantity=np.float64,
    minimum=np.float64,  # of its campaign
    life=np.float64,  # of a pack, in hours of its running
    wear=np.float64,  # in one of these hours
    surplus_cost=np.float64,  # for each tonne of its top-up
    holding=np.float64,  # for each hour of that
)
_LINE = record_type(
    change_h=np.float64,
    change_cost=np.float64,
    waiting_since=np.float64,
    bits=np.uint32,  # which of the matrices is this line's
)


class Packs(Structure):
    """The arrays of the lines have room for `count` of them. The one of the rejected orders stays 0."""

    def __init__(self, plant: Plant, count: int) -> None:
        book, for_money, real = plant.book, plant.chosen_aim == "profit", slice(len(plant.lines))
        self.teams = min(plant.crew.teams, len(plant.lines)) if plant.crew else 0
        self.orders = np.zeros(len(book.names), _ORDER)
        self.orders["quantity"] = book.quantity_t
        self.orders["minimum"] = book.min_campaign_t
        self.orders["life"] = book.pack_life_h
        self.orders["wear"] = 1 / book.pack_life_h
        self.orders["surplus_cost"] = for_money * book.surplus_cost_per_t
        self.orders["holding"] = for_money * book.holding_per_h / 2
        self.hours_per_t = np.zeros((count, *book.top_up_h_per_t.shape[1:]))  # (L, n, stages) of a top-up
        self.hours_per_t[real] = book.top_up_h_per_t
        self.lines = np.zeros(count, _LINE)
        self.lines["change_h"][real] = book.pack_change_h
        self.lines["change_cost"][real] = for_money * book.pack_change_cost
        self.lines["waiting_since"][real] = book.waiting_since_h
        self.bits, self.lines["bits"][real] = _bits(plant)
        self.calendars = np.zeros(count, CALENDAR)  # of the hours in which both a line and the crew work


def _bits(plant: Plant) -> tuple[NDArray[Any], list[int]]:
    """Give the different matrices of changeovers' bits, and the number of each line's. A last product is none."""
    pairs = list(zip(plant.book.new_pack, plant.book.needs_crew, strict=True))
    keys = [(id(new_pack), id(needs_crew)) for new_pack, needs_crew in pairs]
    distinct, size = dict(zip(keys, pairs, strict=True)), len(plant.products)
    bits = np.zeros((len(distinct), size + 1, size + 1), np.uint8)
    for matrix, (new_pack, needs_crew) in zip(bits, distinct.values(), strict=True):
        matrix[:size, :size] = np.where(new_pack, NEW_PACK, 0) + NEEDS_CREW * (needs_crew | np.eye(size, dtype=bool))
    bits[:, size] = NEEDS_CREW  # all that can follow no product and take time is a changeover under way
    return bits, [list(distinct).index(key) for key in keys]


def most_changes(plant: Plant) -> Floats:
    """Bound each order's pack changes from above."""
    changes: Floats = np.ceil(plant.book.longest_run_h[:, :, 0].max(axis=0) / plant.book.pack_life_h)
    return changes


def dearest_extras(plant: Plant) -> Floats:
    """Bound from above what each order's pack changes and its top-up cost."""
    book = plant.book
    per_tonne = book.surplus_cost_per_t + book.holding_per_h * book.top_up_h_per_t[:, :, -1].max(axis=0) / 2
    costs: Floats = most_changes(plant) * book.pack_change_cost.max() + book.most_top_up_t * per_tonne
    return costs


def longest_delay(plant: Plant, slowest_changeover_h: float) -> float:
    """Bound from above the hours by which pack changes and the crew hold up any line."""
    book = plant.book
    changes = float(most_changes(plant).sum())
    hours = changes * float(book.pack_change_h.max())
    if not plant.crew:
        return hours
    # After the last stop, a free team ends any job within so many weeks as that has weeks of work, and one more.
    changeovers = len(book.names) + len(book.lines)
    work = hours + changeovers * slowest_changeover_h + float(np.nansum(book.changeover_left_h))
    weekly = min((own.hours_a_week for own in book.crew_calendars if own.hours_a_week), default=WEEK_H)
    last_stop_h = max((stop.to_h for own in book.crew_calendars for stop in own.stops), default=0.0)
    return hours + max(last_stop_h, 0.0) + WEEK_H * (work / weekly + changes + changeovers)
