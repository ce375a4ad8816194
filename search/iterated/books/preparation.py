"""Before its loop runs on an order book, `hybrid` needs a start, and the state of each thread."""

from collections.abc import Callable
from functools import partial

import numpy as np

from spinplan.kernels.arrays import Record, new_record
from spinplan.kernels.orders.grading import with_grades
from spinplan.kernels.orders.operators import relinks
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.schedule import Schedule
from spinplan.kernels.orders.targets import make_candidates
from spinplan.plant.books.figures import firm_dates
from spinplan.search.greedy.beam import beam_start
from spinplan.search.greedy.order_book import dispatch
from spinplan.search.iterated.books.loop import search_book
from spinplan.search.iterated.books.selection import new_selection
from spinplan.search.iterated.books.state import MOVES, SETTINGS, Annealing, first_state
from spinplan.search.iterated.parameters import Parameters
from spinplan.search.running.context import Context
from spinplan.search.running.driver import Prepare
from spinplan.search.running.start import lawful
from spinplan.search.running.tracker import Tracker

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


def settings_for(problem: BookProblem, parameters: Parameters, revises: bool = False) -> Record:
    """Put the parameters into a record, with the scales of the book."""
    n, making = problem.movable, problem.real_lines
    runs = np.where(problem.own_cost < problem.ceiling, problem.run.mean(axis=2), np.inf)[:making].min(axis=0)
    return new_record(
        SETTINGS,
        temperature=parameters.temperature,
        final_temperature=parameters.final_temperature,
        late_share=parameters.late_share,
        population=parameters.population,
        relinks="relink" in parameters.operators and relinks.serves(problem),
        revises=revises,
        least_temperature=1e-15 * problem.on_time_ceiling,
        most_temperature=problem.on_time_ceiling,
        least_price=1.0,
        first_length=2 * n * max(n / 60, 0.5) ** 3 / MOVES,  # large books gain nothing from quick coolings
        order_h=runs[runs < np.inf].sum() / n + problem.setup[0].mean() / 2 or 1.0,
        dearest_arc=problem.arc.max(initial=0.0, where=problem.arc < problem.ceiling),
        dearest_spent=problem.spent.max() or 1.0,
    )


def prepare_search(context: Context, settings: Record, operators: tuple[str, ...]) -> Prepare:
    """Give the function that sets up a thread's search from the best schedule so far."""
    problem = with_grades(context.book)
    start, candidates = lawful(context), make_candidates(problem)
    guess = min(context.cost, problem.on_time_ceiling) / problem.movable / 10  # once a thread runs, that cost changes
    temperature = min(max(guess, settings.least_temperature), settings.most_temperature)

    def prepare(tracker: Tracker) -> Callable[[], None]:
        schedule, selection = Schedule(problem, start.copy()), new_selection(problem, operators)
        state = first_state(problem, temperature, int(tracker.counters.random))
        annealing = Annealing(settings, context.strict, candidates, schedule, selection, tracker, **state)
        return partial(search_book, problem, annealing)

    return prepare
