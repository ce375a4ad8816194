"""The table of orders. Without one, the products' own Demand, Due and Line make an order each."""

from dataclasses import replace
from datetime import timedelta
from functools import partial

from spinplan.plant import checks
from spinplan.plant.books.entries import makers_by_product, placing_fault
from spinplan.plant.errors import InputError, legible, shown, some
from spinplan.plant.listing import Listing
from spinplan.plant.orders import MAX_ORDERS, Line, Order, lines_named
from spinplan.plant.tables.declared_columns import Known, read_fields
from spinplan.plant.tables.doubts.dates import dates_in, is_midnight
from spinplan.plant.tables.layout.header_rows import option_for
from spinplan.plant.tables.orders.columns import take_deadline_as_due
from spinplan.plant.tables.orders.suspects import tell_other_columns
from spinplan.plant.tables.parsing.contents import CANCELLED, FINISHED, OPEN
from spinplan.plant.tables.parsing.headers import FIRST
from spinplan.plant.tables.parsing.labels import label_reader
from spinplan.plant.tables.reading.cells import Columns, Reader
from spinplan.plant.tables.reading.order_rows import OrderRow, by_table, owners_of, tell_closed
from spinplan.plant.tables.reading.products import Products
from spinplan.plant.tables.sheets.sheet import Cell, DateCell, Log, Unusable, as_text


def read_orders(
    found: list[OrderRow], lines: list[Line], known: Known, keeps_empty: bool, log: Log
) -> tuple[dict[OrderRow, Order], list[Line]]:
    """Those that are to be made, and the lines with those that are fixed."""
    orders: dict[OrderRow, Order] = {}
    for columns, own in by_table(one for one in found if one.status == OPEN):
        orders |= _read_table(columns, own, lines, known, keeps_empty)
    tell_closed(found, log)
    if not 0 < len(orders) <= MAX_ORDERS and not log.faults:
        place = found[0].columns.sheet.place if found else "orders"
        log.refuse(place, f"has {len(orders):,} orders to make; there must be 1 to {MAX_ORDERS:,}")
    return orders, _with_fixed_orders(lines, orders)


def _read_table(
    columns: Columns, own: list[OrderRow], lines: list[Line], known: Known, keeps_empty: bool
) -> dict[OrderRow, Order]:
    quantities = _quantities(columns, own)
    own = [one for one in own if one.status == OPEN]
    if not keeps_empty and (empty := [repr(one.name) for one in own if quantities[one.row] == 0]):
        columns.log.warnings.append(f"{columns.sheet.place}: left out for having no quantity: {some(empty, 10)}")
        own = [one for one in own if quantities[one.row] != 0]
    made = columns.each("product", owners_of(own), _product_reader(columns, known), also_blank=True)
    orders = {one.row: Order(one.name, made.get(one.row, ""), quantities[one.row]) for one in own}
    completed = dict(zip(own, _completed(orders, columns, known, lines), strict=True))
    return _with_own_rates(completed, columns, known)


def _product_reader(columns: Columns, known: Known) -> Reader:
    read_name = label_reader(columns.sheet, "product", known.products)

    def read(row: int, column: int) -> str:
        if not columns.is_filled(row, column):
            raise InputError("is blank")
        return read_name(row, column)

    return read


def _quantities(columns: Columns, own: list[OrderRow]) -> dict[int, float]:
    """By row, what is still to be made; 1 where it is not known. An order that is delivered in full is finished."""
    place, owners = columns.sheet.place, owners_of(own)
    quantities = dict.fromkeys(owners, 1.0)
    if not columns.of("quantity_t"):
        columns.log.warnings.append(f"{place}: there is no column Quantity, so each order counts as 1")
        return quantities
    column = columns.of("quantity_t")[0]
    quantities |= columns.each("quantity_t", owners, columns.figure, also_blank=True)
    delivered = {row: amount for row, amount in columns.each("delivered", owners, columns.figure).items() if amount}
    if delivered:
        titles = columns.titles[column], columns.titles[columns.of("delivered")[0]]
        columns.log.warnings.append("{}: what is to be made is {!r} less {!r}".format(place, *titles))
    for row, amount in delivered.items():
        quantities[row] = max(float(f"{quantities[row] - amount:.12g}"), 0.0)
    is_open_quantity = columns.headers[column].rank in (FIRST, FIRST + 1)
    for one in own:
        if quantities[one.row] == 0 and (one.row in delivered or is_open_quantity):
            one.status = FINISHED
    return quantities


def listing_of(found: list[OrderRow], made: dict[OrderRow, Order], known: Known) -> Listing:
    """Also tells of the columns that are not read, so it comes after all that may read one."""
    extras: dict[str, dict[str, object]] = {}
    midnights = set()
    for columns, rows in by_table(made):
        names = {one.row: one.name for one in rows}
        tell_other_columns(columns, names, known.lines)
        for column in sorted([*columns.spare, *columns.of("status")]):
            cells = {name: columns.sheet.cell(row, column) for row, name in names.items()}
            if title := columns.titles.get(column):
                own = extras.setdefault(legible(title), {})
                own |= {name: _plain(cell) for name, cell in cells.items() if cell is not None}
        for column in columns.of("due_h") if known.moments.midnight != "end-of-day" else ():
            dates = dates_in(columns, column, names, known.moments)
            midnights |= {names[row] for row, date in dates.items() if is_midnight(date)}
    return Listing(
        left_out=frozenset(one.name for one in found if one not in made),
        finished={one.name: one.text("product") for one in found if one.status == FINISHED},
        cancelled=frozenset(one.name for one in found if one.status == CANCELLED),
        extras={title: own for title, own in extras.items() if own},
        midnights=frozenset(midnights),
    )


def _plain(cell: Cell) -> object:
    if isinstance(cell, DateCell):
        return cell.moment if cell.has_time else cell.moment.date()
    if isinstance(cell, float) and abs(cell) < checks.LARGEST:
        return int(cell) if cell.is_integer() else cell
    return legible(
        str(cell) if isinstance(cell, timedelta) else cell.reason if isinstance(cell, Unusable) else as_text(cell)
    )


def orders_of_products(products: Products, lines: list[Line], known: Known) -> list[Order]:
    """Each row with a demand is an order. The second one of a product A is named "A (2)"."""
    assert products.columns
    take_deadline_as_due(products.columns)
    orders = {
        row: Order(f"{name} ({number})" if number > 1 else name, name, products.demands[row])
        for name, rows in zip(products.names, products.rows, strict=True)
        for number, row in enumerate(filter(products.demands.get, rows), 1)
    }
    return _completed(orders, products.columns, known, lines)


def _completed(orders: dict[int, Order], columns: Columns, known: Known, lines: list[Line]) -> list[Order]:
    """With their dates, costs and lines. They are given by row."""
    owners = {row: f"order {order.name!r}" for row, order in orders.items()}
    fields = read_fields(Order, columns, owners, known)
    makers = makers_by_product(known.products, lines)
    orders = {row: replace(order, **fields[row]) for row, order in orders.items()}
    for row, order in orders.items():
        if order.product and (fault := placing_fault(order, makers[order.product])):
            columns.log.fault(columns.sheet.at_row(row), f"{owners[row]}: {fault}")
    return list(orders.values())


def _with_own_rates(orders: dict[OrderRow, Order], columns: Columns, known: Known) -> dict[OrderRow, Order]:
    """A rate on an order gives its run time."""

    def read(row: int, column: int) -> float:
        if len(known.stages) > 1:
            raise InputError("an order's own rate is for one stage; with several, give a run time for each")
        return columns.figure(row, column, checks.SMALLEST_RATE)

    rates = columns.each("max_rate_t_h", owners_of(orders), read)
    for one, order in orders.items():
        if one.row in rates and order.quantity_t and not order.run_h:
            orders[one] = replace(order, run_h=(order.quantity_t / rates[one.row],))
    return orders


def _with_fixed_orders(lines: list[Line], orders: dict[OrderRow, Order]) -> list[Line]:
    """Those with a Position open their Line, the lowest first."""
    places: dict[str, dict[float, OrderRow]] = {line.name: {} for line in lines}

    def read(own: dict[int, OrderRow], row: int, column: int) -> None:
        columns = own[row].columns
        position, rest = columns.numbers.split(columns.sheet, row, column)
        named = lines_named(orders[own[row]])
        if rest:
            raise InputError(f"must be a number, not {shown(columns.sheet.text(row, column))}")
        if len(named) != 1:
            raise InputError("a position fixes the order, so its Line must name one line")
        if (other := places[named[0]].setdefault(position, own[row])) is not own[row]:
            number = other.columns.sheet.number_of(other.row)
            advice = f"if it numbers an order's items, give {option_for('ignore', columns.titles[column])}"
            raise InputError(f"{position:g} on {named[0]!r} is also the position of row {number}; {advice}")

    for columns, own in by_table(orders):
        columns.each("position", owners_of(own), partial(read, {one.row: one for one in own}))
    return [
        replace(line, fixed_orders=tuple(one.name for _, one in sorted(places[line.name].items()))) for line in lines
    ]
