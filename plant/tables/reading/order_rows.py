"""Each row of a table of orders gets a name of its own, and a status."""

import itertools
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from spinplan.plant.errors import some
from spinplan.plant.orders import ITEM_MARK
from spinplan.plant.tables.layout.layout import Layout
from spinplan.plant.tables.layout.table import Table
from spinplan.plant.tables.parsing.contents import CANCELLED, FINISHED, OPEN, status_of
from spinplan.plant.tables.parsing.labels import split_names
from spinplan.plant.tables.sheets.sheet import Log, folded


@dataclass(eq=False)
class OrderRow:
    table: Table
    row: int
    name: str
    status: str = OPEN

    @property
    def is_open(self) -> bool:
        return self.status not in (FINISHED, CANCELLED)

    def cells(self, *keys: str) -> tuple[object, ...]:
        return tuple(self.table.sheet.cell(self.row, column) for column in self.table.of(*keys))


def order_rows(layout: Layout) -> list[OrderRow]:
    """Give those of all tables of orders."""
    tables, log = layout.of("orders"), layout.log
    closed = set(map(folded, split_names(layout.settings.get("closed_status", "")))) - {""}
    found = []
    for table in tables:
        sheet = table.sheet
        names = {row: f"{f'{sheet.name} ' * (len(tables) > 1)}row {sheet.number_of(row)}" for row in table.rows}
        if table.of("order"):
            names = table.names("order", log, may_repeat=True)
        else:
            remedy = "name one with --column order=HEADER"
            log.warn(sheet.place, f"there is no column Order, so each order is named after its row; {remedy}")
        texts = {row: table.text(row, "status") for row in names}
        distinct = dict.fromkeys(texts.values())
        statuses = {text: FINISHED if folded(text) in closed else status_of(text) for text in distinct}
        found += [OrderRow(table, row, name, statuses[texts[row]] or OPEN) for row, name in names.items()]
        if not closed and (strange := some(repr(text) for text, status in statuses.items() if text and not status)):
            remedy = "list those that mean finished in the setting closed_status, or write none there"
            log.doubt(sheet.place, f"orders with the status {strange} are planned", remedy)
    _name_items(found, log)
    return found


def listed(rows: Iterable[OrderRow], most: int = 10) -> str:
    return some((repr(one.name) for one in rows), most)


def _name_items(found: list[OrderRow], log: Log) -> None:
    """Each item of an order is planned on its own. Its number, or else its product, is added to the name."""
    counts = Counter(one.name for one in found)
    items = [one for one in found if counts[one.name] > 1]
    is_habit = len({one.name for one in items}) > 1
    taken = set(counts)
    firsts: dict[object, OrderRow] = {}
    repeats = []
    for one in items:
        item, due = one.table.text(one.row, "item") or one.table.text(one.row, "product"), one.cells("due_h")
        is_lone = not (is_habit or one.table.of("item"))
        # A lone repeat with another date and no item number looks like a slip, and so does a row that is there twice.
        first = firsts.setdefault(one.name, one)
        if not (is_lone and first.cells("due_h") != due):
            first = firsts.setdefault((one.name, item, due), one) if one.is_open else one
        if first is not one:
            _refuse_duplicate(one, first, log)
        if one.is_open and firsts.setdefault((one.name, one.cells("product", "quantity_t", "due_h")), one) is not one:
            repeats.append(one)
        names = (f"{one.name}{ITEM_MARK}{item}" + f" ({number})" * (number > 1) for number in itertools.count(1))
        taken.add(name := next(name for name in names if name not in taken))
        one.name = name
    if items:
        log.warn(items[0].table.sheet.place, f"the items of an order are planned one by one, as {listed(items, 3)}")
    if repeats:
        problem = f"{listed(repeats, 3)} has the product, quantity and date of another item, and is made as well"
        remedy = "if an order has a row for each component or operation, keep only one of them"
        log.doubt(repeats[0].table.sheet.place, problem, remedy)


def _refuse_duplicate(one: OrderRow, first: OrderRow, log: Log) -> None:
    sheet = first.table.sheet
    where = f"row {sheet.number_of(first.row)}" if first.table is one.table else sheet.at_row(first.row)
    problem = f"duplicate order {one.name!r}, first in {where}; if these are its items, number them in a column Pos"
    log.fault(one.table.sheet.at(one.row, one.table.of("order")[0]), problem)
