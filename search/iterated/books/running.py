"""A whole run of its-vds on an order book, and how long it works if nobody says."""

from collections.abc import Callable

from spinplan.search.bounds.any_plant import find_bound
from spinplan.search.bounds.order_book import must_be_late
from spinplan.search.declaring.stopping import Stop
from spinplan.search.iterated.books import tie_breaking
from spinplan.search.iterated.books.preparation import offer_punctual_start, offer_starts, prepare_search
from spinplan.search.running.context import Context
from spinplan.search.running.driver import NO_WORK_LIMIT, Work, race

_FULL_WORK = 7.5e9
_FULL_SIZE = 100  # orders. Smaller books get less.
_LEAST_WORK = 3e7
_BEAM_SHARE = 0.25
# While there is no feasible schedule, or a firm order is late that need not be: times the usual work, and in all.
_PERSISTENCE, _MOST_WORK = 32, 6 * _FULL_WORK


def search_order_book(context: Context, stop: Stop, interlude: Callable[[], None] | None) -> None:
    find_bound(context, time_share=0.1)
    offer_starts(context)
    if context.plant.book.is_fixed.all():  # there is only one schedule
        context.is_proven, context.stopped_by = True, "proof"
        return
    usual = max(_FULL_WORK * min(context.book.movable / _FULL_SIZE, 1.0) ** 2.5, _LEAST_WORK)
    is_hopeless = context.cost >= context.dearest_on_time and must_be_late(context.plant)
    content_cost = context.book.ceiling if is_hopeless else context.dearest_on_time
    if context.cost >= content_cost:
        offer_punctual_start(context, _BEAM_SHARE * usual)
    work = NO_WORK_LIMIT
    if not stop.is_sure_to_end:
        work = Work(usual, min(_PERSISTENCE * usual, _MOST_WORK), content_cost)
    may_tie = tie_breaking.may_tie(context.book)
    share = 1 - tie_breaking.SHARE if may_tie else 1.0
    race(context, stop, prepare_search(context), stop_at_bound=True, interlude=interlude, share=share, work=work)
    if may_tie:
        tie_breaking.break_ties(context, stop, usual)
