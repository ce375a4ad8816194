"""Several sheets may claim to be one table. These functions choose those that are read.

Rates by product and line may be a matrix, or a *routing* with a row for each pair.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from spinplan.plant.errors import some
from spinplan.plant.tables.layout.header_rows import HEADER_WITHIN
from spinplan.plant.tables.layout.roles import CALENDARS, COPY_MARK, Role, role_by_name, roles_in
from spinplan.plant.tables.layout.split import Part, joined
from spinplan.plant.tables.layout.table import find_heading, heading_of
from spinplan.plant.tables.layout.terms import CHANGEOVERS, LINES, PRODUCTS, RATE, ROUTING
from spinplan.plant.tables.parsing import units
from spinplan.plant.tables.parsing.contents import holds
from spinplan.plant.tables.parsing.headers import IGNORE, SURE, find_term, quoted, split_stage, without_brackets
from spinplan.plant.tables.parsing.labels import Labels, spelt_alike, split_names
from spinplan.plant.tables.parsing.vocabulary import VOCABULARY, WORDS, pattern
from spinplan.plant.tables.sheets.regrouping import transposed
from spinplan.plant.tables.sheets.sheet import Log, Sheet, folded

_NAME = pattern(VOCABULARY["tables"]["rates"])


@dataclass
class Chosen:
    roles: dict[Sheet, Role | None] = field(default_factory=dict)  # of all sheets that are filled
    single: dict[str, Sheet] = field(default_factory=dict)  # products, rates, lines and settings
    orders: list[Sheet] = field(default_factory=list)
    calendars: dict[Sheet, Role] = field(default_factory=dict)
    changeovers: dict[Sheet, Role] = field(default_factory=dict)  # the doubtful ones last
    sources: list[Sheet] = field(default_factory=list)  # all of these
    empty: dict[Sheet, str] = field(default_factory=dict)  # each with the table that it is named for
    routed_lines: list[str] = field(default_factory=list)  # those of a routing, where there is no table of lines


def choose_tables(sheets: list[Sheet], declared: dict[Sheet, str], log: Log) -> Chosen:
    """`declared` has the names that the user gives to some sheets."""
    found = Chosen()
    for sheet in (sheet for sheet in sheets if declared.get(sheet, sheet.name.lower()) not in (IGNORE, "instructions")):
        if any(cell is not None for row in sheet.rows for cell in row):
            found.roles |= roles_in(sheet, declared.get(sheet), len(sheets) == 1, log)
        elif named := role_by_name(declared.get(sheet, sheet.name)):
            found.empty[sheet] = named.table
    _find_rate_tables(found)

    def claiming(*kinds: str) -> dict[Sheet, Role]:
        return {sheet: role for sheet, role in found.roles.items() if role and role.table in kinds}

    for kind in ("products", "rates", "settings", "lines"):
        if own := claiming(kind):
            found.single[kind] = _the_one(kind, own, found.sources, log)
    orders = claiming("orders")
    found.orders = [sheet for sheet, role in orders.items() if role.rank == min(one.rank for one in orders.values())]
    if len(found.orders) > 1:
        log.warn(some((sheet.place for sheet in found.orders), 8), "are read as one table of orders")
    found.calendars = {sheet: role for sheet, role in claiming(*CALENDARS).items() if not role.is_doubtful}
    found.sources += [*found.orders, *found.calendars]
    for sheet in (sheet for sheet in found.sources if sheet.is_hidden):
        log.warn(sheet.place, "is hidden, and is read all the same")
    found.changeovers = _changeovers(claiming("changeovers", *CHANGEOVERS))
    found.sources += found.changeovers
    log.raise_faults()
    return found


def _find_rate_tables(found: Chosen) -> None:
    """Only the lines' names tell these from other tables. Without a table of lines, a routing gives them."""
    roles, found.roles = found.roles, {}
    listing = (sheet for sheet, role in roles.items() if role and role.table == "lines")
    lines = [name for sheet in listing for name in heading_of(sheet, LINES, ["line"]).texts_under("line")]
    has_orders = any(role and role.table == "orders" for role in roles.values())
    for sheet, role in roles.items():
        if role is None or role.table == "products":
            holds_products = bool(role and role.is_by_name)
            titled = with_rate_titles(sheet, lines, holds_products)
            like = role or Role("", is_doubtful=sheet.is_hidden or bool(COPY_MARK.search(sheet.name)))
            if named := routing_lines(titled, lines, holds_products, has_orders):
                role = like._replace(table="rates")
                if not lines and not role.is_doubtful:
                    lines = found.routed_lines = list(dict.fromkeys(spelt_alike(named)))
            elif role is None and titled is not sheet:
                role = like._replace(table="products")
            sheet = titled
        found.roles[sheet] = role


def _changeovers(roles: dict[Sheet, Role]) -> dict[Sheet, Role]:
    """One that was not asked for is doubtful beside those that were."""
    named = {role.table for role in roles.values() if role.is_by_name and not role.is_doubtful}
    declared = {role.table for role in roles.values() if role.is_declared}
    for sheet, role in roles.items():
        is_extra = not role.is_by_name and bool(named & {"changeovers", role.table} or named >= set(CHANGEOVERS))
        is_extra |= role.table in declared and not role.is_declared
        roles[sheet] = role._replace(is_doubtful=role.is_doubtful or is_extra or (role.is_guessed and len(roles) > 1))
    return dict(sorted(roles.items(), key=lambda item: (item[1].is_doubtful, item[1].is_guessed, item[0].is_hidden)))


def _the_one(kind: str, roles: dict[Sheet, Role], sources: list[Sheet], log: Log) -> Sheet:
    """Choose among the sheets that could be this table. Those that are used join `sources`."""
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
    return joined(parts) if len(parts) > 1 else first


def _names_rate(text: str) -> bool:
    found = find_term(text, RATE)
    return found is not None and bool(not found.rest.strip() or units.parse_unit(found.rest, units.RATE))


def with_rate_titles(sheet: Sheet, lines: list[str], holds_products: bool) -> Sheet:
    """A matrix of rates becomes a table of products, with a column of rates for each line."""
    if find_heading(sheet, ROUTING, ("product", "max_rate_t_h")):
        return sheet
    labels = Labels(lines)

    def line_in(text: str) -> str:
        """Give the line that a title names. A unit may follow its name."""
        return next((name for name in (text, without_brackets(text).strip()) if labels.find(name) is not None), "")

    named = _NAME.match(sheet.name)
    title = next(filter(_names_rate, (f"Rate{sheet.name[named.end() :]}", "Rate") if named else [sheet.name]), "")
    for top in range(min(len(sheet.rows), HEADER_WITHIN)):
        texts = [sheet.text(top, column) for column in sheet.filled(top)]
        title = next(filter(_names_rate, texts), title)
        if any(map(line_in, texts)):
            return _as_columns(sheet, top, title or "Rate", line_in) if title or holds_products else sheet
        if len(texts) > 1:
            down = [sheet.text(row, c) for row in range(top + 1, len(sheet.rows)) for c in sheet.filled(row)[:1]]
            if title and holds(down, line_in):
                return _as_columns(transposed(sheet, top), 0, title, line_in)
            return _as_columns(sheet, top, title, str) if title == texts[0] and not lines else sheet
    return sheet


def _as_columns(sheet: Sheet, top: int, title: str, line_in: Callable[[str], str]) -> Sheet:
    sheet = replace(sheet, rows=[[] if row < top else list(cells) for row, cells in enumerate(sheet.rows)])
    filled = {column for row in range(top, len(sheet.rows)) for column in sheet.filled(row)}
    side = min(filled, key=lambda column: (bool(line_in(sheet.text(top, column))), column))  # it names the products
    texts = {column: sheet.text(top, column) for column in sheet.filled(top)}
    if not any(find_term(text, {"product": ROUTING["product"]}, sheet.said(top, c)) for c, text in texts.items()):
        sheet.rows[top] += [None] * (side + 1 - len(sheet.rows[top]))
        sheet.rows[top][side] = "Product"
    for column, text in texts.items():
        if column != side and (line := line_in(text)):
            meaning = {f"{title if line == text else 'Rate'}: {line}": SURE}
            sheet.meanings = {**sheet.meanings, folded(text): {**sheet.said(top, column), **meaning}}
    return sheet


def routing_lines(sheet: Sheet, lines: list[str], holds_products: bool, has_orders: bool) -> list[str]:
    """Give the lines that a routing names, or none for another table, where Line may mean a line of products."""
    columns = find_heading(sheet, ROUTING, ("product", "line", "max_rate_t_h"))
    if columns is None or find_heading(sheet, PRODUCTS, ["demand_t"]):
        return []
    products, named = columns.texts_under("product"), columns.texts_under("line")
    labels = Labels(lines)
    named = [name for text in named for name in (split_names(text) if lines or "," in text else [text])]
    names_lines = any(labels.find(name) is not None for name in named)
    is_by_column = any(labels.find(split_stage(found.rest)[1].strip()) is not None for found in columns.named.values())
    says_so = names_lines if lines else has_orders and _NAME.match(sheet.name)
    is_routing = len(set(products)) < len(products) or (says_so and not (holds_products or is_by_column))
    return [name for name in dict.fromkeys(named) if not pattern(WORDS["all"]).fullmatch(name)] if is_routing else []
