"""A saved plan is each line's sequence, and whatever else its file says."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

from spinplan.plant.errors import InputError, check_format, shown
from spinplan.plant.files.json_file import FORMAT
from spinplan.plant.profit import FIGURES

UNNAMED_LINE = ""
_FIGURES = ("quantity_t", "duration_h", "pack_worn")


class Entry(NamedTuple):
    """This is a run of a saved timetable, or the changeover before one. Its hours count from that plan's start."""

    order: str
    line: str
    stage: str
    is_run: bool
    product: str  # of a changeover: the one before it
    start_h: float
    end_h: float  # NaN if the file does not say, like the last four
    start: datetime | None = None
    reason: str = ""
    quantity_t: float = float("nan")
    duration_h: float = float("nan")
    cost: float = float("nan")
    pack_worn: float = float("nan")


@dataclass
class SavedPlan:
    """All but `lines` may be unknown."""

    lines: dict[str, list[str]]  # a cycle has its products under UNNAMED_LINE
    rejected: list[str] = field(default_factory=list)
    products: dict[str, str] = field(default_factory=dict)  # by order
    current_products: dict[str, str] = field(default_factory=dict)  # by line, where it had them from a plan itself
    timetable: list[Entry] = field(default_factory=list)
    # These are its pack changes, top-ups and waits for the crew. The `reason` says which.
    intervals: list[Entry] = field(default_factory=list)
    lists_changeovers: bool = False  # whether the timetable does
    # These two no longer hold once somebody has moved an order, and are then None.
    late: list[str] | None = None
    figures: dict[str, float] | None = None  # by the keys of a result. It is empty if the file has only a timetable.
    warnings: list[str] = field(default_factory=list)


def plan_of_result(data: object) -> SavedPlan:
    """Read the object that `--json` prints, or its `lines` alone."""
    if not isinstance(data, Mapping):
        raise InputError("a plan is one JSON object, {...}")
    if not {"status", "format", "lines", "sequence"} & data.keys():
        return SavedPlan(_lines(data))
    if "products" in data:
        raise InputError("is a plant, and not a plan; a plan is what --out saves")
    check_format(data.get("format", FORMAT), FORMAT)
    if not (data.get("lines") or data.get("sequence")):
        raise InputError("holds no schedule")
    plan = SavedPlan(_lines(data.get("lines") or {UNNAMED_LINE: data["sequence"]}))
    plan.rejected = _names("rejected", data.get("rejected") or [])
    try:
        plan.current_products = {line: str(name) for line, name in data.get("current_products", {}).items()}
        _add_runs(plan, data)
    except (AttributeError, KeyError, TypeError, ValueError):
        raise InputError(
            "runs, late_orders or current_products: is not as spinplan writes it; it may also be left out"
        ) from None
    return plan


def _lines(given: object) -> dict[str, list[str]]:
    if not isinstance(given, Mapping):
        raise InputError(f"lines: must give each line's name with a list of its orders, not {shown(given)}")
    return {str(line): _names(f"line {line!r}" if line else "sequence", names) for line, names in given.items()}


def _names(place: str, given: object) -> list[str]:
    if not isinstance(given, list | tuple) or not all(isinstance(name, str | int | float) for name in given):
        raise InputError(f"{place}: must be a list of names, not {shown(given)}")
    return [name.strip() if isinstance(name, str) else f"{name:.15g}" for name in given]


def _add_runs(plan: SavedPlan, data: Mapping[str, Any]) -> None:
    timed: dict[str, dict[str, None]] = {}
    for run in data.get("runs") or ():
        order, line = str(run.get("order", run["product"])), run.get("line", UNNAMED_LINE)
        plan.products[order] = str(run["product"])
        timed.setdefault(line, {})[order] = None
        start = None
        with suppress(KeyError, TypeError, ValueError):
            start = datetime.fromisoformat(run["start"]).replace(tzinfo=None)
        entry = Entry(order, line, str(run["stage"]), True, run["product"], *_hours(run), start, run.get("reason", ""))
        figures: dict[str, Any] = {key: float(run[key]) for key in _FIGURES if key in run}
        plan.timetable.append(entry._replace(**figures))
        for one in run.get("intervals", ()):
            tonnes = float(one.get("quantity_t", "nan"))
            plan.intervals.append(Entry(order, line, "", False, "", *_hours(one), None, one["kind"], tonnes))
        plan.lists_changeovers |= "quantity_t" in run  # a result has both or neither
        if before := run.get("changeover"):
            reason = before.get("reason", "")
            plan.timetable.append(Entry(order, line, entry.stage, False, before["from"], *_hours(before), None, reason))
    listed = {line: names for line, names in plan.lines.items() if names}
    if {line: list(names) for line, names in timed.items()} == listed:
        plan.late = [late["order"] for late in data.get("late_orders", ())]
        plan.figures = {key: float(data.get(key) or 0.0) for key in FIGURES} if data.get("profit") is not None else None


def _hours(entry: Mapping[str, Any]) -> tuple[float, float]:
    return float(entry["start_h"]), float(entry["end_h"])
