"""The timetable as a table: a row for each run, changeover, pack change, top-up, pause and wait."""

from datetime import date
from typing import Any

import numpy as np

from spinplan.plant.books.calendar import Calendar, Span
from spinplan.plant.books.figures import due_date, lateness
from spinplan.plant.books.timing import line_runs
from spinplan.plant.dates import date_at, spelt
from spinplan.plant.facts import FOR_THE_CREW, PACK_CHANGE, PAUSE, TOP_UP, Changeover, Interval, Run
from spinplan.plant.model import Plant
from spinplan.plant.models import model_of
from spinplan.plant.plans.sheet_names import CURRENT_ACTIVITY
from spinplan.search.outcomes.result import Result

Rows = list[list[Any]]
Activity = dict[str, Any]
RUN, CHANGEOVER = "run", "changeover"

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
    "reason": "Reason",
    "team": "Team",
    "quantity_t": "Quantity ({unit})",
    "due": "Due",
    "late_h": "Late by (h)",
    "start_h": "Start (h)",
    "end_h": "End (h)",
    "due_h": "Due (h)",
    "duration_h": "Duration (h)",
    "paused_h": "Paused (h)",
    "pack_worn": "Pack worn",
    "rate_t_h": "Rate ({unit}/h)",
    "changeover_cost": "Changeover cost{currency}",
}


def activities(result: Result) -> list[Activity]:
    """Line by line and stage by stage, in the order of time. Each has the keys that apply to it.

    `pieces` lists the spans of hours to draw. For a run or a changeover those are the ones in which the line works.
    In the `crew_breaks` of a job the line would work too, but the crew is away.
    """
    plant = result.plant
    details = _orders_details(result) if plant.orders else _batches(plant)
    entries = list(model_of(plant).entries(plant, result.order))
    holes: dict[str | None, list[Span]] = {}  # in each order's run on the first stage
    for entry in entries:
        if isinstance(entry, Interval) and (entry.kind == PACK_CHANGE or entry.reason == FOR_THE_CREW):
            holes.setdefault(entry.order, []).append((entry.start_h, entry.end_h))
    found = []
    for entry in entries:
        activity = _activity(plant, entry)
        if isinstance(entry, Run):
            activity |= details[entry.order or entry.product, entry.stage]
        if entry.line and activity["activity"] != PAUSE:
            calendars = plant.book.crew_calendars if "team" in activity else plant.book.calendars
            is_making = activity["activity"] == TOP_UP or (isinstance(entry, Run) and entry.stage == plant.stages[0])
            own = holes.get(entry.order, []) if is_making else []
            line = plant.book.lines.index(entry.line)
            _take_out_pauses(activity, calendars[line], own)
            if "team" in activity:
                activity["crew_breaks"] = plant.book.calendars[line].pieces(
                    entry.start_h, entry.end_h, activity["pieces"]
                )
        if plant.start_date:
            activity |= {key: date_at(plant.start_date, activity[f"{key}_h"]) for key in ("start", "end")}
        if plant.start_date and "due_h" in activity:
            activity["due"] = due_date(plant, activity["order"], activity["due_h"])
        found.append({key: round(value, 6) if isinstance(value, float) else value for key, value in activity.items()})
    return found


def _batches(plant: Plant) -> dict[tuple[str, str], Activity]:
    batches = zip(plant.products, plant.batch_t.tolist(), strict=True)
    return {(product, stage): {"quantity_t": batch} for product, batch in batches for stage in plant.stages}


def _orders_details(result: Result) -> dict[tuple[str, str], Activity]:
    """An order is judged on the last stage: by its due date, or by its deadline if that comes first."""
    plant, book = result.plant, result.plant.book
    late = np.maximum(*lateness(plant, line_runs(plant, result.order))).tolist()
    dates = book.first_date_h.tolist()
    details = {}
    for i, order in enumerate(book.orders):
        for stage in plant.stages:
            details[order.name, stage] = {"quantity_t": order.quantity_t}
        if book.has_date[i]:
            details[order.name, plant.stages[-1]] |= {"due_h": dates[i], "late_h": late[i]}
    return details


def _activity(plant: Plant, entry: Run | Changeover | Interval) -> Activity:
    activity: Activity = {key: value for key, value in vars(entry).items() if key in _WORDS and value is not None}
    activity["duration_h"] = entry.end_h - entry.start_h
    activity["pieces"] = [(entry.start_h, entry.end_h)]
    if isinstance(entry, Changeover):
        activity |= {"activity": CHANGEOVER, "product": entry.origin, "next_product": entry.target}
        return activity | ({"changeover_cost": entry.cost} if entry.stage == plant.stages[0] else {})
    return activity | {"activity": RUN if isinstance(entry, Run) else entry.kind}


def _take_out_pauses(activity: Activity, own: Calendar, holes: list[Span]) -> None:
    pieces = own.pieces(activity["start_h"], activity["end_h"], holes) if own.has_pauses or holes else []
    if len(pieces) > 1 or (pieces and holes):
        worked = sum(end - start for start, end in pieces)
        activity |= {"pieces": pieces, "paused_h": activity["duration_h"] - worked, "duration_h": worked}


def _keys(result: Result) -> list[str]:
    plant = result.plant
    keys = [*_KEYS, *(("start", "end") if plant.start_date else ())]
    if plant.orders:
        keys += [*_BOOK_KEYS, *(("due",) if plant.start_date else ())]
        keys += ["paused_h", "reason"] if plant.features else []
        keys += ["pack_worn"] * plant.book.has_wear + ["team"] * bool(plant.crew)
    return keys


def timetable_rows(result: Result) -> Rows:
    """Give the rows for programs. They end with the rejected orders, and the current products that a plan gave."""
    keys = _keys(result)
    rejected = set(result.rejected)
    left_out = [
        {"activity": "rejected", "order": order.name, "product": order.product, "quantity_t": order.quantity_t}
        for order in (result.plant.book.orders if rejected else ())
        if order.name in rejected
    ]
    assumed = result.plant.listing.assumed_products
    left_out += [{"activity": CURRENT_ACTIVITY, "line": line, "product": product} for line, product in assumed.items()]
    return [keys, *([activity.get(key) for key in keys] for activity in (*activities(result), *left_out))]


def titles_of(result: Result) -> dict[str, str]:
    """For people: each key in words, with the dates first."""
    plant, keys = result.plant, _keys(result)
    units = {"unit": plant.quantity_unit, "currency": f" ({plant.currency})" * bool(plant.currency)}
    return {key: words.format(**units) for key, words in _WORDS.items() if key in keys}


def worded_rows(result: Result, found: list[Activity]) -> Rows:
    titles = titles_of(result)
    return [list(titles.values()), *([activity.get(key) for key in titles] for activity in found)]


def brief_rows(result: Result) -> Rows:
    """The runs, for a terminal."""
    plant = result.plant
    unit = "" if plant.start_date else "_h"
    keys = ["line", "stage", "order", "product"] if result.lines else ["stage", "product"]
    keys += [f"start{unit}", f"end{unit}"]
    keys += [f"due{unit}", "late_h"] if result.lines and plant.book.has_date.any() else ["rate_t_h"]

    def cell(key: str, value: Any) -> Any:
        if isinstance(value, date):
            return spelt(value)
        return f"{value:,.5g}" if key == "rate_t_h" else value or None if key == "late_h" else value

    runs = (activity for activity in activities(result) if activity["activity"] == RUN)
    return [
        [_WORDS[key].format(unit=plant.quantity_unit) for key in keys],
        *([cell(key, run.get(key)) for key in keys] for run in runs),
    ]
