"""Seeded order books, drawn much as the field draws its instances with due dates."""

from dataclasses import asdict, dataclass

import numpy as np
from numpy.random import Generator

from spinplan.plant import checks
from spinplan.plant.errors import InputError, shown
from spinplan.plant.model import TO_ORDER, Plant
from spinplan.plant.orders import MAX_LINES, Line, Order

_MOST_PRODUCTS = 200
_MEAN_ORDER_T = 24.0


@dataclass(frozen=True)
class BookShape:
    lines: int = 2
    tightness: float = 0.4  # the mean due date is this share of the expected length before its end
    spread: float = 0.8  # due dates range over this share of the expected length
    changeover_weight: float = 0.25  # a mean changeover, as a share of a mean run

    def __post_init__(self) -> None:
        checks.whole("lines", self.lines, 1, MAX_LINES)
        for name, most in (("tightness", 1), ("spread", 2), ("changeover_weight", 100)):
            if (value := checks.limit(name, getattr(self, name))) is None or value > most:
                raise InputError(f"{name}: must be from 0 to {most}, not {shown(value)}")

    def __str__(self) -> str:
        return f"l{self.lines}-t{self.tightness:g}-r{self.spread:g}-c{self.changeover_weight:g}"


SHAPE_KEYS = tuple(asdict(BookShape()))


def product_count(orders: int) -> int:
    """About three orders to a product."""
    return min(max(round(orders / 3), 2), _MOST_PRODUCTS)


def as_order_book(random: Generator, products: Plant, count: int, shape: BookShape) -> Plant:
    """`count` orders for these `products`, whose changeovers are scaled to the `shape`."""
    made, tonnes = (
        random.integers(len(products.products), size=count),
        random.uniform(0.25, 1.75, count) * _MEAN_ORDER_T,
    )
    run_h, others = (
        float((tonnes / products.max_rate_t_h[made].min(axis=1)).mean()),
        ~np.eye(len(products.products), dtype=bool),
    )
    scale = shape.changeover_weight * run_h / products.changeover_time_h[:, others].mean()
    # A good schedule spends about half of a mean changeover on each order.
    length = max(count / shape.lines, 1.0) * run_h * (1 + shape.changeover_weight / 2)
    dues = length * np.maximum(1 - shape.tightness + shape.spread * random.uniform(-0.5, 0.5, count), 0.0)
    # A day late costs 0.2 to 2% of the order's value.
    late_costs = tonnes * products.price_per_t[made] * random.uniform(0.002, 0.02, count) / 24
    figures = np.column_stack((tonnes.round(1), dues.round(), late_costs.round())).tolist()
    lines = [
        Line(
            f"line {number + 1}",
            products.products[random.integers(len(products.products))],
            max_rate_t_h=(products.max_rate_t_h * random.uniform(0.85, 1.15)).round(3) if number else None,
        )
        for number in range(shape.lines)
    ]
    return products.replace(
        shipping=TO_ORDER,
        orders=[Order(f"O{k + 1}", products.products[made[k]], *row) for k, row in enumerate(figures)],
        lines=lines,
        changeover_cost=(products.changeover_cost * scale).round(),
        changeover_time_h=(products.changeover_time_h * scale).round(1),
    )
