"""The plant: immutable, and valid from the moment that it exists."""

import dataclasses
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spinplan.plant import checks
from spinplan.plant.checks import Floats
from spinplan.plant.errors import InputError, unknown

Order = NDArray[np.intp]  # product numbers, in the order in which they are made

SHIPPING_MODES = ("continuous", "period-end")
PRODUCT_FIELDS = ("demand_t", "price_per_t", "raw_price_per_t", "raw_usage", "holding_per_t_h")
HOURS_PER_YEAR = 8760


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Plant:
    """n products, each made once a cycle, in the same order on each of M stages.

    Per-product figures have the shape (n,), rates (n, M), `changeover_cost` (n, n) and
    `changeover_time_h` (M, n, n). A row is "from", a column "to"; an infinite cost forbids
    the changeover. Arrays are copied and read-only. Bad data raises `InputError`.
    """

    name: str
    currency: str
    shipping: str
    stages: tuple[str, ...]
    products: tuple[str, ...]
    demand_t: Floats
    price_per_t: Floats
    raw_price_per_t: Floats
    raw_usage: Floats
    holding_per_t_h: Floats
    max_rate_t_h: Floats
    min_rate_t_h: Floats
    changeover_cost: Floats
    changeover_time_h: Floats
    max_cycle_h: float | None
    changeover_budget: float | None
    first_product: str | None

    def __init__(
        self,
        *,
        name: str = "plant",
        currency: str = "",
        shipping: str,
        stages: list[str] | tuple[str, ...],
        products: list[str] | tuple[str, ...],
        demand_t: ArrayLike,
        price_per_t: ArrayLike,
        raw_price_per_t: ArrayLike,
        raw_usage: ArrayLike,
        holding_per_t_h: ArrayLike,
        max_rate_t_h: ArrayLike,
        min_rate_t_h: ArrayLike | None = None,
        changeover_cost: ArrayLike,
        changeover_time_h: ArrayLike,
        max_cycle_h: float | None = None,
        changeover_budget: float | None = None,
        first_product: str | None = None,
    ) -> None:
        stages, products = checks.names("stages", stages), checks.names("products", products)
        checks.check_size(len(products), len(stages))
        if checks.text("shipping", shipping) not in SHIPPING_MODES:
            raise InputError(f"shipping: {unknown('mode', shipping, SHIPPING_MODES)}")
        if first_product is not None:
            first_product = checks.text("first_product", first_product).strip()
            if first_product not in products:
                raise InputError(f"first_product: {unknown('product', first_product, products)}")
        figures = (demand_t, price_per_t, raw_price_per_t, raw_usage, holding_per_t_h)
        arrays = {
            **_product_arrays(products, dict(zip(PRODUCT_FIELDS, figures, strict=True))),
            **_rate_arrays(products, stages, max_rate_t_h, min_rate_t_h),
            **_changeover_arrays(products, stages, changeover_cost, changeover_time_h),
        }
        vars(self).update(
            {field: _read_only(values) for field, values in arrays.items()},
            name=checks.text("name", name).strip(),
            currency=checks.text("currency", currency).strip(),
            shipping=shipping,
            stages=stages,
            products=products,
            max_cycle_h=checks.limit("max_cycle_h", max_cycle_h),
            changeover_budget=checks.limit("changeover_budget", changeover_budget),
            first_product=first_product,
        )

    def replace(self, **changes: Any) -> "Plant":
        """A validated copy with some fields changed. Fixed rates stay fixed."""
        if "max_rate_t_h" in changes and np.array_equal(self.min_rate_t_h, self.max_rate_t_h):
            changes.setdefault("min_rate_t_h", None)
        return Plant(**self._fields() | changes)

    def order_of(self, sequence: Iterable[str]) -> Order:
        """The product numbers of `sequence`, which must name each product once."""
        numbers = {name: i for i, name in enumerate(self.products)}
        order: dict[int, None] = {}
        for name in sequence:
            if not isinstance(name, str) or name not in numbers:
                raise InputError(unknown("product", name, self.products))
            if numbers[name] in order:
                raise InputError(f"product {name!r} is named twice")
            order[numbers[name]] = None
        if missing := [name for name, i in numbers.items() if i not in order]:
            more = f" and {len(missing) - 5} more" if len(missing) > 5 else ""
            raise InputError(f"must name every product; missing {', '.join(map(repr, missing[:5]))}{more}")
        return np.array(list(order), dtype=np.intp)

    @cached_property
    def run_time_h(self) -> Floats:
        """(n, M) hours at full rate: equation 4."""
        return _read_only(self.demand_t[:, None] / self.max_rate_t_h)

    @cached_property
    def holding_per_h(self) -> Floats:
        """(n,) cost of holding a product's whole demand for an hour."""
        return _read_only(self.holding_per_t_h * self.demand_t)

    @cached_property
    def slowdown_room_h(self) -> Floats:
        """(n,) hours by which the lowest rate stretches each run on the last stage: equation 11."""
        return _read_only(self.demand_t / self.min_rate_t_h[:, -1] - self.run_time_h[:, -1])

    @cached_property
    def revenue(self) -> float:
        return float((self.demand_t * self.price_per_t).sum())

    @cached_property
    def raw_material_cost(self) -> float:
        return float((self.demand_t * self.raw_usage * self.raw_price_per_t).sum())

    @property
    def margin(self) -> float:
        """The part of the profit that no order changes."""
        return self.revenue - self.raw_material_cost

    @property
    def first(self) -> int | None:
        """The number of `first_product`."""
        return None if self.first_product is None else self.products.index(self.first_product)

    def _fields(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Plant) and all(
            np.array_equal(mine, getattr(other, field)) for field, mine in self._fields().items()
        )

    def __hash__(self) -> int:
        return hash((self.name, self.products, self.stages))

    def __reduce__(self) -> tuple[Any, ...]:
        # Pickle would hand back writable arrays.
        return _rebuild, (self._fields(),)

    def __repr__(self) -> str:
        return f"<Plant {self.name!r}: {self.describe()}>"

    def describe(self) -> str:
        n, m = len(self.products), len(self.stages)
        return f"{n:,} product{'s' * (n != 1)}, {m} stage{'s' * (m != 1)}, {self.shipping} shipping"


def _rebuild(fields: dict[str, Any]) -> Plant:
    return Plant(**fields)


def _read_only(values: Floats) -> Floats:
    values.flags.writeable = False
    return values.view()  # a view of a read-only array cannot be made writable again


def _product_arrays(products: tuple[str, ...], figures: dict[str, ArrayLike]) -> dict[str, Floats]:
    axes = [("product", products)]
    arrays = {field: checks.array(field, values, axes) for field, values in figures.items()}
    for field, values in arrays.items():
        checks.check_range(field, values, axes)
    return arrays


def _rate_arrays(
    products: tuple[str, ...], stages: tuple[str, ...], fastest: ArrayLike, slowest: ArrayLike | None
) -> dict[str, Floats]:
    axes = [("product", products), ("stage", stages)]
    high = checks.array("max_rate_t_h", fastest, axes)
    low = checks.array("min_rate_t_h", fastest if slowest is None else slowest, axes)
    checks.check_range("max_rate_t_h", high, axes, checks.SMALLEST_RATE)
    checks.check_range("min_rate_t_h", low, axes, checks.SMALLEST_RATE)
    if (low > high).any():
        i, m = np.argwhere(low > high)[0]
        where = checks.place(axes, (i, m))
        raise InputError(f"min_rate_t_h: {where}: {low[i, m]:g} is above max_rate_t_h, {high[i, m]:g}")
    return {"max_rate_t_h": high, "min_rate_t_h": low}


def _changeover_arrays(
    products: tuple[str, ...], stages: tuple[str, ...], costs: ArrayLike, times: ArrayLike
) -> dict[str, Floats]:
    axes = [("stage", stages), ("from product", products), ("to product", products)]
    cost = checks.array("changeover_cost", costs, axes[1:])
    time = checks.array("changeover_time_h", times, axes)
    diagonal = np.arange(len(products))
    cost[diagonal, diagonal] = time[:, diagonal, diagonal] = 0.0
    checks.check_range("changeover_cost", np.where(cost == np.inf, 0.0, cost), axes[1:])
    checks.check_range("changeover_time_h", time, axes)
    return {"changeover_cost": cost, "changeover_time_h": time}
