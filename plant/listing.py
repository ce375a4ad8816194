"""What is known of a plant that does not bear on the best schedule, but on what people are told of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Listing:
    left_out: frozenset[str] = frozenset()  # products and orders with nothing to make. A sequence may still name them.
    finished: Mapping[str, str] = field(default_factory=dict)  # of those, the orders that are made, with their products
    cancelled: frozenset[str] = frozenset()  # and those that never will be
    extras: Mapping[str, Mapping[str, object]] = field(default_factory=dict)  # other columns: by title, then by order
    midnights: frozenset[str] = frozenset()  # orders whose date was typed with the time 0:00
    assumed_products: Mapping[str, str] = field(default_factory=dict)  # by line: current ones that a saved plan gave
