"""What its-vds needs before its loop runs on an order book: a start, and candidate lists."""

from collections.abc import Callable
from functools import partial

import numpy as np

from spinplan.kernels.arrays import Floats, Products, new_record
from spinplan.kernels.compiling.decorators import kernel
from spinplan.kernels.models import make_tour
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.tour import refresh_book
from spinplan.search.context import Context
from spinplan.search.driver import Prepare
from spinplan.search.greedy.order_book import dispatch
from spinplan.search.iterated.episodes import TUNING, make_episodes
from spinplan.search.iterated.order_book import search_book
from spinplan.search.iterated.rebuilding import only_balances, prepare_rebuilding
from spinplan.search.iterated.trades import MOST_TRADES, Candidates
from spinplan.search.tracker import Tracker

_URGENCIES = (0.3, 0.03, 0.003, 0.0)
import os  # noqa


def E(name, default):
    return type(default)(os.environ.get(name, default))


def prepare_book(context: Context) -> Prepare:
    problem, n = context.book, context.book.movable
    for urgency in _URGENCIES if context.settings.start != "random" else ():
        if context.seconds_left(0.3) > 0 and (problem.dated or not urgency):
            context.offer(dispatch(context, urgency))
    context.mark()
    if only_balances(context):
        return prepare_rebuilding(context)
    start = context.order
    burden = _burden(problem)
    burden_t = np.ascontiguousarray(burden.T)
    followers, slack = (
        _followers(problem, burden),
        E("SLACK", 0.3) * float(np.minimum(burden, np.median(burden) * 4).mean()),
    )

    def prepare(tracker: Tracker) -> Callable[[], None]:
        tour = make_tour(problem, start)
        tour.penalty.guide = E("GUIDE", 0.5) * problem.per_hour / len(problem.lines)
        refresh_book(problem, tour)
        tuning = new_record(
            TUNING,
            chain_depth=E("WAKE", 1),
            temperature=E("TEMP", 0.1),
            patience=10 + int(E("PAT", 1.0) * n * n),
            restart_kicks=2 + int(E("RK", 0.08) * n),
        )
        episodes = make_episodes(start, tuning, context.strict)
        knobs = np.array([E(f"K{k}", float(v)) for k, v in enumerate([1000, 0.6, 6, 3, 3, 0.8, 2, 3, 1, 0, 0.2, 1])])
        candidates = Candidates(
            followers, burden, burden_t, slack, start.copy(), np.zeros((MOST_TRADES, 4), np.uint32), knobs
        )
        return partial(search_book, problem, tour, candidates, episodes, tracker)

    return prepare


def _burden(problem: BookProblem) -> Floats:
    """By pair of products, on the line that suits it best. A changeover's mean cost counts as its mean hours."""
    allowed = problem.arc[0][problem.arc[0] < problem.ceiling]
    hours = problem.hours.mean(axis=3).min(axis=0)
    typical = float(hours.mean()) or float(problem.run.mean()) / 10
    burden: Floats = hours + (typical / allowed.mean() if allowed.any() else 1.0) * problem.arc.min(axis=0)
    return burden


def _followers(problem: BookProblem, burden: Floats) -> Products:
    """Each order's most promising successors: a light changeover, and a due date that is not far off."""
    count = min(E("CAND", 12), problem.movable - 1) if burden.any() else 0
    pull = E("PULL", 0.0) * float(np.median(burden)) / max(float(problem.run.mean()), 1e-9) + 1e-9
    followers = np.zeros((problem.size, count), np.uint32)
    _nearest_orders(problem, burden, pull, followers, np.zeros(count))
    lightest_first = np.argsort(burden[problem.product[:, None], problem.product[followers]], axis=1, kind="stable")
    return np.take_along_axis(followers, lightest_first, axis=1)


@kernel
def _nearest_orders(problem: BookProblem, score: Floats, pull: float, nearest: Products, scores: Floats) -> None:
    n, count = problem.movable, len(scores)
    for item in range(len(nearest) if count else 0):
        row, due = score[problem.product[item]], problem.due[item]
        scores[:] = np.inf
        for step in range(1, n + (item >= n)):
            other = (item + step) % n
            value, slot = row[problem.product[other]] + pull * abs(problem.due[other] - due), count - 1
            if value >= scores[slot]:
                continue
            while slot > 0 and value < scores[slot - 1]:
                scores[slot], nearest[item, slot] = scores[slot - 1], nearest[item, slot - 1]
                slot -= 1
            scores[slot], nearest[item, slot] = value, other
