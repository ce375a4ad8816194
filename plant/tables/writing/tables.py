"""A plant is laid out as tables, in the form that the readers take back without loss."""

import itertools
from collections import Counter

import numpy as np

from spinplan.plant.checks import Floats
from spinplan.plant.fields import PRODUCT_OPTIONS
from spinplan.plant.model import Plant
from spinplan.plant.orders import Field
from spinplan.plant.tables.layout.terms import EXTRAS
from spinplan.plant.tables.parsing.labels import EVERY_LINE, line_and_stage
from spinplan.plant.tables.parsing.units import QUANTITY, Measures
from spinplan.plant.tables.sheets.sheet import FORBIDDEN, Rows
from spinplan.plant.tables.writing.book_tables import book_tables, rows_of

_OFFERED = [
    "timing",
    "interrupt_runs",
    "changeover_cost_per_h",
    "pack_change_h",
    "pack_change_cost",
    "waste_cost_per_t",
]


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
    for field in (one for one in PRODUCT_OPTIONS if one.key in plant.features or (is_template and plant.orders)):
        values = getattr(plant, field.key) if field.key in plant.features else np.zeros(len(plant.products))
        columns[option_header(field, unit)] = [value if 0 < value < np.inf else None for value in values.tolist()]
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
    if plant.features.intersection(EXTRAS) or (is_template and plant.orders):
        tables["changeovers"] = _extras(plant, unit)
    keys = ["name", "currency", "shipping", "max_cycle_h", "changeover_budget"]
    keys += ["start_date", "aim", "time_cost_per_h"] if plant.orders else ["first_product"]
    keys += _OFFERED if plant.orders and is_template else []
    keys += [key for key in plant.newer_settings if key not in keys]
    has_empty = not (plant.book.quantity_t if plant.orders else plant.demand_t).all()
    tables["settings"] = [
        ["Setting", "Value"],
        ["format", max(plant.file_format, 2 if has_empty else 1)],
        *([list[object](("keep_zero_demand", "yes"))] if has_empty else []),
        *([key.replace("_per_t", f"_per_{unit}"), _setting(getattr(plant, key))] for key in keys),
        ["holding_rate_per_year", None if holding_rate is None else f"{100 * holding_rate:g}%"],
    ]
    return tables


def option_header(field: Field, unit: str) -> str:
    """Give the header of a product's optional figure, with its unit."""
    own = {"pack_life_h": "h", "surplus_cost_per_t": f"per {unit}"}
    return f"{field.title} ({own.get(field.key, unit)})"


def _extras(plant: Plant, unit: str) -> Rows:
    """List the packs, the crew and the waste of changeovers: a row with the usual ones, and one for each other pair."""
    rows: Rows = [["Line", "From", "To", "New pack", "Crew", f"Waste ({unit})"]]
    for name, owner in ((None, plant), *((line.name, line) for line in plant.lines)):
        matrices = [getattr(owner, key) for key in EXTRAS]
        pairs = itertools.permutations(range(len(plant.products)), 2) if any(m is not None for m in matrices) else ()
        cells = {pair: tuple(m if m is None else _setting(m[pair].item()) for m in matrices) for pair in pairs}
        for usual, _ in Counter(cells.values()).most_common(1):
            rows.append([name, "*", "*", *usual])
            rows += [
                [name, plant.products[i], plant.products[j], *own] for (i, j), own in cells.items() if own != usual
            ]
    return rows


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
