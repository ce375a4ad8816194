"""The volume algorithm (Barahona and Anbil, 2000) improves the prices. Paths that run in circles get more memory."""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from spinplan.kernels.arrays import Floats, Integers
from spinplan.search.bounds.effort import Effort
from spinplan.search.bounds.paths.network import Graph, Network, shortest_path

_MOST_REMEMBERED = 7
_MOST_WORK = 1.5e7  # of one turn: memory stops growing there
_ROUND = 15  # turns, after which memory grows and progress is judged


class Route(NamedTuple):
    """This is the path of a line. Several equal lines share one."""

    network: Network
    lines: int = 1
    may_be_empty: bool = False


def first_prices(network: Network, order: Sequence[int], prices: Floats) -> None:
    """Each product of a known path pays for itself, and for the levels by which it lifts all that follow."""
    arcs = [len(prices), *order[:-1]], order
    steps, slopes = network.step[arcs], network.slope[arcs]
    levels = np.minimum(np.cumsum(steps), network.arrival.shape[1] - 1)
    own = network.cost[arcs] + slopes * (levels - steps) + network.arrival[order, levels]
    slopes = slopes + network.arrival[order, levels] - network.arrival[order, levels - 1]
    prices[list(order)] = np.where(np.isfinite(own), own + steps * (slopes.sum() - np.cumsum(slopes)), 0.0)


def ascend(
    routes: list[Route], prices: Floats, to_reach: float, effort: Effort, beyond: Floats | None = None
) -> Iterator[float]:
    """Find ever higher bounds on the cost of visiting each product once. `to_reach` is that of a known way.

    `beyond` is the least that each product costs if it comes after the last level.
    """
    n = len(prices)
    most_work = min(_MOST_WORK, effort.work / 100)
    if sum(work_of(route.network) for route in routes) > 3 * most_work:
        return
    # A large plant will not be proven, and its search has better use for the time.
    near_enough = 0.01 * effort.context.cost * (n > 50 and effort.until < np.inf)
    memory = np.full((n, _MOST_REMEMBERED), -1)
    circles = Counter[tuple[int, ...]]()
    graphs = [Graph(route.network, memory) for route in routes]
    best = -np.inf
    best_prices = prices
    heading = np.zeros(n)
    pace = 0.1
    misses = 0
    marks = [-np.inf]
    for turn in itertools.count(1):
        bound = float(prices.sum())
        slope = np.ones(n)
        work = 1e5
        for (network, lines, may_be_empty), graph in zip(routes, graphs, strict=True):
            cost, path = shortest_path(network, graph, prices)
            if cost < 0 or not may_be_empty:
                bound, slope = bound + lines * cost, slope - lines * np.bincount(path, minlength=n)
                circles.update(_circles(path.tolist()))
            work += work_of(network, len(graph.edges))
        if bound == np.inf:
            return
        if beyond is not None:
            bound, slope = bound + float(np.minimum(beyond - prices, 0.0).sum()), slope - (beyond < prices)
        is_ahead = float((slope * heading).sum()) >= 0
        heading = slope if turn == 1 else heading + 0.2 * (slope - heading)
        if bound > best:
            best = bound
            best_prices = prices
            pace = min(pace * (1.1 if is_ahead else 1.0), 2.0)
            misses = 0
            yield best - 1e-12 * float(np.abs(prices).sum())
        elif (misses := misses + 1) == 4:
            pace, misses = pace * 0.66, 0
        if not effort.allows(work) or not slope.any() or best >= to_reach - near_enough:
            return
        if turn % _ROUND == 0:
            marks.append(best)
            if len(marks) > 5 and best - marks[-5] < 0.04 * (to_reach - best):
                return
            if work < most_work and _remember(memory, circles):
                graphs = [Graph(route.network, memory) for route in routes]
                pace = max(pace, 0.02)
                effort.work -= 2 * work
            circles.clear()
        prices = best_prices + pace * (to_reach - best) / max(float((heading * heading).sum()), 1e-3) * heading


def work_of(network: Network, edges: int = 0) -> float:
    """Give the work of one shortest path, in the units of `Effort`."""
    n, levels = map(int, network.arrival.shape)
    if network.by_target:
        return levels * (0.15 * n * n + 1.2 * edges + 20 * n)
    return levels * (n * n + 1.5 * edges) * (0.1 + 6 / int(network.step.min()))


def _circles(path: list[int]) -> Iterator[tuple[int, ...]]:
    """Find each short segment that returns to its first product, without the return. `path` runs backwards."""
    seen: dict[int, int] = {}
    for place, product in enumerate(path):
        if 0 < place - seen.get(product, -99) <= 12:
            yield tuple(path[seen[product] : place])
        seen[product] = place


def _remember(memory: Integers, circles: Counter[tuple[int, ...]]) -> bool:
    """Rule out the circles that are frequent and short, as far as there is room."""
    added = 0
    for first, *others in sorted(circles, key=lambda circle: -circles[circle] / len(circle) ** 2):
        lacking = [product for product in dict.fromkeys(others) if first not in memory[product]]
        if 2 * added < len(memory) and (memory[lacking, -1] < 0).all():
            memory[lacking, (memory[lacking] >= 0).sum(axis=1)] = first
            added += len(lacking)
    return added > 0
