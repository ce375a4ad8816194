"""The rows of a table of orders: what each is called, and which are still to be made."""

import itertools
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from spinplan.plant.errors import counted, some
from spinplan.plant.orders import ITEM_MARK
from spinplan.plant.tables.layout.columns import claim
from spinplan.plant.tables.layout.records import records_of
from spinplan.plant.tables.parsing.contents import CANCELLED, FINISHED, OPEN, status_of
from spinplan.plant.tables.parsing.headers import term
from spinplan.plant.tables.reading.cells import Columns, Owners
from spinplan.plant.tables.sheets.sheet import Log, folded


@dataclass(eq=False)
class OrderRow:
    columns: Columns
    row: int
    name: str
    status: str = OPEN

    @property
    def due(self) -> tuple[object, ...]:
        return tuple(self.columns.sheet.cell(self.row, column) for column in self.columns.of("due_h"))

    def text(self, key: str) -> str:
        return self.columns.text(self.row, key)


def by_table(rows: Iterable[OrderRow]) -> list[tuple[Columns, list[OrderRow]]]:
    return [(columns, list(own)) for columns, own in itertools.groupby(rows, key=lambda one: one.columns)]


def owners_of(rows: Iterable[OrderRow]) -> Owners:
    return {one.row: f"order {one.name!r}" for one in rows}


def order_rows(tables: list[Columns], closed: Collection[str], log: Log) -> list[OrderRow]:
    """Of all these tables. `closed` are further statuses that mean finished."""
    found = []
    for columns in tables:
        own = [OrderRow(columns, row, name) for row, name in _names(columns, len(tables) > 1, log).items()]
        _read_statuses(columns, own, closed, log)
        found += own
    _name_items(found, log)
    return found


def _names(columns: Columns, is_one_of_several: bool, log: Log) -> dict[int, str]:
    sheet, rows = columns.sheet, records_of(columns)
    if not columns.of("order"):
        remedy = "name one with --column order=HEADER"
        log.warnings.append(f"{sheet.place}: there is no column Order, so each order is named after its row; {remedy}")
        return {row: f"{f'{sheet.name} ' * is_one_of_several}row {sheet.number_of(row)}" for row in rows}
    _continue_orders(columns, rows, log)
    return columns.names("order", rows, may_repeat=True)


def _continue_orders(columns: Columns, rows: list[int], log: Log) -> None:
    """A row without a name is an item of the order above, and has from it the columns that no such row fills."""
    sheet, naming = columns.sheet, columns.of("order")[0]
    items = [(above, row) for above, row in itertools.pairwise(rows) if sheet.cell(row, naming) is None]
    shared = [naming, *columns.of("due_h"), *columns.of("status"), *columns.spare]
    shared = [column for column in shared if all(sheet.cell(row, column) is None for _, row in items)]
    for above, row in items:
        sheet.rows[row] += [None] * (max(shared) + 1 - len(sheet.rows[row]))
        for column in shared:
            sheet.rows[row][column] = sheet.cell(above, column)
    if items:
        numbers = some(sheet.number_of(row) for _, row in items)
        titles = some(repr(columns.titles[column]) for column in shared if column in columns.titles)
        log.warnings.append(f"{sheet.place}: rows without an order ({numbers}) take their {titles} from the row above")


def _name_items(found: list[OrderRow], log: Log) -> None:
    """Each item of an order is planned on its own. Its number, or else its product, is added to the name."""
    counts = Counter(one.name for one in found)
    items = [one for one in found if counts[one.name] > 1]
    for columns, _ in by_table(items):
        claim(columns, {"item": term("item")})
    is_habit = len({one.name for one in items}) > 1
    taken = {one.name for one in found}
    firsts: dict[str, OrderRow] = {}
    seen: dict[tuple[object, ...], OrderRow] = {}
    for one in items:
        item = one.text("item") or one.text("product")
        is_lone = not (is_habit or one.columns.of("item"))
        # A lone repeat with another date and no item number looks like a slip, and so does a row that is there twice.
        if (is_lone and (first := firsts.setdefault(one.name, one)).due != one.due) or (
            one.status == OPEN and (first := seen.setdefault((one.name, item, one.due), one)) is not one
        ):
            _tell_duplicate(one, first, log)
        one.name = _unused(f"{one.name}{ITEM_MARK}{item}", taken)
        taken.add(one.name)
    if items:
        log.warnings.append(
            f"{items[0].columns.sheet.place}: the items of an order are planned one by one, as {_listed(items, 3)}"
        )


def _tell_duplicate(one: OrderRow, first: OrderRow, log: Log) -> None:
    sheet = first.columns.sheet
    where = f"row {sheet.number_of(first.row)}" if first.columns is one.columns else sheet.at_row(first.row)
    log.fault(
        one.columns.sheet.at(one.row, one.columns.of("order")[0]),
        f"duplicate order {one.name!r}, first in {where}; if these are its items, number them in a column Pos",
    )


def _unused(name: str, taken: set[str]) -> str:
    candidates = (f"{name} ({number})" if number > 1 else name for number in range(1, len(taken) + 2))
    return next(candidate for candidate in candidates if candidate not in taken)


def _read_statuses(columns: Columns, own: list[OrderRow], closed: Collection[str], log: Log) -> None:
    strange: dict[str, None] = {}
    for one in own:
        text = one.text("status")
        if (status := FINISHED if folded(text) in closed else status_of(text)) is None and text:
            strange[repr(text)] = None
        one.status = status or OPEN
    if strange and not closed:
        log.doubt(
            columns.sheet.place,
            f"orders with the status {some(strange)} are planned",
            "list those that mean finished in the setting closed_status, or write none there",
        )


def tell_closed(found: list[OrderRow], log: Log) -> None:
    for status in (FINISHED, CANCELLED):
        if own := [one for one in found if one.status == status]:
            how_many = counted(len(own), f"{status} order")
            log.warnings.append(f"{own[0].columns.sheet.place}: left out {how_many}: {_listed(own, 10)}")


def _listed(rows: Iterable[OrderRow], most: int) -> str:
    return some((repr(one.name) for one in rows), most)
