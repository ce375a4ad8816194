"""A schedule has the same colours in every chart."""

import itertools
import math
from functools import cache

from spinplan.search.outcomes.result import Result

COLOURS = {"changeover": "#333333", "late": "#D7191C", "pause": "#E9E9E9", "waiting": "#777777"}
COLOURS |= {"pack change": "#0B5FA5", "crew": "#E07B00", "top-up": "#333333"}  # the second is for waiting for the crew
# Light enough for black names, and with no strong red or grey, which mark lateness and pauses.
_PRODUCTS = (
    "#9ECAE1",
    "#FDD49E",
    "#A1D99B",
    "#CBB8E3",
    "#FFF3A0",
    "#8DD3C7",
    "#F4C2DC",
    "#D9C3A5",
    "#6BAED6",
    "#CFE87B",
    "#B7BF7E",
    "#F2B45C",
    "#CDEBF7",
    "#A89BD0",
)
DISTINCT = len(_PRODUCTS)
# These are for a product that has neighbours in all the others.
_MORE = [
    "#" + bytes(levels).hex().upper()
    for levels in itertools.product((250, 140, 195, 225, 165, 235, 150, 210, 180), repeat=3)
][1:]
_CLEAR = 70  # colours this far apart in red, green and blue are told apart at a glance


def product_colours(result: Result) -> dict[str, str]:
    """Give each product that is ordered a colour. With more than `DISTINCT`, it is that least like its neighbours'."""
    plant = result.plant
    made = [name for name, demand in zip(plant.products, plant.demand_t, strict=True) if demand or not plant.orders]
    if len(made) <= DISTINCT:
        return dict(zip(made, _PRODUCTS, strict=False))
    neighbours: dict[str, set[str]] = {name: set() for name in made}
    for one, other in itertools.pairwise(result.runs):
        if one.product != other.product and (one.line, one.stage) == (other.line, other.stage):
            neighbours.setdefault(one.product, set()).add(other.product)
            neighbours.setdefault(other.product, set()).add(one.product)
    uses, colours = dict.fromkeys(_PRODUCTS, 0), dict[str, str]()
    for name in sorted(neighbours, key=lambda name: -len(neighbours[name])):
        taken = {colours[other] for other in neighbours[name] if other in colours}
        if taken >= uses.keys():
            uses[next(colour for colour in _MORE if colour not in uses)] = 0
        best = max(uses, key=lambda own: (min([_CLEAR, *(_distance(own, other) for other in taken)]), -uses[own]))
        colours[name] = best
        uses[best] += 1
    return {name: colours[name] for name in neighbours}


@cache
def _distance(one: str, other: str) -> float:
    return math.dist(bytes.fromhex(one[1:]), bytes.fromhex(other[1:]))
