"""From sheets to a plant: what the tables say together."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from spinplan.plant.arrays import Permutation
from spinplan.plant.errors import InputError, some, unknown
from spinplan.plant.fields import EARLY, SHIPPING_MODES, TO_ORDER
from spinplan.plant.listing import Listing
from spinplan.plant.model import Plant
from spinplan.plant.orders import ONLY_LINE, Line
from spinplan.plant.tables.book_tables import BookTables
from spinplan.plant.tables.changeovers.changeover_set import ChangeoverSet
from spinplan.plant.tables.declared_columns import Known
from spinplan.plant.tables.doubts.columns import naming_lines, tell_spare
from spinplan.plant.tables.doubts.plant import doubt_scale, doubt_spellings, doubt_stages, tell_assumed_units
from spinplan.plant.tables.doubts.tables import tell_all_unused, tell_unused
from spinplan.plant.tables.layout.declarations import Pairs
from spinplan.plant.tables.layout.header_rows import quoted
from spinplan.plant.tables.layout.heading import find_heading
from spinplan.plant.tables.layout.rate_tables import read_routing
from spinplan.plant.tables.layout.roles import Tables
from spinplan.plant.tables.layout.settings import TableSettings, read_settings
from spinplan.plant.tables.orders.suspects import as_orders
from spinplan.plant.tables.parsing.labels import Labels, spelt_alike
from spinplan.plant.tables.parsing.moments import Moments
from spinplan.plant.tables.parsing.numbers import Numbers
from spinplan.plant.tables.products.columns import PRODUCT_TERMS, Purpose, has_due_dates
from spinplan.plant.tables.products.costs import check_raw_material, holding_costs
from spinplan.plant.tables.rates.lines import rate_by_orders, read_allowed_lines, read_speeds
from spinplan.plant.tables.reading.calendars import read_calendars
from spinplan.plant.tables.reading.changeovers import products_named, read_changeovers, tell_missing
from spinplan.plant.tables.reading.combining import Changeovers, Combiner
from spinplan.plant.tables.reading.lines import LinesTable, read_lines
from spinplan.plant.tables.reading.order_rows import by_table
from spinplan.plant.tables.reading.orders import listing_of, orders_of_products, read_orders
from spinplan.plant.tables.reading.products import Products, bare_products, read_products
from spinplan.plant.tables.reading.rates import Rates, read_lowest_rates, read_rates
from spinplan.plant.tables.reading.setups import Setups
from spinplan.plant.tables.sheets.sheet import Log

DEFAULT_SHIPPING = "period-end"


class Overrides(NamedTuple):
    """Options that change how the tables are read."""

    holding_rate: float | None = None
    columns: Pairs = ()
    tables: Pairs = ()
    shipping: str | None = None
    start_date: datetime | None = None
    first_product: str | None = None
    aim: str | None = None
    timing: str | None = None


def assemble(found: Tables, default_name: str, overrides: Overrides, log: Log) -> Plant:
    """A fault may come of a table that was not recognised, so its message names those."""
    try:
        return _Assembly(found, overrides, log).plant(default_name)
    except InputError as error:
        strangers = [sheet for sheet, role in found.unused.items() if role is None and len(sheet.rows) > 1]
        if not strangers or not log.is_lacking:
            raise
        role = "products" if found.orders else "orders"
        raise InputError(
            f"{error}\n  Not recognised: {some(sheet.place for sheet in strangers)}. "
            f"Say what a table is, as with --table {role}={quoted(strangers[0].name)}"
        ) from None


class _Assembly:
    def __init__(self, found: Tables, overrides: Overrides, log: Log) -> None:
        self.found, self.overrides, self.log = found, overrides, log
        self.numbers = Numbers(found.sources)
        self.moments = Moments(self.numbers, log)
        self.moments.dates_elsewhere = found.date_cells()
        sheet = found.single.get("settings")
        self.settings = read_settings(sheet, self.moments, log) if sheet else TableSettings()
        self.moments.start = overrides.start_date or self.moments.start
        self.shipping = _shipping(found, self.settings, overrides, log)
        self.is_book = self.shipping == TO_ORDER
        self.keeps_empty = self.settings.texts.get("keep_zero_demand") == "yes"
        self.book = BookTables.of(found, self.settings, self.numbers, log) if self.is_book else BookTables()
        self.products = self._products()
        self.tables = [self.products.table] if self.products.table else []  # those with a row for each product
        if self.book.routing and not self.tables[0].is_routing:
            self.tables.append(read_routing(self.book.routing, self.products, self.book.line_names, self.numbers, log))
        self.rates = read_rates(len(self.products.names), self.tables, self.book.line_names)
        self.known = Known(self.products.names, self.rates.stages, self.book.line_names or [ONLY_LINE], self.moments)
        self.setups = Setups(self.products, self.rates.stages, self.book.line_names, log)

    def plant(self, default_name: str) -> Plant:
        products, settings, overrides, log = self.products, self.settings, self.overrides, self.log
        aim, is_overridden = overrides.aim or settings.texts.get("aim"), overrides.holding_rate is not None
        if is_overridden or "holding_rate_per_year" not in settings.places or not log.faults:
            is_needed = not self.is_book and aim != "time"
            products.figures["holding_per_t_h"] = holding_costs(products, settings, is_overridden, is_needed, log)
        for table in self.tables:
            self.setups.read(table)
        if products.table and not self.is_book:
            products.figures["min_rate_t_h"] = read_lowest_rates(products.table, self.rates)
        fields, lines, listing = self._order_book() if self.is_book else ({}, [], Listing())
        for sheet in self.found.calendars if not self.is_book else ():
            tell_unused(sheet, log, "a cycle does not model downtime")
        first = _named_product("first_product", settings, products, log)
        shared, own = self._changeovers(lines)
        for line, (cost, hours) in own.items():
            lines[line] = replace(lines[line], changeover_cost=cost, changeover_time_h=hours)
        check_raw_material(products, self.numbers, log)
        log.raise_faults()
        kept = np.flatnonzero(products.is_wanted)
        figures = products.figures | {"max_rate_t_h": self.rates.of_plant()}
        fields |= {key: values[kept] for key, values in figures.items() if key != "demand_t" or not self.is_book}
        plant = Plant(
            name=settings.texts.get("name", default_name),
            currency=self.numbers.measures.currency,
            shipping=self.shipping,
            stages=self.rates.stages,
            products=[products.names[i] for i in kept],
            max_cycle_h=settings.figures.get("max_cycle_h"),
            changeover_budget=settings.figures.get("changeover_budget"),
            first_product=first,
            quantity_unit=self.numbers.measures.quantity_unit,
            time_cost_per_h=settings.figures.get("time_cost_per_h"),
            changeover_cost_per_h=settings.figures.get("changeover_cost_per_h"),
            aim=aim,
            timing=overrides.timing or settings.texts.get("timing", EARLY),
            cycles="auto" if "cycles" in settings.texts else int(settings.figures.get("cycles", 1)),
            start_date=self.moments.start,
            lines=[replace(line, **_of_products(kept, vars(line))) for line in lines] or None,
            **settings.flags,
            **_of_products(kept, {"changeover_cost": shared.cost, "changeover_time_h": shared.hours}),
            **fields,
        )
        self._tell_assumptions(plant)
        left_out = {name for name, is_wanted in zip(products.names, products.is_wanted, strict=True) if not is_wanted}
        listing = replace(listing, left_out=listing.left_out | left_out)
        return self.setups.with_cold_starts(plant).with_warnings(log.warnings).with_listing(listing)

    def _products(self) -> Products:
        found, book, log = self.found, self.book, self.log
        sheet = found.single.get("products") or found.single.get("routing") or book.products_sheet()
        if sheet is None and (self.is_book or not found.changeovers):
            places = some((sheet.place for sheet in (*found.sources, *found.unused)), 10) or "nothing"
            advice = ". Without it, the orders need run times, or the lines speeds" * bool(book.orders)
            log.lack("products", f"no such table, or it is empty; found {places}{advice}")
            log.raise_faults()
        if sheet is None:
            log.notes.append("there is no table of products, so only the changeovers take time")
            return bare_products(products_named(found.changeovers, log))
        purpose = Purpose(
            is_book=self.is_book,
            has_orders=bool(book.orders),
            has_rates=book.has_rates and sheet is not book.routing,
            is_routing=sheet is book.routing,
            lines=book.line_names,
            is_kept=(lambda name: True)
            if self.keeps_empty
            else _starting_products(book.lines, self.settings, self.overrides),
        )
        return read_products(sheet, purpose, self.numbers, log)

    def _order_book(self) -> tuple[dict[str, Any], list[Line], Listing]:
        """The plant's orders, shifts and stops; its lines; and what else the table of orders says."""
        book, products, rates, known, log = self.book, self.products, self.rates, self.known, self.log
        if book.lines:
            read_speeds(book.lines, rates, products.is_wanted)
            read_allowed_lines(self.tables[0], rates)
        for routing in self.tables[1:]:
            tell_spare(routing.columns)
        lines = _with_rates(_lines(book.lines, products, self.settings, known, log), rates)
        if book.orders:
            made, lines = read_orders(book.rows, lines, known, self.keeps_empty, log)
            rate_by_orders(rates, products.names, made)
            lines = _with_rates(lines, rates)
            for columns, rows in by_table(made):
                self.setups.read(products.rows_in(columns, [one.row for one in rows]))
            orders, listing = list(made.values()), listing_of(book.rows, made, known)
        else:
            orders, listing = orders_of_products(products, lines, known), Listing()
        calendar, lines = read_calendars(self.found.calendars, lines, known, log)
        return calendar | {"orders": orders}, lines, listing

    def _changeovers(self, lines: list[Line]) -> tuple[Changeovers, dict[int, Changeovers]]:
        products, settings, log = self.products, self.settings, self.log
        into = ChangeoverSet(products, self.rates.stages, lines if self.book.lines else [], self.numbers, log)
        if len(products.names) > 1:
            read_changeovers(self.found.changeovers, into)
            tell_missing(into, self.setups, self.is_book)
        if columns := products.columns:
            columns.spare = [column for column in columns.spare if column not in into.used_columns]
            tell_spare(
                columns,
                naming_lines(columns, self.known.lines if self.is_book else ()),
                *as_orders(columns, [row for rows in products.rows for row in rows]),
            )
        if "combine" in settings.texts and all(slot.attribute is None for slot in into.matrices):
            log.warnings.append(f"{settings.places['combine']}: is not used, since no changeover goes by an attribute")
        combiner = Combiner(into, self.setups, settings.texts.get("combine", "sum"))
        return combiner.finish(settings.texts.get("symmetric") == "yes")

    def _tell_assumptions(self, plant: Plant) -> None:
        settings, log = self.settings, self.log
        tell_all_unused(self.found, [*plant.products, *self.book.line_names], log)
        tell_assumed_units(plant, self.products, self.numbers, log)
        if self.products.columns:
            doubt_stages(plant, self.products.columns.place, settings, log)
        if self.tables and self.tables[0].is_routing:
            doubt_spellings(plant, self.tables[0].columns.sheet.place, log)
        doubt_scale(plant, settings, log)
        if "shipping" not in settings.texts and not self.overrides.shipping and not self.is_book:
            told = log.warnings if plant.holding_per_t_h.any() and plant.price_per_t.any() else log.notes
            told.append(f"shipping is not set, so it is taken to be {self.shipping}")


def _of_products(kept: Permutation, fields: dict[str, Any]) -> dict[str, Any]:
    """The arrays among `fields`, without the products that are left out."""
    arrays = {key: value for key, value in fields.items() if isinstance(value, np.ndarray)}
    return {
        key: value[kept] if key == "max_rate_t_h" else value[..., kept[:, None], kept] for key, value in arrays.items()
    }


def _shipping(found: Tables, settings: TableSettings, overrides: Overrides, log: Log) -> str:
    """The mode in which to read the tables. What only an order book has makes them one, unless another is stated."""
    tables = found.single
    signs = [sheet.place for sheet in (*found.orders, tables.get("lines"), tables.get("routing")) if sheet]
    signs += ["the setting current_product"] * ("current_product" in settings.texts)
    stated = settings.texts.get("shipping")
    sheet = tables.get("products")
    if overrides.shipping in SHIPPING_MODES:
        stated = overrides.shipping
        if found.orders and (sheet is None or not find_heading(sheet, PRODUCT_TERMS, ["demand_t"])):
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
    names += table.products if table else []
    labels = Labels(list(dict.fromkeys(spelt_alike(names))))
    return lambda name: labels.find(name) is not None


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
    return read_lines(table, known)


def _with_rates(lines: list[Line], rates: Rates) -> list[Line]:
    return [replace(line, max_rate_t_h=own) for line, own in zip(lines, rates.of_lines(), strict=True)]
