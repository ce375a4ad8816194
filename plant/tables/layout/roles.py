"""Which sheet is which table."""

import re
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from spinplan.plant.errors import some
from spinplan.plant.tables.changeovers.changeover_set import COST, FIGURES, HOURS
from spinplan.plant.tables.layout import settings as settings_table
from spinplan.plant.tables.layout.header_rows import HEADER_WITHIN, quoted
from spinplan.plant.tables.layout.heading import find_heading, heading_of
from spinplan.plant.tables.layout.lists import is_list
from spinplan.plant.tables.layout.matrices import square_labels
from spinplan.plant.tables.layout.rate_tables import routing_lines, with_rate_titles
from spinplan.plant.tables.layout.split import Part, joined
from spinplan.plant.tables.orders.columns import is_orders
from spinplan.plant.tables.parsing.contents import CANCELLED, FINISHED, status_of
from spinplan.plant.tables.parsing.headers import IGNORE, Term, bracketed, find_term, term, words
from spinplan.plant.tables.parsing.labels import spelt_alike
from spinplan.plant.tables.parsing.moments import says_date
from spinplan.plant.tables.parsing.units import MONEY, TIME, parse_unit
from spinplan.plant.tables.parsing.vocabulary import VOCABULARY, WORDS, either, pattern, unmodelled
from spinplan.plant.tables.products.columns import ORDER_TERMS, PRODUCT_TERMS
from spinplan.plant.tables.reading import lines as lines_table
from spinplan.plant.tables.reading.calendars import kind_by_content
from spinplan.plant.tables.sheets.regrouping import listing_sheet, stacked_tables, tables_abreast
from spinplan.plant.tables.sheets.sheet import Cell, Log, Sheet, as_text

_TABLES = {key: Term(names) for key, names in VOCABULARY["tables"].items() if key != "rates"}
COPY_MARK = re.compile(rf"(?i)^copy of |[\s_\-(（]*{either(WORDS['copies'])}[\s_\-)）\d.]*|\s*[(（]\d+[)）]$")
_DATE_TERMS = {
    key: term(key, kind=TIME) for key in ("due_h", "deadline_h", "release_h", "available_from_h", "begin", "finish")
}
_NAMED_RATE = {"rate": replace(PRODUCT_TERMS["max_rate_t_h"], by_unit=None)}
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


@dataclass
class Tables:
    single: dict[str, Sheet] = field(default_factory=dict)  # products, routing, lines and settings
    orders: list[Sheet] = field(default_factory=list)
    changeovers: dict[Sheet, Role] = field(default_factory=dict)  # the doubtful ones last
    calendars: dict[Sheet, str] = field(default_factory=dict)  # each holds "shifts" or "stops"
    sources: list[Sheet] = field(default_factory=list)
    unused: dict[Sheet, Role | None] = field(default_factory=dict)

    def date_cells(self) -> list[Cell]:
        """Those below a header that names a date. An order or a product may be called 1-20-48."""
        sheets = [
            *self.orders,
            *self.calendars,
            *(self.single[key] for key in ("products", "lines") if key in self.single),
        ]
        cells = []
        for sheet in sheets:
            titles = ((row, c) for row in range(min(len(sheet.rows), HEADER_WITHIN)) for c in sheet.filled(row))
            tops = {c: row for row, c in reversed(list(titles)) if _heads_dates(sheet.cell(row, c))}
            cells += [sheet.cell(row, c) for c, top in tops.items() for row in range(top + 1, len(sheet.rows))]
        return cells


def _heads_dates(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell[0].isdigit() and (says_date(cell) or bool(find_term(cell, _DATE_TERMS)))


def find_tables(sheets: list[Sheet], declared: dict[Sheet, str], log: Log) -> Tables:
    """`declared` has the names that the user gives to some sheets."""
    roles: dict[Sheet, Role | None] = {}
    for sheet in sheets:
        if declared.get(sheet) != IGNORE:
            roles |= _roles_in(sheet, declared.get(sheet), log)
    roles = _with_rate_tables(roles)
    tables = Tables()
    for kind in ("products", "routing", "settings", "lines"):
        if own := {sheet: role for sheet, role in roles.items() if role and role.table == kind}:
            tables.single[kind] = _the_one(kind, own, tables.sources, log)
    orders = {sheet: role for sheet, role in roles.items() if role and role.table == "orders"}
    tables.orders = [sheet for sheet, role in orders.items() if role.rank == min(one.rank for one in orders.values())]
    if len(tables.orders) > 1:
        log.warnings.append(f"{some((sheet.place for sheet in tables.orders), 8)}: are read as one table of orders")
    for sheet, role in roles.items():
        if role and role.table in ("shifts", "stops") and not role.is_doubtful:
            tables.calendars[sheet] = role.table
    tables.sources += [*tables.orders, *tables.calendars]
    log.warnings += [
        f"{sheet.place}: is hidden, and is read all the same" for sheet in tables.sources if sheet.is_hidden
    ]
    tables.changeovers = _changeovers(roles)
    tables.sources += tables.changeovers
    tables.unused = {sheet: role for sheet, role in roles.items() if sheet not in tables.sources}
    log.raise_faults()
    return tables


def _roles_in(sheet: Sheet, declared: str | None, log: Log) -> dict[Sheet, Role | None]:
    """Of the tables on one sheet."""
    named = _by_name(declared or sheet.name)
    is_empty = all(cell is None for row in sheet.rows for cell in row)
    if is_empty and named and named.table in ("orders", "lines", "shifts", "stops"):  # as a failed export is
        log.doubt(sheet.place, f"is empty, so there are taken to be no {named.table}", "fill it, or delete it")
    if is_empty or (sheet.name.lower() == "instructions" and not declared):
        return {}
    if named and named.table == "list" and not is_list(sheet) and square_labels(sheet):
        figure = COST if parse_unit(named.rest_of_name, MONEY) else _figure_named(sheet) or HOURS
        named = named._replace(table=figure)
    if declared:
        return {sheet: named and named._replace(is_declared=True, is_doubtful=False)}
    parts = stacked_tables(sheet, _is_table)
    parts = parts if named else [one for part in parts for one in tables_abreast(part, _is_table)]
    is_copy = bool(COPY_MARK.search(sheet.name)) and (named is None or named.is_doubtful)
    is_past = not named and any(status_of(word) in (FINISHED, CANCELLED) for word in words(sheet.name).split())
    roles = {part: (named if len(parts) == 1 else None) or _by_content(part) for part in parts}
    return {
        part: role and role._replace(is_doubtful=sheet.is_hidden or is_copy or is_past) for part, role in roles.items()
    }


def _is_table(sheet: Sheet) -> bool:
    return _by_content(sheet) is not None


def _with_rate_tables(roles: dict[Sheet, Role | None]) -> dict[Sheet, Role | None]:
    """Only the lines' names tell these from other tables. Without a table of lines, a routing gives one."""
    listing = (sheet for sheet, role in roles.items() if role and role.table == "lines")
    lines = [name for sheet in listing for name in heading_of(sheet, lines_table.TERMS, ["line"]).texts_under("line")]
    has_orders = any(role and role.table == "orders" for role in roles.values())
    found: dict[Sheet, Role | None] = {}
    for sheet, role in roles.items():
        if role is None or role.table == "products":
            holds_products = bool(role and role.is_by_name)
            titled = with_rate_titles(sheet, lines, holds_products)
            like = role or Role("", is_doubtful=sheet.is_hidden or bool(COPY_MARK.search(sheet.name)))
            if named := routing_lines(titled, lines, holds_products, has_orders):
                role = like._replace(table="routing")
                if not lines and not role.is_doubtful:
                    lines = spelt_alike(named)
                    found[listing_sheet(sheet, "Line", lines)] = Role("lines")
            elif role is None and titled is not sheet:
                role = like._replace(table="products")
            sheet = titled
        found[sheet] = role
    return found


def _changeovers(roles: dict[Sheet, Role | None]) -> dict[Sheet, Role]:
    own = {sheet: role for sheet, role in roles.items() if role and role.table in ("list", *FIGURES)}
    named_ones = {role.table for role in own.values() if role.is_by_name and not role.is_doubtful}
    declared = {role.table for role in own.values() if role.is_declared}
    for sheet, role in own.items():
        is_extra = not role.is_by_name and (
            "list" in named_ones or role.table in named_ones or named_ones >= set(FIGURES)
        )
        is_extra |= role.table in declared and not role.is_declared
        own[sheet] = role._replace(is_doubtful=role.is_doubtful or is_extra or (role.is_guessed and len(own) > 1))
    return dict(sorted(own.items(), key=lambda item: (item[1].is_doubtful, item[1].is_guessed, item[0].is_hidden)))


def _the_one(kind: str, roles: dict[Sheet, Role], sources: list[Sheet], log: Log) -> Sheet:
    """Of the sheets that could be this table. Those that are used join `sources`."""
    first, *others = sorted(roles, key=lambda sheet: roles[sheet].rank)
    parts = list(filter(None, [Part.of(first) if kind == "products" and others else None]))
    for sheet in others:
        part = Part.of(sheet) if parts else None
        is_equal = roles[sheet].rank == roles[first].rank
        if part and (part.adds_columns_to(parts) or (is_equal and part.adds_rows_to(parts))):
            parts.append(part)
        elif is_equal and (part is None or part.figures == parts[0].figures):
            remedy = f"leave one out, as with --table {IGNORE}={quoted(sheet.name)}"
            log.fault(f"{first.place} and {sheet.place}", f"only one table of {kind} may be given; {remedy}")
    sources += [part.sheet for part in parts] or [first]
    if len(parts) < 2:
        return first
    log.notes.append(f"{(whole := joined(parts)).place}: are read as one table of products")
    return whole


def _by_name(text: str) -> Role | None:
    def role_of(name: str) -> Role | None:
        found = find_term(name, _TABLES) or find_term(name, FIGURES)
        if found and found.key == "list" and parse_unit(found.rest, TIME):  # as "Changeovers (min)"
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


def _by_content(sheet: Sheet) -> Role | None:
    """For the likes of "Sheet1"."""
    if is_a_saved_plan(sheet):
        return None
    if is_orders(sheet) and not find_heading(sheet, _NAMED_RATE, _NAMED_RATE):
        return Role("orders")
    if find_heading(sheet, settings_table.HEADERS, settings_table.HEADERS):
        return Role("settings")
    if kind := kind_by_content(sheet):
        return Role(kind)
    if is_list(sheet):
        return Role("list")
    has_rates = find_heading(sheet, PRODUCT_TERMS, ("product", "max_rate_t_h"))
    if not has_rates and (figure := _figure_named(sheet)):
        return Role(figure)
    if (part := Part.of(sheet)) and part.figures - {(key, "") for key in ORDER_TERMS}:
        return Role("products")
    if find_heading(sheet, PRODUCT_TERMS, ("demand_t", "max_rate_t_h")):
        return Role("products")
    if find_heading(sheet, lines_table.TERMS, ("line",)) and _has_a_lines_own_column(sheet):
        return Role("lines")
    if not has_rates and find_heading(sheet, PRODUCT_TERMS, ("line", "max_rate_t_h")):
        return Role("lines")
    if not square_labels(sheet) or unmodelled(sheet.name):
        return None
    return Role(COST if pattern(FIGURES[COST].names).search(sheet.name) else HOURS, is_guessed=True)


def _figure_named(sheet: Sheet) -> str | None:
    """By a corner or a title."""
    for row in range(min(len(sheet.rows), HEADER_WITHIN)):
        text = next((sheet.text(row, column) for column in sheet.filled(row)), "")
        role = _by_name(_NUMBERED.sub("", text)) or _by_name(re.sub(r"\s*[(（].*", "", text))
        if role and role.table in FIGURES and (len(sheet.filled(row)) > 2 or square_labels(sheet)):
            return role.table
    corner = found[0] if (found := square_labels(sheet)) else ""
    for unit in (corner, *bracketed(corner)):
        for figure in (COST, HOURS):
            if parse_unit(unit, FIGURES[figure].kind or MONEY):
                return figure
    return None


def _has_a_lines_own_column(sheet: Sheet) -> bool:
    """Many tables have the columns Line and Product; a saved timetable does."""
    texts = (cell for row in sheet.rows[:HEADER_WITHIN] for cell in row if isinstance(cell, str))
    return any(re.match(r"(?i)current|available|当前|可用", text) for text in texts)
