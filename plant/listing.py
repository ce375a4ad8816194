"""Tables say more of a plant than bears on its best schedule. That travels beside it, and is not saved with it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

# A table may say of an order that it is running, that some of it is made or delivered, or that it has not begun.
RUNNING, MADE, DELIVERED, UNSTARTED = "running", "made", "delivered", "unstarted"


@dataclass(frozen=True)
class Listing:
    left_out: frozenset[str] = frozenset()  # products and orders with nothing to make. A sequence may still name them.
    finished: Mapping[str, str] = field(default_factory=dict)  # of those, the orders that are made, with their products
    cancelled: frozenset[str] = frozenset()  # and those that never will be
    extras: Mapping[str, Mapping[str, object]] = field(default_factory=dict)  # other columns: by title, then by order
    midnights: frozenset[str] = frozenset()  # orders whose date was typed with the time 0:00
    progress: Mapping[str, str] = field(default_factory=dict)  # by order, one of the four words above
    running: frozenset[str] = frozenset()  # the orders that are taken to be running, and so open their lines
    frozen: frozenset[str] = frozenset()  # and those that a revision has fixed there
    assumed_products: Mapping[str, str] = field(default_factory=dict)  # by line: current ones that a saved plan gave
    # Where the orders are lots already, these two say what `Plant.from_stock` and `Plant.whole_orders` were before.
    from_stock: Mapping[str, float] = field(default_factory=dict)
    whole_orders: Mapping[str, str] = field(default_factory=dict)
    shifts_until_h: float | None = None  # where shifts have dates: the hour up to which these are followed
