"""A plant is laid out as tables, in the form that the readers take back without loss."""

import itertools

import numpy as np

from spinplan.plant.checks import Floats
from spinplan.plant.model import Plant
from spinplan.plant.tables.parsing.labels import EVERY_LINE, line_and_stage
from spinplan.plant.tables.parsing.measures import Measures
from spinplan.plant.tables.parsing.units import QUANTITY
from spinplan.plant.tables.sheets.sheet import FORBIDDEN, Rows
from spinplan.plant.tables.writing.book_tables import book_tables, rows_of


def tables_of(plant: Plant, holding_rate: float | None = None) -> dict[str, Rows]:
    """With `holding_rate` they are a template: that takes the place of the holding costs, and blanks offer the rest."""
    is_template = holding_rate is not None
    unit = _unit_word(plant)
    columns: dict[str, list[object]] = {
        "Product": list(plant.products),
        f"Demand ({unit})": plant.demand_t.tolist(),
        f"Price (per {unit})": plant.price_per_t.tolist(),
        f"Raw price (per {unit})": plant.raw_price_per_t.tolist(),
        f"Raw usage ({unit}/{unit})": plant.raw_usage.tolist(),
        f"Holding (per {unit} per h)": [None if is_template else cost for cost in plant.holding_per_t_h.tolist()],
    }
    if plant.orders:
        del columns[f"Demand ({unit})"]
    lines = [line.name for line in plant.lines]
    shared = [EVERY_LINE * (line_and_stage(stage, lines) != (None, stage)) + stage for stage in plant.stages]
    names_stages = len(shared) > 1 or shared != list(plant.stages)
    for m, stage in enumerate(shared):
        fastest, slowest = plant.max_rate_t_h[:, m], plant.min_rate_t_h[:, m]
        columns[f"Max rate ({unit}/h): {stage}"] = fastest.tolist()
        if not plant.orders:
            pairs = zip(slowest.tolist(), fastest, strict=True)
            columns[f"Min rate ({unit}/h): {stage}"] = [low if low < high else None for low, high in pairs]
    for line, (m, stage) in itertools.product(plant.lines, enumerate(plant.stages)):
        if line.max_rate_t_h is not None:
            rates = [FORBIDDEN if np.isnan(rate) else rate for rate in line.max_rate_t_h[:, m].tolist()]
            columns[f"Max rate ({unit}/h): {line.name}" + f": {stage}" * names_stages] = rates
    tables: dict[str, Rows] = {
        **book_tables(plant, unit, is_template),
        "products": rows_of(columns),
        "changeover_cost": _matrix(plant, "Changeover cost", plant.changeover_cost),
    }
    if (plant.changeover_time_h == plant.changeover_time_h[0]).all():
        tables["changeover_time"] = _matrix(plant, "Changeover time (h)", plant.changeover_time_h[0])
    else:  # a stage's name may not do for a sheet or a file
        for number, (stage, hours) in enumerate(zip(shared, plant.changeover_time_h, strict=True), 1):
            tables[f"changeover_time_{number}"] = _matrix(plant, f"Changeover time (h): {stage}", hours)
    for number, line in enumerate(plant.lines, 1):
        if line.changeover_cost is not None:
            tables[f"changeover_cost_{number}"] = _matrix(plant, f"Changeover cost: {line.name}", line.changeover_cost)
        for m, stage in enumerate(plant.stages if line.changeover_time_h is not None else ()):
            corner = f"Changeover time (h): {line.name}: {stage}"
            tables[f"changeover_time_{100 * number + m + 1}"] = _matrix(plant, corner, line.changeover_time_h[m])
    keys = ["name", "currency", "shipping", "max_cycle_h", "changeover_budget"]
    keys += ["start_date", "aim", "time_cost_per_h"] if plant.orders else ["first_product"]
    keys += ["timing", "interrupt_runs", "changeover_cost_per_h"] if plant.orders and is_template else []
    keys += [key for key in plant.newer_settings if key not in keys]
    has_empty = not (plant.book.quantity_t if plant.orders else plant.demand_t).all()
    tables["settings"] = [
        ["Setting", "Value"],
        ["format", max(plant.file_format, 2 if has_empty else 1)],
        *([list[object](("keep_zero_demand", "yes"))] if has_empty else []),
        *([key, _setting(getattr(plant, key))] for key in keys),
        ["holding_rate_per_year", None if holding_rate is None else f"{100 * holding_rate:g}%"],
    ]
    return tables


def _setting(value: object) -> object:
    return ("yes" if value else "no") if isinstance(value, bool) else value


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
