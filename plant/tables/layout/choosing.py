"""Several sheets may claim to be one table. These functions choose those that are read."""

from dataclasses import dataclass, field

from spinplan.plant.errors import some
from spinplan.plant.tables.layout.rate_tables import routing_lines, with_rate_titles
from spinplan.plant.tables.layout.roles import CALENDARS, COPY_MARK, Role, role_by_name, roles_in
from spinplan.plant.tables.layout.split import Part, joined
from spinplan.plant.tables.layout.table import heading_of
from spinplan.plant.tables.layout.terms import CHANGEOVERS, LINES
from spinplan.plant.tables.parsing.headers import IGNORE, quoted
from spinplan.plant.tables.parsing.labels import spelt_alike
from spinplan.plant.tables.sheets.sheet import Log, Sheet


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
