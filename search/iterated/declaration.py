"""its-vds: our own search. Its constants were tuned on the benchmarks, and checked on generated plants."""

from collections.abc import Callable

from spinplan.kernels.cycle.problem import Problem
from spinplan.kernels.interface import AnyProblem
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
_EVALUATIONS = 50_000_000


def _default_stop(problem: AnyProblem) -> Stop:
    """Cycles: 150 n or 500 n iterations without a new best, or 50 million evaluations. Order books: counted work."""
    if not isinstance(problem, Problem):
        return Stop()
    return Stop(max_stall=(150 if problem.positional else 500) * problem.size, max_evaluations=_EVALUATIONS)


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
    if context.plant.orders:
        from spinplan.search.iterated.books.running import search_order_book

        search_order_book(context, stop, _tightening(context, None) if tightens else None)
        return None
    if context.cycle.size < _FEWEST_PRODUCTS:
        enumerate_orders(context)
        return None
    if is_symmetric(context.cycle):
        relaxation, prepare = prepare_symmetric(context, chain_depth)
    elif context.cycle.positional:
        relaxation = relax(context, time_share=0.4)
        prepare = prepare_period_end(context, relaxation)
    else:
        relaxation = relax(context, time_share=0.4)
        prepare = prepare_continuous(context, relaxation, chain_depth)
    race(context, stop, prepare, stop_at_bound=True, interlude=_tightening(context, relaxation) if tightens else None)
    return relaxation


def _tightening(context: Context, relaxation: Relaxation | None) -> Callable[[], None]:
    return lambda: tighten(context, relaxation, usual_effort(context))
