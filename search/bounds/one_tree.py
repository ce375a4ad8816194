"""This is Held and Karp's bound for symmetric changeovers, with the candidates that its tree gives.

A cycle is a spanning tree with one more edge, in which every product has two neighbours. A price on each
product pushes the cheapest such "1-tree" towards that.
"""

import numpy as np

from spinplan.kernels.arrays import Floats, Integers, unsigned
from spinplan.kernels.compiling.decorators import allocating_kernel, span
from spinplan.search.running.context import Context


def priced(context: Context, time_share: float) -> tuple[float, Floats]:
    """Give a bound on the sum of the arcs of any cycle, and the prices that give it."""
    arc, n = context.cycle.arc, context.cycle.size
    prices = np.zeros(n)
    heading = np.zeros(n)
    best = (-np.inf, np.zeros(n))
    turns = min(20 + n // 4, 100, 100_000_000 // n**2)
    step = 0.0
    for turn in range(turns):
        order, parents, keys = _spanning_tree(arc, prices, 1)
        row = arc[0, 1:] + prices[1:] + prices[0]
        pair = np.argsort(row, kind="stable")[:2]
        bound = float(keys[2:].sum() + row[pair].sum() - 2 * prices.sum()) - 1e-15 * n * float(np.abs(prices).max())
        best = max(best, (bound, prices), key=lambda one: one[0])
        surplus = np.bincount([0, 0, *(pair + 1), *order[2:], *parents[2:]], minlength=n) - 2
        context.tick()
        if not surplus.any() or context.seconds_left(time_share) <= 0:
            break
        step = 0.25 * float(np.median(keys[2:])) if turn == 0 else step * 0.02 ** (1 / turns)
        heading = 0.6 * surplus + 0.4 * heading
        prices = prices + step * heading
    return best


@allocating_kernel
def _spanning_tree(arc: Floats, prices: Floats, root: int) -> tuple[Integers, Integers, Floats]:
    """Build Prim's tree on the products from `root` on. Give them as they join, with their parents and their edges."""
    n = len(arc)
    order, parents, keys = np.arange(n), np.zeros(n, np.int64), np.full(n, np.inf)
    for place in range(root + 1, n):
        last = order[place - 1]
        nearest = unsigned(place)
        least = np.inf
        row, price = arc[last], prices[last]
        for k in span(place, n):
            other = unsigned(order[k])
            cost = row[other] + (price + prices[other])
            if cost < keys[k]:
                keys[k], parents[k] = cost, last
            if keys[k] < least:
                nearest, least = k, keys[k]
        order[place], order[nearest] = order[nearest], order[place]
        parents[place], parents[nearest] = parents[nearest], parents[place]
        keys[place], keys[nearest] = keys[nearest], keys[place]
    return order, parents, keys


def nearness(arc: Floats, prices: Floats) -> Floats:
    """Give Helsgaun's alpha, which is how much the cheapest spanning tree grows if it must hold each edge."""
    order, parents, keys = _spanning_tree(arc, prices, 0)
    longest = np.full(arc.shape, -np.inf)
    for product, parent, key in zip(order[1:].tolist(), parents[1:].tolist(), keys[1:].tolist(), strict=True):
        # The longest edge on the way to each earlier product. The entries of later ones are overwritten.
        longest[product] = longest[:, product] = np.maximum(longest[parent], key)
        longest[product, product] = -np.inf
    excess: Floats = arc + (prices[:, None] + prices) - longest
    return excess
