"""A network says what a path can do, and dynamic programming over its levels finds the shortest one at given prices.

A state of its graph is a product, with the remembered ones that were visited.
"""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spinplan.kernels.arrays import Floats, Integers, Structure, record_type, signed
from spinplan.kernels.compiling.decorators import inline, kernel, span

EDGE = record_type(source=np.uint16, target=np.uint16, step=np.uint32, cost=np.float64, slope=np.float64)


class Network(Structure):
    """This network has n products. Its matrices are (n + 1, n), and their last row is from the start, at level 0."""

    def __init__(
        self, step: Integers, cost: Floats, slope: Floats, arrival: Floats, closing: Floats, end: int, by_target: bool
    ) -> None:
        self.step = step  # the levels that i to j climbs; at least 1
        self.cost = cost  # infinite if there is no such arc
        self.slope = slope  # more cost for each level at which it leaves i
        self.arrival = arrival  # (n, levels) the cost of reaching a product at each level
        self.closing = closing  # (n,) of ending with it
        self.lowest_end = end
        self.by_target = by_target  # True: the step is the same from every product, and no arrival costs anything


class Graph(Structure):
    """States are numbered product by product. After them comes one for each product at its best, and the start."""

    def __init__(self, network: Network, memory: Integers) -> None:
        """`memory[j]` lists the products that j remembers, and is filled up with -1."""
        n, levels = network.arrival.shape
        bits = np.zeros((n, n), np.int64)  # [j, i]: the bit by which j remembers i
        owners, slots = np.nonzero(memory >= 0)
        bits[owners, memory[owners, slots]] = 1 << slots
        self.first_state = np.append(0, np.cumsum(1 << (memory >= 0).sum(axis=1)))
        self.far_cost = network.cost.copy()  # of the arcs that forget everything
        list_edges = partial(_list_edges, network, memory, bits, self.first_state, self.far_cost)
        self.edges = np.zeros(list_edges(np.zeros(0, EDGE)), EDGE)  # of the arcs for which memory matters
        list_edges(self.edges)
        self.by_target = np.argsort(self.edges["target"], kind="stable")  # their numbers, by the state they lead to
        own_states = self.first_state[n]
        # This says where each state's edges begin among those numbers.
        self.first_edge = np.searchsorted(self.edges["target"][self.by_target], np.arange(own_states + 1))
        states = own_states + n + 1
        self.value = np.empty((levels, states) if network.by_target else (states, levels))  # workspace
        self.ready = np.empty((2, own_states))


@kernel
def _list_edges(
    network: Network, memory: Integers, bits: Integers, first_state: Integers, far_cost: Floats, edges: NDArray[Any]
) -> int:
    """List the edges of the graph, or only count them if there is no room."""
    n, count = len(memory), 0
    for i in range(n):
        for j in range(n):
            matters = bits[i, j]  # which of the bits of i
            for slot in range(memory.shape[1]):
                matters |= (memory[i, slot] >= 0 and bits[j, memory[i, slot]] > 0) << slot
            if network.cost[i, j] == np.inf or not (matters or bits[j, i]):
                continue
            far_cost[i, j] = np.inf
            for mask in range(first_state[i + 1] - first_state[i] if matters else 1):
                if mask & bits[i, j]:
                    continue
                if len(edges):
                    edge = edges[count]
                    edge.target = first_state[j] + bits[j, i]
                    for slot in range(memory.shape[1]):
                        edge.target += bits[j, memory[i, slot]] if mask >> slot & 1 else 0
                    edge.source = first_state[i] + mask if matters else first_state[n] + i
                    edge.step = network.step[i, j]
                    edge.cost = network.cost[i, j]
                    edge.slope = network.slope[i, j]
                count += 1
    return count


def shortest_path(network: Network, graph: Graph, prices: Floats) -> tuple[float, Integers]:
    """Give the path's cost less the prices of its products, and those from last to first.

    Without a path it is infinite.
    """
    path = np.zeros(network.arrival.shape[1], np.int64)
    cost, length = (_by_levels if network.by_target else _by_stretches)(network, graph, prices, path)
    return cost, path[:length]


@kernel
def _by_levels(network: Network, graph: Graph, prices: Floats, path: Integers) -> tuple[float, int]:
    """Fill the table, vectorised across the products. `ready` holds the cost of going on to each state from a level."""
    n = len(prices)
    value = graph.value
    first_state = graph.first_state
    best = first_state[n]
    value[:] = np.inf
    value[0, best + n] = 0.0
    ready = graph.ready[0]
    far = graph.ready[1]
    for level in range(len(value)):
        here, height = value[level], float(level)
        ready[:], far[:n] = np.inf, np.inf
        for i in range(n + 1):
            so_far = here[best + i]
            cost = graph.far_cost[i]
            slope = network.slope[i]
            for j in span(0, n if so_far < np.inf else 0):
                far[j] = min(far[j], so_far + (cost[j] + slope[j] * height))
        for k in span(0, len(graph.edges)):
            edge = graph.edges[k]
            ready[edge.target] = min(ready[edge.target], here[edge.source] + (edge.cost + edge.slope * height))
        for j in range(n):
            if level + network.step[n, j] < len(value):
                there = value[level + network.step[n, j]]
                least = np.inf
                price = prices[j]
                ready[first_state[j]] = min(ready[first_state[j]], far[j])
                for state in span(first_state[j], first_state[j + 1]):
                    there[state] = ready[state] - price
                    least = min(least, there[state])
                there[best + j] = least
    return _trace_back(network, graph, value, path)


@inline
def _reach(target: Floats, source: Floats, cost: float, step: int, start: int, stop: int) -> None:
    start = max(start, step)
    into, out_of = target[start:stop], source[start - step :]
    for k in span(0, len(into)):
        into[k] = min(into[k], out_of[k] + cost)


@kernel
def _by_stretches(network: Network, graph: Graph, prices: Floats, path: Integers) -> tuple[float, int]:
    """Fill the table, vectorised across runs of levels that are no longer than the shortest step.

    It takes no slopes.
    """
    n = len(prices)
    value = graph.value
    best = graph.first_state[n]
    levels = value.shape[1]
    value[:] = np.inf
    value[best + n, 0], stretch = 0.0, levels
    for i in range(n + 1):
        for j in range(n):
            stretch = min(stretch, network.step[i, j])
    for start in range(0, levels, stretch):
        stop = min(start + stretch, levels)
        for j in range(n):
            forgetful = value[graph.first_state[j]]
            for i in range(n + (start <= network.step[n, j])):
                if graph.far_cost[i, j] < np.inf:
                    _reach(forgetful, value[best + i], graph.far_cost[i, j], network.step[i, j], start, stop)
            arrival = network.arrival[j]
            least = value[best + j]
            price = prices[j]
            for state in range(graph.first_state[j], graph.first_state[j + 1]):
                own = value[state]
                for k in range(graph.first_edge[state], graph.first_edge[state + 1]):
                    edge = graph.edges[graph.by_target[k]]
                    _reach(own, value[edge.source], edge.cost, signed(edge.step), start, stop)
                for level in span(start, stop):
                    own[level] += arrival[level] - price
                    least[level] = min(least[level], own[level])
    return _trace_back(network, graph, value.T, path)


@inline
def _trace_back(network: Network, graph: Graph, value: Floats, path: Integers) -> tuple[float, int]:
    n = len(network.closing)
    best = graph.first_state[n]
    cost = np.inf
    state = 0
    level = 0
    for j in range(n):
        for end in range(network.lowest_end, len(value)):
            if value[end, best + j] + network.closing[j] < cost:
                cost = value[end, best + j] + network.closing[j]
                state = best + j
                level = end
    length = 0
    while level:
        j = state - best if state >= best else 0
        while state < best and graph.first_state[j + 1] <= state:
            j += 1
        if state >= best:
            state = graph.first_state[j]
            while value[level, state] != value[level, best + j]:
                state += 1
        path[length] = j
        length += 1
        least = np.inf
        source = 0
        left = 0
        for i in range(n + 1 if state == graph.first_state[j] else 0):
            below = level - network.step[i, j]
            through = value[max(below, 0), best + i] + (graph.far_cost[i, j] + network.slope[i, j] * below)
            if below >= 0 and through < least:
                least = through
                source = best + i
                left = below
        for k in range(graph.first_edge[state], graph.first_edge[state + 1]):
            edge = graph.edges[graph.by_target[k]]
            below = level - signed(edge.step)
            through = value[max(below, 0), edge.source] + (edge.cost + edge.slope * below)
            if below >= 0 and through < least:
                least = through
                source = signed(edge.source)
                left = below
        state, level = source, left
    return cost, length
