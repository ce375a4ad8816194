"""These functions guess the columns of the products and of a routing, and so find the products and the stages."""

import re
from dataclasses import replace
from difflib import get_close_matches
from functools import partial

from spinplan.plant import checks
from spinplan.plant.errors import located, some, unknown
from spinplan.plant.tables.layout import terms
from spinplan.plant.tables.layout.changeovers import products_named
from spinplan.plant.tables.layout.choosing import Chosen
from spinplan.plant.tables.layout.columns import add_columns, guess_columns, has_figures
from spinplan.plant.tables.layout.layout import Layout
from spinplan.plant.tables.layout.orders import take_deadline_as_due
from spinplan.plant.tables.layout.records import add_table
from spinplan.plant.tables.layout.table import Table, heading_of
from spinplan.plant.tables.parsing.headers import LAST, words
from spinplan.plant.tables.parsing.labels import Labels, is_near, line_and_stage, spelt_alike, split_names
from spinplan.plant.tables.parsing.vocabulary import WORDS, pattern
from spinplan.plant.tables.sheets.sheet import Sheet

_EXAMPLES = {
    "product": "Product",
    "demand_t": "Demand (t)",
    "price_per_t": "Price (per t)",
    "raw_price_per_t": "Raw price (per t)",
    "raw_usage": "Raw usage",
    "max_rate_t_h": "Rate (t/h)",
}
# Beside rates and prices, a bare "Setup" is a time, and a bare "Time" or "Cost" is something else.
_SETUPS = terms.CHANGEOVERS | {terms.HOURS: replace(terms.CHANGEOVERS[terms.HOURS], last=WORDS["changeover"])}


def guess_products(found: Chosen, layout: Layout) -> None:
    """A routing may stand for the table of products. Without either, other tables name the products."""
    routing = found.single.get("rates") if layout.is_book else None
    has_rates = any(table.of("max_rate_t_h", "run_h") for table in layout.tables)
    if sheet := found.single.get("products") or found.single.get("rates"):
        table = _guess_table(sheet, sheet is routing, has_rates or routing not in (None, sheet), layout)
        names = list(table.names("product", layout.log, may_repeat=True).values())
        names = spelt_alike(names) if sheet is routing else names
    elif has_rates and found.orders:
        names = [table.text(row, "product") for table in layout.of("orders") for row in table.rows]
        names = spelt_alike(list(filter(None, [*names, *layout.end_products])))
    elif found.changeovers and not layout.is_book:
        layout.log.notes.append("there is no table of products, so only the changeovers take time")
        names = products_named(found.changeovers, layout.log)
    else:
        places = some((sheet.place for sheet in found.roles), 10) or "nothing"
        advice = ". Without it, the orders need run times, or the lines speeds" * bool(found.orders)
        layout.log.refuse("products", f"no such table, or it is empty; found {places}{advice}", is_lacking=True)
    layout.products = list(dict.fromkeys(names))
    with located((sheet or found.sources[0]).place):
        checks.check_size(len(layout.products), 1)
    if routing and routing is not sheet:
        _guess_routing(routing, layout)
    _find_stages(layout)
    for table in layout.of("products", "rates", "orders"):
        _add_tentative(table, layout)


def _guess_table(sheet: Sheet, is_routing: bool, has_rates: bool, layout: Layout) -> Table:
    """`has_rates` says that another table may give them."""
    unwanted = {"min_rate_t_h"} if layout.is_book else set(terms.AS_ORDERS)
    unwanted |= {"demand_t", *terms.AS_ORDERS} if layout.of("orders") else set()
    unwanted |= set() if layout.lines else {"line"}
    own = {key: term for key, term in terms.PRODUCTS.items() if key not in unwanted}
    own |= terms.ROUTING if is_routing else {}
    heading = replace(heading_of(sheet, terms.PRODUCTS, (), ["product"]), terms=own)
    with layout.log.as_a_whole():
        table = guess_columns("rates" if is_routing else "products", heading, layout)
    with layout.log.as_a_whole():
        _check_present(table, has_rates, layout)
    take_deadline_as_due(table)
    add_table(table, layout, may_be_bare=not table.of("max_rate_t_h"))
    return table


def _guess_routing(sheet: Sheet, layout: Layout) -> None:
    with layout.log.as_a_whole():
        table = guess_columns("rates", heading_of(sheet, terms.ROUTING, ("product", "line")), layout)
    if not table.of("max_rate_t_h"):
        layout.log.refuse(table.place, table.lacking("Rate (t/h)"))
    add_table(table, layout)


def _check_present(table: Table, has_rates: bool, layout: Layout) -> None:
    """Money may be left out, and in a cycle so may demand and rates together. A misspelt column is not left out."""
    has_runs = layout.is_book or any(own.rank < LAST for column, own in table.headers.items() if table.kind_of(column))
    needed = {"product", *["demand_t"] * has_runs, *["max_rate_t_h"] * (has_runs and not has_rates)}
    strange = (title for c, title in table.titles.items() if not (table.term_of(c, terms.PRODUCTS) or table.said(c)))
    others = {re.sub(r"\(.*", "", words(title)).strip(): title for title in strange}
    for key, example in _EXAMPLES.items():
        near = get_close_matches(words(example.partition(" (")[0]), others, n=1, cutoff=0.6 if key in needed else 0.8)
        if key in table.terms and not table.of(key) and (near or key in needed):
            advice = "a time per unit needs its unit, as in 'Time (min/t)'; " * (key == "max_rate_t_h")
            advice = f"is {others[near[0]]!r} meant? Else " if near else advice
            layout.log.lack(table.place, table.lacking(example, advice=advice))
    if table.of("raw_price_per_t") and not table.of("raw_usage"):
        layout.log.warn(table.place, "there is no column 'Raw usage', so it is taken to be 1")
    if table.of("price_per_t") and not table.of("raw_price_per_t"):
        layout.log.warn(table.place, "there is no column 'Raw price', so raw material is taken to be free")


def _find_stages(layout: Layout) -> None:
    """Stages are the names after the rates' headers that are no lines, and those in a routing's column Stage."""
    spellings: dict[str, str] = {}
    for table in layout.of("products", "rates"):
        by_row = dict.fromkeys(table.text(row, "stage") for row in table.rows)
        heads = [line_and_stage(table.headers[column].stage, layout.lines) for column in table.of("max_rate_t_h")]
        rates = [(line is None and not table.of("stage"), stage or own) for line, stage in heads for own in by_row]
        for stage in (stage for _, stage in rates if stage):
            spellings.setdefault(words(stage) or stage, stage)  # a name may be all punctuation
        with located(table.sheet.place):
            checks.check_size(1, len(spellings) or 1)
        # A name that is no line, beside a column without a stage, is most likely a misspelt line.
        stranger = next((stage for is_shared, stage in rates if is_shared and stage), "")
        unnamed = [is_shared for is_shared, stage in rates if not stage]
        if unnamed and (len(spellings) > 1 or (stranger and (any(unnamed) or is_near(stranger, layout.lines)))):
            cause = f"{unknown('line', stranger, layout.lines)} If it is a stage" if stranger and layout.lines else ""
            example = "Rate (t/h): Line 1: spinning" if layout.lines else "Rate (t/h): spinning"
            problem = f"{cause or 'with several stages'}, each rate must name its stage, as in {example!r}"
            layout.log.refuse(table.place, problem)
    layout.stages = list(spellings.values()) or layout.stages


def _add_tentative(table: Table, layout: Layout) -> None:
    """Add the columns that any table with a column Product may have, if they hold what their headers say."""
    lines = Labels(layout.lines)

    def is_setup(column: int, _: object) -> bool:
        is_figures = all(text[:1].isdigit() or len(text) < 2 for text in table.texts(column)[:1])  # unlike a group
        return bool(pattern(WORDS["changeover"]).search(table.titles[column])) and is_figures

    def names_lines(column: int, _: object) -> bool:
        return any(lines.find(name) is not None for text in table.texts(column) for name in (text, *split_names(text)))

    add_columns(table, _SETUPS, layout, is_setup)
    if table.kind != "orders":
        add_columns(table, terms.OPTIONS if layout.is_book else {}, layout, partial(has_figures, table))
        add_columns(table, terms.FACTOR if layout.is_book or table.of("max_rate_t_h") else {}, layout)
        add_columns(table, terms.texts("allowed_lines") if layout.lines else {}, layout, names_lines)
