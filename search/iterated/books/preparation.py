"""Before its loop runs on an order book, `hybrid` needs a start, and the state of each thread."""

from functools import partial

import numpy as np

from spinplan.kernels.orders.grading import with_grades
from spinplan.plant.books.figures import firm_dates
from spinplan.search.greedy.beam import beam_start
from spinplan.search.greedy.order_book import dispatch
from spinplan.search.iterated.books.loop import search_book
from spinplan.search.iterated.books.state import Annealing, Settings
from spinplan.search.running.context import Context
from spinplan.search.running.driver import Prepare
from spinplan.search.running.start import lawful

_RULES = ((0.0, 0.0), (0.03, 0.5), (0.003, 0.2), (0.3, 0.0))  # the urgency and the late weight of each start
_NARROWEST_BEAM = 30
_BEAM_WORK = 2000  # for each order and each schedule of a beam


def offer_starts(context: Context) -> None:
    """Offer the schedules of a few dispatching rules."""
    for urgency, late_weight in _RULES if context.settings.start != "random" else ():
        if context.seconds_left(0.3) > 0 and (context.book.dated or not urgency):
            context.offer(dispatch(context, urgency, late_weight))
    context.mark()


def offer_punctual_start(context: Context, work: float) -> None:
    """Try ever wider beams, until one keeps the firm dates or they have taken about so much work."""
    book = context.plant.book
    if context.settings.start == "random" or book.is_optional.any() or (firm_dates(context.plant) == np.inf).all():
        return
    width = _NARROWEST_BEAM
    while context.cost >= context.dearest_on_time and width * len(book.names) * _BEAM_WORK < work:
        if (start := beam_start(context, width)) is None:
            return
        context.offer(start)
        width *= 5


def prepare_search(context: Context, settings: Settings, operators: tuple[str, ...]) -> Prepare:
    """Give the function that sets up a thread's search from the best schedule so far."""
    problem, start = with_grades(context.book), lawful(context)
    return lambda tracker: partial(search_book, problem, Annealing(problem, settings, start, operators, tracker))
