"""What the lines are set up for, where only a saved plan tells."""

import itertools
from dataclasses import replace

from spinplan.plant.errors import Doubt
from spinplan.plant.model import Plant
from spinplan.plant.orders import NOT_SET_UP
from spinplan.plant.plans.saved_plan import SavedPlan


def with_current_products(plant: Plant, plan: SavedPlan) -> Plant:
    """For each line that has none: that of the last order that has gone from its front, or else the plan's own."""
    current, told = {}, []
    for line in (line.name for line in plant.lines if line.current_product in (None, NOT_SET_UP)):
        if (gone := _last_gone(plant, plan.lines.get(line, []))) is None:
            product, source = plan.current_products.get(line), "as in the plan"
        else:
            product = plan.products.get(gone) or plant.listing.finished.get(gone)
            source = f"that of order {gone!r}, which has gone from its front"
        if product is not None and product in plant.products:
            current[line] = product
            told.append(f"line {line!r}: its current product is taken to be {product!r}, {source}")
        elif product or gone:
            told.append(Doubt(f"line {line!r}: its current product, {source}, is not known; give its Current product"))
    if current:
        lines = [replace(line, current_product=current.get(line.name, line.current_product)) for line in plant.lines]
        plant = plant.replace(lines=lines).with_listing(replace(plant.listing, assumed_products=current))
    return plant.with_warnings((*plant.warnings, *told))


def _last_gone(plant: Plant, planned: list[str]) -> str | None:
    """A cancelled order has not been made."""
    names = set(plant.book.names)
    front = itertools.takewhile(lambda name: name not in names, planned)
    return next(reversed([name for name in front if name not in plant.listing.cancelled]), None)
