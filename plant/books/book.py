"""An order book as arrays, and its schedules as permutations.

A schedule lists all lines one after another. Orders have the numbers 0 to n - 1, and the number
n + l is a *marker* that opens line l. The first line's marker stands first.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from spinplan.plant.arrays import Permutation
from spinplan.plant.checks import Floats
from spinplan.plant.errors import InputError, unknown

if TYPE_CHECKING:
    from spinplan.plant.model import Plant

# The orders of each line: by its name, or in the plant's order of lines. One line needs no nesting.
LineSequences = Mapping[str, Sequence[str]] | Sequence[Sequence[str]] | Sequence[str]


class Book:
    """Of n orders on L lines. Lists have an entry for each line."""

    def __init__(self, plant: "Plant") -> None:
        self.names, self.lines = [order.name for order in plant.orders], [line.name for line in plant.lines]
        numbers = {name: i for i, name in enumerate(plant.products)}
        figures = [(order.quantity_t, order.due_h, order.late_cost_per_h) for order in plant.orders]
        self.quantity_t, self.due_h, late_cost = np.array(figures, float).T  # NaN where there is none
        self.product = np.array([numbers[order.product] for order in plant.orders])
        self.holding_per_h = plant.holding_per_t_h[self.product] * self.quantity_t
        self.has_due = ~np.isnan(self.due_h)
        self.is_priced = self.has_due & ~np.isnan(late_cost)
        self.late_cost_per_h = np.where(self.is_priced, late_cost, 0.0)

        def own(key: str) -> list[Floats]:
            return [getattr(plant if getattr(line, key) is None else line, key) for line in plant.lines]

        self.changeover_cost, self.changeover_time_h = own("changeover_cost"), own("changeover_time_h")
        self.current = [numbers.get(line.current_product or "") for line in plant.lines]
        self.available_from_h = np.array([line.available_from_h for line in plant.lines])
        rates = np.stack([rates[self.product] for rates in own("max_rate_t_h")])
        pins = np.array([-1 if order.line is None else self.lines.index(order.line) for order in plant.orders])
        self.may_run = ~np.isnan(rates[:, :, 0]) & (
            (pins < 0) | (pins == np.arange(len(self.lines))[:, None])
        )  # (L, n)
        # (L, n, M). Where a line cannot make an order, the plant's rate stands in, so that its hours are numbers.
        self.rate_t_h = np.where(np.isnan(rates), plant.max_rate_t_h[self.product], rates)
        self.run_time_h = self.quantity_t[:, None] / self.rate_t_h

    def join(self, by_line: Iterable[Iterable[int]]) -> Permutation:
        n = len(self.names)
        return np.array([item for line, orders in enumerate(by_line) for item in (n + line, *orders)], np.intp)

    def split(self, schedule: NDArray[Any]) -> list[Permutation]:
        """The orders of each line, in the plant's order of lines."""
        markers = np.flatnonzero(schedule >= len(self.names))
        pieces = np.split(np.roll(schedule, -markers[0]).astype(np.intp), markers[1:] - markers[0])
        return [piece[1:] for piece in sorted(pieces, key=lambda piece: int(piece[0]))]

    def named(self, schedule: NDArray[Any]) -> dict[str, tuple[str, ...]]:
        by_line = zip(self.lines, self.split(schedule), strict=True)
        return {line: tuple(self.names[i] for i in orders.tolist()) for line, orders in by_line}

    def schedule_of(self, given: Any, left_out: frozenset[str]) -> Permutation:
        """From `LineSequences`, which must name each order once."""
        if isinstance(given, Mapping):
            if strangers := [name for name in given if name not in self.lines]:
                raise InputError(unknown("line", strangers[0], self.lines))
            by_line = [list(given.get(line, ())) for line in self.lines]
        else:
            given = list(given)
            by_line = given if given and all(isinstance(item, list | tuple | np.ndarray) for item in given) else [given]
        if len(by_line) != len(self.lines):
            raise InputError(
                f"must be given once for each of the {len(self.lines)} lines ({', '.join(self.lines[:8])}), "
                f"but is given {len(by_line)} time{'s' * (len(by_line) != 1)}; an empty one stands for an empty line"
            )
        by_line = [without(orders, left_out.difference(self.names)) for orders in by_line]
        numbers = iter(numbers_of("order", [name for orders in by_line for name in orders], self.names).tolist())
        return self.join([[next(numbers) for _ in orders] for orders in by_line])


def without(sequence: Iterable[str], names: frozenset[str]) -> list[str]:
    return [name for name in sequence if not (isinstance(name, str) and name in names)]


def numbers_of(kind: str, sequence: Iterable[str], names: Sequence[str]) -> Permutation:
    """`sequence` must name each of `names` once."""
    numbers = {name: i for i, name in enumerate(names)}
    order: dict[int, None] = {}
    for name in sequence:
        if not isinstance(name, str) or name not in numbers:
            raise InputError(unknown(kind, name, names))
        if numbers[name] in order:
            raise InputError(f"{kind} {name!r} is named twice")
        order[numbers[name]] = None
    if missing := [name for name, i in numbers.items() if i not in order]:
        more = f" and {len(missing) - 5} more" if len(missing) > 5 else ""
        raise InputError(f"must name every {kind}; missing {', '.join(map(repr, missing[:5]))}{more}")
    return np.array(list(order), dtype=np.intp)
