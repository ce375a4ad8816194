"""A proven optimum, by the quickest method that fits."""

from contextlib import closing

import numpy as np

from spinplan.kernels.cycle.problem import Problem
from spinplan.kernels.interface import AnyProblem
from spinplan.search.bounds.any_plant import find_bound
from spinplan.search.bounds.relaxation import relax
from spinplan.search.context import Context
from spinplan.search.declaring import declare
from spinplan.search.exact.enumeration import can_enumerate, enumerate_orders
from spinplan.search.exact.milp_process import findings_within
from spinplan.search.exact.subsets import MOST_FOR_SUBSETS, solve_subsets
from spinplan.search.iterated.declaration import iterate, its_vds
from spinplan.search.stopping import Stop

_INSTANT_SUBSETS = 16  # products
# An order book of this size is always proven, and a larger one if so many nodes will do.
_SURE_ORDERS, _SURE_LINES = 10, 3
_MOST_ORDERS, _MOST_NODES = 12, 300_000_000
# Beyond this HiGHS needs gigabytes and does not finish its first relaxation.
MOST_FOR_MILP = {"continuous": 1000, "period-end": 300}


def is_instant(problem: AnyProblem) -> bool:
    if not isinstance(problem, Problem):
        return problem.movable <= 6 or (
            problem.movable <= 9 and len(problem.lines) <= (3 if problem.movable == 9 else 4)
        )
    return can_enumerate(problem) if problem.coupled else problem.size <= _INSTANT_SUBSETS


@declare("exact", stop=None, **its_vds.parameters)
def exact(context: Context, chain_depth: int) -> None:
    """A proven optimum. At a time limit, the best order so far and a bound."""
    (_prove_book if context.plant.orders else _prove_cycle)(context, chain_depth)


def _prove_book(context: Context, chain_depth: int) -> None:
    from spinplan.search.exact.order_book import branch_and_bound

    problem = context.book
    is_small = is_instant(problem) or (problem.movable <= _SURE_ORDERS and len(problem.lines) <= _SURE_LINES)
    find_bound(context, time_share=0.1)
    if problem.movable <= _MOST_ORDERS:
        if not is_small:
            iterate(context, chain_depth, Stop(max_evaluations=2_000_000))
        if branch_and_bound(context, np.inf if is_small or context.stop.time_limit else _MOST_NODES):
            context.is_proven, context.stopped_by = True, "proof"
    if not context.settled():
        iterate(context, chain_depth, context.stop.or_else(its_vds.default_stop(problem)))
        context.stopped_by += " (too large for a proof)" * (context.stopped_by != "proof")


def _prove_cycle(context: Context, chain_depth: int) -> None:
    problem = context.cycle
    if problem.size < 3 or (problem.coupled and can_enumerate(problem)):
        enumerate_orders(context)
        return
    if is_instant(problem):
        relax(context, time_share=0.1)
    else:
        # A good order and a bound to show for it, should time run out.
        iterate(context, chain_depth, Stop(max_stall=20 * problem.size, max_evaluations=20_000_000))
    # The table leaves the coupling out. If that is only penalties, its order may well keep the limits.
    if problem.size <= MOST_FOR_SUBSETS and problem.cycle_rate == 0 and not context.settled():
        solve_subsets(context)
        if not problem.coupled and context.stopped_by == "proof":
            context.least_cost = context.cost
    if context.least_cost >= problem.ceiling or context.settled():
        return
    if problem.size > MOST_FOR_MILP["period-end" if problem.positional else "continuous"]:
        iterate(context, chain_depth, context.stop.or_else(its_vds.default_stop(problem)))
        context.stopped_by += " (too large for the MILP)"
    else:
        _run_milp(context)


def _run_milp(context: Context) -> None:
    with closing(findings_within(context.plant, context.seconds_left)) as findings:
        for least_cost, order in findings:
            if order is not None:
                context.offer(order)
            if least_cost < context.problem.ceiling or not context.feasible:
                context.least_cost = max(context.least_cost, least_cost)
            if context.least_cost >= context.problem.ceiling or context.settled():
                return
            context.tick()
    context.stopped_by = "a failure of HiGHS" if context.stop.time_limit is None else "time limit"
