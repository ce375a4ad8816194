"""A plant laid out as tables, in the form that the readers take back without loss."""

import itertools
from datetime import time, timedelta

import numpy as np

from spinplan.plant.checks import Floats
from spinplan.plant.dates import calendar
from spinplan.plant.model import Plant
from spinplan.plant.tables.parsing.measures import Measures
from spinplan.plant.tables.parsing.units import QUANTITY
from spinplan.plant.tables.sheets.sheet import FORBIDDEN

Rows = list[list[object]]

_INSTRUCTIONS = f"""\
How to fill in this workbook
Replace the example with your plant. Then run: spinplan check FILE, and: spinplan solve FILE --out schedule.xlsx
products: one row for each product. Raw usage is raw material used per unit of product.
  Units stand in the headers and may be changed: t, kg, lb, pcs, m, L; t/h, kg/h, t/day; per t, per kg, 元/吨, 万元/吨.
  Price, raw material, holding and changeover costs may all be left out. You then get the shortest schedule.
  For several stages add one column for each, in the order of the process: Max rate (t/h): winding
  Min rate is optional: a slower last stage holds less stock when shipping is continuous.
  A product with a blank holding cost takes holding_rate_per_year from the settings.
changeover_cost and changeover_time: a row is the product that ends, a column the one that starts.
  Labels are matched by name, in any order. With a Family column in products, they may be families.
  The diagonal is ignored. Any other blank is an error. Write {FORBIDDEN} to forbid a changeover.
  The unit stands in the corner: h, min; your currency, 元, 万元.
  One time sheet serves all stages. For one each, name the stage in the corner: Changeover time (h): winding
settings: shipping is period-end (all ships when the last run ends) or continuous (customers draw steadily).
  holding_rate_per_year is the yearly cost of holding stock, as a share of its price.
  max_cycle_h, changeover_budget and first_product are limits. Leave them blank for none.
"""


_ORDER_INSTRUCTIONS = f"""\
How to fill in this workbook
Replace the example with your orders. Then run: spinplan check FILE, and: spinplan solve FILE --out schedule.xlsx
orders: one row for each order. Due is a date, or hours from the start. A date without a time means the end of that day.
  Late cost is what each hour of lateness costs. Leave it blank for a firm date, which is kept if at all possible.
  Name a Line only if the order must run there.
lines: one row for each line, with the product that it is set up for now, and from when it is free. Both may be blank.
products: one row for each product. Price, raw material and holding may be left out, as whole columns.
  Units stand in the headers and may be changed: t, kg; t/h, kg/h, t/day; per t, per kg, 元/吨, 万元/吨.
  A line with rates of its own gets a column, Max rate (t/h): line 2. Write {FORBIDDEN} there if it cannot make the
  product. For several stages add one column for each, in the order of the process: Max rate (t/h): winding
changeover_cost and changeover_time: a row is the product that ends, a column the one that starts.
  The diagonal is ignored. Any other blank is an error. Write {FORBIDDEN} to forbid a changeover.
  A line with changeovers of its own gets a sheet with its name in the corner: Changeover time (h): line 2
settings: start_date is when the schedule begins. aim is profit, or time for the shortest schedule.
  time_cost_per_h is what each hour of the schedule's length costs.
  max_cycle_h limits that length, and changeover_budget the cost of all changeovers. Leave them blank for none.
"""


def tables_of(plant: Plant, holding_rate: float | None = None) -> dict[str, Rows]:
    """With `holding_rate`, that setting takes the place of the products' holding costs."""
    unit = _unit_word(plant)
    columns: dict[str, list[object]] = {
        "Product": list(plant.products),
        f"Demand ({unit})": plant.demand_t.tolist(),
        f"Price (per {unit})": plant.price_per_t.tolist(),
        f"Raw price (per {unit})": plant.raw_price_per_t.tolist(),
        f"Raw usage ({unit}/{unit})": plant.raw_usage.tolist(),
        f"Holding (per {unit} per h)": plant.holding_per_t_h.tolist()
        if holding_rate is None
        else [None] * len(plant.products),
    }
    if plant.orders:
        del columns[f"Demand ({unit})"]
    for m, stage in enumerate(plant.stages):
        fastest, slowest = plant.max_rate_t_h[:, m], plant.min_rate_t_h[:, m]
        columns[f"Max rate ({unit}/h): {stage}"] = fastest.tolist()
        if not plant.orders:
            pairs = zip(slowest.tolist(), fastest, strict=True)
            columns[f"Min rate ({unit}/h): {stage}"] = [low if low < high else None for low, high in pairs]
    for line, (m, stage) in itertools.product(plant.lines, enumerate(plant.stages)):
        if line.max_rate_t_h is not None:
            rates = [FORBIDDEN if np.isnan(rate) else rate for rate in line.max_rate_t_h[:, m].tolist()]
            columns[f"Max rate ({unit}/h): {line.name}" + f": {stage}" * (len(plant.stages) > 1)] = rates
    tables: dict[str, Rows] = {
        **(_book_tables(plant) if plant.orders else {}),
        "products": [list(columns), *map(list, zip(*columns.values(), strict=True))],
        "changeover_cost": _matrix(plant, "Changeover cost", plant.changeover_cost),
    }
    if (plant.changeover_time_h == plant.changeover_time_h[0]).all():
        tables["changeover_time"] = _matrix(plant, "Changeover time (h)", plant.changeover_time_h[0])
    else:  # a stage's name may not do for a sheet or a file
        for m, stage in enumerate(plant.stages):
            tables[f"changeover_time_{m + 1}"] = _matrix(
                plant, f"Changeover time (h): {stage}", plant.changeover_time_h[m]
            )
    for number, line in enumerate(plant.lines, 1):
        if line.changeover_cost is not None:
            tables[f"changeover_cost_{number}"] = _matrix(plant, f"Changeover cost: {line.name}", line.changeover_cost)
        for m, stage in enumerate(plant.stages if line.changeover_time_h is not None else ()):
            corner = f"Changeover time (h): {line.name}: {stage}"
            tables[f"changeover_time_{100 * number + m + 1}"] = _matrix(plant, corner, line.changeover_time_h[m])
    keys = ["name", "currency", "shipping", "max_cycle_h", "changeover_budget"]
    keys += ["start_date", "aim", "time_cost_per_h"] if plant.orders else ["first_product"]
    keys += [key for key in plant.newer_fields if key not in (*keys, "orders", "lines")]
    has_empty = not (plant.book.quantity_t if plant.orders else plant.demand_t).all()
    tables["settings"] = [
        ["Setting", "Value"],
        ["format", 2 if plant.newer_fields or has_empty else 1],
        *([list[object](("keep_zero_demand", "yes"))] if has_empty else []),
        *([key, getattr(plant, key)] for key in keys),
        ["holding_rate_per_year", None if holding_rate is None else f"{100 * holding_rate:g}%"],
    ]
    return tables


def _book_tables(plant: Plant) -> dict[str, Rows]:
    def when(hours: float | None, is_due: bool) -> object:
        """As a date, if that gives the same hours back."""
        if hours is None or plant.start_date is None or abs(hours) > 1e6:
            return hours
        moment = calendar(plant.start_date, hours)
        if moment is None or (moment - plant.start_date) / timedelta(hours=1) != hours:
            return hours
        return (moment - timedelta(days=1)).date() if is_due and moment.time() == time() else moment

    orders = [
        [order.name, order.product, order.quantity_t, when(order.due_h, True), order.late_cost_per_h, order.line]
        for order in plant.orders
    ]
    lines = [[line.name, line.current_product, when(line.available_from_h or None, False)] for line in plant.lines]
    has_hours = plant.start_date is None or any(
        isinstance(row[k], float) for rows, k in ((orders, 3), (lines, 2)) for row in rows
    )
    unit, in_hours = _unit_word(plant), " (h)" * has_hours
    return {
        "orders": [["Order", "Product", f"Quantity ({unit})", f"Due{in_hours}", "Late cost (per h)", "Line"], *orders],
        "lines": [["Line", "Current product", f"Available from{in_hours}"], *lines],
    }


def _unit_word(plant: Plant) -> str:
    """In a header, "unit" stands for the setting quantity_unit."""
    label = plant.quantity_unit
    is_plain = label.isalpha() and Measures().parse(label, QUANTITY)
    return label if is_plain else "unit"


def _matrix(plant: Plant, corner: str, values: Floats) -> Rows:
    rows: Rows = [[corner, *plant.products]]
    for i, name in enumerate(plant.products):
        rows.append([name, *(FORBIDDEN if value == np.inf else value for value in values[i].tolist())])
        rows[-1][1 + i] = None
    return rows


def instructions(for_orders: bool) -> Rows:
    return [[line] for line in (_ORDER_INSTRUCTIONS if for_orders else _INSTRUCTIONS).splitlines()]
