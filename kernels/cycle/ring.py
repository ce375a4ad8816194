"""A *ring* holds the sequence of a continuous plant as a cycle that can exchange two segments in place."""

import numpy as np

from spinplan.kernels.arrays import Floats, Products, Record, Structure, signed, unsigned
from spinplan.kernels.compiling.decorators import helper, inline, span
from spinplan.kernels.cycle.cost import coupling_after, coupling_of
from spinplan.kernels.cycle.problem import Problem

ORDER, POSITION, NEXT, PREVIOUS = range(4)


class Ring(Structure):
    """`reduced` is a linear lower estimate: a sequence costs at least `floor` plus its sum over it.

    Without a coupling the estimate is exact. A new ring needs a `recount`.
    """

    def __init__(self, problem: Problem, order: Products, floor: float, reduced: Floats, neighbours: Products) -> None:
        self.floor = floor
        self.reduced = reduced
        self.neighbours = neighbours  # (n, k) the successors of least reduced cost, ascending
        self.neighbour_cost = np.take_along_axis(reduced, neighbours.astype(np.intp), axis=1)
        self.links = np.empty((4, len(order)), np.uint32)
        self.links[ORDER] = order
        self.links[POSITION, order] = np.arange(len(order))
        self.links[NEXT, order] = np.roll(order, -1)
        self.links[PREVIOUS, order] = np.roll(order, 1)
        self.totals = np.zeros(len(problem.fixed_usage))  # as a tour's
        self.estimate = np.zeros(2)  # `floor` plus the sum of `reduced`; with a coupling also the cost without it
        # These are the same three, of the sequence to go back to.
        self.kept_links = self.links.copy()
        self.kept_totals = self.totals.copy()
        self.kept_estimate = np.zeros(2)
        self.chain = np.zeros((len(order), 3), np.uint32)  # the exchanges of the chain in hand
        self.locked = np.zeros(len(order), np.uint32)  # 1 for products whose changeover the chain has made


@inline
def steps_from(ring: Ring, origin: int, product: int) -> int:
    """Tell how far `product` lies after `origin`, round the cycle."""
    steps: int = signed(ring.links[POSITION, product]) - signed(ring.links[POSITION, origin])
    return steps + len(ring.reduced) if steps < 0 else steps


@helper
def exchange(problem: Problem, ring: Ring, a: int, b: int, c: int) -> None:
    """Exchange the segments (a, b] and (b, c]; `exchange(a, c, b)` undoes it."""
    n, links = problem.size, ring.links
    a2, b2, c2 = links[NEXT, a], links[NEXT, b], links[NEXT, c]
    ring.estimate[0] += _change(ring.reduced, a, b, c, a2, b2, c2)
    if problem.coupled:
        ring.estimate[1] += _change(problem.arc, a, b, c, a2, b2, c2)
        for m in span(0, len(ring.totals)):
            ring.totals[m] += _change(problem.usage[:, :, m], a, b, c, a2, b2, c2)
    links[NEXT, a], links[NEXT, b], links[NEXT, c] = b2, c2, a2
    links[PREVIOUS, b2], links[PREVIOUS, c2], links[PREVIOUS, a2] = a, b, c

    # The longest of the three segments keeps its positions; the other two are numbered anew.
    first, second = steps_from(ring, a, b), steps_from(ring, b, c)
    third = n - first - second
    product, count = a, n - third
    if first > third and first >= second:
        product, count = b, n - first
    elif second > third:
        product, count = c, n - second
    position = signed(links[POSITION, product])
    for _ in range(count):
        product = links[NEXT, product]
        position = position + 1 if position + 1 < n else signed(0)
        links[POSITION, product], links[ORDER, unsigned(position)] = position, product


@inline
def _change(matrix: Floats, a: int, b: int, c: int, a2: int, b2: int, c2: int) -> float:
    change: float = (matrix[a, b2] + matrix[b, c2] + matrix[c, a2]) - (matrix[a, a2] + matrix[b, b2] + matrix[c, c2])
    return change


@helper
def cost_after_exchange(problem: Problem, ring: Ring, penalty: Record, a: int, b: int, c: int) -> float:
    """Give the cost of a coupled problem after `exchange(a, b, c)`."""
    a2, b2, c2 = ring.links[NEXT, a], ring.links[NEXT, b], ring.links[NEXT, c]
    coupled = coupling_after(problem, penalty, ring.totals, ((a, b, c, a), (a2, b2, c2, a2), (b2, c2, a2, a2)))
    return float(ring.estimate[1] + _change(problem.arc, a, b, c, a2, b2, c2) + coupled)


@helper
def recount(problem: Problem, ring: Ring) -> None:
    """Add up afresh what `exchange` keeps by increments."""
    following, estimate = ring.links[NEXT], ring.floor
    for product in span(0, problem.size):
        estimate += ring.reduced[product, following[product]]
    ring.estimate[0] = estimate
    if problem.coupled:
        ring.estimate[1] = problem.constant
        for product in span(0, problem.size):
            ring.estimate[1] += problem.arc[product, following[product]]
        for m in span(0, len(ring.totals)):
            total = problem.fixed_usage[m]
            for product in span(0, problem.size):
                total += problem.usage[product, following[product], m]
            ring.totals[m] = total


@helper
def ring_cost(problem: Problem, ring: Ring, penalty: Record) -> float:
    if problem.coupled:
        return float(ring.estimate[1] + coupling_of(problem, penalty, ring.totals))
    return float(ring.estimate[0])


@helper
def keep_or_go_back(ring: Ring, keep: bool) -> None:
    links, old_links = (ring.kept_links, ring.links) if keep else (ring.links, ring.kept_links)
    totals, old_totals = (ring.kept_totals, ring.totals) if keep else (ring.totals, ring.kept_totals)
    for row in range(4):
        for k in span(0, links.shape[1]):
            links[row, k] = old_links[row, k]
    for m in span(0, len(totals)):
        totals[m] = old_totals[m]
    sums, old_sums = (ring.kept_estimate, ring.estimate) if keep else (ring.estimate, ring.kept_estimate)
    sums[0], sums[1] = old_sums[0], old_sums[1]
