"""From sheets to a plant: what the tables say together."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from spinplan.plant.arrays import Permutation
from spinplan.plant.checks import Floats
from spinplan.plant.errors import InputError, unknown
from spinplan.plant.fields import EARLY, HOURS_PER_YEAR, SHIPPING_MODES, TO_ORDER
from spinplan.plant.model import Plant
from spinplan.plant.orders import ONLY_LINE, Line
from spinplan.plant.tables.assumptions import tell_assumed_units
from spinplan.plant.tables.calendar_tables import read_calendars
from spinplan.plant.tables.changeovers.changeover_set import ChangeoverSet
from spinplan.plant.tables.changeovers.combining import Changeovers, Combiner
from spinplan.plant.tables.changeovers.groups import spelt_alike
from spinplan.plant.tables.changeovers.reading import products_named, read_changeovers, tell_missing
from spinplan.plant.tables.declared_columns import Known
from spinplan.plant.tables.lines_table import LinesTable, locate_lines, read_lines
from spinplan.plant.tables.orders_table import locate_orders, orders_of_products, read_orders
from spinplan.plant.tables.parsing.header_rows import find_header_row
from spinplan.plant.tables.parsing.labels import Labels
from spinplan.plant.tables.parsing.moments import Moments
from spinplan.plant.tables.parsing.numbers import Numbers
from spinplan.plant.tables.products_table import (
    PRODUCT_TERMS,
    Products,
    Purpose,
    bare_products,
    has_due_dates,
    read_products,
)
from spinplan.plant.tables.roles import Tables, find_tables, tell_unused
from spinplan.plant.tables.settings_table import TableSettings, read_settings
from spinplan.plant.tables.sheets.sheet import Log, Sheet

DEFAULT_SHIPPING = "period-end"


class Overrides(NamedTuple):
    """Options that change how the tables are read."""

    holding_rate: float | None = None
    shipping: str | None = None
    start_date: datetime | None = None
    first_product: str | None = None
    aim: str | None = None
    timing: str | None = None


def assemble(sheets: list[Sheet], default_name: str, overrides: Overrides, log: Log) -> tuple[Plant, list[Path]]:
    """The plant, and the files that it was read from."""
    found = find_tables(sheets, log)
    tables, numbers = found.single, Numbers(found.sources)
    moments = Moments(numbers, log)
    settings = read_settings(tables["settings"], moments, log) if "settings" in tables else TableSettings()
    moments.start = overrides.start_date or moments.start
    shipping = _shipping(tables, settings, overrides, log)
    is_book, keeps_empty = shipping == TO_ORDER, settings.texts.get("keep_zero_demand") == "yes"
    order_columns = locate_orders(tables["orders"], numbers, log) if is_book and "orders" in tables else None
    lines_table = locate_lines(tables["lines"], numbers, log) if is_book and "lines" in tables else None
    is_kept = (lambda name: True) if keeps_empty else _starting_products(lines_table, settings, overrides)
    purpose = Purpose(is_book, order_columns is not None, lines_table.names if lines_table else [], is_kept)
    products = _products(found, purpose, numbers, log)
    if overrides.holding_rate is not None or "holding_rate_per_year" not in settings.places or not log.faults:
        products.figures["holding_per_t_h"] = _holding(products, overrides, settings, is_book, log)

    known = Known(products.names, products.stages, lines_table.names if lines_table else [ONLY_LINE], moments)
    lines = _lines(lines_table, products, settings, known, log) if is_book else []
    orders, calendar = None, dict[str, Any]()
    if order_columns:
        orders, lines = read_orders(order_columns, products, lines, known, keeps_empty, log)
    elif is_book:
        orders = orders_of_products(products, lines, known, log)
    if is_book:
        calendar, lines = read_calendars(found.calendars, lines, known, log)
    for sheet in found.calendars if not is_book else ():
        tell_unused(sheet, log, "a cycle does not model downtime")
    first = _named_product("first_product", settings, products, log)
    shared, own = _changeovers(
        found, ChangeoverSet(products, lines if lines_table else [], numbers, log), settings, is_book
    )
    for line, (cost, hours) in own.items():
        lines[line] = replace(lines[line], changeover_cost=cost, changeover_time_h=hours)
    _check_raw_material(products, numbers, log)
    log.raise_faults()
    kept = np.flatnonzero(products.is_wanted)
    figures: dict[str, Any] = {
        key: values[kept] for key, values in products.figures.items() if key != "demand_t" or not is_book
    }
    plant = Plant(
        name=settings.texts.get("name", default_name),
        currency=numbers.measures.currency,
        shipping=shipping,
        stages=products.stages,
        products=[products.names[i] for i in kept],
        max_cycle_h=settings.figures.get("max_cycle_h"),
        changeover_budget=settings.figures.get("changeover_budget"),
        first_product=first,
        quantity_unit=numbers.measures.quantity_unit,
        time_cost_per_h=settings.figures.get("time_cost_per_h"),
        changeover_cost_per_h=settings.figures.get("changeover_cost_per_h"),
        aim=overrides.aim or settings.texts.get("aim"),
        timing=overrides.timing or settings.texts.get("timing", EARLY),
        cycles="auto" if "cycles" in settings.texts else int(settings.figures.get("cycles", 1)),
        start_date=moments.start,
        orders=orders,
        lines=[replace(line, **_of_products(kept, vars(line))) for line in lines] or None,
        **calendar,
        **settings.flags,
        **_of_products(kept, {"changeover_cost": shared.cost, "changeover_time_h": shared.hours}),
        **figures,
    )
    tell_assumed_units(plant, products, numbers, log)
    if "shipping" not in settings.texts and not overrides.shipping and not is_book:
        told = log.warnings if plant.holding_per_t_h.any() and plant.price_per_t.any() else log.notes
        told.append(f"shipping is not set, so it is taken to be {shipping}")
    left_out = [name for name, is_wanted in zip(products.names, products.is_wanted, strict=True) if not is_wanted]
    return plant.with_warnings(log.warnings, [*left_out, *products.left_out]), [sheet.path for sheet in found.sources]


def _of_products(kept: Permutation, fields: dict[str, Any]) -> dict[str, Any]:
    """The arrays among `fields`, without the products that are left out."""
    arrays = {key: value for key, value in fields.items() if isinstance(value, np.ndarray)}
    return {
        key: value[kept] if key == "max_rate_t_h" else value[..., kept[:, None], kept] for key, value in arrays.items()
    }


def _shipping(tables: dict[str, Sheet], settings: TableSettings, overrides: Overrides, log: Log) -> str:
    """The mode in which to read the tables. What only an order book has makes them one, unless another is stated."""
    signs = [tables[name].place for name in ("orders", "lines") if name in tables]
    signs += ["the setting current_product"] * ("current_product" in settings.texts)
    stated = settings.texts.get("shipping")
    sheet = tables.get("products")
    if overrides.shipping in SHIPPING_MODES:
        stated = overrides.shipping
        if "orders" in tables and sheet and find_header_row(sheet, PRODUCT_TERMS, ("demand_t",)) is None:
            return TO_ORDER  # the orders are the only demand; the override then adds them up
    if stated is None:
        stated = TO_ORDER if signs or (sheet and has_due_dates(sheet)) else DEFAULT_SHIPPING
    if stated != TO_ORDER:
        log.warnings += [f"{sign}: is not used, because shipping is {stated} and not {TO_ORDER}" for sign in signs]
    return stated


def _starting_products(
    table: LinesTable | None, settings: TableSettings, overrides: Overrides
) -> Callable[[str], bool]:
    """A line may start from, or end with, a product that has no demand."""
    names = [
        overrides.first_product or settings.texts.get("first_product", ""),
        settings.texts.get("current_product", ""),
    ]
    names += (
        [
            text
            for column in (*table.columns.of("current_product"), *table.columns.of("final_product"))
            for text in table.columns.texts(column)
        ]
        if table
        else []
    )
    labels = Labels(list(dict.fromkeys(spelt_alike(names))))
    return lambda name: labels.find(name) is not None


def _products(found: Tables, purpose: Purpose, numbers: Numbers, log: Log) -> Products:
    if "products" in found.single:
        return read_products(found.single["products"], purpose, numbers, log)
    if purpose.is_book:
        raise InputError("products: no such table; an order book needs each product's rate")
    log.notes.append("there is no table of products, so only the changeovers take time")
    return bare_products(products_named(found.changeovers, log))


def _named_product(key: str, settings: TableSettings, products: Products, log: Log) -> str | None:
    if (name := settings.texts.get(key)) is None:
        return None
    if (number := Labels(products.names).find(name)) is None:
        log.fault(settings.places[key], unknown("product", name, products.names))
        return None
    return products.names[number]


def _lines(table: LinesTable | None, products: Products, settings: TableSettings, known: Known, log: Log) -> list[Line]:
    current = _named_product("current_product", settings, products, log)
    if table is None:
        return [Line(ONLY_LINE, current)]
    if current is not None:
        log.fault(
            settings.places["current_product"],
            f"with {table.columns.sheet.place}, give it there, in the column Current product",
        )
    lines = read_lines(table, known, log)
    return [replace(line, max_rate_t_h=products.line_rates.get(number)) for number, line in enumerate(lines)]


def _changeovers(
    found: Tables, into: ChangeoverSet, settings: TableSettings, is_book: bool
) -> tuple[Changeovers, dict[int, Changeovers]]:
    products, log = into.products, into.log
    if len(products.names) > 1:
        read_changeovers(found.changeovers, into)
        tell_missing(into, is_book)
    if products.columns:
        products.columns.spare = [column for column in products.columns.spare if column not in into.used_columns]
        products.columns.tell_spare(log)
    if "combine" in settings.texts and all(slot.attribute is None for slot in into.matrices):
        log.warnings.append(f"{settings.places['combine']}: is not used, since no changeover goes by an attribute")
    return Combiner(into, settings.texts.get("combine", "sum")).finish(settings.texts.get("symmetric") == "yes")


def _check_raw_material(products: Products, numbers: Numbers, log: Log) -> None:
    try:
        if products.columns and products.figures.get("raw_price_per_t", np.zeros(1)).any():
            numbers.measures.check_raw_material()
    except InputError as error:
        log.fault(products.columns.place if products.columns else "products", str(error))


def _holding(products: Products, overrides: Overrides, settings: TableSettings, is_book: bool, log: Log) -> Floats:
    """A product's own holding cost, or else its price times the yearly rate. Beside prices, never assumed."""
    own = products.figures["holding_per_t_h"]
    rate = settings.figures.get("holding_rate_per_year")
    blank = np.isnan(own) & products.is_wanted
    prices = products.figures.get("price_per_t", np.zeros(len(own))) * products.is_wanted
    if overrides.holding_rate is not None or not blank.any():  # an override is applied to the finished plant
        if overrides.holding_rate is None and rate is not None:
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
    is_needed = prices.any() and not is_book and (overrides.aim or settings.texts.get("aim")) != "time"
    if columns and not np.isnan(own).all():
        for i in np.flatnonzero(blank):
            log.fault(
                columns.sheet.at(products.rows[i][0], columns.of("holding_per_t_h")[0]),
                f"product {products.names[i]!r}: the holding cost is blank, and holding_rate_per_year is not set",
            )
    elif columns and is_needed:
        log.fault(
            columns.sheet.place,
            "no holding cost; add a column 'Holding (per t per h)', or the setting holding_rate_per_year",
        )
    return np.nan_to_num(own)
