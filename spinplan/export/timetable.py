"""The timetable as a table: a row for each run and each changeover."""

import itertools
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from spinplan.plant.dates import calendar
from spinplan.plant.timetable import Changeover, Run, book_activities, changeovers
from spinplan.search.outcomes.result import Result

Rows = list[list[Any]]
Activity = dict[str, Any]

_KEYS = (
    "stage",
    "activity",
    "product",
    "next_product",
    "start_h",
    "end_h",
    "duration_h",
    "quantity_t",
    "rate_t_h",
    "changeover_cost",
)
_BOOK_KEYS = ("line", "order", "due_h", "late_h")
# In the order of the workbook's columns.
_WORDS = {
    "start": "Start",
    "end": "End",
    "line": "Line",
    "stage": "Stage",
    "activity": "Activity",
    "order": "Order",
    "product": "Product",
    "next_product": "Next product",
    "quantity_t": "Quantity ({unit})",
    "due": "Due",
    "late_h": "Late by (h)",
    "start_h": "Start (h)",
    "end_h": "End (h)",
    "due_h": "Due (h)",
    "duration_h": "Duration (h)",
    "rate_t_h": "Rate ({unit}/h)",
    "changeover_cost": "Changeover cost{currency}",
}


def activities(result: Result) -> list[Activity]:
    """Line by line and stage by stage, in the order of time. Each has the keys that apply to it."""
    plant, found = result.plant, list(_of_book(result) if result.lines else _of_cycle(result))
    for activity, key in itertools.product(found, ("start", "end", "due") if plant.start_date else ()):
        if plant.start_date and f"{key}_h" in activity:
            activity[key] = calendar(plant.start_date, activity[f"{key}_h"])
    return [
        {key: round(value, 6) if isinstance(value, float) else value for key, value in one.items()} for one in found
    ]


def _of_cycle(result: Result) -> Iterator[Activity]:
    plant = result.plant
    batches = dict(zip(plant.products, plant.batch_t.tolist(), strict=True))
    for run, switch in itertools.zip_longest(result.runs, changeovers(plant, result.order)):
        yield _activity(result, run) | {"quantity_t": batches[run.product]}
        if switch:
            yield _activity(result, switch)


def _of_book(result: Result) -> Iterator[Activity]:
    plant, late = result.plant, {one.order: one.late_h for one in result.late_orders}
    orders = {order.name: order for order in plant.orders}
    for switch, run in book_activities(plant, result.order):
        if switch:
            yield _activity(result, switch)
        order = orders[run.order or ""]
        is_judged = order.due_h is not None and run.stage == plant.stages[-1]
        dates = {"due_h": order.due_h, "late_h": late.get(order.name, 0.0)} if is_judged else {}
        yield _activity(result, run) | {"quantity_t": order.quantity_t} | dates


def _activity(result: Result, item: Run | Changeover) -> Activity:
    activity: Activity = {
        key: getattr(item, key)
        for key in ("stage", "start_h", "end_h", "line", "order")
        if getattr(item, key) is not None
    }
    activity["duration_h"] = item.end_h - item.start_h
    if isinstance(item, Run):
        return activity | {"activity": "run", "product": item.product, "rate_t_h": item.rate_t_h}
    cost = {"changeover_cost": item.cost} if item.stage == result.plant.stages[0] else {}
    return activity | {"activity": "changeover", "product": item.origin, "next_product": item.target} | cost


def _keys(result: Result) -> list[str]:
    is_book = bool(result.lines)
    return [
        *_KEYS,
        *["start", "end"] * bool(result.plant.start_date),
        *_BOOK_KEYS * is_book,
        *["due"] * (is_book and bool(result.plant.start_date)),
    ]


def timetable_rows(result: Result) -> Rows:
    """For programs: headed by the keys."""
    keys = _keys(result)
    return [keys, *([activity.get(key) for key in keys] for activity in activities(result))]


def titles_of(result: Result) -> dict[str, str]:
    """For people: each key in words, with the dates first."""
    plant, keys = result.plant, _keys(result)
    units = {"unit": plant.quantity_unit, "currency": f" ({plant.currency})" * bool(plant.currency)}
    return {key: words.format(**units) for key, words in _WORDS.items() if key in keys}


def worded_rows(result: Result) -> Rows:
    titles = titles_of(result)
    return [list(titles.values()), *([activity.get(key) for key in titles] for activity in activities(result))]


def brief_rows(result: Result) -> Rows:
    """The runs, for a terminal."""
    plant, unit = result.plant, "" if result.plant.start_date else "_h"
    keys = ["line", "stage", "order", "product"] if result.lines else ["stage", "product"]
    keys += [f"start{unit}", f"end{unit}"]
    keys += [f"due{unit}", "late_h"] if result.lines and plant.book.has_due.any() else ["rate_t_h"]

    def cell(key: str, value: Any) -> Any:
        if isinstance(value, datetime):
            return f"{value:%Y-%m-%d %H:%M}"
        return f"{value:,.5g}" if key == "rate_t_h" else value or None if key == "late_h" else value

    runs = (activity for activity in activities(result) if activity["activity"] == "run")
    return [
        [_WORDS[key].format(unit=plant.quantity_unit) for key in keys],
        *([cell(key, run.get(key)) for key in keys] for run in runs),
    ]
