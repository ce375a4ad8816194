"""What the products' money figures must come to together: a holding cost for each, and raw material in one measure."""

import numpy as np

from spinplan.plant.checks import Floats
from spinplan.plant.errors import InputError
from spinplan.plant.fields import HOURS_PER_YEAR
from spinplan.plant.tables.layout.settings import TableSettings
from spinplan.plant.tables.parsing.numbers import Numbers
from spinplan.plant.tables.reading.products import Products
from spinplan.plant.tables.sheets.sheet import Log


def check_raw_material(products: Products, numbers: Numbers, log: Log) -> None:
    try:
        if products.columns and products.figures.get("raw_price_per_t", np.zeros(1)).any():
            numbers.measures.check_raw_material()
    except InputError as error:
        log.fault(products.columns.place if products.columns else "products", str(error))


def holding_costs(
    products: Products, settings: TableSettings, is_overridden: bool, is_needed: bool, log: Log
) -> Floats:
    """A product's own, or else its price times the yearly rate. One that `is_needed` beside prices is never assumed."""
    own = products.figures["holding_per_t_h"]
    rate = settings.figures.get("holding_rate_per_year")
    blank = np.isnan(own) & products.is_wanted
    prices = products.figures.get("price_per_t", np.zeros(len(own))) * products.is_wanted
    if is_overridden or not blank.any():  # an override is applied to the finished plant
        if not is_overridden and rate is not None:
            log.warnings.append("holding_rate_per_year is not used: every product has a holding cost of its own")
        return np.nan_to_num(own)
    if rate is not None:
        if rate and not prices.any():
            log.warnings.append("holding_rate_per_year is not used: the products have no price")
        log.notes.append(
            f"the holding cost of {blank.sum()} products is {rate:.2%} of their price a year ({HOURS_PER_YEAR:,} h)"
        )
        return np.where(np.isnan(own), prices * rate / HOURS_PER_YEAR, own)
    columns = products.columns
    if columns and not np.isnan(own).all():
        for i in np.flatnonzero(blank):
            log.fault(
                columns.sheet.at(products.rows[i][0], columns.of("holding_per_t_h")[0]),
                f"product {products.names[i]!r}: the holding cost is blank, and holding_rate_per_year is not set",
            )
    elif columns and is_needed and prices.any():
        log.fault(
            columns.sheet.place,
            "no holding cost; add a column 'Holding (per t per h)', or the setting holding_rate_per_year",
        )
    return np.nan_to_num(own)
