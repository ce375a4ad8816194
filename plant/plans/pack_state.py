"""A previous plan tells how worn each line's pack is now, and since when the line has been waiting for the crew."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from spinplan.plant.books.wear import USED_UP
from spinplan.plant.errors import Doubt, amount
from spinplan.plant.facts import PACK_CHANGE, TOP_UP, WAITING
from spinplan.plant.plans.running import Draft
from spinplan.plant.plans.saved_plan import Entry, SavedPlan
from spinplan.plant.plans.times import ROUNDING_H, Planned, hours_left

_ROUNDING = 1e-5  # of a share of a life, in a file
_SPARED = 6e-7  # so that rounding does not have a pack changed that lasts exactly to the end of a run


def carry_pack(draft: Draft, line: int, plan: SavedPlan, times: Mapping[str, Planned]) -> None:
    """Enter what the tables do not say. The line's running orders and its changeover under way are entered already."""
    own = draft.lines[line]
    planned = plan.lines.get(own.name, [])
    if draft.plant.crew and own.waiting_since_h is None:
        since_h = min((_waiting_since(times[name]) for name in planned if name in times), default=0.0)
        draft.lines[line] = replace(own, waiting_since_h=since_h if since_h < -ROUNDING_H else None)
    if own.pack_worn is not None or not draft.plant.book.has_wear or not planned:
        return
    runs = {one.order: one for one in plan.timetable if one.is_run and not np.isnan(one.pack_worn)}
    name = _order_in_hand(draft, line, planned)
    if name in runs:
        worn = _worn_now(draft, line, runs[name], plan, times.get(name))
        draft.lines[line] = replace(draft.lines[line], pack_worn=worn)
        draft.told.append(f"line {own.name!r}: its pack is taken to be {worn:.0%} worn, going by the previous plan")
    else:
        problem = f"line {own.name!r}: the previous plan does not say how worn its pack is, so that is taken to be new"
        has_run = name != planned[0] or name in draft.running or name not in draft.orders
        draft.told.append(Doubt(f"{problem}; give its Pack worn") if has_run else problem)


def _waiting_since(planned: Planned) -> float:
    """Give the hour at which an order's next job was ready, if no team has begun it yet."""
    changes = [(one.start_h, one.end_h) for one in planned.intervals if one.reason == PACK_CHANGE]
    starts = [start_h for start_h, _ in (planned.changeovers[0].tolist(), *changes) if start_h < -ROUNDING_H]
    waits = [one.start_h for one in planned.intervals if one.reason == WAITING]
    return min((start_h for start_h in waits if start_h > max(starts, default=-np.inf)), default=0.0)


def _order_in_hand(draft: Draft, line: int, planned: list[str]) -> str:
    """Give the last order that the first stage has begun to work on, or else the next, or the last of all."""
    fixed = draft.lines[line].fixed_orders
    in_plan = (name for name in fixed if name in planned)
    begun = [name for name in in_plan if name in draft.running or draft.orders[name].changeover_left_h]
    ahead = [name for name in planned if name in draft.orders or name in draft.unmade]
    return begun[-1] if begun else ahead[0] if ahead else planned[-1]


def _worn_now(draft: Draft, line: int, run: Entry, plan: SavedPlan, planned: Planned | None) -> float:
    """Add to the wear before an order what its changeover, its running and its pack changes have done so far."""
    plant, book, name = draft.plant, draft.plant.book, run.order
    if run.product not in plant.products or name in draft.unmade.difference(draft.orders):
        return run.pack_worn
    product, order = plant.products.index(run.product), draft.orders.get(name)
    origins = [one.product for one in plan.timetable if one.order == name and not one.is_run]
    known = [plant.products.index(one) for one in origins if one in plant.products]
    is_renewed = book.new_pack[line][known, product].any()
    is_set_up = order is None or name in draft.running or draft.lines[line].current_product == run.product
    worn = 0.0 if is_renewed and is_set_up else run.pack_worn
    changes = [one for one in (planned.intervals if planned else ()) if one.reason == PACK_CHANGE]
    begun = [one for one in changes if one.start_h < -ROUNDING_H]
    if order is not None and begun and begun[-1].end_h > ROUNDING_H:
        _go_on_with_pack_change(draft, line, name, begun[-1])
        return 0.0

    hours = run.duration_h if order is None else 0.0
    if order is not None and name in draft.running:
        i = book.numbers[name]
        top_up_t = sum(one.quantity_t for one in plan.intervals if one.order == name and one.reason == TOP_UP)
        left_h = order.run_h[0] if order.run_h else book.run_time_h[line, i, 0]
        hours = max(run.duration_h - top_up_t * book.top_up_h_per_t[line, i, 0] - left_h, 0.0)
    use = 0.0 if plant.pack_life_h is None else float(hours / plant.pack_life_h[product])
    if not plant.interrupt_runs:
        is_changed = begun or (hours and any(one.order == name and one.reason == PACK_CHANGE for one in plan.intervals))
        return min(use + (0.0 if is_changed else worn), 1.0)
    # A pack that is just used up has been changed only if the plan says so.
    used_up = max(math.ceil(worn + use - _ROUNDING) - 1, min(len(begun), math.floor(worn + use + _ROUNDING)))
    worn += use - used_up
    worn = max(round(worn, 3) if abs(worn - round(worn, 3)) < USED_UP else worn - _SPARED, 0.0)
    return 1.0 if worn > 1 - _ROUNDING else worn


def _go_on_with_pack_change(draft: Draft, line: int, name: str, change: Entry) -> None:
    """What is left of it takes the place of the order's changeover, which is over."""
    plant, order = draft.plant, draft.orders[name]
    left_h = float(hours_left(plant.book.crew_calendars[line], np.array([[change.start_h, change.end_h]]))[0])
    later_stages = (order.changeover_left_h or (0.0,) * len(plant.stages))[1:]
    draft.orders[name] = replace(order, changeover_left_h=(left_h, *later_stages))
    draft.fix(line, name)
    draft.told.append(f"line {plant.lines[line].name!r} needs {amount(left_h)} h more for its pack change")
