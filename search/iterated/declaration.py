"""`hybrid` is our own search: iterated local search on cycles, and annealing with a population on order books."""

from collections.abc import Callable
from typing import Any

from spinplan.kernels.cycle.problem import Problem
from spinplan.kernels.interface import AnyProblem
from spinplan.search.bounds.relaxation import Relaxation, relax
from spinplan.search.bounds.tightening import tighten, usual_effort
from spinplan.search.declaring.search import Stop, declare
from spinplan.search.exact.enumeration import enumerate_orders
from spinplan.search.iterated.parameters import FEWEST_PRODUCTS, PARAMETERS, Parameters
from spinplan.search.iterated.preparation import (
    is_symmetric,
    prepare_continuous,
    prepare_period_end,
    prepare_symmetric,
)
from spinplan.search.running.context import Context
from spinplan.search.running.driver import Race

_EVALUATIONS = 50_000_000


def _default_stop(problem: AnyProblem) -> Stop:
    """A cycle stops after 150 n or 500 n iterations without a gain, or 50 million evaluations. Books count work."""
    if not isinstance(problem, Problem):
        return Stop()
    return Stop(max_stall=(150 if problem.positional else 500) * problem.size, max_evaluations=_EVALUATIONS)


@declare("hybrid", stop=_default_stop, **PARAMETERS)
def hybrid(context: Context, **values: Any) -> None:
    """This is the strongest search: iterated local search on a cycle, annealing with a population on an order book."""
    given = context.settings.stop
    # Whoever names this search and counts its steps wants the search alone.
    is_counted = any(rule is not None for rule in (given.max_iterations, given.max_stall, given.max_evaluations))
    tightens = context.settings.tightens and not (is_counted and context.settings.search is context.search)
    iterate(context, Parameters(**values), context.stop, tightens)


@declare("its-vds", stop=_default_stop, **PARAMETERS)
def its_vds(context: Context, **values: Any) -> None:
    """This is another name for hybrid."""
    hybrid.function(context, **values)


def iterate(context: Context, parameters: Parameters, stop: Stop, tightens: bool = False) -> Relaxation | None:
    """Search until `stop`, and give the relaxation of a cycle that had to be searched."""
    if context.plant.orders:
        from spinplan.search.iterated.books.running import search_order_book

        search_order_book(context, parameters, stop, _tightening(context, None) if tightens else None)
        return None
    if context.cycle.size < FEWEST_PRODUCTS:
        enumerate_orders(context)
        return None
    if is_symmetric(context.cycle):
        relaxation, prepare = prepare_symmetric(context, parameters.chain_depth)
    elif context.cycle.positional:
        relaxation = relax(context, time_share=0.4)
        prepare = prepare_period_end(context, relaxation)
    else:
        relaxation = relax(context, time_share=0.4)
        prepare = prepare_continuous(context, relaxation, parameters.chain_depth)
    interlude = _tightening(context, relaxation) if tightens else None
    Race(context, stop, prepare, stop_at_bound=True, interlude=interlude).run()
    return relaxation


def _tightening(context: Context, relaxation: Relaxation | None) -> Callable[[], None]:
    return lambda: tighten(context, relaxation, usual_effort(context))
