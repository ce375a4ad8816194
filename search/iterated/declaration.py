"""its-vds: our own search. Its constants were tuned on the benchmarks, and checked on generated plants."""

from spinplan.kernels.cycle.problem import Problem
from spinplan.kernels.interface import AnyProblem
from spinplan.search.bounds.any_plant import find_bound
from spinplan.search.bounds.relaxation import Relaxation, relax
from spinplan.search.bounds.tightening import tighten, usual_effort
from spinplan.search.declaring.search import declare
from spinplan.search.declaring.stopping import Stop
from spinplan.search.exact.enumeration import enumerate_orders
from spinplan.search.iterated.preparation import (
    is_symmetric,
    prepare_continuous,
    prepare_period_end,
    prepare_symmetric,
)
from spinplan.search.running.context import Context
from spinplan.search.running.driver import race
from spinplan.search.tabu.parameters import CHAIN_DEPTH

_FEWEST_PRODUCTS = 5  # for a kick to have room


def _default_stop(problem: AnyProblem) -> Stop:
    """150 n iterations without a new best (500 n if position does not matter), or 50 million evaluations."""
    if not isinstance(problem, Problem) and problem.only_balances:  # its iterations are some fifty times quicker
        return Stop(max_stall=10_000 * problem.size, max_evaluations=200_000_000)
    return Stop(max_stall=(150 if problem.positional else 500) * problem.size, max_evaluations=50_000_000)


@declare("its-vds", stop=_default_stop, chain_depth=CHAIN_DEPTH)
def its_vds(context: Context, chain_depth: int) -> None:
    """Our own search, and the strongest: it kicks a good order and improves it again, over and over."""
    given = context.settings.stop
    # Whoever names this search and counts its steps wants the search alone.
    is_counted = any(rule is not None for rule in (given.max_iterations, given.max_stall, given.max_evaluations))
    tightens = context.settings.tightens and not (is_counted and context.settings.search is its_vds)
    iterate(context, chain_depth, context.stop, tightens)


def iterate(context: Context, chain_depth: int, stop: Stop, tightens: bool = False) -> Relaxation | None:
    """Gives the relaxation of a cycle that it had to search."""
    relaxation = None
    if context.plant.orders:
        from spinplan.search.iterated.book_preparation import prepare_book

        find_bound(context, time_share=0.1)
        prepare = prepare_book(context)
    elif context.cycle.size < _FEWEST_PRODUCTS:
        enumerate_orders(context)
        return None
    elif is_symmetric(context.cycle):
        relaxation, prepare = prepare_symmetric(context, chain_depth)
    elif context.cycle.positional:
        relaxation = relax(context, time_share=0.4)
        prepare = prepare_period_end(context, relaxation)
    else:
        prepare = prepare_continuous(context, relaxation := relax(context, time_share=0.4), chain_depth)
    interlude = (lambda: tighten(context, relaxation, usual_effort(context))) if tightens else None
    race(context, stop, prepare, stop_at_bound=True, interlude=interlude)
    return relaxation
