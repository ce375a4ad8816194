"""Which sheet is which table."""

import re

from spinplan.plant.tables import lines_table, settings_table
from spinplan.plant.tables.changeovers.changeover_set import FIGURES
from spinplan.plant.tables.changeovers.list_table import is_list
from spinplan.plant.tables.orders_table import is_orders
from spinplan.plant.tables.parsing.columns import HEADER_WITHIN, find_header_row
from spinplan.plant.tables.parsing.headers import Term, find_term
from spinplan.plant.tables.products_table import PRODUCT_TERMS
from spinplan.plant.tables.sheets.sheet import Log, Sheet, as_text

_TABLES = {
    "products": Term("products|product|product data|产品|产品数据|产品相关数据"),
    "orders": Term("orders|order|order book|order list|订单|订单表|订单列表"),
    "lines": Term("lines|line|machines|生产线|产线"),
    "settings": Term("settings|setting|设置|参数"),
    "list": Term("changeovers|changeover|changeover list|转换|切换"),
}


Role = tuple[str, str]  # which table, and the rest of its name


def _role_by_name(text: str) -> Role | None:
    role = find_term(text, _TABLES) or find_term(text, FIGURES)
    # "Timetable" is no match, but "Lead time" and "Cost centres" would be.
    is_vague = (
        role
        and role[0] in FIGURES
        and role[1].strip()
        and not any(word in text.lower() for word in ("changeover", "setup", "转换", "切换"))
    )
    return None if is_vague else role


def _role_by_content(sheet: Sheet) -> Role | None:
    """For the likes of "Sheet1"."""
    if sheet.rows and {"activity", "start_h"} <= set(map(as_text, sheet.rows[0])):  # a timetable that we have saved
        return None
    if find_header_row(sheet, PRODUCT_TERMS, ("demand_t", "max_rate_t_h")) is not None:
        return "products", ""
    if find_header_row(sheet, settings_table.HEADERS) is not None:
        return "settings", ""
    if is_orders(sheet):
        return "orders", ""
    if find_header_row(sheet, lines_table.TERMS, ("line",)) is not None and _has_a_lines_own_column(sheet):
        return "lines", ""
    if is_list(sheet):
        return "list", ""
    for cells in sheet.rows[:HEADER_WITHIN]:
        text = next((cell for cell in cells if cell is not None), None)
        if isinstance(text, str) and len(cells) > 2 and (role := _role_by_name(text)) and role[0] in FIGURES:
            return role[0], ""
    return None


def _has_a_lines_own_column(sheet: Sheet) -> bool:
    """Many tables have the columns Line and Product; a saved timetable does."""
    texts = (cell for row in sheet.rows[:HEADER_WITHIN] for cell in row if isinstance(cell, str))
    return any(re.match(r"(?i)current|available|当前|可用", text) for text in texts)


def find_roles(sheets: list[Sheet], log: Log) -> dict[Sheet, Role]:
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
            (log.notes if sheet.name.lower() == "instructions" else log.warnings).append(f"{sheet.place}: is ignored")
    for table in ("products", "settings", "orders", "lines"):
        places = [sheet.place for sheet, role in roles.items() if role[0] == table]
        if len(places) > 1:
            log.fault(" and ".join(places), f"only one table of {table} may be given")
        elif not places and table == "products":
            found = ", ".join(sheet.place for sheet in filled[:10]) or "nothing"
            log.fault("products", f"no such table, or it is empty; found {found}")
    log.raise_faults()
    return roles
