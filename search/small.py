"""Proofs for small plants: dynamic programming and enumeration."""

import numpy as np

from spinplan.kernels.enumeration import cheapest_order
from spinplan.kernels.problem import Problem
from spinplan.kernels.subsets import fill_table, trace_back
from spinplan.search.job import Job

MOST_FOR_SUBSETS = 20  # products; the table then takes 80 MB
MOST_TO_ENUMERATE = 9  # products that are free to move
_SUBSETS_A_SLICE = 1 << 15


def _fixed(problem: Problem) -> int:
    """1 if the first product is pinned, or may as well be."""
    return problem.first_free if problem.positional else 1


def can_enumerate(problem: Problem) -> bool:
    return problem.size - _fixed(problem) <= MOST_TO_ENUMERATE


def enumerate_orders(job: Job) -> None:
    problem, best = job.problem, job.order.copy()
    cheapest_order(problem, job.strict, job.order.copy(), _fixed(problem), np.zeros(problem.size, np.int64), best)
    job.offer(best)
    job.least_cost, job.stopped_by = job.cost, "proof"


def solve_subsets(job: Job) -> None:
    """Find the cheapest order without the coupling. Where that is all penalties, it bounds the cost."""
    problem, n = job.problem, job.problem.size
    delay_t = problem.delay_t if problem.positional else np.zeros((n, n))
    table, least = np.full((1 << (n - 1), n - 1), np.inf), np.inf
    # The closing changeover leads back to the first product, so each candidate needs its own table.
    for first in job.order[: 1 if _fixed(problem) else n].tolist():
        products = np.r_[0:first, first + 1 : n, first]
        pairs = np.ix_(products, products)
        data = problem.arc_t[pairs], delay_t[pairs], problem.weight[products], table
        for start in range(1, len(table), _SUBSETS_A_SLICE):
            if job.settled():
                return
            fill_table(*data, start, min(start + _SUBSETS_A_SLICE, len(table)))
            job.tick()
        cost, order = trace_back(*data)
        job.offer(products[order])
        least = min(least, problem.constant + cost)
    job.least_cost, job.stopped_by = max(job.least_cost, least), "proof"
