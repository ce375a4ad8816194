"""A proven optimum, by the quickest method that fits."""

from contextlib import closing

from spinplan.kernels.cycle.problem import Problem
from spinplan.search.bounds.relaxation import relax
from spinplan.search.context import Context
from spinplan.search.declaring import declare
from spinplan.search.exact.enumeration import can_enumerate, enumerate_orders
from spinplan.search.exact.milp_process import findings_within
from spinplan.search.exact.subsets import MOST_FOR_SUBSETS, solve_subsets
from spinplan.search.iterated.declaration import iterate, its_vds
from spinplan.search.stopping import Stop

_INSTANT_SUBSETS = 16  # products
# Beyond this HiGHS needs gigabytes and does not finish its first relaxation.
MOST_FOR_MILP = {"continuous": 1000, "period-end": 300}


def is_instant(problem: Problem) -> bool:
    return can_enumerate(problem) if problem.coupled else problem.size <= _INSTANT_SUBSETS


@declare("exact", stop=None, **its_vds.parameters)
def exact(context: Context, chain_depth: int) -> None:
    """A proven optimum. At a time limit, the best order so far and a bound."""
    problem = context.problem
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
    if problem.size > MOST_FOR_MILP[context.plant.shipping]:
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
