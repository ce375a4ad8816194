"""Telling the user which units had to be assumed."""

from spinplan.plant.model import Plant
from spinplan.plant.tables.parsing.numbers import Numbers
from spinplan.plant.tables.parsing.units import HOLDING, PER_HOUR, PRICE, QUANTITY, RATE, RAW_PRICE, TIME
from spinplan.plant.tables.products_table import Products
from spinplan.plant.tables.sheets.sheet import Log

# Plain money and ratios need no unit.
_ASSUMED = {
    QUANTITY: ("quantities", "in {unit}"),
    TIME: ("times", "in hours"),
    RATE: ("rates", "in {unit}/h"),
    PRICE: ("prices", "per {unit}"),
    RAW_PRICE: ("raw prices", "per {unit}"),
    HOLDING: ("holding costs", "per {unit} per h"),
    PER_HOUR: ("costs of time", "per h"),
}


def tell_assumed_units(plant: Plant, products: Products, numbers: Numbers, log: Log) -> None:
    by_rows = bool(products.columns and products.columns.unit_columns)
    for place, kind in numbers.unitless:
        if kind in _ASSUMED and not (kind == TIME and _is_in_our_own_terms(plant, products)):
            what, unit = _ASSUMED[kind]
            own = (
                "the row's unit"
                if by_rows and products.columns and place == products.columns.sheet.place
                else plant.quantity_unit
            )
            log.warnings.append(
                f"{place}: no unit is given for the {what}, so they are taken to be {unit.format(unit=own)}"
            )
    log.warnings += [
        f"{place}: cells show {text!r} beside their numbers, which is no known unit and is not used"
        for place, text in numbers.odd_formats
    ]


def _is_in_our_own_terms(plant: Plant, products: Products) -> bool:
    """Tables that are headed by the JSON file's keys are in its units, unless their times are too long for that."""
    has_keys = bool(products.columns and {"demand_t", "max_rate_t_h"} <= set(products.columns.titles.values()))
    return has_keys and plant.changeover_time_h.mean() < 0.1 * plant.run_time_h.mean()
