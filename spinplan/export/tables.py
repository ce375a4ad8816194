"""A result as tables. Hours become calendar times where a start is given."""

from datetime import datetime, timedelta
from typing import Any

from spinplan.plant.errors import InputError
from spinplan.plant.profit import COST_TERMS
from spinplan.plant.timetable import changeovers
from spinplan.search.result import MONEY_LABELS, Result

Rows = list[list[Any]]


def calendar(start: datetime, hours: float) -> datetime:
    """To the second, on a clock that runs day and night and knows no summer time."""
    try:
        return start + timedelta(seconds=round(hours * 3600))
    except OverflowError:
        raise InputError(f"--start-date: {hours:g} h after {start:%Y-%m-%d} is past the year 9999") from None


def timetable_rows(result: Result, start: datetime | None) -> Rows:
    """Each stage's runs, each followed by its changeover."""
    assert result.sequence
    plant = result.plant
    switches, demand = (
        changeovers(plant, plant.order_of(result.sequence)),
        dict(zip(plant.products, plant.demand_t.tolist(), strict=True)),
    )
    rows: Rows = []
    for k, run in enumerate(result.runs):
        rows.append(
            [
                run.stage,
                "run",
                run.product,
                None,
                run.start_h,
                run.end_h,
                run.end_h - run.start_h,
                demand[run.product],
                run.rate_t_h,
                None,
            ]
        )
        for switch in switches[k : k + 1]:
            times = switch.start_h, switch.end_h, switch.end_h - switch.start_h
            rows.append(
                [
                    switch.stage,
                    "changeover",
                    switch.origin,
                    switch.target,
                    *times,
                    None,
                    None,
                    switch.cost if k < len(demand) else None,
                ]
            )
    header = [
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
    ]
    if start is not None:
        header += ["start", "end"]
        rows = [[*row, calendar(start, row[4]), calendar(start, row[5])] for row in rows]
    return [
        header,
        *([round(value, 6) if isinstance(value, float) else value for value in row] for row in rows),
    ]


def savings(best: Result, current: Result) -> dict[str, float | None]:
    """What `best` gains over `current`, figure by figure: positive is better."""
    saved: dict[str, float | None] = {}
    for key in (*COST_TERMS, "profit", "cycle_time_h"):
        ours, theirs = getattr(best, key), getattr(current, key)
        saved[key] = None if ours is None or theirs is None else ours - theirs if key == "profit" else theirs - ours
    return saved


def cost_rows(result: Result, current: Result | None) -> Rows:
    unit = f" ({result.plant.currency})" * bool(result.plant.currency)
    labels = {key: label + unit for key, label in MONEY_LABELS.items()} | {"cycle_time_h": "Cycle time (h)"}
    if current is None:
        return [["Figure", "Schedule"], *([label, getattr(result, key)] for key, label in labels.items())]
    saved = savings(result, current)
    return [
        ["Figure", "Current", "Best found", "Saving"],
        *([label, getattr(current, key), getattr(result, key), saved.get(key)] for key, label in labels.items()),
    ]


def summary_rows(result: Result, current: Result | None) -> Rows:
    rows: Rows = [
        ["Item", "Value"],
        ["Plant", result.plant.name],
        ["Shipping", result.plant.shipping],
        ["Status", result.status],
    ]
    rows += [
        ["Sequence", ", ".join(result.sequence or ())],
        ["Currency", result.plant.currency],
        ["Profit", result.profit],
        ["Bound on profit", result.bound],
    ]
    rows += [
        ["Gap (% of changeover and holding cost)", 100 * (result.gap or 0.0)],
        ["Cycle time (h)", result.cycle_time_h],
    ]
    rows += [["Algorithm", result.algorithm], ["Seed", str(result.seed)]]
    if current is not None:
        rows += [
            ["Current sequence", ", ".join(current.sequence or ())],
            ["Saving", savings(result, current)["profit"]],
        ]
        rows += [["The current sequence breaks", violation] for violation in current.violations]
    return rows
