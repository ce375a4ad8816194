"""`exact` proves an optimum by the quickest method that fits."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from spinplan.kernels.cycle.problem import Problem
from spinplan.kernels.interface import AnyProblem
from spinplan.search.bounds.any_plant import find_bound
from spinplan.search.bounds.effort import Effort
from spinplan.search.bounds.relaxation import relax
from spinplan.search.bounds.tightening import has_solver, has_waiting, tighten
from spinplan.search.declaring.parameters import Parameter
from spinplan.search.declaring.search import Stop, declare
from spinplan.search.exact.enumeration import MOST_FOR_SUBSETS, can_enumerate, enumerate_orders, solve_subsets
from spinplan.search.iterated.declaration import hybrid, iterate
from spinplan.search.iterated.parameters import Parameters
from spinplan.search.running.context import Context

_INSTANT_SUBSETS = 16  # products
# An order book of this size is always proven, and a larger one if so many nodes will do.
_SURE_ORDERS, _SURE_LINES = 10, 3
_MOST_ORDERS, _MOST_NODES = 12, 300_000_000
# Where branch and bound does not hold, all schedules are tried. A million take about a second.
_INSTANT_SCHEDULES, _MOST_SCHEDULES = 400_000, 80_000_000
# Beyond this the MILP needs gigabytes, or does not finish its first relaxation.
MOST_FOR_MILP = {"continuous": 1200, "period-end": 100}
_PATHS_WORK = 1e10


def is_instant(problem: AnyProblem) -> bool:
    if not isinstance(problem, Problem):
        orders, lines = problem.movable, problem.real_lines
        if not problem.has_proof:
            return _schedules(problem) <= _INSTANT_SCHEDULES
        return orders <= 6 or (orders <= 8 and lines <= 4) or (orders == 9 and lines <= 3)
    return can_enumerate(problem) if problem.coupled else problem.size <= _INSTANT_SUBSETS


def _schedules(problem: AnyProblem) -> float:
    """Count the schedules of an order book, as far as that is of any use."""
    return math.perm(problem.size - 1, problem.movable) if problem.movable <= _MOST_ORDERS else np.inf


def _unless_instant(kind: Parameter) -> Parameter:
    """Make a parameter of `hybrid` one of `exact`, which calls that search only on larger plants."""
    reason = "this plant is so small that its optimum is proven without a search"
    return replace(kind, why_unused=lambda problem: reason if is_instant(problem) else kind.why_unused(problem))


@declare("exact", stop=None, **{name: _unless_instant(kind) for name, kind in hybrid.parameters.items()})
def exact(context: Context, **values: Any) -> None:
    """This proves an optimum. At a time limit, it gives the best schedule so far and a bound."""
    (_prove_book if context.plant.orders else _prove_cycle)(context, Parameters(**values))


def _prove_book(context: Context, parameters: Parameters) -> None:
    from spinplan.search.exact.order_book import branch_and_bound
    from spinplan.search.exact.schedules import try_every_schedule

    problem = context.book
    is_small = is_instant(problem) or (problem.movable <= _SURE_ORDERS and problem.real_lines <= _SURE_LINES)
    find_bound(context, time_share=0.1)
    if problem.has_proof and problem.movable <= _MOST_ORDERS:
        if not is_small:
            iterate(context, parameters, Stop(max_evaluations=2_000_000))
        context.is_proven = branch_and_bound(context, np.inf if is_small or context.stop.time_limit else _MOST_NODES)
    elif _schedules(problem) <= _MOST_SCHEDULES:
        if context.stop.time_limit and not is_instant(problem):
            iterate(context, parameters, Stop(max_evaluations=2_000_000))
        context.is_proven = try_every_schedule(context)
    if context.is_proven or context.must_stop():
        context.settled()
    else:
        iterate(context, parameters, context.stop.or_else(hybrid.default_stop(problem)), tightens=True)
        context.stopped_by += " (too large for a proof)" * (context.stopped_by != "proof")


def _prove_cycle(context: Context, parameters: Parameters) -> None:
    problem = context.cycle
    if problem.size < 3 or (problem.coupled and can_enumerate(problem)):
        enumerate_orders(context)
        return
    # A good sequence and a bound to show for it, should time run out.
    brief = Stop(max_stall=20 * problem.size, max_evaluations=20_000_000)
    relaxation = None if is_instant(problem) else iterate(context, parameters, brief)
    relaxation = relaxation or relax(context, time_share=0.1)
    # The table leaves the coupling out. If that is only penalties, its sequence may well keep the limits.
    suits_subsets = is_instant(problem) or (problem.size <= MOST_FOR_SUBSETS and has_waiting(problem))
    if suits_subsets and problem.cycle_rate == 0 and not context.settled():
        solve_subsets(context)
        if not problem.coupled and context.stopped_by == "proof":
            context.least_cost = context.cost
    if has_waiting(problem) and not context.settled():
        tighten(context, relaxation, Effort(context, _PATHS_WORK))
    if context.least_cost >= problem.ceiling or context.settled():
        return
    is_too_large = problem.size > MOST_FOR_MILP["period-end" if has_waiting(problem) else "continuous"]
    if is_too_large or not has_solver(context):
        iterate(context, parameters, context.stop.or_else(hybrid.default_stop(problem)))
        context.stopped_by += " (too large for the MILP)" if is_too_large else " (no solver for the MILP)"
        return
    from spinplan.search.exact.branch_and_cut import branch_and_cut

    branch_and_cut(context, relaxation, Effort(context))
    context.settled()
