"""A plant laid out as tables, in the form that the readers take back without loss."""

import numpy as np

from spinplan.plant.checks import Floats
from spinplan.plant.model import Plant
from spinplan.plant.tables.changeovers.entries import FORBIDDEN
from spinplan.plant.tables.settings_table import FORMAT

Rows = list[list[object]]

_INSTRUCTIONS = f"""\
How to fill in this workbook
Replace the example with your plant. Then run: spinplan check FILE, and: spinplan solve FILE --out schedule.xlsx
products: one row for each product. Raw usage is raw material used per unit of product.
  Units stand in the headers and may be changed: t, kg; t/h, kg/h, t/day; per t, per kg, 元/吨, 万元/吨.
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


def tables_of(plant: Plant, holding_rate: float | None = None) -> dict[str, Rows]:
    """With `holding_rate`, that setting takes the place of the products' holding costs."""
    columns: dict[str, list[object]] = {
        "Product": list(plant.products),
        "Demand (t)": plant.demand_t.tolist(),
        "Price (per t)": plant.price_per_t.tolist(),
        "Raw price (per t)": plant.raw_price_per_t.tolist(),
        "Raw usage (t/t)": plant.raw_usage.tolist(),
        "Holding (per t per h)": plant.holding_per_t_h.tolist()
        if holding_rate is None
        else [None] * len(plant.products),
    }
    for m, stage in enumerate(plant.stages):
        fastest, slowest = plant.max_rate_t_h[:, m], plant.min_rate_t_h[:, m]
        columns[f"Max rate (t/h): {stage}"] = fastest.tolist()
        columns[f"Min rate (t/h): {stage}"] = [
            low if low < high else None for low, high in zip(slowest.tolist(), fastest, strict=True)
        ]
    tables: dict[str, Rows] = {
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
    keys = ("name", "currency", "shipping", "max_cycle_h", "changeover_budget", "first_product")
    tables["settings"] = [
        ["Setting", "Value"],
        ["format", FORMAT],
        *([key, getattr(plant, key)] for key in keys),
        ["holding_rate_per_year", None if holding_rate is None else f"{100 * holding_rate:g}%"],
    ]
    return tables


def _matrix(plant: Plant, corner: str, values: Floats) -> Rows:
    rows: Rows = [[corner, *plant.products]]
    for i, name in enumerate(plant.products):
        rows.append([name, *(FORBIDDEN if value == np.inf else value for value in values[i].tolist())])
        rows[-1][1 + i] = None
    return rows


def instructions() -> Rows:
    return [[line] for line in _INSTRUCTIONS.splitlines()]
