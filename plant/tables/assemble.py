"""From sheets to a plant: what the tables say together."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np

from spinplan.plant.checks import Floats
from spinplan.plant.errors import unknown
from spinplan.plant.model import HOURS_PER_YEAR, SHIPPING_MODES, TO_ORDER, Plant
from spinplan.plant.orders import ONLY_LINE, Line
from spinplan.plant.tables.changeovers.changeover_set import FIGURES, Changeovers, ChangeoverSet, TableFault
from spinplan.plant.tables.changeovers.list_table import is_list, read_list
from spinplan.plant.tables.changeovers.matrix_table import read_matrix
from spinplan.plant.tables.lines_table import LinesTable, locate_lines, read_lines
from spinplan.plant.tables.orders_table import orders_of_products, read_orders
from spinplan.plant.tables.parsing.columns import find_header_row
from spinplan.plant.tables.parsing.labels import Labels
from spinplan.plant.tables.parsing.moments import Moments
from spinplan.plant.tables.parsing.numbers import Numbers
from spinplan.plant.tables.products_table import PRODUCT_TERMS, Products, Purpose, has_order_columns, read_products
from spinplan.plant.tables.roles import Role, find_roles
from spinplan.plant.tables.settings_table import TableSettings, read_settings
from spinplan.plant.tables.sheets.sheet import Log, Sheet

DEFAULT_SHIPPING = "period-end"


class Overrides(NamedTuple):
    """Options that change how the tables are read."""

    holding_rate: float | None = None
    shipping: str | None = None
    start_date: datetime | None = None


def assemble(sheets: list[Sheet], default_name: str, overrides: Overrides, log: Log) -> tuple[Plant, list[Path]]:
    """The plant, and the files that it was read from."""
    roles = find_roles(sheets, log)
    numbers, settings = Numbers(list(roles)), TableSettings()
    tables, moments = {role[0]: sheet for sheet, role in roles.items()}, Moments(numbers, log)
    if "settings" in tables:
        settings = read_settings(tables["settings"], moments, log)
    moments.start = overrides.start_date or moments.start
    shipping = _shipping(tables, settings, overrides, log)
    is_book = shipping == TO_ORDER
    lines_table = locate_lines(tables["lines"], numbers, log) if is_book and "lines" in tables else None
    purpose = Purpose(is_book, is_book and "orders" in tables, lines_table.names if lines_table else [])
    products = read_products(tables["products"], purpose, numbers, log)
    if overrides.holding_rate is not None or "holding_rate_per_year" not in settings.places or not log.faults:
        products.figures["holding_per_t_h"] = _holding(products, overrides.holding_rate, settings, is_book, log)

    lines, orders = list[Line](), None
    if is_book:
        lines = _lines(lines_table, products, settings, moments, log)
        if purpose.has_orders:
            orders = read_orders(tables["orders"], products, lines, moments, log)
        else:
            orders = orders_of_products(products, lines, moments, log)
        products.figures.pop("demand_t", None)
    first = _named_product("first_product", settings, products, log)
    shared, own = _changeovers(roles, ChangeoverSet(products, lines if lines_table else [], numbers, log), is_book)
    for line, (cost, hours) in own.items():
        lines[line] = replace(lines[line], changeover_cost=cost, changeover_time_h=hours)
    log.raise_faults()
    plant = Plant(
        name=settings.texts.get("name", default_name),
        currency=numbers.currency,
        shipping=shipping,
        stages=products.stages,
        products=products.names,
        changeover_cost=shared.cost,
        changeover_time_h=shared.hours,
        max_cycle_h=settings.figures.get("max_cycle_h"),
        changeover_budget=settings.figures.get("changeover_budget"),
        first_product=first,
        quantity_unit=settings.texts.get("quantity_unit", "t"),
        time_cost_per_h=settings.figures.get("time_cost_per_h"),
        aim=settings.texts.get("aim"),
        cycles="auto" if "cycles" in settings.texts else int(settings.figures.get("cycles", 1)),
        start_date=moments.start,
        orders=orders,
        lines=lines or None,
        **products.figures,
    )
    return plant.with_warnings(log.warnings), [sheet.path for sheet in roles]


def _shipping(tables: dict[str, Sheet], settings: TableSettings, overrides: Overrides, log: Log) -> str:
    """The mode in which to read the tables. What only an order book has makes them one, unless another is stated."""
    signs = [tables[name].place for name in ("orders", "lines") if name in tables]
    signs += ["the setting current_product"] * ("current_product" in settings.texts)
    stated, sheet = settings.texts.get("shipping"), tables["products"]
    if overrides.shipping in SHIPPING_MODES:
        stated = overrides.shipping
        if "orders" in tables and find_header_row(sheet, PRODUCT_TERMS, ("demand_t",)) is None:
            return TO_ORDER  # the orders are the only demand; the override then adds them up
    if stated is None:
        stated = TO_ORDER if signs or has_order_columns(sheet) else DEFAULT_SHIPPING
        log.notes.append(f"shipping is not set; it is taken to be {stated}")
    if stated != TO_ORDER:
        log.warnings += [f"{sign}: is not used, because shipping is {stated} and not {TO_ORDER}" for sign in signs]
    return stated


def _named_product(key: str, settings: TableSettings, products: Products, log: Log) -> str | None:
    if (name := settings.texts.get(key)) is None:
        return None
    if (number := Labels(products.names).find(name)) is None:
        log.fault(settings.places[key], unknown("product", name, products.names))
        return None
    return products.names[number]


def _lines(
    table: LinesTable | None, products: Products, settings: TableSettings, moments: Moments, log: Log
) -> list[Line]:
    current = _named_product("current_product", settings, products, log)
    if table is None:
        return [Line(ONLY_LINE, current)]
    if current is not None:
        log.fault(
            settings.places["current_product"],
            f"with {table.columns.sheet.place}, give it there, in the column Current product",
        )
    lines = read_lines(table, products.names, moments, log)
    return [replace(line, max_rate_t_h=products.line_rates.get(number)) for number, line in enumerate(lines)]


def _changeovers(
    roles: dict[Sheet, Role], into: ChangeoverSet, is_book: bool
) -> tuple[Changeovers, dict[int, Changeovers]]:
    for sheet, (table, rest_of_name) in roles.items() if len(into.products.names) > 1 else ():
        try:
            if table == "list" or (table in FIGURES and is_list(sheet)):
                read_list(sheet, table if table in FIGURES else None, rest_of_name, into)
            elif table in FIGURES:
                read_matrix(sheet, table, rest_of_name, into)
        except TableFault as fault:
            into.log.fault(*fault.args)
    return into.finish(is_book)


def _holding(products: Products, override: float | None, settings: TableSettings, is_book: bool, log: Log) -> Floats:
    """A product's own holding cost, or else its price times the yearly rate."""
    own, rate = products.figures["holding_per_t_h"], settings.figures.get("holding_rate_per_year", override)
    blank = np.isnan(own)
    if override is not None or not blank.any():
        if override is None and rate is not None:
            log.warnings.append("holding_rate_per_year is not used: every product has a holding cost of its own")
        return np.where(blank, 0.0, own)  # an override is applied to the finished plant
    if rate and "price_per_t" not in products.figures:
        log.warnings.append("holding_rate_per_year is not used: the products have no price")
    if rate is not None:
        log.notes.append(
            f"holding cost of {blank.sum()} products: {rate:.2%} of the price per year ({HOURS_PER_YEAR:,} h)"
        )
        return np.where(blank, products.figures.get("price_per_t", 0.0) * rate / HOURS_PER_YEAR, own)
    if is_book and not products.holding_places:
        return np.zeros(len(own))
    if not products.holding_places:
        log.fault(
            products.columns.sheet.place,
            "no holding cost; add a column 'Holding (per t per h)', or the setting holding_rate_per_year",
        )
    for i in np.flatnonzero(blank) if products.holding_places else ():
        if not any(fault.startswith(f"{products.holding_places[i]}:") for fault in log.faults):
            log.fault(
                products.holding_places[i],
                f"product {products.names[i]!r}: the holding cost is blank, and holding_rate_per_year is not set",
            )
    return own
