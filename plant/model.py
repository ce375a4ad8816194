"""A plant is immutable, and valid from the moment that it exists."""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from spinplan.plant.arrays import (
    Permutation,
    are_equal,
    read_only,
)
from spinplan.plant.books.book import Book, numbers_of, without
from spinplan.plant.books.conflicts import check_packs, check_rules, check_working_time
from spinplan.plant.checks import Floats
from spinplan.plant.errors import Doubt, counted, legible
from spinplan.plant.fields import TO_ORDER, PlantFields, checked_cycles
from spinplan.plant.listing import Listing
from spinplan.plant.orders import NOT_SET_UP, Order


class Plant(PlantFields):
    """Here n products pass M stages: each once a cycle on one line, or as `orders` on parallel `lines`.

    Per-product figures have the shape (n,), rates (n, M), `changeover_cost` (n, n) and
    `changeover_time_h` (M, n, n). A row is "from", a column "to"; an infinite cost forbids
    the changeover. Figures that are left out are zero, and `raw_usage` is 1. Arrays are copied
    and read-only. Bad data raises `InputError`.

    With "to-order" shipping, give `orders`; `demand_t` is then their sum by product. Without them,
    each product's demand is one order.
    """

    def _check_together(self) -> None:
        if self.orders and self.features:
            check_rules(self)
            check_working_time(self.book)
            check_packs(self, self.book)

    def replace(self, **changes: Any) -> "Plant":
        """Give a checked copy with some fields changed. Fixed rates stay fixed."""
        if "max_rate_t_h" in changes and np.array_equal(self.min_rate_t_h, self.max_rate_t_h):
            changes.setdefault("min_rate_t_h", None)
        fields = self._arguments()
        if self.orders and changes.get("shipping", TO_ORDER) != TO_ORDER:
            fields |= {"demand_t": self.demand_t, "orders": None, "lines": None}
        if "orders" in changes:
            fields["demand_t"] = None
        return Plant(**fields | changes)._sharing(warnings=self.warnings, listing=self.listing)

    def with_cycles(self, cycles: int) -> "Plant":
        """Do as `replace(cycles=...)` does, but share the arrays."""
        return self._sharing(cycles=checked_cycles(cycles, self.shipping))

    def with_warnings(self, warnings: Iterable[str]) -> "Plant":
        """Give a copy with these warnings. Each is kept once, and the doubts come last."""
        texts = dict.fromkeys(type(text)(legible(text)) for text in warnings)
        return self._sharing(warnings=tuple(sorted(texts, key=lambda text: isinstance(text, Doubt))))

    def warned(self, warnings: Iterable[str]) -> "Plant":
        """Give a copy with these warnings after its own, or itself if none of them is new."""
        new = [text for text in warnings if text not in self.warnings]
        return self.with_warnings((*self.warnings, *new)) if new else self

    def with_listing(self, **changes: Any) -> "Plant":
        return self._sharing(listing=dataclasses.replace(self.listing, **changes))

    def _sharing(self, **changes: Any) -> "Plant":
        twin = object.__new__(Plant)
        known = {key: vars(self)[key] for key in ("warnings", "listing", "book", "features") if key in vars(self)}
        vars(twin).update(self._fields() | known | changes)
        return twin

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Each sentence tells of something that was ignored or assumed in reading the plant. Results repeat them."""
        return ()

    @property
    def doubts(self) -> tuple[str, ...]:
        """These are the `warnings` that could make a plan wrong."""
        return tuple(text for text in self.warnings if isinstance(text, Doubt))

    @cached_property
    def listing(self) -> Listing:
        return Listing()

    def order_of(self, sequence: Any) -> Permutation:
        """Give the numbers of `sequence`, which must name each product once, or in an order book each line's orders."""
        if self.orders:
            return self.book.schedule_of(sequence, self.listing.left_out.union(self.from_stock))
        return numbers_of("product", without(sequence, self.listing.left_out), self.products)

    @cached_property
    def book(self) -> Book:
        return Book(self)

    @property
    def cycle_count(self) -> int:
        """This is the number of cycles, and is 1 while `cycles` is still "auto"."""
        return self.cycles if isinstance(self.cycles, int) else 1

    @cached_property
    def run_time_h(self) -> Floats:
        """These are the (n, M) hours at full rate in one cycle, as in equation 4."""
        return read_only(self.batch_t[:, None] / self.max_rate_t_h)

    @cached_property
    def batch_t(self) -> Floats:
        """This is how much of each product one cycle makes."""
        return read_only(self.demand_t / self.cycle_count)

    @cached_property
    def holding_per_h(self) -> Floats:
        """This is what it costs to hold each product's whole batch for an hour."""
        return read_only(self.holding_per_t_h * self.batch_t)

    @cached_property
    def slowdown_room_h(self) -> Floats:
        """The lowest rate stretches each run on the last stage by these hours, as in equation 11."""
        return read_only(self.batch_t / self.min_rate_t_h[:, -1] - self.run_time_h[:, -1])

    @cached_property
    def revenue(self) -> float:
        return float((self._made_t * self.price_per_t).sum())

    @cached_property
    def raw_material_cost(self) -> float:
        return float((self._made_t * self.raw_usage * self.raw_price_per_t).sum())

    @property
    def _made_t(self) -> Floats:
        """This is the demand for each product that its stock does not serve."""
        if self.stock_t is None or not self.orders:
            return self.demand_t
        return np.bincount(self.book.product, self.book.quantity_t, len(self.products)).astype(float)

    @property
    def from_stock(self) -> dict[str, float]:
        """Each of these orders gets so many tonnes from stock."""
        return {**self.listing.from_stock, **self.book.lots.from_stock} if self.orders else {}

    @cached_property
    def whole_orders(self) -> dict[str, str]:
        """This gives the name of each lot that of its order."""
        return {**self.listing.whole_orders, **self.book.lots.whole_orders} if self.orders else {}

    def in_lots(self) -> "Plant":
        """Give the same plant with its lots for orders, and the stock that they leave, so that a lot can be fixed."""
        if not self.orders or self.book.orders in ((), self.orders):
            return self
        return self.with_lots(self.book.orders, self.book.lots.whole_orders, self.book.lots.from_stock)

    def with_lots(
        self, orders: Sequence[Order], whole_orders: Mapping[str, str], from_stock: Mapping[str, float], **changes: Any
    ) -> "Plant":
        """Give a copy in which some orders are lots, or have had so much from stock. Progress goes to first lots."""
        first_lots = {whole: lot for lot, whole in reversed(list(whole_orders.items()))}
        listed = {
            "from_stock": {**self.listing.from_stock, **from_stock},
            "whole_orders": {**self.listing.whole_orders, **whole_orders},
            "progress": {first_lots.get(name, name): sign for name, sign in self.listing.progress.items()},
        }
        if from_stock:
            changes["stock_t"] = self.book.lots.stock_left_t
        return self.replace(orders=orders, **changes).with_listing(**listed)

    @property
    def margin(self) -> float:
        """This would be the profit, were there no controllable cost."""
        avoidable_loss = float(self.book.loss_if_made.sum()) if self.orders else 0.0
        return self.revenue - self.raw_material_cost + avoidable_loss

    @cached_property
    def whole_changeover_cost(self) -> Floats:
        """These (n, n) costs include `changeover_cost_per_h` and the waste."""
        return self.whole_cost(self.changeover_cost, self.changeover_time_h, self.changeover_waste_t)

    @cached_property
    def has_costs(self) -> bool:
        """This says whether any cost can depend on the schedule."""
        matrices = self.book.changeover_cost if self.orders else [self.whole_changeover_cost]
        return bool(
            self.time_cost_per_h
            or self.holding_per_h.any()
            or any(order.late_cost_per_h and order.due_h is not None for order in self.orders)
            or any(order.reject_cost is not None or (order.move_cost and order.previous_line) for order in self.orders)
            or any(matrix[matrix < np.inf].any() for matrix in matrices)
            or (self.orders and self.book.has_wear and self.book.pack_change_cost.any())
            or (self.orders and (self.book.most_top_up_t * self.book.surplus_cost_per_t).any())
        )

    @property
    def chosen_aim(self) -> str:
        """Whoever asks for just in time does not want the shortest schedule."""
        return self.aim or ("profit" if self.has_costs or self.is_just_in_time else "time")

    @property
    def first(self) -> int | None:
        """This is the number of `first_product`."""
        return None if self.first_product is None else self.products.index(self.first_product)

    def _fields(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

    def _arguments(self) -> dict[str, Any]:
        return self._fields() | ({"demand_t": None} if self.orders else {"orders": None, "lines": None})

    def __setattr__(self, name: str, value: object) -> None:
        raise dataclasses.FrozenInstanceError(f"cannot assign to field {name!r}")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Plant) and not self.differences(other)

    def differences(self, other: "Plant") -> list[str]:
        """Give the fields in which two plants differ."""
        return [key for key, mine in self._fields().items() if not are_equal(mine, getattr(other, key))]

    def __hash__(self) -> int:
        return hash((self.name, self.products, self.stages))

    def __reduce__(self) -> tuple[Any, ...]:
        # Pickle would hand back writable arrays.
        return _rebuild, (self._arguments(), self.listing)

    def __repr__(self) -> str:
        return f"<Plant {self.name!r}: {self.describe()}>"

    def describe(self) -> str:
        products = set(self.products) - {NOT_SET_UP}
        parts = {"order": self.orders, "product": products, "line": self.lines, "stage": self.stages}
        counts = [counted(len(items), noun) for noun, items in parts.items() if items]
        return f"{', '.join(counts)}, {self.shipping} shipping"


def _rebuild(fields: dict[str, Any], listing: object = None) -> Plant:
    plant = Plant(**fields)
    return plant._sharing(listing=listing) if isinstance(listing, Listing) else plant
