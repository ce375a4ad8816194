"""Even of a plant that is valid, the user should hear some things."""

from collections.abc import Iterator

import numpy as np

from spinplan.plant.dates import date_at
from spinplan.plant.errors import Doubt
from spinplan.plant.model import Plant
from spinplan.plant.orders import EARLY, JUST_IN_TIME

_FOR_CYCLES = ("changeover_cost_per_h", "changeover_waste_t", "waste_cost_per_t")
# Each of these keys has no effect without the other.
_NEEDS = {
    **dict.fromkeys(("pack_worn", "pack_change_h", "pack_change_cost"), "pack_life_h"),
    **dict.fromkeys(("needs_crew", "waiting_since_h"), "crew"),
    "surplus_cost_per_t": "min_campaign_t",
    "waste_cost_per_t": "changeover_waste_t",
}


def with_remarks(plant: Plant) -> Plant:
    """Give the plant with all remarks among its warnings, however it was made."""
    return plant.warned([*without_effect(plant), *cautions(plant)])


def without_effect(plant: Plant) -> Iterator[str]:
    """Say what the plant states in vain."""
    if undated := [order.name for order in plant.orders if order.late_cost_per_h and order.due_h is None]:
        yield f"the late cost of order {_first_of(undated)} is not used: there is no due date"
    fixed = {name for line in plant.lines for name in line.fixed_orders}
    if kept := [order.name for order in plant.orders if order.reject_cost is not None and order.name in fixed]:
        yield f"the reject cost of order {_first_of(kept)} is not used: a fixed order is always made"
    if unplaced := [order.name for order in plant.orders if order.move_cost and not order.previous_line]:
        yield f"the move cost of order {_first_of(unplaced)} is not used: there is no previous line"
    if plant.aim == "time" and any(order.move_cost for order in plant.orders):
        yield "the move cost is counted, but keeps no order on its line, because the aim is time"
    if plant.orders and plant.timing == JUST_IN_TIME and plant.length_settings:
        yield (
            f"timing: the orders are planned as {EARLY}, because {JUST_IN_TIME} makes a schedule longer on purpose, "
            f"which does not go with {plant.length_settings[0]}"
        )
    elif plant.orders and plant.timing == JUST_IN_TIME and plant.crew:
        yield f"timing: the orders are planned as {EARLY}, because {JUST_IN_TIME} does not go with a crew"
    for key in sorted(plant.features):
        if not plant.orders and key not in _FOR_CYCLES:
            why = "a cycle does not model downtime" if key in ("shifts", "stops") else "it is for order books"
            yield f"{key}: is not used: {why}"
        elif key in _NEEDS and _NEEDS[key] not in plant.features:
            yield f"{key}: is not used: there is no {_NEEDS[key]}"


def beyond_dated_shifts(plant: Plant, length_h: float) -> Iterator[Doubt]:
    """Doubt a schedule that is longer than the dates of the shifts reach."""
    if (until_h := plant.listing.shifts_until_h) is not None and length_h > until_h and plant.start_date:
        yield Doubt(
            f"the dates of the shifts hold until {date_at(plant.start_date, until_h):%Y-%m-%d %H:%M}, but the plan is "
            "longer, so from then on all shifts are taken to be worked every week; add the later shifts"
        )


def _first_of(names: list[str]) -> str:
    return repr(names[0]) + (f" and {len(names) - 1:,} more" if len(names) > 1 else "")


def cautions(plant: Plant) -> Iterator[str]:
    """Say where the best schedule may not be what the user has in mind."""
    if not plant.orders or plant.is_just_in_time or plant.chosen_aim != "profit":
        return
    book = plant.book
    if (book.holding_per_h * book.has_due).any() and _has_free_changeovers(plant):
        other_remedy = "" if plant.length_settings or plant.crew else f"set timing to {JUST_IN_TIME}, or "
        yield (
            "some changeovers take time but cost nothing, so a needless one can pay by putting off holding costs; "
            f"{other_remedy}give changeover_cost_per_h"
        )


def _has_free_changeovers(plant: Plant) -> bool:
    """Tell whether a changeover between products that are ordered takes time but costs nothing."""
    book = plant.book
    ordered = np.unique(book.product)
    pairs = np.ix_(ordered, ordered)
    by_line = zip(book.changeover_cost, book.changeover_time_h, strict=True)
    matrices = {(id(cost), id(hours)): (cost, hours) for cost, hours in by_line}
    return any(((cost == 0) & hours.any(axis=0))[pairs].any() for cost, hours in matrices.values())
