"""In the assignment problem each product picks a successor, with no regard for subtours.

SciPy solves it too, but does not give the dual prices, cannot start from old ones, and cannot
be paused. The prices are what bounds and candidate lists are made of.
"""

import numpy as np

from spinplan.kernels.arrays import Floats, Integers, Products, Structure, signed, unsigned
from spinplan.kernels.compiling.decorators import helper, kernel, span


class Assignment(Structure):
    """At any moment cost[i, j] >= row_price[i] + column_price[j], so the prices' sum is a bound."""

    def __init__(self, n: int) -> None:
        self.row_price = np.zeros(n)
        self.column_price = np.zeros(n)
        self.successor = np.zeros(n, np.int64)  # -1 while a product has none
        self.predecessor = np.zeros(n, np.int64)
        self.distance = np.zeros(n)  # the rest is workspace
        self.via = np.zeros(n, np.int64)
        self.columns = np.zeros(n, np.uint32)


@kernel
def assign(cost: Floats, state: Assignment, row: int, effort: int) -> int:
    """Give the products from `row` on a successor; return the next row after about `effort` steps.

    Row 0 starts afresh from the column prices. The diagonal of `cost` must be infinite, and n >= 2.
    """
    n = len(cost)
    if row == 0:
        state.successor[:] = -1
        state.predecessor[:] = -1
        for i in range(n):
            least, cheapest = np.inf, 0
            for j in range(n):
                reduced = cost[i, j] - state.column_price[j]
                if reduced < least or (reduced == least and state.predecessor[cheapest] >= 0):
                    least, cheapest = reduced, j
            state.row_price[i] = least
            if state.predecessor[cheapest] < 0:
                state.successor[i], state.predecessor[cheapest] = cheapest, i
    while row < n and effort > 0:
        if state.successor[row] < 0:
            effort -= _augment(cost, state, row)
        row += 1
    return row


@helper
def _augment(cost: Floats, state: Assignment, root: int) -> int:
    """Assign `root` along a shortest path of reduced costs (Dijkstra), and give the number of steps taken."""
    n = len(cost)
    distance = state.distance
    columns = state.columns
    price = state.column_price
    for j in range(n):
        distance[j], columns[j] = np.inf, j
    open_count, i, reached, column = n, root, 0.0, 0
    while i >= 0:
        offset = reached - state.row_price[i]
        least = np.inf
        nearest = unsigned(0)
        for k in span(0, open_count):
            candidate = columns[k]
            through = offset + cost[i, candidate] - price[candidate]
            if through < distance[candidate]:
                distance[candidate], state.via[candidate] = through, i
            if distance[candidate] < least or (distance[candidate] == least and state.predecessor[candidate] < 0):
                least, nearest = distance[candidate], k
        open_count -= 1
        columns[nearest], columns[open_count] = columns[open_count], columns[nearest]
        reached, column = least, signed(columns[open_count])
        i = state.predecessor[column]

    state.row_price[root] += reached
    for j in columns[open_count + 1 :]:
        state.row_price[state.predecessor[j]] += reached - distance[j]
        price[j] -= reached - distance[j]
    while column >= 0:
        i = state.via[column]
        state.predecessor[column] = i
        state.successor[i], column = column, state.successor[i]
    return n * (n - open_count)


@kernel
def patch(cost: Floats, successor: Integers, cycle_of: Integers, order: Products) -> None:
    """Join the cycles of `successor` into one, smallest first, each at its cheapest (Karp's patching).

    The result goes to `order`; `cycle_of` is a workspace of n numbers.
    """
    n = len(cost)
    while True:
        cycle_of[:] = -1
        smallest, least_size = 0, n
        for head in range(n):
            size, i = 0, head
            while cycle_of[i] < 0:
                cycle_of[i] = head
                size, i = size + 1, successor[i]
            if 0 < size < least_size:
                smallest, least_size = head, size
        if least_size == n:
            break
        least, one, other, i = np.inf, 0, 0, smallest
        for _ in range(least_size):
            after = successor[i]
            for j in range(n):
                if cycle_of[j] != smallest:
                    extra = cost[i, successor[j]] + cost[j, after] - cost[i, after] - cost[j, successor[j]]
                    if extra < least:
                        least, one, other = extra, i, j
            i = after
        successor[one], successor[other] = successor[other], successor[one]
    order[0] = 0
    for k in range(1, n):
        order[k] = successor[order[k - 1]]


@kernel
def nearest(score: Floats, neighbours: Products, scores: Floats) -> None:
    """Give for each row the columns with the lowest scores, ascending, and those scores. The diagonal is left out."""
    n, count = neighbours.shape
    for i in range(n):
        scores[i] = np.inf
        for step in range(1, n):
            j = i + step if i + step < n else i + step - n  # so that ties do not all go to product 0
            slot, value = count - 1, score[i, j]
            if value >= scores[i, slot]:
                continue
            while slot > 0 and value < scores[i, slot - 1]:
                scores[i, slot] = scores[i, slot - 1]
                neighbours[i, slot] = neighbours[i, slot - 1]
                slot -= 1
            scores[i, slot], neighbours[i, slot] = value, j


@kernel
def blend(arc: Floats, usage: Floats, prices: Floats, cost: Floats) -> None:
    """Set cost[i, j] to arc[i, j] + usage[i, j] . prices, with an infinite diagonal. BLAS would round by processor."""
    for i in range(len(cost)):
        for j in range(len(cost)):
            total = arc[i, j]
            for m in range(len(prices)):
                total += usage[i, j, m] * prices[m]
            cost[i, j] = total
        cost[i, i] = np.inf


def best_neighbours(score: Floats, count: int) -> Products:
    neighbours = np.zeros((len(score), min(count, len(score) - 1)), np.uint32)
    nearest(np.ascontiguousarray(score), neighbours, np.zeros(neighbours.shape))
    return neighbours
