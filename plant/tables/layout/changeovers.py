"""These functions guess the layouts of all changeover tables, and leave out those that only look like one."""

from spinplan.plant.errors import InputError
from spinplan.plant.tables.layout.groups import FAMILY, Attribute, Groups
from spinplan.plant.tables.layout.layout import Layout, ListLayout, MatrixLayout, Slot
from spinplan.plant.tables.layout.lists import guess_list, is_list, listed_labels
from spinplan.plant.tables.layout.matrices import check_sound, guess_matrix, square_labels
from spinplan.plant.tables.layout.roles import Role
from spinplan.plant.tables.layout.table import Table
from spinplan.plant.tables.layout.terms import CHANGEOVERS, texts
from spinplan.plant.tables.parsing.labels import Labels, spelt_alike
from spinplan.plant.tables.sheets.sheet import Log, Sheet, folded


def products_named(roles: dict[Sheet, Role], log: Log) -> list[str]:
    """Give the products of a plant that is only changeovers."""
    sheet, role = next(iter(roles.items()))
    labels = listed_labels(sheet) if _is_list(sheet, role) else (square_labels(sheet) or ("", []))[1]
    if not labels:
        problem = f"no such table, and {sheet.place} does not name the same products down its side and along its top"
        log.refuse("products", problem, is_lacking=True)
    return spelt_alike(labels)


def guess_changeovers(roles: dict[Sheet, Role], layout: Layout) -> None:
    """A doubtful table is used only if it is sound and takes no other's place."""
    families = _find_groups(layout)
    log = layout.log
    taken: dict[Slot, tuple[str, bool]] = {}  # each with its first table's place, and whether any is a list
    for sheet, role in roles.items() if len(layout.products) > 1 else ():
        layout.log, stages, tables = Log() if role.is_doubtful else log, layout.stages, list(layout.tables)
        found, faults = None, len(layout.log.faults)
        try:
            figure = role.table if role.table in CHANGEOVERS else None
            guess_one = guess_list if _is_list(sheet, role) else guess_matrix
            found = guess_one(sheet, figure, role.rest_of_name, layout)
            _check_place(found, taken, role.is_doubtful, layout)
        except InputError as error:
            layout.log.faults += [str(error)] * (str(error) not in layout.log.faults)
        own, layout.log = layout.log, log
        is_vague = role.is_guessed and found and all(slot.attribute is None for slot in found.slots)
        if role.is_doubtful and (own.faults or is_vague):
            reason = own.faults[0].partition(": ")[2] if own.faults else "it does not say what it holds"
            layout.unused[sheet], layout.stages, layout.tables = ("", reason), stages, tables
        elif found and len(own.faults) == faults:
            log.warnings += own.warnings * role.is_doubtful
            if sheet.is_hidden or role.is_guessed or (role.is_doubtful and role.is_by_name):
                what = " and ".join(map(layout.figure_in, found.slots))
                log.warn(sheet.place, f"{'is hidden, and ' * sheet.is_hidden}is read as the changeover {what}")
            layout.changeovers.append(found)
    _mark_used(families, layout)


def _is_list(sheet: Sheet, role: Role) -> bool:
    return role.table == "changeovers" or is_list(sheet)


def _check_place(
    found: MatrixLayout | ListLayout, taken: dict[Slot, tuple[str, bool]], is_doubtful: bool, layout: Layout
) -> None:
    """A list, or with families a matrix too, may hold the exceptions to another table."""
    is_listed = isinstance(found, ListLayout)
    if is_doubtful and isinstance(found, MatrixLayout):
        check_sound(found, layout)
    for slot in (slot for slot in found.slots if slot in taken):
        place, has_list = taken[slot]
        if is_doubtful or not (is_listed or has_list or layout.groups.families):
            what = layout.figure_in(slot)
            raise InputError(f"{found.sheet.place}: the changeover {what} is given in {place} already")
    for slot in found.slots:
        place, has_list = taken.get(slot, (found.sheet.place, False))
        taken[slot] = place, has_list or is_listed


def _find_groups(layout: Layout) -> list[tuple[Table, int]]:
    """Find the families and the attributes, and give the columns of families. An order may name its product's."""
    products = Labels(layout.products)

    def labels_in(table: Table, column: int, labels: list[str], must_agree: bool) -> list[str]:
        for row in table.rows:
            number, label = products.find(table.text(row, "product")), table.sheet.text(row, column)
            if number is not None and label:
                labels[number] = labels[number] or label
                if must_agree and folded(label) != folded(labels[number]):
                    problem = f"{layout.products[number]!r} has the family {labels[number]!r} elsewhere, which is used"
                    layout.log.doubt(table.sheet.at(row, column), problem, "give a product one family")
        return labels

    families, columns = [""] * len(layout.products), []
    for table in layout.of("products", "rates", "orders"):
        named = {column: found for column in table.unused if (found := table.term_of(column, texts("family")))}
        for column in sorted(named, key=lambda column: named[column].rank)[:1]:
            if table.kind != "orders" or not all(families):
                families = labels_in(table, column, families, must_agree=table.kind == "orders")
                columns.append((table, column))
    layout.groups = Groups(layout.products, families)
    for table in layout.of("products", "rates")[:1]:
        for column in (column for column in table.unused if table.titles.get(column)):
            labels = labels_in(table, column, [""] * len(layout.products), must_agree=False)
            layout.attributes.append(Attribute.of(table.titles[column], column, labels, (table, column) in columns))
    return columns


def _mark_used(families: list[tuple[Table, int]], layout: Layout) -> None:
    """Note the columns of attributes and families that changeovers go by."""
    for found in layout.changeovers:
        for slot in (slot for slot in found.slots if slot.attribute is not None):
            attribute = layout.attributes[slot.attribute or 0]
            layout.of("products", "rates")[0].others[attribute.column] = "an attribute that changeovers go by"
        for table, column in families if any(group.level == FAMILY for group in found.groups) else ():
            table.others[column] = "the family that changeovers go by"
