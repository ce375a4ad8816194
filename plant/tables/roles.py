"""Which sheet is which table."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from spinplan.plant.tables import lines_table, settings_table
from spinplan.plant.tables.calendar_tables import kind_by_content
from spinplan.plant.tables.changeovers.changeover_set import COST, FIGURES, HOURS
from spinplan.plant.tables.changeovers.list_table import is_list
from spinplan.plant.tables.changeovers.matrix_table import square_labels
from spinplan.plant.tables.orders_table import is_orders
from spinplan.plant.tables.parsing.header_rows import HEADER_WITHIN, find_header_row
from spinplan.plant.tables.parsing.headers import Term, bracketed, find_term, words
from spinplan.plant.tables.parsing.units import MONEY, parse_unit
from spinplan.plant.tables.parsing.vocabulary import VOCABULARY, WORDS, either, pattern, unmodelled
from spinplan.plant.tables.products_table import ORDER_TERMS, PRODUCT_TERMS
from spinplan.plant.tables.sheets.regrouping import stacked_tables
from spinplan.plant.tables.sheets.sheet import Log, Sheet, as_text
from spinplan.plant.tables.split_products import Part, joined

_TABLES = {key: Term(names) for key, names in VOCABULARY["tables"].items()}
_COPY_MARK = re.compile(rf"(?i)^copy of |[\s_\-(（]*{either(WORDS['copies'])}[\s_\-)）\d.]*|\s*[(（]\d+[)）]$")
_NUMBERED = re.compile(r"(?i)^(?:table|tab\.?|表)\s*\d+[\s.:：、]*")


class Role(NamedTuple):
    table: str
    rest_of_name: str = ""
    is_by_name: bool = False
    is_doubtful: bool = False  # it is hidden, named like a copy, or not asked for: it must not displace another table
    is_guessed: bool = False  # a matrix that does not say what it holds


@dataclass
class Tables:
    single: dict[str, Sheet] = field(default_factory=dict)  # products, orders, lines and settings
    changeovers: dict[Sheet, Role] = field(default_factory=dict)  # the doubtful ones last
    calendars: dict[Sheet, str] = field(default_factory=dict)  # each holds "shifts" or "stops"
    sources: list[Sheet] = field(default_factory=list)


def find_tables(sheets: list[Sheet], log: Log) -> Tables:
    roles: dict[Sheet, Role | None] = {}
    for sheet in sheets:
        is_empty = all(cell is None for row in sheet.rows for cell in row)
        if is_empty and (role := _by_name(sheet.name)) and role.table in ("shifts", "stops"):  # as a failed export is
            log.warnings.append(f"{sheet.place}: is empty, so there are taken to be no {role.table}")
        if is_empty or sheet.name.lower() == "instructions":
            continue
        parts = stacked_tables(sheet, lambda part: _by_content(part) is not None)
        named = _by_name(sheet.name)
        for part in parts:
            role = (named if len(parts) == 1 else None) or _by_content(part)
            is_copy = bool(_COPY_MARK.search(sheet.name)) and (named is None or named.is_doubtful)
            roles[part] = role and role._replace(is_doubtful=sheet.is_hidden or is_copy)
    tables = Tables()
    for kind in ("products", "settings", "orders", "lines"):
        if own := {sheet: role for sheet, role in roles.items() if role and role.table == kind}:
            tables.single[kind] = _the_one(kind, own, tables.sources, log)
    for sheet, role in roles.items():
        if role and role.table in ("shifts", "stops") and not role.is_doubtful:
            tables.calendars[sheet] = role.table
            tables.sources.append(sheet)
    others = {sheet: role for sheet, role in roles.items() if role and role.table in ("list", *FIGURES)}
    named_ones = {role.table for role in others.values() if role.is_by_name and not role.is_doubtful}
    for sheet, role in others.items():
        is_extra = not role.is_by_name and (
            "list" in named_ones or role.table in named_ones or named_ones >= set(FIGURES)
        )
        others[sheet] = role._replace(is_doubtful=role.is_doubtful or is_extra or (role.is_guessed and len(others) > 1))
    tables.changeovers = dict(
        sorted(others.items(), key=lambda item: (item[1].is_doubtful, item[1].is_guessed, item[0].is_hidden))
    )
    for sheet in roles:
        if sheet not in tables.sources and sheet not in others:
            tell_unused(sheet, log)
        elif sheet.is_hidden and sheet in tables.sources:
            log.warnings.append(f"{sheet.place}: is hidden, and is read all the same")
    if "products" not in tables.single and (tables.single.keys() & {"orders", "lines"} or not others):
        found = ", ".join(sheet.place for sheet in list(roles)[:10]) or "nothing"
        log.fault("products", f"no such table, or it is empty; found {found}")
    log.raise_faults()
    tables.sources += others
    return tables


def tell_unused(sheet: Sheet, log: Log, reason: str = "") -> None:
    heads = " ".join([sheet.name, *(as_text(cell) for row in sheet.rows[:3] for cell in row[:20])])
    what = "the hidden sheet" if sheet.is_hidden else "the table"
    log.warnings.append(f"{sheet.place}: {what} is not used{f': {reason}' if reason else unmodelled(heads)}")


def _the_one(kind: str, roles: dict[Sheet, Role], sources: list[Sheet], log: Log) -> Sheet:
    """Of the sheets that could be this table. Those that are used join `sources`."""

    def rank(sheet: Sheet) -> tuple[bool, bool]:
        return roles[sheet].is_doubtful, not roles[sheet].is_by_name

    first, *others = sorted(roles, key=rank)
    parts = list(filter(None, [Part.of(first) if kind == "products" and others else None]))
    for sheet in others:
        part = Part.of(sheet) if parts else None
        if part and (part.adds_columns_to(parts) or (rank(sheet) == rank(first) and part.adds_rows_to(parts))):
            parts.append(part)
        elif rank(sheet) == rank(first) and (part is None or part.figures == parts[0].figures):
            log.fault(f"{first.place} and {sheet.place}", f"only one table of {kind} may be given")
    sources += [part.sheet for part in parts] or [first]
    if len(parts) < 2:
        return first
    log.notes.append(f"{(whole := joined(parts)).place}: are read as one table of products")
    return whole


def _by_name(text: str) -> Role | None:
    def role_of(name: str) -> Role | None:
        found = find_term(name, _TABLES) or find_term(name, FIGURES)
        # "Timetable" is no match, but "Lead time" and "Cost centres" would be.
        if found is None or (found.rest.strip() and not pattern(WORDS["changeover"]).search(name)):
            return None
        return Role(found.key, found.rest, is_by_name=True)

    if (bare := _COPY_MARK.sub("", text)) != text and (role := role_of(bare)):
        number = re.search(r"\s*\(\d+\)$", text)  # which may also be a stage's
        return role._replace(rest_of_name=role.rest_of_name + (number[0] if number else ""), is_doubtful=True)
    return role_of(text)


def _by_content(sheet: Sheet) -> Role | None:
    """For the likes of "Sheet1"."""
    if sheet.rows and {"activity", "start h"} <= {words(as_text(cell)).replace("(h)", "h") for cell in sheet.rows[0]}:
        return None  # a timetable that we have saved
    if is_orders(sheet) and find_header_row(sheet, PRODUCT_TERMS, ("max_rate_t_h",)) is None:
        return Role("orders")
    if find_header_row(sheet, settings_table.HEADERS, settings_table.HEADERS) is not None:
        return Role("settings")
    if kind := kind_by_content(sheet):
        return Role(kind)
    if is_list(sheet):
        return Role("list")
    if figure := _figure_named(sheet):
        return Role(figure)
    if (part := Part.of(sheet)) and part.figures - {(key, "") for key in ORDER_TERMS}:
        return Role("products")
    if find_header_row(sheet, PRODUCT_TERMS, ("demand_t", "max_rate_t_h")) is not None:
        return Role("products")
    if find_header_row(sheet, lines_table.TERMS, ("line",)) is not None and _has_a_lines_own_column(sheet):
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
