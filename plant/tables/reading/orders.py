"""The tables of orders say what is left to make. Without one, each demand of the products is an order."""

from collections import Counter
from dataclasses import replace
from datetime import timedelta
from functools import partial

from spinplan.plant import checks
from spinplan.plant.books.entries import makers_by_product, placing_fault
from spinplan.plant.errors import InputError, counted, legible, shown, some
from spinplan.plant.listing import DELIVERED, MADE, RUNNING, UNSTARTED, Listing
from spinplan.plant.orders import MAX_ORDERS, Line, Order, lines_named
from spinplan.plant.tables.layout.layout import Layout
from spinplan.plant.tables.layout.table import Table
from spinplan.plant.tables.parsing.contents import CANCELLED, FINISHED
from spinplan.plant.tables.parsing.headers import FIRST, option_for
from spinplan.plant.tables.reading.cells import Cells
from spinplan.plant.tables.reading.order_rows import OrderRow, listed, order_rows
from spinplan.plant.tables.reading.products import Products
from spinplan.plant.tables.sheets.sheet import Cell, DateCell, Unusable, as_text


class Orders:
    """`down` are the lines that are out of service."""

    def __init__(self, layout: Layout, products: Products, lines: list[Line], down: list[str]) -> None:
        self.layout, self.log, self.down = layout, layout.log, down
        self.makers = makers_by_product(layout.products, lines)
        self.rows = order_rows(layout)
        self.made: dict[OrderRow, Order] = {}  # those that are to be made
        self.progress: dict[str, str] = {}  # as the `Listing` has it
        self.positions: dict[str, dict[float, OrderRow]] = {line.name: {} for line in lines}
        for table in layout.of("orders"):
            self._read_table(table, [one for one in self.rows if one.table is table and one.is_open])
        if not layout.of("orders"):
            self._read_demands(products)
        for status in (FINISHED, CANCELLED):
            if own := [one for one in self.rows if one.status == status]:
                count = counted(len(own), f"{status} order")
                self.log.warn(own[0].table.sheet.place, f"left out {count}: {listed(own)}")
        if layout.of("orders") and not 0 < len(self.made) <= MAX_ORDERS and not self.log.faults:
            problem = f"has {len(self.made):,} orders to make; there must be 1 to {MAX_ORDERS:,}"
            self.log.refuse(layout.of("orders")[0].sheet.place, problem if self.rows else "is empty but for its header")

    def fixed_on(self, line: str) -> tuple[str, ...]:
        """Give the orders with a Position on a line, the lowest first."""
        return tuple(one.name for _, one in sorted(self.positions[line].items()))

    def _cells(self, table: Table, rows: list[OrderRow]) -> Cells:
        return Cells(table, self.layout, {one.row: f"order {one.name!r}" for one in rows})

    def _read_demands(self, products: Products) -> None:
        """The second order of a product A is named "A (2)"."""
        cells, counts, rows = products.tables[0], Counter[str](), []
        for row, product in sorted(cells.products.items(), key=lambda item: item[1]):
            if products.demands.get(row):
                counts[name := self.layout.products[product]] += 1
                rows.append(OrderRow(cells, row, f"{name} ({counts[name]})" if counts[name] > 1 else name))
        self._add(self._cells(cells, rows), rows, {row: (left, 1.0) for row, left in products.demands.items()})

    def _read_table(self, table: Table, rows: list[OrderRow]) -> None:
        amounts = self._amounts(self._cells(table, rows), rows)
        rows = [one for one in rows if one.is_open]
        empty = [] if self.layout.settings.get("keep_zero_demand") else [one for one in rows if not amounts[one.row][0]]
        if empty:
            self.log.warn(table.sheet.place, f"left out for having no quantity: {listed(empty)}")
        rows = [one for one in rows if one not in empty]
        cells = self._cells(table, rows)
        self._add(cells, rows, amounts)
        cells.each("position", partial(self._read_position, {one.row: one for one in rows}))

    def _amounts(self, cells: Cells, rows: list[OrderRow]) -> dict[int, tuple[float, float]]:
        """Give by row what is left to make, and its share of the whole. An order with nothing left is finished."""
        place, chosen = cells.sheet.place, cells.of("quantity_t")
        if not chosen:
            self.log.warn(place, "there is no column Quantity, so each order counts as 1")
        quantities = dict.fromkeys(cells.owners, 1.0) | cells.each("quantity_t", also_blank=True)
        is_net = bool(chosen) and cells.headers[chosen[0]].rank in (FIRST, FIRST + 1)  # as an open quantity is
        made, delivered = cells.each(MADE), cells.each(DELIVERED)
        tells_progress = bool(cells.of(MADE)) or any(one.status == RUNNING for one in rows)
        amounts = {}
        for one in rows:
            done = max(made.get(one.row, 0.0), delivered.get(one.row, 0.0))
            left = quantities[one.row]
            left = max(float(f"{left - done:.12g}"), 0.0) if done and not is_net else left
            amounts[one.row] = left, left / (left + done) if done else 1.0
            one.status = FINISHED if not left and (done or is_net) else one.status
            if one.status == RUNNING or done:
                self.progress[one.name] = RUNNING if one.status == RUNNING else MADE if made.get(one.row) else DELIVERED
            elif one.status == UNSTARTED or tells_progress:
                self.progress[one.name] = UNSTARTED
        if any(share < 1 for _, share in amounts.values()):
            whole, less = cells.titles[chosen[0]], " or ".join(repr(cells.titles[c]) for c in cells.of(MADE, DELIVERED))
            self.log.warnings += [f"{place}: what is to be made is {whole!r} less {less}"] * (not is_net)
            for column in cells.of("run_h")[:1]:
                self.log.warn(place, f"{cells.titles[column]!r} is taken for the whole order's, and shrinks by {less}")
        return amounts

    def _add(self, cells: Cells, rows: list[OrderRow], amounts: dict[int, tuple[float, float]]) -> None:
        def own_rate(row: int, column: int) -> float:
            if len(self.layout.stages) > 1:
                raise InputError("an order's own rate is for one stage; with several, give a run time for each")
            return cells.rate(row, column)

        products, fields = cells.each("product", cells.product, also_blank=True), cells.fields(Order)
        rates = cells.each("max_rate_t_h", own_rate) if cells.kind == "orders" else {}
        for one in rows:
            left, share = amounts[one.row]
            order = Order(one.name, products.get(one.row, ""), left, **fields[one.row])
            if order.run_h:
                order = replace(order, run_h=tuple(share * hours for hours in order.run_h))
            elif one.row in rates and left:
                order = replace(order, run_h=(left / rates[one.row],))
            if order.product and (fault := placing_fault(order, self.makers[order.product])):
                reason = f" (out of service: {some(map(repr, self.down))})" * bool(self.down)
                self.log.fault(cells.sheet.at_row(one.row), f"{cells.owners[one.row]}: {fault}{reason}")
            self.made[one] = order

    def _read_position(self, rows: dict[int, OrderRow], row: int, column: int) -> None:
        one = rows[row]
        position, rest = self.layout.numbers.split(one.table.sheet, row, column)
        if rest:
            raise InputError(f"must be a number, not {shown(one.table.sheet.text(row, column))}")
        if len(named := lines_named(self.made[one])) != 1:
            raise InputError("a position fixes the order, so its Line must name one line")
        if (other := self.positions[named[0]].setdefault(position, one)) is not one:
            advice = f"if it numbers an order's items, give {option_for('ignore', one.table.titles[column])}"
            number = other.table.sheet.number_of(other.row)
            raise InputError(f"{position:g} on {named[0]!r} is also the position of row {number}; {advice}")

    def listing(self) -> Listing:
        """Give what the tables say of the orders besides their fields."""
        extras: dict[str, dict[str, object]] = {}
        midnights, moments = set(), self.layout.moments
        for table in self.layout.of("orders"):
            names = {one.row: one.name for one in self.made if one.table is table}
            for column in filter(table.titles.get, sorted([*table.unused, *table.of("status")])):
                cells = {name: table.sheet.cell(row, column) for row, name in names.items()}
                own = extras.setdefault(legible(table.titles[column]), {})
                own |= {name: _plain(cell) for name, cell in cells.items() if cell is not None}
            for column in table.of("due_h") if moments.midnight != "end-of-day" else ():
                dates = moments.dates_in(table, column, names)
                midnights |= {names[row] for row, date in dates.items() if date and date.is_midnight}
        return Listing(
            left_out=frozenset(one.name for one in self.rows if one not in self.made),
            finished={one.name: one.table.text(one.row, "product") for one in self.rows if one.status == FINISHED},
            cancelled=frozenset(one.name for one in self.rows if one.status == CANCELLED),
            extras={title: own for title, own in extras.items() if own},
            midnights=frozenset(midnights),
            progress={one.name: self.progress[one.name] for one in self.made if one.name in self.progress},
        )


def _plain(cell: Cell) -> object:
    if isinstance(cell, DateCell):
        return cell.moment if cell.has_time else cell.moment.date()
    if isinstance(cell, float) and abs(cell) < checks.LARGEST:
        return int(cell) if cell.is_integer() else cell
    text = str(cell) if isinstance(cell, timedelta) else as_text(cell)
    return legible(cell.reason if isinstance(cell, Unusable) else text)
