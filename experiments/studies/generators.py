"""These functions draw plants to experiment on. The same arguments always give the same plant."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from spinplan.experiments.studies.factories import FACTORIES, usual_lines
from spinplan.experiments.studies.order_books import SHAPE_KEYS, BookShape, as_order_book, product_count
from spinplan.plant import checks
from spinplan.plant.checks import Floats
from spinplan.plant.errors import InputError, check_keys, unknown
from spinplan.plant.fields import CYCLE_MODES, HOURS_PER_YEAR, SHIPPING_MODES, TO_ORDER
from spinplan.plant.files.any_form import BUNDLED, read
from spinplan.plant.model import Plant
from spinplan.plant.orders import MAX_ORDERS

REALISTIC_HOLDING_RATE = 0.2
_PAPER_PRODUCTS = 8
_SPREAD = 0.2  # a perturbed figure is within this share of the paper's


def _perturbed(random: Generator, n: int, stages: int) -> dict[str, Floats]:
    """Repeat the paper's products as often as needed, and scale every figure at random."""
    base = read(BUNDLED["polyamide"])
    kind = np.arange(n) % len(base.products)

    def varied(values: Floats, shape: tuple[int, ...]) -> Floats:
        return values * random.uniform(1 - _SPREAD, 1 + _SPREAD, shape)

    def between_kinds(matrix: Floats) -> Floats:
        # Two variants of one product change over at the cheapest rate into that product.
        off_diagonal = np.where(np.eye(len(matrix), dtype=bool), np.inf, matrix)
        return np.where(off_diagonal == np.inf, off_diagonal.min(axis=0), matrix)[np.ix_(kind, kind)]

    price_level = varied(np.ones(n), (n,))
    return {
        "demand_t": varied(base.demand_t[kind], (n,)),
        "price_per_t": base.price_per_t[kind] * price_level,
        "raw_price_per_t": base.raw_price_per_t[kind] * price_level,
        "raw_usage": base.raw_usage[kind],
        "max_rate_t_h": varied(base.max_rate_t_h[kind], (n, stages)),
        "changeover_cost": varied(between_kinds(base.changeover_cost), (n, n)),
        "changeover_time_h": varied(between_kinds(base.changeover_time_h[0]), (stages, n, n)),
    }


def _random_products(random: Generator, n: int, stages: int) -> dict[str, Floats]:
    """Draw figures evenly from about the ranges of the paper's plant."""
    price = random.uniform(18_000, 45_000, n)
    return {
        "demand_t": random.uniform(100, 600, n),
        "price_per_t": price,
        "raw_price_per_t": price * random.uniform(0.4, 0.6, n),
        "raw_usage": random.uniform(1.011, 1.018, n),
        "max_rate_t_h": random.uniform(0.5, 0.72, (n, stages)),
    }


def _families(random: Generator, n: int, stages: int) -> dict[str, Floats]:
    """Draw about sqrt(n) families. A changeover within a family takes a fifth of the cost and time."""
    count = max(round(n**0.5), 1)
    family = random.permutation(n) % count
    effort = random.uniform(0.6, 1.4, (count, count))
    np.fill_diagonal(effort, 0.2)
    effort = effort[np.ix_(family, family)]
    return _random_products(random, n, stages) | {
        "changeover_cost": 12_000 * effort * random.uniform(0.8, 1.2, (n, n)),
        "changeover_time_h": 7 * effort * random.uniform(0.8, 1.2, (stages, n, n)),
    }


def _uniform(random: Generator, n: int, stages: int) -> dict[str, Floats]:
    """Draw every changeover's cost and time on their own."""
    return _random_products(random, n, stages) | {
        "changeover_cost": random.uniform(3_000, 18_000, (n, n)),
        "changeover_time_h": random.uniform(1, 8, (stages, n, n)),
    }


GENERATORS: dict[str, Callable[[Generator, int, int], dict[str, Floats]]] = {
    "perturbed": _perturbed,
    "families": _families,
    "uniform": _uniform,
}
ORDERS = "orders"
_KINDS = (*GENERATORS, ORDERS, *FACTORIES)
_DECIMALS = {"demand_t": 2, "raw_usage": 3, "max_rate_t_h": 3, "changeover_time_h": 1}


def generate(
    kind: str,
    products: int = 8,
    stages: int = 1,
    shipping: str | None = None,
    seed: int = 0,
    holding_rate: float = REALISTIC_HOLDING_RATE,
    **shape: Any,
) -> Plant:
    """Draw a cycle of one of the `GENERATORS`, or an order book: "orders", "factory" or "nylon".

    A cycle ships at the period's end by default. `holding_rate` is the share of the price per year. For an order book,
    `products` counts the orders, and `shape` may hold `lines`, `tightness`, `spread`, `changeover_weight`, `releases`,
    `calendar` and `stops`. "factory" and "nylon" take only `lines`.
    """
    return Recipe.of(kind, products, stages, shipping, seed, holding_rate, **shape).plant()


class Recipe(NamedTuple):
    """This holds the checked arguments of `generate`."""

    kind: str
    size: int
    stages: int
    shipping: str
    seed: int
    holding_rate: float
    shape: BookShape | None

    @classmethod
    def of(
        cls, kind: str, size: int, stages: int, shipping: str | None, seed: int, holding_rate: float, **shape: Any
    ) -> "Recipe":
        if checks.text("generator", kind) not in _KINDS:
            raise InputError(unknown("generator", kind, _KINDS))
        check_keys(shape, (), SHAPE_KEYS)
        is_book = kind not in GENERATORS
        modes = (TO_ORDER,) if is_book else CYCLE_MODES
        if shipping is not None and shipping not in SHIPPING_MODES:
            raise InputError(f"shipping: {unknown('mode', shipping, modes)}")
        if shipping not in (None, *modes):
            raise InputError(f"shipping: the generator {kind!r} makes only {' or '.join(modes)} plants")
        if strangers := [key for key in shape if kind != ORDERS and not (is_book and key == "lines")]:
            also = ", 'factory' and 'nylon'" * (strangers[0] == "lines")
            raise InputError(f"{strangers[0]}: is only for the generator {ORDERS!r}{also}")
        checks.whole("products", size, 1, MAX_ORDERS if is_book else 2**63 - 1)
        checks.check_size(1 if is_book else size, checks.whole("stages", stages, 1))
        checks.whole("seed", seed)
        checks.limit("holding_rate", holding_rate)
        if kind in FACTORIES:
            shape = {"lines": usual_lines(kind, size)} | shape
        book_shape = BookShape(**shape) if is_book else None
        return cls(kind, size, stages, shipping or modes[-1], seed, holding_rate, book_shape)

    @property
    def name(self) -> str:
        rate = "" if self.holding_rate == REALISTIC_HOLDING_RATE else f"-h{self.holding_rate:g}"
        form = f"l{self.shape.lines}" if self.shape and self.kind in FACTORIES else self.shape or self.shipping
        return f"{self.kind}-n{self.size}-m{self.stages}-{form}{rate}-s{self.seed}"

    @property
    def identity(self) -> str:
        """Give the text by which saved studies know the plant."""
        return repr(self[:] if self.shape else self[:-1])

    def plant(self) -> Plant:
        if self.shape is None:
            return _cycle(self.name, *self[:-1])
        random = np.random.default_rng([self.seed, self.size])
        if self.kind in FACTORIES:
            book = FACTORIES[self.kind](random, self.name, self.size, self.stages, self.shape.lines)
            return book.replace(holding_per_t_h=book.holding_per_t_h * (self.holding_rate / REALISTIC_HOLDING_RATE))
        count = product_count(self.size)
        products = _cycle(self.name, "families", count, self.stages, "period-end", self.seed, self.holding_rate)
        return as_order_book(random, products, self.size, self.shape)


def _cycle(name: str, kind: str, products: int, stages: int, shipping: str, seed: int, holding_rate: float) -> Plant:
    random = np.random.default_rng([seed, products, stages])
    drawn = GENERATORS[kind](random, products, stages)
    # More products share the same plant: the period stays about as long as the paper's.
    drawn["demand_t"] *= min(_PAPER_PRODUCTS / products, 1.0)
    fields: dict[str, Any] = {name: values.round(_DECIMALS.get(name, 0)) for name, values in drawn.items()}
    if stages > 1:
        # Stages of like capacity, so that the order decides which one is the bottleneck.
        hours = (fields["demand_t"][:, None] / fields["max_rate_t_h"]).sum(axis=0)
        fields["max_rate_t_h"] = (fields["max_rate_t_h"] * hours / hours.mean()).round(5)
        fields["min_rate_t_h"] = (fields["max_rate_t_h"] * random.uniform(0.96, 0.99, (products, 1))).round(5)
    return Plant(
        name=name,
        currency="CNY",
        shipping=shipping,
        stages=["spinning"] if stages == 1 else [f"stage {m + 1}" for m in range(stages)],
        products=[f"P{i + 1}" for i in range(products)],
        holding_per_t_h=fields["price_per_t"] * holding_rate / HOURS_PER_YEAR,
        **fields,
    )


def vary(plant: Plant, seed: int) -> Plant:
    """Give `plant` as another period might find it: holding costs, changeovers and orders are off by up to a tenth."""
    random = np.random.default_rng(seed)

    def varied(owner: object, *fields: str) -> dict[str, Any]:
        values = {field: value for field in fields if (value := getattr(owner, field)) is not None}
        return {field: value * random.uniform(0.9, 1.1, np.shape(value)) for field, value in values.items()}

    changes = varied(plant, "holding_per_t_h", "changeover_cost", "changeover_time_h")
    if plant.orders:
        keys = ("quantity_t", "due_h") if plant.interrupt_runs else ("due_h",)  # a longer run might fit no window
        changes["orders"] = [replace(order, **varied(order, *keys)) for order in plant.orders]
        changes["lines"] = [
            replace(line, **varied(line, "changeover_cost", "changeover_time_h")) for line in plant.lines
        ]
    return plant.replace(**changes)
