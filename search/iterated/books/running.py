"""This is a whole run of `hybrid` on an order book. It decides how long that works if the user does not say."""

from collections.abc import Callable

from spinplan.search.bounds.any_plant import find_bound
from spinplan.search.bounds.order_book import must_be_late
from spinplan.search.declaring.search import Stop
from spinplan.search.iterated.books import tie_breaking
from spinplan.search.iterated.books.preparation import offer_punctual_start, offer_starts, prepare_search
from spinplan.search.iterated.books.state import Settings
from spinplan.search.iterated.parameters import Parameters
from spinplan.search.running.context import Context
from spinplan.search.running.driver import Race, Work

_FULL_WORK = 7.5e9
_FULL_SIZE = 100  # orders. Smaller books get less.
_LEAST_WORK = 3e7
_BEAM_SHARE = 0.25
_REVISING_WORK, _REVISING_PERSISTENCE = 7e8, 2
# While there is no feasible schedule, or a firm order is late that need not be, it gets more work, up to these limits.
_PERSISTENCE = 32  # times the usual work
_MOST_WORK = 6 * _FULL_WORK

Interlude = Callable[[], None] | None


def search_order_book(context: Context, parameters: Parameters, stop: Stop, interlude: Interlude) -> None:
    """Search until `stop`, or for the usual work if that is not sure to end. `interlude` is as for `Race`."""
    find_bound(context, time_share=0.1)
    usual = max(_FULL_WORK * min(context.book.movable / _FULL_SIZE, 1.0) ** 2.5, _LEAST_WORK)
    is_settled = context.plant.book.is_fixed.all()  # there is only one schedule
    mends = context.settings.revises and usual > _REVISING_WORK and not is_settled
    if mends and _is_revised(context, parameters, stop, interlude):
        return
    offer_starts(context)
    if is_settled:
        context.is_proven, context.stopped_by = True, "proof"
        return
    content_cost = _content_cost(context)
    if context.cost >= content_cost:
        offer_punctual_start(context, _BEAM_SHARE * usual)
    work = Work(usual, min(_PERSISTENCE * usual, _MOST_WORK), content_cost)
    _search(context, parameters, stop, interlude, work, revises=False)


def _content_cost(context: Context) -> float:
    """Give the cost below which the search need not persist."""
    is_hopeless = context.cost >= context.dearest_on_time and must_be_late(context.plant)
    return context.book.ceiling if is_hopeless else context.dearest_on_time


def _is_revised(context: Context, parameters: Parameters, stop: Stop, interlude: Interlude) -> bool:
    """Mend the start. It is not worth keeping if it then still breaks a limit, or a rule of thumb does better."""
    work = Work(_REVISING_WORK, _REVISING_PERSISTENCE * _REVISING_WORK, _content_cost(context))
    _search(context, parameters, stop, interlude, work, revises=True)
    mended = context.cost
    offer_starts(context)
    return stop.is_sure_to_end or context.settled() or (context.feasible and context.cost == mended)


def _search(
    context: Context, parameters: Parameters, stop: Stop, interlude: Interlude, work: Work, revises: bool
) -> None:
    prepare = prepare_search(context, Settings(context, parameters, revises), parameters.operators)
    may_tie = tie_breaking.may_tie(context.book)
    share = 1 - tie_breaking.SHARE if may_tie else 1.0
    limit = Work() if stop.is_sure_to_end else work
    Race(context, stop, prepare, stop_at_bound=True, interlude=interlude, share=share, work=limit).run()
    if may_tie:
        tie_breaking.break_ties(context, parameters, stop, work.usual)
