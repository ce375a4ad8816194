"""These functions guess which sheet is which table, by its name or else by its headers."""

import re
from dataclasses import replace
from typing import NamedTuple

from spinplan.plant.tables.layout import settings, terms
from spinplan.plant.tables.layout.header_rows import HEADER_WITHIN
from spinplan.plant.tables.layout.lists import is_list
from spinplan.plant.tables.layout.matrices import square_labels
from spinplan.plant.tables.layout.split import Part
from spinplan.plant.tables.layout.table import find_heading
from spinplan.plant.tables.layout.terms import CHANGEOVERS, COST, HOURS, PRODUCTS
from spinplan.plant.tables.parsing.contents import CANCELLED, FINISHED, status_of
from spinplan.plant.tables.parsing.headers import Term, bracketed, find_term, quoted, words
from spinplan.plant.tables.parsing.units import MONEY, TIME, parse_unit
from spinplan.plant.tables.parsing.vocabulary import VOCABULARY, WORDS, either, pattern, unmodelled
from spinplan.plant.tables.sheets.regrouping import stacked_tables, tables_abreast
from spinplan.plant.tables.sheets.sheet import Log, Sheet, as_text

CALENDARS = "shifts", "stops", "crew"
COPY_MARK = re.compile(rf"(?i)^copy of |[\s_\-(（]*{either(WORDS['copies'])}[\s_\-)）\d.]*|\s*[(（]\d+[)）]$")
_TABLES = {key: Term(names) for key, names in VOCABULARY["tables"].items() if key != "rates"}
_NAMED_RATE = {"rate": replace(PRODUCTS["max_rate_t_h"], by_unit=None)}
_NUMBERED = re.compile(r"(?i)^(?:table|tab\.?|表)\s*\d+[\s.:：、]*")


class Role(NamedTuple):
    table: str
    rest_of_name: str = ""
    is_by_name: bool = False
    is_doubtful: bool = False  # it is hidden, named like a copy, or not asked for: it must not displace another table
    is_guessed: bool = False  # a matrix that does not say what it holds
    is_declared: bool = False  # by the user

    @property
    def rank(self) -> tuple[bool, bool, bool]:
        """Of the sheets that could be one table, the lowest is read."""
        return not self.is_declared, self.is_doubtful, not self.is_by_name


def roles_in(sheet: Sheet, declared: str | None, is_alone: bool, log: Log) -> dict[Sheet, Role | None]:
    """Give the tables on one sheet. `declared` is the name that the user gives it."""
    named = role_by_name(declared or sheet.name)
    if named and named.table == "changeovers" and not is_list(sheet) and square_labels(sheet):
        named = named._replace(table=COST if parse_unit(named.rest_of_name, MONEY) else _figure_named(sheet) or HOURS)
    if declared:
        return {sheet: named and named._replace(is_declared=True, is_doubtful=False)}
    parts = stacked_tables(sheet, _by_content)
    parts = parts if named else [one for part in parts for one in tables_abreast(part, _by_content)]
    is_copy = bool(COPY_MARK.search(sheet.name)) and (named is None or named.is_doubtful)
    is_past = not named and any(status_of(word) in (FINISHED, CANCELLED) for word in words(sheet.name).split())
    roles = {part: (named if len(parts) == 1 else None) or _by_content(part, is_alone) for part in parts}
    is_doubtful = sheet.is_hidden or is_copy or is_past
    if len(parts) == 1 and not (named or is_doubtful or is_alone) and (role := roles[sheet]):
        is_doubtful = _doubt_name(sheet, role.table, log)
    return {part: role and role._replace(is_doubtful=is_doubtful) for part, role in roles.items()}


def _doubt_name(sheet: Sheet, table: str, log: Log) -> bool:
    """Doubt a table whose name says otherwise than its headers, and tell whether it is therefore not to be read.

    Many things have days and hours. So the name of a calendar must say what it is, or nothing at all.
    """
    related = {"products": "by_product", "shifts": "breaks", "crew": "people"}
    related |= dict.fromkeys(("changeovers", COST, HOURS), "changeover")
    own = "|".join([VOCABULARY["tables"].get(table, ""), WORDS.get(related.get(table, ""), "")])
    is_foreign = pattern(WORDS["other_tables"]).search(sheet.name)
    if table in ("shifts", "stops") and is_foreign:
        return True
    says_something = re.search(r"[^\W\d_]", pattern(WORDS["any_table"]).sub("", sheet.name))
    is_own = pattern(own).search(sheet.name)
    names_another = any(pattern(other.names).search(sheet.name) for other in _TABLES.values())
    if not is_own and (is_foreign or names_another or (table in CALENDARS and says_something)):
        name, table = quoted(sheet.name), table.removesuffix("_h")
        remedy = f"if that is right give --table {table}={name}, and otherwise --table ignore={name}"
        problem = f"is read as the table {table} for its headers, although its name does not say so"
        log.doubt(sheet.place, problem, remedy)
    return False


def role_by_name(text: str) -> Role | None:
    def role_of(name: str) -> Role | None:
        found = find_term(name, _TABLES) or find_term(name, CHANGEOVERS)
        if found and found.key == "changeovers" and parse_unit(found.rest, TIME):  # as "Changeovers (min)"
            return Role(HOURS, found.rest, is_by_name=True)
        # "Timetable" is no match, but "Lead time" and "Cost centres" would be.
        if found is None or (found.rest.strip() and not pattern(WORDS["changeover"]).search(name)):
            return None
        return Role(found.key, found.rest, is_by_name=True)

    if (bare := COPY_MARK.sub("", text)) != text and (role := role_of(bare)):
        number = re.search(r"\s*\(\d+\)$", text)  # which may also be a stage's
        return role._replace(rest_of_name=role.rest_of_name + (number[0] if number else ""), is_doubtful=True)
    return role_of(text)


def is_a_saved_plan(sheet: Sheet) -> bool:
    titles = {words(as_text(cell)).replace("(h)", "h") for row in sheet.rows[:1] for cell in row}
    return {"activity", "start h"} <= titles


def _by_content(sheet: Sheet, is_alone: bool = False) -> Role | None:
    """Give the role of a sheet with a name such as "Sheet1"."""
    if is_a_saved_plan(sheet):
        return None
    if _is_orders(sheet, is_alone):
        return Role("orders")
    if find_heading(sheet, settings.HEADERS, settings.HEADERS):
        return Role("settings")
    if find_heading(sheet, terms.CREW, ("teams", "days", "begin", "finish")):
        return Role("crew")
    if find_heading(sheet, terms.SHIFTS, ("days", "begin", "finish")):
        return Role("shifts")
    stops = find_heading(sheet, terms.STOPS, ("begin", "finish", "reason"), ("begin", "duration", "reason"))
    if stops and any(map(pattern("reason|原因").fullmatch, stops.titles.values())):
        return Role("stops")
    if is_list(sheet):
        return Role("changeovers")
    has_rates = find_heading(sheet, PRODUCTS, ("product", "max_rate_t_h"))
    if not has_rates and (figure := _figure_named(sheet)):
        return Role(figure)
    has_figures = (part := Part.of(sheet)) and part.figures - {(key, "") for key in terms.AS_ORDERS}
    if has_figures or find_heading(sheet, PRODUCTS, ("demand_t", "max_rate_t_h")):
        return Role("products")
    # Many tables have the columns Line and Product; a saved timetable does.
    lines = find_heading(sheet, terms.LINES, ["line"])
    if lines and any(re.match(r"(?i)current|available|当前|可用", title) for title in lines.titles.values()):
        return Role("lines")
    if not has_rates and find_heading(sheet, PRODUCTS, ("line", "max_rate_t_h")):
        return Role("lines")
    if not square_labels(sheet) or unmodelled(sheet.name):
        return None
    return Role(COST if pattern(CHANGEOVERS[COST].names).search(sheet.name) else HOURS, is_guessed=True)


def _is_orders(sheet: Sheet, is_alone: bool) -> bool:
    """Many lists have a number, an item and a quantity. Those need a due date too, and without a number a status.

    With rates it is a table of products, unless it stands alone or its name says otherwise.
    """
    may_have_rates = is_alone or pattern(_TABLES["orders"].names).search(sheet.name)
    if not may_have_rates and find_heading(sheet, _NAMED_RATE, _NAMED_RATE):
        return False
    needed = ("order", "product", "quantity_t")
    sure = terms.ORDERS | {"order": replace(terms.ORDERS["order"], last="")}
    dated = [(*sign, key) for sign in (needed, (*needed[1:], "status")) for key in ("due_h", "deadline_h")]
    return bool(find_heading(sheet, sure, needed) or find_heading(sheet, terms.ORDERS, *dated))


def _figure_named(sheet: Sheet) -> str | None:
    """Give the figure of changeovers that a corner or a title names."""
    for row in range(min(len(sheet.rows), HEADER_WITHIN)):
        text = next((sheet.text(row, column) for column in sheet.filled(row)), "")
        role = role_by_name(_NUMBERED.sub("", text)) or role_by_name(re.sub(r"\s*[(（].*", "", text))
        if role and role.table in CHANGEOVERS and (len(sheet.filled(row)) > 2 or square_labels(sheet)):
            return role.table
    corner = found[0] if (found := square_labels(sheet)) else ""
    units = ((figure, unit) for unit in (corner, *bracketed(corner)) for figure in CHANGEOVERS)
    return next((figure for figure, unit in units if parse_unit(unit, CHANGEOVERS[figure].kind or MONEY)), None)
