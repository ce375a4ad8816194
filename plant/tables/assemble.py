"""From sheets to a plant: which sheet is which table, and what they say together."""

from pathlib import Path

import numpy as np

from spinplan.plant.checks import Floats
from spinplan.plant.errors import unknown
from spinplan.plant.model import HOURS_PER_YEAR, Plant
from spinplan.plant.tables import products_table, settings_table
from spinplan.plant.tables.changeovers.changeover_set import FIGURES, ChangeoverSet, TableFault
from spinplan.plant.tables.changeovers.list_table import is_list, read_list
from spinplan.plant.tables.changeovers.matrix_table import read_matrix
from spinplan.plant.tables.parsing.columns import HEADER_WITHIN, find_header_row
from spinplan.plant.tables.parsing.headers import Term, find_term
from spinplan.plant.tables.parsing.labels import Labels
from spinplan.plant.tables.parsing.numbers import Numbers
from spinplan.plant.tables.products_table import Products
from spinplan.plant.tables.sheets.sheet import Log, Sheet

DEFAULT_SHIPPING = "period-end"
_TABLES = {
    "products": Term("products|product|product data|产品|产品数据|产品相关数据"),
    "settings": Term("settings|setting|设置|参数"),
    "list": Term("changeovers|changeover|changeover list|转换|切换"),
}
_Role = tuple[str, str]  # which table, and the rest of its name


def _role_by_name(text: str) -> _Role | None:
    role = find_term(text, _TABLES) or find_term(text, FIGURES)
    # "Timetable" is no match, but "Lead time" and "Cost centres" would be.
    is_vague = (
        role
        and role[0] in FIGURES
        and role[1].strip()
        and not any(word in text.lower() for word in ("changeover", "setup", "转换", "切换"))
    )
    return None if is_vague else role


def _role_by_content(sheet: Sheet) -> _Role | None:
    """For the likes of "Sheet1"."""
    if find_header_row(sheet, products_table.TERMS, ("demand_t", "max_rate_t_h")) is not None:
        return "products", ""
    if find_header_row(sheet, settings_table.HEADERS) is not None:
        return "settings", ""
    if is_list(sheet):
        return "list", ""
    for cells in sheet.rows[:HEADER_WITHIN]:
        text = next((cell for cell in cells if cell is not None), None)
        if isinstance(text, str) and len(cells) > 2 and (role := _role_by_name(text)) and role[0] in FIGURES:
            return role[0], ""
    return None


def _roles(sheets: list[Sheet], log: Log) -> dict[Sheet, _Role]:
    filled = [sheet for sheet in sheets if any(cell is not None for row in sheet.rows for cell in row)]
    roles = {sheet: role for sheet in filled if (role := _role_by_name(sheet.name))}
    taken = {role[0] for role in roles.values()}
    if "list" in taken or taken >= set(FIGURES):
        taken |= {"list", *FIGURES}
    for sheet in (sheet for sheet in filled if sheet not in roles):
        role = None if sheet.name.lower() == "instructions" else _role_by_content(sheet)
        if role and role[0] not in taken:
            roles[sheet] = role
        else:
            log.notes.append(f"{sheet.place}: ignored")
    for table in ("products", "settings"):
        places = [sheet.place for sheet, role in roles.items() if role[0] == table]
        if len(places) > 1:
            log.fault(" and ".join(places), f"only one table of {table} may be given")
        elif not places and table == "products":
            found = ", ".join(sheet.place for sheet in filled[:10]) or "nothing"
            log.fault("products", f"no such table, or it is empty; found {found}")
    log.raise_faults()
    return roles


def assemble(sheets: list[Sheet], default_name: str, holding_rate: float | None, log: Log) -> tuple[Plant, list[Path]]:
    """The plant, and the files that it was read from. `holding_rate` overrides the tables."""
    roles = _roles(sheets, log)
    numbers, settings = Numbers(list(roles)), settings_table.TableSettings()
    by_table = {role[0]: sheet for sheet, role in roles.items()}
    if "settings" in by_table:
        settings = settings_table.read_settings(by_table["settings"], numbers, log)
    products = products_table.read_products(by_table["products"], numbers, log)
    if holding_rate is not None or "holding_rate_per_year" not in settings.places or not log.faults:
        products.figures["holding_per_t_h"] = _holding(products, holding_rate, settings, by_table["products"], log)

    first = settings.texts.get("first_product")
    if first is not None and (number := Labels(products.names).find(first)) is not None:
        first = products.names[number]
    elif first is not None:
        log.fault(settings.places["first_product"], unknown("product", first, products.names))
    if "shipping" not in settings.texts:
        log.notes.append(f"shipping is not set; the default is {DEFAULT_SHIPPING}")

    changeovers = ChangeoverSet(products, numbers, log)
    for sheet, (table, rest_of_name) in roles.items() if len(products.names) > 1 else ():
        try:
            if table == "list" or (table in FIGURES and is_list(sheet)):
                read_list(sheet, table if table in FIGURES else None, rest_of_name, changeovers)
            elif table in FIGURES:
                read_matrix(sheet, table, rest_of_name, changeovers)
        except TableFault as fault:
            log.fault(*fault.args)
    cost, hours = changeovers.finish()
    log.raise_faults()
    plant = Plant(
        name=settings.texts.get("name", default_name),
        currency=numbers.currency,
        shipping=settings.texts.get("shipping", DEFAULT_SHIPPING),
        stages=products.stages,
        products=products.names,
        changeover_cost=cost,
        changeover_time_h=hours,
        max_cycle_h=settings.figures.get("max_cycle_h"),
        changeover_budget=settings.figures.get("changeover_budget"),
        first_product=first,
        **products.figures,
    )
    return plant, [sheet.path for sheet in roles]


def _holding(
    products: Products, override: float | None, settings: settings_table.TableSettings, sheet: Sheet, log: Log
) -> Floats:
    """A product's own holding cost, or else its price times the yearly rate."""
    own, rate = products.figures["holding_per_t_h"], settings.figures.get("holding_rate_per_year", override)
    blank = np.isnan(own)
    if override is not None or not blank.any():
        if override is None and rate is not None:
            log.notes.append("holding_rate_per_year is not used: every product has a holding cost of its own")
        return np.where(blank, 0.0, own)  # an override is applied to the finished plant
    if rate is not None:
        log.notes.append(
            f"holding cost of {blank.sum()} products: {rate:.2%} of the price per year ({HOURS_PER_YEAR:,} h)"
        )
        return np.where(blank, products.figures["price_per_t"] * rate / HOURS_PER_YEAR, own)
    if not products.holding_places:
        log.fault(
            sheet.place,
            "no holding cost; add a column 'Holding (per t per h)', or the setting holding_rate_per_year",
        )
    for i in np.flatnonzero(blank) if products.holding_places else ():
        if not any(fault.startswith(f"{products.holding_places[i]}:") for fault in log.faults):
            log.fault(
                products.holding_places[i],
                f"product {products.names[i]!r}: the holding cost is blank, and holding_rate_per_year is not set",
            )
    return own
