"""An order with the prefix sums that make a move's delta O(stages)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from spinplan.kernels.jit import helper, inline, kernel
from spinplan.kernels.problem import Problem, coupling, coupling_of
from spinplan.kernels.reference import by_reference
from spinplan.kernels.types import Floats, Products, Record, new_record, record_type
from spinplan.plant.errors import InputError

PENALTY = record_type(fixed=np.float64, per_cost=np.float64, per_hour=np.float64)
_SUMS = record_type(cost=np.float64, coupling=np.float64, indexed=np.bool_)

# Rows of `Tour.prefix`. Gap g lies before position g; gaps 0 and n are the closing changeover.
WEIGHT = 0  # holding weight of the positions before g
CARRIED = 1  # the same, but 0 at gap n: nothing is held during the closing changeover
ELAPSED = 2  # delays of the gaps up to g
LINK = 3  # all that gap g costs: its arc, and its delay times CARRIED
BACK_DELAY = 4  # delays of the gaps up to g, each taken backwards
BACK_GAIN = 5  # over the gaps up to g: backward arc - backward delay x WEIGHT - LINK

# Rows of `Tour.by_product`: the prefix sums around each product, for the vectorised scans.
PLACE, LINK_BEFORE, LINKS = range(3)
STOCK_BEFORE_PREVIOUS, STOCK_BEFORE, STOCK_AFTER, STOCK_AFTER_NEXT = range(3, 7)
ELAPSED_PREVIOUS, ELAPSED_AT, ELAPSED_NEXT = range(7, 10)


@by_reference
class Tour(NamedTuple):
    order: Products  # (n,) a view into `ring`
    ring: Products  # (n + 2,) last product, order, first product: gap g joins ring[g] to ring[g + 1]
    position: Products  # (n,) by product
    prefix: Floats  # (6, n + 1)
    totals: Floats  # (1 + M,) changeover cost and stage loads; kept for coupled problems only
    back_usage: Floats  # (n + 1, 1 + M) how `totals` change if the gaps up to g run backwards
    sums: Record  # `cost`, penalties included, and the `coupling` within it
    penalty: Record  # the prices of breaking a limit
    # The scans' view of the order, brought up to date by `index_by_product`, and their workspace.
    by_product: Floats  # (10, n)
    successor: Products
    predecessor: Products
    shares: Floats  # (3, n)
    deltas: Floats  # (n + 1,)


def strict_penalty(problem: Problem) -> Record:
    """Prices at which any feasible order beats any other, and a smaller excess a larger one."""
    if not problem.coupled:
        return new_record(PENALTY)
    spent = min(max(problem.budget, 1e-6), problem.ceiling)
    per_hour = problem.ceiling / max(float(problem.usage[:64, :, 1:].max()), 1e-6)
    return new_record(
        PENALTY, fixed=problem.ceiling, per_cost=problem.ceiling * problem.size / spent, per_hour=per_hour
    )


def make_tour(problem: Problem, order: ArrayLike) -> Tour:
    """A tour that starts as `order`: each of the product numbers 0 to n - 1 once."""
    n, given = problem.size, np.asarray(order)
    if given.shape != (n,) or given.dtype.kind not in "iu" or (np.sort(given) != np.arange(n)).any():
        raise InputError(f"order: must hold each of the product numbers 0 to {n - 1} once")
    ring = np.zeros(n + 2, np.uint32)
    ring[1:-1] = given
    tour = Tour(
        order=ring[1:-1],
        ring=ring,
        position=np.zeros(n, np.uint32),
        prefix=np.zeros((6, n + 1)),
        totals=np.zeros(len(problem.fixed_usage)),
        back_usage=np.zeros((n + 1, len(problem.fixed_usage))),
        sums=new_record(_SUMS),
        penalty=strict_penalty(problem),
        by_product=np.zeros((10, n)),
        successor=np.zeros(n, np.uint32),
        predecessor=np.zeros(n, np.uint32),
        shares=np.zeros((3, n)),
        deltas=np.zeros(n + 1),
    )
    refresh(problem, tour)
    return tour


@kernel
def refresh(problem: Problem, tour: Tour) -> None:
    """Recompute everything from `tour.order`, so that rounding never builds up. O(n x stages)."""
    n, ring, prefix = problem.size, tour.ring, tour.prefix
    ring[0], ring[n + 1] = ring[n], ring[1]
    tour.sums.indexed = False
    closing = problem.arc[ring[0], ring[1]]
    prefix[LINK, 0] = prefix[LINK, n] = closing
    cost = problem.constant + closing
    weight = elapsed = back_delay = back_gain = 0.0
    for g in range(1, n):
        a, b = ring[g], ring[g + 1]
        tour.position[b] = g
        link, back = problem.arc[a, b], problem.arc_t[a, b]
        if problem.positional:
            weight += problem.weight[a]
            elapsed += problem.delay[a, b]
            back_delay += problem.delay_t[a, b]
            link += problem.delay[a, b] * weight
            back -= problem.delay_t[a, b] * weight
        cost += link
        back_gain += back - link
        prefix[WEIGHT, g] = prefix[CARRIED, g] = weight
        prefix[ELAPSED, g], prefix[LINK, g] = elapsed, link
        prefix[BACK_DELAY, g], prefix[BACK_GAIN, g] = back_delay, back_gain
    tour.position[ring[1]] = 0
    prefix[WEIGHT, n] = weight + problem.weight[ring[n]] if problem.positional else 0.0
    if problem.coupled:
        _refresh_totals(problem, tour)
    tour.sums.cost = cost + tour.sums.coupling


@inline
def _refresh_totals(problem: Problem, tour: Tour) -> None:
    ring = tour.ring
    for m in range(len(tour.totals)):
        total, back = problem.fixed_usage[m] + problem.usage[ring[0], ring[1], m], 0.0
        for g in range(1, problem.size):
            forward = problem.usage[ring[g], ring[g + 1], m]
            total += forward
            back += problem.usage[ring[g + 1], ring[g], m] - forward
            tour.back_usage[g, m] = back
        tour.totals[m] = total
    tour.sums.coupling = coupling_of(problem, tour.penalty, tour.totals)


@helper
def index_by_product(problem: Problem, tour: Tour) -> None:
    if tour.sums.indexed:
        return
    tour.sums.indexed = True
    n, prefix, at = problem.size, tour.prefix, tour.by_product
    for k in range(n):
        z = tour.order[k]
        tour.predecessor[z], tour.successor[z] = tour.ring[k], tour.ring[k + 2]
        at[PLACE, z], at[LINK_BEFORE, z], at[LINKS, z] = (
            k,
            prefix[LINK, k],
            prefix[LINK, k] + prefix[LINK, k + 1],
        )
        # What the ends of the order get here is never used.
        for row in range(4):
            at[STOCK_BEFORE_PREVIOUS + row, z] = prefix[WEIGHT, min(k - 1 + row, n)]
        for row in range(3):
            at[ELAPSED_PREVIOUS + row, z] = prefix[ELAPSED, k - 1 + row]


@kernel
def full_cost(problem: Problem, penalty: Record, order: Products) -> float:
    """The cost of `order` from scratch, in one pass: what a search without deltas pays a move."""
    n = problem.size
    cost: float = problem.constant + problem.arc[order[n - 1], order[0]]
    weight = 0.0
    for k in range(n - 1):
        a, b = order[k], order[k + 1]
        link = problem.arc[a, b]
        if problem.positional:
            weight += problem.weight[a]
            link += problem.delay[a, b] * weight
        cost += link
    if problem.coupled:
        cycle_h = load = 0.0
        for m in range(1, len(problem.fixed_usage)):
            load = usage_total(problem, order, m)
            cycle_h = max(cycle_h, load)
        cost += coupling(problem, penalty, usage_total(problem, order, 0), cycle_h, load)
    return cost


@inline
def usage_total(problem: Problem, order: Products, m: int) -> float:
    total: float = problem.fixed_usage[m] + problem.usage[order[-1], order[0], m]
    for k in range(len(order) - 1):
        total += problem.usage[order[k], order[k + 1], m]
    return total


@helper
def copy_into(target: Products, source: Products) -> None:
    """Slice assignment may allocate, which kernels cannot."""
    for k in range(len(source)):
        target[k] = source[k]
