"""An order that is running goes on, first on its line and without a changeover. Here the tables say which do."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from spinplan.plant.errors import Doubt, some
from spinplan.plant.listing import DELIVERED, MADE, RUNNING
from spinplan.plant.model import Plant
from spinplan.plant.orders import NOT_SET_UP, Order

# The surest sign comes first.
SIGNS = {RUNNING: "its status says so", MADE: "some of it is made", DELIVERED: "some of it is delivered"}


class Draft:
    """This holds a plant's lines and orders while their state is entered, and what the user is to be told of that."""

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.lines = list(plant.lines)
        self.orders = {order.name: order for order in plant.orders}
        self.running = set(plant.listing.running)
        self.told: list[str] = []
        self.unmade = plant.listing.cancelled.union(plant.from_stock)  # these may have gone without being made

    def stated_product(self, line: int) -> str | None:
        product = self.lines[line].current_product
        return None if product == NOT_SET_UP else product

    def run_first(self, line: int, name: str, why: str) -> None:
        own, order = self.lines[line], self.orders[name]
        self.told.append(f"order {name!r} is taken to be running on line {own.name!r}, since {why}")
        if (stated := self.stated_product(line)) not in (None, order.product):
            problem = f"its current product is {stated!r}, but its running order {name!r} is of {order.product!r}"
            self.told.append(Doubt(f"line {own.name!r}: {problem}, which is used; correct one of the two"))
        if own.fixed_orders[:1] not in ((), (name,)):
            problem = f"its running order {name!r} goes before {own.fixed_orders[0]!r}, which has the first position"
            self.told.append(Doubt(f"line {own.name!r}: {problem}; correct one of the two"))
        fixed = (name, *(other for other in own.fixed_orders if other != name))
        self.lines[line] = replace(own, current_product=order.product, fixed_orders=fixed)
        self.mark_running(name)

    def fix(self, line: int, name: str) -> None:
        """Add an order to the line's fixed ones, unless it is among them."""
        own = self.lines[line]
        self.lines[line] = replace(own, fixed_orders=tuple(dict.fromkeys((*own.fixed_orders, name))))

    def mark_running(self, name: str) -> None:
        """Whatever its release says, its material has come."""
        self.running.add(name)
        self.orders[name] = replace(self.orders[name], release_h=None)

    def finished(self) -> Plant:
        before = self.plant
        orders = list(self.orders.values())
        is_same = (tuple(self.lines), tuple(orders)) == (before.lines, before.orders)
        plant = before if is_same else before.replace(lines=self.lines, orders=orders)
        plant = plant.with_listing(running=frozenset(self.running))
        outdated = set(_homeless(before))
        still_true = (text for text in before.warnings if text not in outdated)
        return plant.with_warnings([*still_true, *self.told, *_homeless(plant)])


def with_running_orders(plant: Plant) -> Plant:
    """An order's line is the only one that may make it, or else the only one that is set up for its product.

    A delivery may be of an earlier run. So deliveries count only if each is from a line that is still set up for it.
    """
    if not any(sign in SIGNS for sign in plant.listing.progress.values()):
        return plant
    plant = _with_running_lots(plant)
    draft, book = Draft(plant), (plant.replace(stock_t=None) if plant.from_stock else plant).book
    signs = {name: sign for name, sign in plant.listing.progress.items() if sign in SIGNS}
    claims: dict[int, list[tuple[int, bool, str]]] = {}
    for name, sign in signs.items():
        lines = np.flatnonzero(book.may_run[:, book.numbers[name]]).tolist()
        set_up = [line for line in lines if draft.stated_product(line) == draft.orders[name].product]
        if len(lines := set_up if len(lines) > 1 or sign == DELIVERED else lines) == 1:
            claims.setdefault(lines[0], []).append((list(SIGNS).index(sign), not set_up, name))
    running = {}
    for line, own in claims.items():
        (*rank, name), *others = sorted(own)
        if all(rank != other for *other, _ in others):
            running[name] = line
    deliveries_count = all(name in running for name, sign in signs.items() if sign == DELIVERED)
    for name, line in running.items():
        if signs[name] != DELIVERED or deliveries_count:
            draft.run_first(line, name, SIGNS[signs[name]])
    return draft.finished()


def _with_running_lots(plant: Plant) -> Plant:
    """Cut the orders that are running or partly made into their lots, since only the first of these is to be fixed."""
    if plant.max_lot_t is None:
        return plant
    lots, progress = plant.replace(stock_t=None).book.lots, plant.listing.progress
    begun = {lot: whole for lot, whole in lots.whole_orders.items() if progress.get(whole) in SIGNS}
    parts: dict[str, list[Order]] = {}
    for lot in (lot for lot in lots.orders if lot.name in begun):
        parts.setdefault(begun[lot.name], []).append(lot)
    return plant.with_lots([lot for order in plant.orders for lot in parts.get(order.name, [order])], begun, {})


def _homeless(plant: Plant) -> Iterator[str]:
    """Tell of the orders that seem to be running, but have no line of their own."""
    signs = {name: sign for name, sign in plant.listing.progress.items() if name not in plant.listing.running}
    if names := some(repr(name) for name, sign in signs.items() if sign == DELIVERED):
        yield f"order {names} is partly delivered, which alone does not show that it is running"
    if names := some(repr(name) for name, sign in signs.items() if sign in (RUNNING, MADE)):
        yield Doubt(
            f"order {names} is running or partly made, but is planned like any other, since no line is known to "
            "have just this order on it; give its Line and the status Running, or the plan as --previous"
        )
