"""What its-vds needs before its loop runs on an order book: a start, and candidate lists."""

from collections.abc import Callable
from functools import partial

import numpy as np

from spinplan.kernels.arrays import Floats, Products, new_record
from spinplan.kernels.compiling.decorators import kernel
from spinplan.kernels.models import make_tour
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.tour import refresh_book
from spinplan.search.greedy.order_book import dispatch
from spinplan.search.iterated.elite import make_elite
from spinplan.search.iterated.episodes import TUNING, make_episodes
from spinplan.search.iterated.order_book import search_book
from spinplan.search.iterated.rebuilding import prepare_rebuilding
from spinplan.search.iterated.trades import MOST_TRADES, Candidates
from spinplan.search.running.context import Context
from spinplan.search.running.driver import Prepare
from spinplan.search.running.tracker import Tracker

# The urgency and the thrift of the starts that are tried.
_RULES = ((0.0, 0.0), (0.03, 0.5), (0.003, 0.2), (0.3, 0.0), (0.03, 0.0), (0.003, 0.0), (0.1, 1.0), (0.01, 0.5))
_FOLLOWERS = 12
_MEMBERS = 5  # of the elite


def prepare_book(context: Context) -> Prepare:
    problem, n = context.book, context.book.movable
    for urgency, thrift in _RULES if context.settings.start != "random" else ():
        if context.seconds_left(0.3) > 0 and (problem.dated or not urgency):
            context.offer(dispatch(context, urgency, thrift))
    context.mark()
    if problem.only_balances:
        return prepare_rebuilding(context)
    start, burden = context.order, _burden(problem)
    followers, burden_t = _followers(problem, burden), np.ascontiguousarray(burden.T)
    slack = float(np.minimum(burden, 4 * np.median(burden)).mean())  # forbidden changeovers must not swamp it
    most_guide = problem.per_hour / len(problem.lines) * (len(problem.lines) > 1)

    def prepare(tracker: Tracker) -> Callable[[], None]:
        tour = make_tour(problem, start)
        tour.penalty.guide = most_guide / 2
        refresh_book(problem, tour)
        episodes = make_episodes(start, new_record(TUNING, temperature=0.12, restart_kicks=2 + n // 12), context.strict)
        trades = np.zeros((MOST_TRADES, 4), np.uint32)
        candidates = Candidates(followers, burden, burden_t, slack, most_guide, start.copy(), trades)
        elite = make_elite(problem.size, _MEMBERS, patience=8 * n, most_idle=4 * _MEMBERS)
        return partial(search_book, problem, tour, candidates, episodes, elite, tracker)

    return prepare


def _burden(problem: BookProblem) -> Floats:
    """By pair of products, on the line that suits it best. A changeover's mean cost counts as its mean hours."""
    allowed = problem.arc[0][problem.arc[0] < problem.ceiling]
    hours = problem.hours.mean(axis=3).min(axis=0)
    typical = float(hours.mean()) or float(problem.run.mean()) / 10
    burden: Floats = hours + (typical / allowed.mean() if allowed.any() else 1.0) * problem.arc.min(axis=0)
    return burden


def _followers(problem: BookProblem, burden: Floats) -> Products:
    """Each order's most promising successors: a light changeover, and of equals the nearest due date."""
    count = min(_FOLLOWERS, problem.movable - 1) if burden.any() else 0
    followers = np.zeros((problem.size, count), np.uint32)
    _nearest_orders(problem, burden, followers, np.zeros(count))
    return followers


@kernel
def _nearest_orders(problem: BookProblem, score: Floats, nearest: Products, scores: Floats) -> None:
    n, count = problem.movable, len(scores)
    for item in range(len(nearest) if count else 0):
        row, due = score[problem.product[item]], problem.due[item]
        scores[:] = np.inf
        for step in range(1, n + (item >= n)):
            other = (item + step) % n
            value, slot = row[problem.product[other]] + 1e-9 * abs(problem.due[other] - due), count - 1
            if value >= scores[slot]:
                continue
            while slot > 0 and value < scores[slot - 1]:
                scores[slot], nearest[item, slot] = scores[slot - 1], nearest[item, slot - 1]
                slot -= 1
            scores[slot], nearest[item, slot] = value, other
