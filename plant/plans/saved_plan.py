"""A plan as a file holds it."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from spinplan.plant.errors import InputError, check_format, shown
from spinplan.plant.files.json_file import FORMAT

UNNAMED_LINE = ""


@dataclass
class SavedPlan:
    """All but `lines` may be unknown."""

    lines: dict[str, list[str]]  # a cycle has its products under UNNAMED_LINE
    rejected: list[str] = field(default_factory=list)
    products: dict[str, str] = field(default_factory=dict)  # by order
    current_products: dict[str, str] = field(default_factory=dict)  # by line, where it had them from a plan itself
    # These two are dropped once somebody has moved an order, since they then no longer hold.
    starts: dict[str, datetime] = field(default_factory=dict)
    late: list[str] | None = None
    warnings: list[str] = field(default_factory=list)


def plan_of_result(data: object) -> SavedPlan:
    """From the object that `--json` prints, or from its `lines` alone."""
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
    except (AttributeError, KeyError, TypeError):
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
    firsts: dict[str, Mapping[str, Any]] = {}  # on the first stage
    for run in data.get("runs") or ():
        firsts.setdefault(str(run.get("order", run["product"])), run)
    plan.products = {name: str(run["product"]) for name, run in firsts.items()}
    timed: dict[str, list[str]] = {}
    for name, run in firsts.items():
        timed.setdefault(run.get("line", UNNAMED_LINE), []).append(name)
    if timed == {line: names for line, names in plan.lines.items() if names}:
        plan.late = [late["order"] for late in data.get("late_orders", ())]
        with suppress(KeyError, TypeError, ValueError):
            plan.starts = {
                name: datetime.fromisoformat(run["start"]).replace(tzinfo=None) for name, run in firsts.items()
            }
