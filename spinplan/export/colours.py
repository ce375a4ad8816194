"""The colours of a schedule, the same in every chart."""

from spinplan.plant.model import Plant

COLOURS = {"changeover": "#333333", "late": "#D7191C", "pause": "#E9E9E9", "waiting": "#777777"}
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


def product_colours(plant: Plant) -> dict[str, str]:
    """Of the products that are made. They repeat where there are more than `DISTINCT`."""
    made = [name for name, demand in zip(plant.products, plant.demand_t, strict=True) if demand or not plant.orders]
    return {name: _PRODUCTS[k % DISTINCT] for k, name in enumerate(made)}
