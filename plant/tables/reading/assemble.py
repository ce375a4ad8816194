"""What the tables say together is a plant."""

from dataclasses import replace
from typing import Any

import numpy as np

from spinplan.plant.arrays import Permutation
from spinplan.plant.fields import NEWER_FIELDS
from spinplan.plant.listing import Listing
from spinplan.plant.model import Plant
from spinplan.plant.orders import Line
from spinplan.plant.tables.layout.layout import Layout
from spinplan.plant.tables.reading.calendars import read_calendars
from spinplan.plant.tables.reading.combining import Changeovers
from spinplan.plant.tables.reading.lines import named_product, read_lines
from spinplan.plant.tables.reading.orders import Orders
from spinplan.plant.tables.reading.products import ProductCells, Products
from spinplan.plant.tables.reading.rates import Rates
from spinplan.plant.tables.reading.setups import Setups

# These settings are fields of the plant just as they are.
_FIELDS = {"name", "max_cycle_h", "changeover_budget", *NEWER_FIELDS} - {"start_date", "quantity_unit"}


def assemble(layout: Layout, default_name: str) -> Plant:
    """Faults are gathered, so that all tables get checked in one go."""
    products = Products(layout)
    rates = Rates(products.tables, layout)
    figures, tables = dict(products.figures), list(products.tables)
    fields: dict[str, Any] = {key: value for key, value in layout.settings.items() if key in _FIELDS}
    fields.setdefault("name", default_name)
    lines, listing = list[Line](), Listing()
    if layout.is_book:
        lines, down = read_lines(layout, products, rates)
        orders = Orders(layout, products, _with_rates(lines, rates), down)
        rates.read_orders((one.table.sheet.at_row(one.row), order) for one, order in orders.made.items())
        lines = [replace(line, fixed_orders=orders.fixed_on(line.name)) for line in _with_rates(lines, rates)]
        calendar, lines, until_h = read_calendars(layout, lines)
        fields |= calendar | {"orders": list(orders.made.values())}
        listing = replace(orders.listing(), shifts_until_h=until_h)
        for table in layout.of("orders"):
            rows = [one.row for one in orders.made if one.table is table]
            tables.append(ProductCells(table, layout, products.is_wanted, rows))
        del figures["demand_t"]
    for cells in products.tables[: not layout.is_book]:
        lowest, highest = rates.lowest(cells), rates.of_plant()
        rates.read_limits(cells)
        figures["min_rate_t_h"] = np.minimum(lowest * (rates.of_plant() / highest), rates.of_plant())
    fields["first_product"] = named_product("first_product", layout)
    changeovers = Changeovers(products, lines, setups := Setups(tables, layout))
    layout.log.raise_faults()

    kept = np.flatnonzero(products.is_wanted)
    fields |= {key: values[kept] for key, values in (figures | {"max_rate_t_h": rates.of_plant()}).items()}
    plant = Plant(
        currency=layout.numbers.measures.currency,
        quantity_unit=layout.numbers.measures.quantity_unit,
        shipping=layout.shipping,
        start_date=layout.moments.start,
        stages=layout.stages,
        products=[layout.products[i] for i in kept],
        lines=[replace(line, **_only(kept, vars(line) | changeovers.of(k))) for k, line in enumerate(lines)] or None,
        **_only(kept, changeovers.of(None)),
        **fields,
    )
    left_out = listing.left_out | (set(layout.products) - set(plant.products))
    return setups.with_cold_starts(plant).with_listing(**vars(listing) | {"left_out": left_out})


def _only(kept: Permutation, fields: dict[str, Any]) -> dict[str, Any]:
    """Give the arrays among `fields`, without the products that are left out."""
    arrays = {key: value for key, value in fields.items() if isinstance(value, np.ndarray)}
    pairs = ..., kept[:, None], kept
    return {key: value[kept] if key == "max_rate_t_h" else value[pairs] for key, value in arrays.items()}


def _with_rates(lines: list[Line], rates: Rates) -> list[Line]:
    return [replace(line, max_rate_t_h=own) for line, own in zip(lines, rates.of_lines(), strict=True)]
