"""What its-vds needs before its loop runs on an order book: a start, lists of moves, and its constants."""

from collections.abc import Callable
from functools import partial

import numpy as np

from spinplan.kernels.arrays import Floats, Products
from spinplan.kernels.orders.board import new_board
from spinplan.kernels.orders.burdens import Burdens, burdens_of
from spinplan.kernels.orders.grading import with_grades
from spinplan.kernels.orders.problem import BookProblem
from spinplan.plant.books.figures import firm_dates
from spinplan.search.greedy.beam import beam_start
from spinplan.search.greedy.order_book import dispatch
from spinplan.search.iterated.books.course import new_course
from spinplan.search.iterated.books.loop import search_book
from spinplan.search.iterated.books.moves import Moves
from spinplan.search.iterated.books.population import new_population
from spinplan.search.iterated.books.recipes import draw_recipes
from spinplan.search.iterated.books.traits import Traits, traits_of
from spinplan.search.iterated.books.tuning import for_revising, for_ties, tuning_for
from spinplan.search.running.context import Context
from spinplan.search.running.driver import Prepare
from spinplan.search.running.tracker import Tracker

# The urgency and the thrift of the starts that are tried.
_RULES = ((0.0, 0.0), (0.03, 0.5), (0.003, 0.2), (0.3, 0.0))
_NEIGHBOURS = 18
_NEAR_IN_DATE = 600  # orders to either side, among which they are sought
_BATCH = 200
_NARROWEST_BEAM = 30
_BEAM_WORK = 2000  # for each order and each schedule of a beam


def offer_starts(context: Context) -> None:
    for urgency, thrift in _RULES if context.settings.start != "random" else ():
        if context.seconds_left(0.3) > 0 and (context.book.dated or not urgency):
            context.offer(dispatch(context, urgency, thrift))
    context.mark()


def offer_punctual_start(context: Context, work: float) -> None:
    """Ever wider beams, until one keeps the firm dates or they have taken about so much work."""
    book = context.plant.book
    if context.settings.start == "random" or book.is_optional.any() or (firm_dates(context.plant) == np.inf).all():
        return
    width = _NARROWEST_BEAM
    while context.cost >= context.dearest_on_time and width * len(book.names) * _BEAM_WORK < work:
        if (start := beam_start(context, width)) is None:
            return
        context.offer(start)
        width *= 5


def prepare_search(context: Context, hour_price: float | None = None, revises: bool = False) -> Prepare:
    """With `hour_price` it only breaks ties: it is as warm as that price of a changeover hour calls for."""
    problem, book = with_grades(context.book), context.plant.book
    traits = traits_of(problem)
    burdens = burdens_of(problem)
    start = lawful(context)
    aimed_at = np.nan_to_num(book.first_date_h, posinf=0.0)
    neighbours = _neighbours(problem, traits, burdens, aimed_at)
    hours = np.where(problem.fixed < problem.ceiling, problem.run.mean(axis=2), np.inf).T
    hours[:, traits.lines :] += traits.run_h * 1e6  # rejection comes last
    tuning = tuning_for(traits)
    if revises:
        for_revising(tuning, traits)
    if hour_price:
        for_ties(tuning, hot=0.5 * hour_price * problem.stages * tuning.setup_h)
    guess = min(context.cost, problem.on_time_ceiling) / traits.orders / 10  # once a thread runs, it changes that cost

    def prepare(tracker: Tracker) -> Callable[[], None]:
        random = np.random.default_rng(int(tracker.counters.random))
        moves = Moves(
            recipes=draw_recipes(traits, random),
            free=np.flatnonzero(~book.is_fixed).astype(np.uint32),
            lines_of=np.lexsort((random.random(hours.shape), hours)),
            line_count=(hours < np.inf).sum(axis=1),
            aimed_at=aimed_at,
            neighbours=neighbours,
        )
        population = new_population(problem)
        population.sequences[-1] = start
        course = new_course(problem, tuning, context.strict, random)
        course.state.hot = course.state.temperature = min(max(guess, tuning.least_hot), tuning.most_hot)
        return partial(search_book, problem, new_board(problem, burdens), moves, population, course, tracker)

    return prepare


def lawful(context: Context) -> Products:
    """The best schedule so far, with the fixed orders in their turn and every order on a line that may make it."""
    book = context.plant.book
    by_line = [list(fixed) for fixed in book.fixed]
    line_of = np.where(book.is_optional, -1, book.may_run.argmax(axis=0))
    for line, orders in enumerate(book.split(context.order)):
        allowed = orders[book.may_run[line, orders]]
        line_of[allowed] = line
    for order in context.order[context.order < len(line_of)].tolist():
        if line_of[order] >= 0 and not book.is_fixed[order]:
            by_line[line_of[order]].append(order)
    return book.join(by_line).astype(np.uint32)


def _neighbours(problem: BookProblem, traits: Traits, burdens: Burdens, dates: Floats) -> Products:
    """For each order, the others that are nearest by changeover and by date, the nearest first."""
    n = problem.movable
    count = max(min(_NEIGHBOURS, n - 1), 1)
    neighbours = np.zeros((n, count), np.uint32)
    if not (traits.has_campaigns or traits.rejects):
        return neighbours
    product = problem.product[:n]
    burden = burdens.burden[np.unique(burdens.matrix_of[: traits.lines])].min(axis=0)
    burden = np.minimum(burden, burden.T)
    burden /= burden.mean() or 1.0
    # So many slots on a line count as much as a typical changeover.
    slots = 24 if traits.has_campaigns else 10
    moments = dates / (slots * np.ptp(dates) * len(problem.lines) / n or 1.0)
    by_date = np.lexsort((product, dates))
    for first in range(0, n, _BATCH):
        own = by_date[first : first + _BATCH]
        near = by_date[max(first - _NEAR_IN_DATE, 0) : first + _BATCH + _NEAR_IN_DATE]
        distance = burden[np.ix_(product[own], product[near])] + np.abs(moments[own, None] - moments[near])
        distance += 1e-9 * ((near - own[:, None]) % n)  # or equals would all choose the same
        distance[own[:, None] == near] = np.inf
        nearest = np.argpartition(distance, count - 1, axis=1)[:, :count]
        ranks = np.take_along_axis(distance, nearest, axis=1).argsort(axis=1)
        neighbours[own] = near[np.take_along_axis(nearest, ranks, axis=1)]
    return neighbours
