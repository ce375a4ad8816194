"""Trying every sequence in turn is the quickest proof for a small plant with limits."""

import numpy as np

from spinplan.kernels.arrays import Integers, Products, Record
from spinplan.kernels.compiling.decorators import kernel
from spinplan.kernels.cycle.problem import Problem
from spinplan.kernels.interface import full_cost
from spinplan.kernels.rearranging import copy_into
from spinplan.search.running.context import Context

MOST_TO_ENUMERATE = 9  # products that are free to move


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
