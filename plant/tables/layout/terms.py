"""These are the columns that each kind of table may have. Their spellings are in vocabulary.toml."""

from dataclasses import replace

from spinplan.plant.fields import PRODUCT_OPTIONS
from spinplan.plant.orders import Field, Holds, Line, Order, fields_of
from spinplan.plant.tables.parsing import units
from spinplan.plant.tables.parsing.headers import Term, term

COST, HOURS = "changeover_cost", "changeover_time_h"
NEW_PACK, NEEDS_CREW, WASTE = "new_pack", "needs_crew", "changeover_waste_t"
_UNITS = dict.fromkeys((Holds.BEGINNING, Holds.END, Holds.HOURS, Holds.STAGE_HOURS), units.TIME)
_UNITS |= {Holds.MONEY: units.MONEY, Holds.MONEY_PER_H: units.PER_HOUR}
_LABELS = {"due_h": "due date", "release_h": "release date", "available_from_h": "time from which a line is free"}


def texts(*keys: str) -> dict[str, Term]:
    """Give the terms of columns that have no unit."""
    return {key: term(key) for key in keys}


def _declared(field: Field) -> Term:
    """Give the term of a field that plant/orders.py declares."""
    label = _LABELS.get(field.key, field.title.lower())
    return term(field.key, label, _UNITS.get(field.holds), by_line=field.holds == Holds.STAGE_HOURS)


_ORDER_FIELDS = {field.key: _declared(field) for field in fields_of(Order) if field.title}
_CODE, _NAME = term("product"), term("name")

ORDERS = texts("order", "product", "status") | {"quantity_t": term("quantity_t", "quantity", units.QUANTITY)}
ORDERS |= _ORDER_FIELDS
PROGRESS = {key: term(key, f"quantity that is {key} already", units.QUANTITY) for key in ("made", "delivered")}
LINES = {"line": term("line_name")} | {field.key: _declared(field) for field in fields_of(Line) if field.title}
LINES |= {"status": term("line_status"), "pack_age": term("pack_age", "age of the pack", units.TIME)}
RATE = {"max_rate_t_h": term("max_rate_t_h", "rate", units.RATE, by_stage=True)}
FACTOR = {"speed_factor": term("speed_factor", "speed factor")}
AS_ORDERS = {key: own for key, own in _ORDER_FIELDS.items() if not own.by_line}  # where a product's demand is the order
PRODUCTS = {
    # A column of names will do where there is none of codes.
    "product": replace(_CODE, first=_CODE.names, names=_NAME.names, last=f"{_NAME.also}|{_CODE.last}"),
    "demand_t": term("demand_t", "demand", units.QUANTITY),
    "price_per_t": term("price_per_t", "price", units.PRICE),
    "raw_price_per_t": term("raw_price_per_t", "raw price", units.RAW_PRICE),
    "raw_usage": term("raw_usage", "raw usage", units.RATIO),
    "holding_per_t_h": term("holding_per_t_h", "holding cost", units.HOLDING),
    "min_rate_t_h": term("min_rate_t_h", "lowest rate", units.RATE, by_stage=True),
    **RATE,
    **AS_ORDERS,
}
OPTION_KINDS = {"pack_life_h": units.TIME, "surplus_cost_per_t": units.PRICE}  # the others are quantities
OPTIONS = {
    one.key: term(one.key, one.title.lower(), OPTION_KINDS.get(one.key, units.QUANTITY)) for one in PRODUCT_OPTIONS
}
ROUTING = {"product": PRODUCTS["product"]} | texts("line", "stage") | RATE
CHANGEOVERS = {
    COST: term(COST, "changeover cost", units.MONEY, by_line=True),
    HOURS: term(HOURS, "changeover time", units.TIME, by_stage=True),
}
# Only a list of changeovers may have these.
EXTRAS = {
    NEW_PACK: term(NEW_PACK, "changeover's new pack"),
    NEEDS_CREW: term(NEEDS_CREW, "changeover's need of the crew"),
    WASTE: term(WASTE, "changeover waste", units.QUANTITY),
}
SHIFTS = texts("line", "days", "begin", "finish", "shift", "break_begin", "break_finish")
SHIFTS |= texts("date", "valid_from", "valid_to")
CREW = {key: own for key, own in SHIFTS.items() if key != "line"} | texts("teams", "crew_name")
STOPS = texts("line", "date", "reason") | {
    "begin": term("begin", "beginning of a stop", units.TIME),
    "finish": term("finish", "end of a stop", units.TIME),
    "duration": term("duration", "duration of a stop", units.TIME),
}
