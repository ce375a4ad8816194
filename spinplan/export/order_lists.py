"""Tables with a row for each order: all of them, those of one line, the late ones, and those that have changed."""

import heapq
from collections.abc import Iterable
from datetime import datetime

from rich.cells import cell_len

from spinplan.export.timetable import CHANGEOVER, RUN, Activity, Rows, titles_of
from spinplan.plant.books.figures import downtime_of, due_date
from spinplan.plant.dates import date_at, spelt
from spinplan.plant.plans.plan_tables import steers
from spinplan.plant.tables.parsing.vocabulary import pattern
from spinplan.search.outcomes.result import Result

_CUSTOMER = pattern("customer|client|sold to|ship to|buyer|kunde|kundenname|cliente|客户")
_ROOM = 44  # characters that a line's list has for other columns, on one page's width


class OrderLists:
    def __init__(self, result: Result, found: list[Activity]) -> None:
        """`found` are the result's activities."""
        self.result, plant = result, result.plant
        self.orders = _orders(result, found)
        self.titles = titles_of(result) | {
            "why": "Why late",
            "kind": "Kind of date",
            "setup_h": "Changeover before (h)",
            "setup_start": "Changeover begins" + " (h)" * (plant.start_date is None),
            "reason": "State",
        }
        self.start, self.end, self.due = (f"{key}{'' if plant.start_date else '_h'}" for key in ("start", "end", "due"))
        self.dated = [self.due, "late_h"] if plant.book.has_date.any() else []
        self.extras = [f"+{title}" for title in plant.listing.extras]
        ours = {title.casefold() for title in self.titles.values()}
        for title, values in plant.listing.extras.items():  # a column of theirs must not pass for one of ours
            self.titles[f"+{title}"] = f"Your {title}" if title.casefold() in ours or steers(title) else title
            for name, order in self.orders.items():
                order |= {f"+{title}": values[whole]} if (whole := plant.whole_orders.get(name, name)) in values else {}

    def _rows(self, keys: list[str], orders: Iterable[Activity]) -> Rows:
        return [[self.titles[key] for key in keys], *([order.get(key) for key in keys] for order in orders)]

    def all_orders(self) -> Rows:
        """Line by line, and the rejected ones last."""
        keys = ["line", "order", "product", "quantity_t", self.start, self.end, *self.dated]
        return self._rows([*keys, *["why"] * bool(self.result.late_orders), *self.extras], self.orders.values())

    def of_lines(self, issued: datetime) -> dict[str, Rows]:
        """Give each line's orders, with its stops among them. The header's last cell says when the list was issued."""
        keys = ["order", "product", "quantity_t", "setup_start", "setup_h", self.start, self.end, *self.dated]
        keys += ["reason"] * any("reason" in order for order in self.orders.values()) + self._brief_extras()
        lists = {}
        for number, (line, names) in enumerate((self.result.lines or {}).items()):
            orders = (self.orders[name] for name in names)
            lists[line] = self._rows(keys, heapq.merge(orders, self._stops(number), key=lambda one: one["start_h"]))
            lists[line][0].append(f"Issued {spelt(issued)}")
        return lists

    def _stops(self, line: int) -> list[Activity]:
        """Give those that fall within the schedule, in the order of time. They stand in the column of the product."""
        rows = []
        for from_h, to_h, reason in sorted(downtime_of(self.result.plant, line)):
            if max(from_h, 0.0) < min(to_h, self.result.cycle_time_h or 0.0):
                times = {self.start: self._moment(from_h), self.end: self._moment(to_h), "start_h": from_h}
                rows.append({"product": "STOP" + f": {reason}" * bool(reason), **times})
        return rows

    def _moment(self, hours: float) -> object:
        start = self.result.plant.start_date
        return date_at(start, hours) if start else hours

    def whole_orders(self) -> Rows:
        """Total the lots of each order that is cut or gets some stock. Without any, there is only the header."""
        plant = self.result.plant
        lots: dict[str, list[Activity]] = {name: [] for name in plant.from_stock}
        for name, order in self.orders.items():
            if name in plant.whole_orders or name in lots:
                lots.setdefault(plant.whole_orders.get(name, name), []).append(order)
        unit, keys = plant.quantity_unit, [self.end, *self.dated]
        rows: Rows = [["Order", f"From stock ({unit})", f"Made ({unit})", "Lots", "Lines", *map(self.titles.get, keys)]]
        for name, own in lots.items():
            made = [lot for lot in own if "line" in lot]
            last = max(made, key=lambda lot: lot["end_h"], default={})
            figures = plant.from_stock.get(name), sum((lot["quantity_t"] for lot in made), 0.0), len(made)
            rows.append([name, *figures, ", ".join(dict.fromkeys(lot["line"] for lot in made)), *map(last.get, keys)])
        return rows

    def late(self) -> Rows:
        keys = ["order", "late_h", self.due, "kind", "why", "line", "product", self.end, *self._brief_extras()]
        return self._rows(keys, (self.orders[late.order] for late in self.result.late_orders))

    def changes(self) -> Rows:
        changes = self.result.changes
        assert changes
        rows: Rows = [["Change", "Order", "Product", "Line", "Previous line", self.titles["late_h"], "Shifted by (h)"]]
        for kind, name in ((kind, name) for kind, names in changes.by_kind().items() for name in names):
            order, move = self.orders.get(name, {}), changes.moved.get(name)
            figures = order.get("late_h"), changes.shifted.get(name)
            rows.append([kind, name, order.get("product"), order.get("line"), move and move.origin, *figures])
        return rows

    def _brief_extras(self) -> list[str]:
        """As many as there is room for: the customer, and then others of text that differs from order to order."""
        chosen, room = [], _ROOM
        for key in sorted(self.extras, key=lambda key: not _CUSTOMER.search(key)):
            values = {order.get(key, "") for order in self.orders.values()}
            width = min(max(cell_len(str(value)) for value in (key, *values)), 30)
            is_telling = len(values) > 1 and all(isinstance(value, str) for value in values)
            if width <= room and (is_telling or _CUSTOMER.search(key)):
                chosen.append(key)
                room -= width + 2
        return chosen


def _orders(result: Result, found: list[Activity]) -> dict[str, Activity]:
    """Each from its first start to its last end."""
    plant = result.plant
    orders: dict[str, Activity] = {name: {} for name in (*(result.sequence or ()), *result.rejected)}
    for one in found:
        if one["activity"] == RUN:
            own = orders[one["order"]]
            own |= one | {key: own[key] for key in ("start", "start_h") if key in own}
        elif one["activity"] == CHANGEOVER and "order" in one:
            own = orders[one["order"]]
            if one["start_h"] < own.get("setup_start_h", float("inf")):
                own |= {"setup_start_h": one["start_h"], "setup_start": one.get("start", one["start_h"])}
            own["setup_h"] = max(own.get("setup_h") or 0.0, one["duration_h"]) or None
    for order, hours in zip(plant.book.orders, plant.book.first_date_h.tolist(), strict=True):
        own = orders[order.name]
        own |= {"order": order.name, "product": order.product, "quantity_t": order.quantity_t}
        own["late_h"] = own.get("late_h") or None
        if "line" not in own and hours < float("inf"):
            own |= {"due_h": hours, "due": due_date(plant, order.name, hours)}
    for late in result.late_orders:
        orders[late.order] |= {
            "why": str(result.why_late[late.order]),
            "kind": "firm" if late.firm else "has a late cost",
        }
    return orders
