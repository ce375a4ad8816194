"""Dynamic programming over the levels finds the shortest path through a network at given prices."""

import numpy as np

from spinplan.kernels.arrays import Floats, Integers, signed
from spinplan.kernels.compiling.decorators import inline, kernel, span
from spinplan.search.bounds.paths.network import Graph, Network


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
