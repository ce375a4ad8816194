"""What `spinplan check` shows: a plant as it was understood."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from spinplan.cli.terminal import print_table
from spinplan.plant.books.dated_shifts import NO_SHIFT
from spinplan.plant.books.figures import due_date, is_firm
from spinplan.plant.cycle import load_range
from spinplan.plant.dates import date_at, spelt
from spinplan.plant.errors import amount, counted
from spinplan.plant.facts import allowance
from spinplan.plant.fields import PRODUCT_OPTIONS
from spinplan.plant.model import Plant
from spinplan.plant.orders import Field, Holds, Line, Order
from spinplan.plant.tables.parsing.week import spelt_days
from spinplan.plant.tables.writing.tables import option_header
from spinplan.search.bounds.order_book import book_floors, book_obstacle

_MOST_ROWS = 30
_CHANGEOVERS_SHOWN = 4


def print_overview(plant: Plant, notes: list[str]) -> str | None:
    """Gives the limit that cannot be kept, if that is plain to see."""
    print(f"{plant.name}: {plant.describe()}. The aim is {plant.chosen_aim}.")
    for line in notes:
        print(f"  {line}")
    _print_some(_products(plant))
    if plant.orders:
        _print_some(_orders(plant))
        if plant.from_stock:
            _print_some([["Order", f"From stock ({plant.quantity_unit})"], *map(list, plant.from_stock.items())])
        _print_some(_lines(plant))
        for table in (_shifts(plant), _stops(plant)):
            if len(table) > 1:
                _print_some(table)
    print("", *_changeovers(plant), sep="\n")
    if plant.crew:
        hours = "on the shifts above" if plant.crew.shifts else "at any hour"
        print(f"Crew: {counted(plant.crew.teams, 'team')}, {hours}.")
    if rules := _rules(plant):
        print(f"Settings: {rules}.")
    limits = {name: getattr(plant, name) for name in ("max_cycle_h", "changeover_budget", "first_product")}
    limits = {name: value for name, value in limits.items() if value is not None}
    spelt = [f"{name} {value if isinstance(value, str) else amount(value)}" for name, value in limits.items()]
    print(f"Limits: {', '.join(spelt) or 'none'}.")
    return _print_least_length(plant) if plant.orders else _print_loads(plant)


def _print_some(rows: list[list[object]]) -> None:
    print_table(rows[: _MOST_ROWS + 1])
    if len(rows) > _MOST_ROWS + 1:
        print(f"... and {len(rows) - 1 - _MOST_ROWS:,} more")


def _products(plant: Plant) -> list[list[object]]:
    unit = plant.quantity_unit
    money = f"{plant.currency} " * bool(plant.currency)
    columns = {f"Demand ({unit})": plant.demand_t}
    if plant.price_per_t.any() or plant.raw_price_per_t.any() or plant.holding_per_t_h.any():
        columns |= {
            f"Price ({money}per {unit})": plant.price_per_t,
            f"Raw price ({money}per {unit})": plant.raw_price_per_t,
            "Raw usage": plant.raw_usage,
            f"Holding ({money}per {unit} per h)": plant.holding_per_t_h,
        }
    owners = [("", plant.max_rate_t_h)] * (not plant.orders or any(line.max_rate_t_h is None for line in plant.lines))
    owners += [(f" on {line.name}", line.max_rate_t_h) for line in plant.lines if line.max_rate_t_h is not None][:4]
    for owner, rates in owners:
        for stage, column in zip(plant.stages, rates.T, strict=True):
            columns[f"Rate{f': {stage}' * (len(plant.stages) > 1)}{owner} ({unit}/h)"] = column
    texts = {title: ["cannot" if np.isnan(one) else f"{one:,.6g}" for one in own] for title, own in columns.items()}
    for field in (field for field in PRODUCT_OPTIONS if field.key in plant.features):
        values = getattr(plant, field.key).tolist()
        texts[option_header(field, unit)] = [f"{one:,.6g}" * (0 < one < np.inf) for one in values]
    return [["Product", *texts], *map(list, zip(plant.products, *texts.values(), strict=True))]


def _when(plant: Plant, hours: float, due_order: str | None = None) -> str:
    moment = due_date(plant, due_order, hours) if due_order else plant.start_date and date_at(plant.start_date, hours)
    return f"{f'{spelt(moment)}, ' if moment else ''}hour {amount(hours)}"


def _cell(plant: Plant, field: Field, name: str, value: Any) -> object:
    if value is None:
        return {"line": "any", "current_product": "none"}.get(field.key)
    if field.holds in (Holds.BEGINNING, Holds.END):
        return _when(plant, value, name if field.holds == Holds.END else None)
    if field.holds == Holds.SHARE:
        return f"{amount(100 * value)}%"
    if isinstance(value, tuple):
        return ", ".join(amount(one) if isinstance(one, float) else one for one in value)
    return value


def _declared(plant: Plant, kind: type, entries: Sequence[Any]) -> dict[str, list[object]]:
    return {
        field.header: [_cell(plant, field, entry.name, getattr(entry, field.key)) for entry in entries]
        for field in plant.columns_of(kind)
    }


def _orders(plant: Plant) -> list[list[object]]:
    orders = plant.book.orders
    columns = _declared(plant, Order, orders)
    for i in np.flatnonzero(is_firm(plant)).tolist():
        columns["Late cost (per h)"][i] = "firm"
    for line, fixed in zip(plant.lines, plant.book.fixed, strict=True):
        for position, i in enumerate(fixed, 1):
            columns["Line"][i] = f"{line.name}, position {position}"
    rows = zip(orders, *columns.values(), strict=True)
    header: list[object] = ["Order", "Product", f"Quantity ({plant.quantity_unit})", *columns]
    return [header, *([order.name, order.product, order.quantity_t, *rest] for order, *rest in rows)]


def _lines(plant: Plant) -> list[list[object]]:
    columns = _declared(plant, Line, plant.lines)
    columns["Orders that it may make"] = plant.book.may_run.sum(axis=1).tolist()
    if "shifts" in plant.features:
        columns["Shifts (h a week)"] = [own.hours_a_week for own in plant.book.calendars]
    return [["Line", *columns], *map(list, zip(plant.book.lines, *columns.values(), strict=True))]


def _shifts(plant: Plant) -> list[list[object]]:
    shared = "the others" if any(line.shifts for line in plant.lines) else "all"
    owners = [*((line.name, line.shifts or ()) for line in plant.lines), (shared, plant.shifts)]
    owners += [("the crew", plant.crew.shifts)] if plant.crew else []
    return [
        ["Shifts of line", "Days", "From", "To"],
        *([name, spelt_days(shift.days), shift.start, shift.end] for name, shifts in owners for shift in shifts),
    ]


def _stops(plant: Plant) -> list[list[object]]:
    owners = [("all", plant.stops), *((line.name, line.stops) for line in plant.lines)]
    owners += [("the crew", plant.crew.stops)] if plant.crew else []
    rows = [(name, stop) for name, stops in owners for stop in stops]
    rows.sort(key=lambda row: row[1].reason == NO_SHIFT)  # dated shifts give many, which would hide the user's own
    return [
        ["Stops of line", "From", "To", "Reason"],
        *([name, _when(plant, begin), _when(plant, end), reason] for name, (begin, end, reason) in rows),
    ]


def _rules(plant: Plant) -> str:
    """Give the settings beyond format 2 that are in use."""
    values = {key: getattr(plant, key) for key in plant.newer_settings if key in plant.features}
    return ", ".join(
        f"{key} {amount(value) if isinstance(value, float) else str(value).lower()}" for key, value in values.items()
    )


def _changeovers(plant: Plant) -> Iterator[str]:
    """Both ways round, so that a table that was read the wrong way shows."""
    n = len(plant.products)
    book = plant.book if plant.orders else None
    costs = book.changeover_cost[0] if book else plant.whole_changeover_cost
    hours = book.changeover_time_h[0] if book else plant.changeover_time_h
    allowed = costs[np.isfinite(costs) & ~np.eye(n, dtype=bool)]
    if n > 1:
        whose = f" on {plant.lines[0].name}" if len(plant.lines) > 1 else ""
        yield f"Of the {n * (n - 1):,} changeovers{whose}, {n * (n - 1) - len(allowed):,} are forbidden. Some, as read:"
    pairs = dict.fromkeys(pair for j in (1, n - 1) for pair in ((0, j), (j, 0)) if n > 1)
    for i, j in list(pairs)[:_CHANGEOVERS_SHOWN]:
        by_stage = zip(plant.stages, hours[:, i, j], strict=True)
        times = [_duration(value) + f" on {stage}" * (len(hours) > 1) for stage, value in by_stage]
        times += [f"at a cost of {amount(costs[i, j])} {plant.currency}".rstrip()] * bool(allowed.any())
        text = ", ".join([*times, *_extras(plant, i, j)])
        yield f"  {plant.products[i]} to {plant.products[j]}: {'forbidden' if costs[i, j] == np.inf else text}"


def _extras(plant: Plant, i: int, j: int) -> Iterator[str]:
    """Tell of a changeover's waste, pack and crew, on the first line."""
    waste_t = plant.book.changeover_waste_t[0] if plant.orders else plant.changeover_waste_t
    if waste_t is not None and waste_t[i, j]:
        yield f"with {amount(waste_t[i, j])} {plant.quantity_unit} of waste"
    if plant.orders and plant.book.new_pack[0][i, j]:
        yield "with a new pack"
    if plant.orders and plant.crew:
        yield "by the crew" if plant.book.needs_crew[0][i, j] else "without the crew"


def _duration(hours: float) -> str:
    return f"{amount(60 * hours)} min" if 0 < hours < 2 else f"{amount(hours)} h"


def _print_least_length(plant: Plant) -> str | None:
    if length_h := book_floors(plant).length_h:
        print(f"No schedule is shorter than {amount(length_h)} h.")
    return book_obstacle(plant)


def _print_loads(plant: Plant) -> str | None:
    least, most, runs = (plant.cycle_count * hours for hours in (*load_range(plant), plant.run_time_h.sum(axis=0)))
    rows = zip(plant.stages, runs.tolist(), least.tolist(), most.tolist(), strict=True)
    print_table([["Stage", "Runs (h)", "Load at least (h)", "Load at most (h)"], *rows])
    bottleneck = plant.stages[least.argmax()]
    loads = zip(plant.stages, most, strict=True)
    others = [stage for stage, load in loads if load >= least.max() and stage != bottleneck]
    print(f"\nBottleneck: {bottleneck}" + (f"; with some orders perhaps {' or '.join(others)}." if others else "."))
    if plant.max_cycle_h is not None and least.max() > allowance(plant.max_cycle_h):
        return f"it needs at least {amount(least.max())} h of max_cycle_h, {amount(plant.max_cycle_h)} h"
    return None
