"""Tables with a row for each order: all of them, those of one line, the late ones, and those that have changed."""

from collections.abc import Iterable

from rich.cells import cell_len

from spinplan.export.timetable import CHANGEOVER, RUN, Activity, Rows, titles_of
from spinplan.plant.books.overview import due_date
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
        }
        self.start, self.end, self.due = (f"{key}{'' if plant.start_date else '_h'}" for key in ("start", "end", "due"))
        self.dated = [self.due, "late_h"] if plant.book.has_date.any() else []
        self.extras = [f"+{title}" for title in plant.listing.extras]
        ours = {title.casefold() for title in self.titles.values()}
        for title, values in plant.listing.extras.items():  # a column of theirs must not pass for one of ours
            self.titles[f"+{title}"] = f"Your {title}" if title.casefold() in ours or steers(title) else title
            for name in values.keys() & self.orders.keys():
                self.orders[name][f"+{title}"] = values[name]

    def _rows(self, keys: list[str], orders: Iterable[Activity]) -> Rows:
        return [[self.titles[key] for key in keys], *([order.get(key) for key in keys] for order in orders)]

    def all_orders(self) -> Rows:
        """Line by line, and the rejected ones last."""
        keys = ["line", "order", "product", "quantity_t", self.start, self.end, *self.dated]
        return self._rows([*keys, *["why"] * bool(self.result.late_orders), *self.extras], self.orders.values())

    def of_lines(self) -> dict[str, Rows]:
        keys = ["order", "product", "quantity_t", "setup_h", self.start, self.end, *self.dated, *self._brief_extras()]
        lines = self.result.lines or {}
        return {line: self._rows(keys, (self.orders[name] for name in names)) for line, names in lines.items()}

    def late(self) -> Rows:
        keys = ["order", "late_h", self.due, "kind", "why", "line", "product", self.end, *self._brief_extras()]
        return self._rows(keys, (self.orders[late.order] for late in self.result.late_orders))

    def changes(self) -> Rows:
        changes = self.result.changes
        assert changes
        rows: Rows = [["Change", "Order", "Product", "Line", "Previous line", self.titles["late_h"]]]
        for kind, name in ((kind, name) for kind, names in changes.by_kind().items() for name in names):
            order, move = self.orders.get(name, {}), changes.moved.get(name)
            rows.append(
                [kind, name, order.get("product"), order.get("line"), move and move.origin, order.get("late_h")]
            )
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
            own["setup_h"] = max(own.get("setup_h") or 0.0, one["duration_h"]) or None
    for order, hours in zip(plant.orders, plant.book.first_date_h.tolist(), strict=True):
        own = orders[order.name]
        own |= {"order": order.name, "product": order.product, "quantity_t": order.quantity_t}
        own["late_h"] = own.get("late_h") or None
        if "line" not in own and hours < float("inf"):
            own |= {"due_h": hours, "due": due_date(plant, order.name, hours)}
    for late in result.late_orders:
        orders[late.order] |= {
            "why": result.late_reasons[late.order],
            "kind": "firm" if late.firm else "has a late cost",
        }
    return orders
