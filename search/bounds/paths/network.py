"""A network says what a path can do. A state of its graph is a product, with the remembered ones that were visited."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spinplan.kernels.arrays import Floats, Integers, Structure, record_type
from spinplan.kernels.compiling.decorators import kernel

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
