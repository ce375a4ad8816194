"""its-vds: our own search. Its constants were tuned on the benchmarks, and checked on generated plants."""

from collections.abc import Callable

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
_EVALUATIONS = 50_000_000
_TIMED_ORDERS = 1_000_000_000
_STALL_A_PLACE = 150


def _default_stop(problem: AnyProblem) -> Stop:
    """150 n iterations without a new best (500 n if position does not matter), or 50 million evaluations."""
    stall = (_STALL_A_PLACE if problem.positional else 500) * problem.size
    if isinstance(problem, Problem):
        return Stop(max_stall=stall, max_evaluations=_EVALUATIONS)
    if problem.only_balances:  # its iterations are some fifty times quicker
        return Stop(max_stall=10_000 * problem.size, max_evaluations=4 * _EVALUATIONS)
    if problem.shifts_rigidly and not problem.just_in_time:
        return Stop(max_stall=stall, max_evaluations=_EVALUATIONS)
    # Here a move is timed order by order, so it takes the longer, the longer a line is.
    passes = 2 if problem.just_in_time else 1
    timed_by_a_move = passes * problem.size // len(problem.lines)
    return Stop(max_stall=stall, max_evaluations=min(_EVALUATIONS, _TIMED_ORDERS // timed_by_a_move))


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
        _iterate_book(context, stop, tightens)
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


def _iterate_book(context: Context, stop: Stop, tightens: bool) -> None:
    from spinplan.search.iterated import tie_breaking
    from spinplan.search.iterated.book_preparation import prepare_book

    find_bound(context, time_share=0.1)
    prepare = prepare_book(context)
    interlude = _tightening(context, None) if tightens else None
    may_tie = tie_breaking.may_tie(context.book)
    share = 1 - tie_breaking.SHARE if may_tie else 1.0
    race(context, stop, prepare, stop_at_bound=True, interlude=interlude, share=share)
    if may_tie:
        tie_breaking.break_ties(context, stop, _STALL_A_PLACE * context.book.size)


def _tightening(context: Context, relaxation: Relaxation | None) -> Callable[[], None]:
    return lambda: tighten(context, relaxation, usual_effort(context))
