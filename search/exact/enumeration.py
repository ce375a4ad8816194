"""A small cycle is proven by trying every sequence if it has limits, and otherwise every subset of its products.

The second is Held and Karp's dynamic programming, which minimises the cost without the coupling. The stock during a
changeover depends only on which products are made, not on their order. So the cheapest way to make a set of products
and end with a given one is all there is to keep.
"""

import numpy as np

from spinplan.kernels.arrays import Floats, Integers, Products, Record
from spinplan.kernels.compiling.decorators import kernel
from spinplan.kernels.cycle.problem import Problem
from spinplan.kernels.interface import full_cost
from spinplan.kernels.rearranging import copy_into
from spinplan.search.running.context import Context

MOST_TO_ENUMERATE = 9  # products that are free to move
MOST_FOR_SUBSETS = 20  # products; the table then takes 80 MB
_SUBSETS_A_SLICE = 1 << 15


@kernel
def cheapest_order(
    problem: Problem, penalty: Record, order: Products, pinned: int, counters: Integers, best: Products
) -> float:
    """Leave in `best` the cheapest sequence with the same first `pinned` products, and give its cost.

    Heap's algorithm; `counters` is a workspace of n zeros.
    """
    best_cost = full_cost(problem, penalty, order)
    copy_into(best, order)
    free, level = order[pinned:], 1
    while level < len(free):
        if counters[level] == level:
            counters[level] = 0
            level += 1
            continue
        other = counters[level] if level % 2 else 0
        free[other], free[level] = free[level], free[other]
        counters[level] += 1
        level = 1
        cost = full_cost(problem, penalty, order)
        if cost < best_cost:
            best_cost = cost
            copy_into(best, order)
    return best_cost


def pinned_count(problem: Problem) -> int:
    """Give 1 if the first product is pinned, or may as well be, and otherwise 0."""
    return problem.first_free if problem.positional else 1


def can_enumerate(problem: Problem) -> bool:
    return problem.size - pinned_count(problem) <= MOST_TO_ENUMERATE


def enumerate_orders(context: Context) -> None:
    problem, best = context.cycle, context.order.copy()
    counters = np.zeros(problem.size, np.int64)
    cheapest_order(problem, context.strict, context.order.copy(), pinned_count(problem), counters, best)
    context.offer(best)
    context.least_cost, context.stopped_by = context.cost, "proof"


@kernel
def fill_table(arc_t: Floats, delay_t: Floats, weight: Floats, table: Floats, start: int, stop: int) -> None:
    """Fill table[subset, j] for the subsets from `start` to `stop`; smaller ones must be filled.

    Of the n products the last is made first. A subset holds those of the other n - 1 that
    follow it, j last. The matrices are transposed: [j, i] is from i to j.
    """
    others = table.shape[1]
    for subset in range(start, stop):
        stock = weight[others]
        for j in range(others):
            stock += weight[j] * (subset >> j & 1)
        for j in range(others):
            rest = subset & ~(1 << j)
            best = np.inf
            if subset == 1 << j:
                best = arc_t[j, others] + delay_t[j, others] * weight[others]
            elif rest != subset:
                held, before = stock - weight[j], table[rest]
                for i in range(others):  # `before` is infinite outside `rest`
                    best = min(best, before[i] + (arc_t[j, i] + delay_t[j, i] * held))
            table[subset, j] = best


def trace_back(arc_t: Floats, delay_t: Floats, weight: Floats, table: Floats) -> tuple[float, Integers]:
    """Give the cost and the sequence of the cheapest cycle in a full table."""
    others = table.shape[1]
    subset, closed = len(table) - 1, table[-1] + arc_t[others, :others]
    backwards = [int(closed.argmin())]
    held = weight.sum()
    for _ in range(others - 1):
        j = backwards[-1]
        subset, held = subset & ~(1 << j), held - weight[j]
        backwards.append(int((table[subset] + arc_t[j, :others] + delay_t[j, :others] * held).argmin()))
    return float(closed.min()), np.array([others, *reversed(backwards)])


def solve_subsets(context: Context) -> None:
    """Find the cheapest order without the coupling. Where that is all penalties, it bounds the cost."""
    problem, n = context.cycle, context.cycle.size
    delay_t = problem.delay_t if problem.positional else np.zeros((n, n))
    table = np.full((1 << (n - 1), n - 1), np.inf)
    least = np.inf
    # The closing changeover leads back to the first product, so each candidate needs its own table.
    for first in context.order[: 1 if pinned_count(problem) else n].tolist():
        products = np.r_[0:first, first + 1 : n, first]
        pairs = np.ix_(products, products)
        data = problem.arc_t[pairs], delay_t[pairs], problem.weight[products], table
        for start in range(1, len(table), _SUBSETS_A_SLICE):
            if context.settled():
                return
            fill_table(*data, start, min(start + _SUBSETS_A_SLICE, len(table)))
            context.tick()
        cost, order = trace_back(*data)
        context.offer(products[order])
        least = min(least, problem.constant + cost)
    context.least_cost = max(context.least_cost, least)
    context.stopped_by = "proof"
