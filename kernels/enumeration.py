"""Every order in turn: the quickest proof for a small plant with limits."""

from spinplan.kernels.jit import kernel
from spinplan.kernels.problem import Problem
from spinplan.kernels.tour import copy_into, full_cost
from spinplan.kernels.types import Integers, Products, Record


@kernel
def cheapest_order(
    problem: Problem, penalty: Record, order: Products, fixed: int, counters: Integers, best: Products
) -> float:
    """Leave in `best` the cheapest order with the same first `fixed` products, and return its cost.

    Heap's algorithm; `counters` is a workspace of n zeros.
    """
    best_cost = full_cost(problem, penalty, order)
    copy_into(best, order)
    free, level = order[fixed:], 1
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
