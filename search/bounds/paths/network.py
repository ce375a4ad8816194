"""A network says what a path can do. A state of its graph is a product, with the remembered ones that were visited."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from spinplan.kernels.arrays import Floats, Integers, record_type
from spinplan.kernels.compiling.by_reference import by_reference
from spinplan.kernels.compiling.decorators import kernel

EDGE = record_type(source=np.uint16, target=np.uint16, step=np.uint32, cost=np.float64, slope=np.float64)


@by_reference
class Network(NamedTuple):
    """This network has n products. Row n of a matrix is from the start, at level 0."""

    step: Integers  # (n + 1, n) the levels that i to j climbs; at least 1
    cost: Floats  # (n + 1, n) infinite if there is no such arc
    slope: Floats  # (n + 1, n) more cost for each level at which it leaves i
    arrival: Floats  # (n, levels) the cost of reaching a product at each level
    closing: Floats  # (n,) of ending with it
    lowest_end: int
    by_target: bool  # True: the step is the same from every product, and no arrival costs anything


@by_reference
class Graph(NamedTuple):
    """States are numbered product by product. After them comes one for each product at its best, and the start."""

    first_state: Integers  # (n + 1,)
    edges: NDArray[Any]  # of the arcs for which memory matters
    by_target: Integers  # their numbers, sorted by the state that they lead to
    first_edge: Integers  # and where each state's begin among those
    far_cost: Floats  # (n + 1, n) the other arcs, which forget everything
    value: Floats  # (levels, states) workspace
    ready: Floats


def make_graph(network: Network, memory: Integers) -> Graph:
    """`memory[j]` lists the products that j remembers, and is filled up with -1."""
    n, levels = network.arrival.shape
    bits = np.zeros((n, n), np.int64)  # [j, i]: the bit by which j remembers i
    owners, slots = np.nonzero(memory >= 0)
    bits[owners, memory[owners, slots]] = 1 << slots
    first_state = np.append(0, np.cumsum(1 << (memory >= 0).sum(axis=1)))
    far_cost = network.cost.copy()
    count = _list_edges(network, memory, bits, first_state, far_cost, np.zeros(0, EDGE))
    edges = np.zeros(count, EDGE)
    _list_edges(network, memory, bits, first_state, far_cost, edges)
    by_target = np.argsort(edges["target"], kind="stable")
    states = first_state[n] + n + 1
    value = np.empty((levels, states) if network.by_target else (states, levels))
    first_edge = np.searchsorted(edges["target"][by_target], np.arange(first_state[n] + 1))
    return Graph(first_state, edges, by_target, first_edge, far_cost, value, np.empty((2, first_state[n])))


@kernel
def _list_edges(
    network: Network,
    memory: Integers,
    bits: Integers,
    first_state: Integers,
    far_cost: Floats,
    edges: NDArray[Any],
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
