"""What its-vds needs before its loop runs on an order book: a start, and candidate lists."""

from collections.abc import Callable
from functools import partial

import numpy as np

from spinplan.kernels.arrays import Floats, Products, new_record
from spinplan.kernels.compiling.decorators import kernel
from spinplan.kernels.models import make_tour
from spinplan.kernels.orders.problem import NOTHING, BookProblem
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
    problem = context.book
    for urgency, thrift in _RULES if context.settings.start != "random" else ():
        if context.seconds_left(0.3) > 0 and (problem.dated or not urgency):
            context.offer(dispatch(context, urgency, thrift))
    context.mark()
    if problem.only_balances:
        return prepare_rebuilding(context)
    lines = len(context.plant.lines)
    return prepare_trading(context, most_guide=problem.per_hour / lines if lines > 1 else 0.0)


def prepare_trading(context: Context, most_guide: float = 0.0, most_worsening: float = np.inf) -> Prepare:
    problem, book, start = context.book, context.plant.book, context.order
    n = problem.movable
    burden = _burden(problem)
    aimed_at = np.nan_to_num(book.first_date_h, posinf=0.0)
    fixed_follower = np.full(problem.size, NOTHING)
    fixed_follower[problem.leader[:n][book.is_fixed]] = np.flatnonzero(book.is_fixed)
    shared = Candidates(
        followers=_followers(problem, burden, np.pad(aimed_at, (0, len(problem.lines)))),
        burden=burden,
        burden_t=np.ascontiguousarray(burden.T),
        slack=float(np.minimum(burden, 4 * np.median(burden)).mean()),  # forbidden changeovers must not swamp it
        most_guide=most_guide,
        most_worsening=most_worsening,
        aimed_at=aimed_at,
        free=np.arange(n) if book.is_fixed.all() else np.flatnonzero(~book.is_fixed),
        fixed_follower=fixed_follower,
        fixed_count=np.array([*map(len, book.fixed), 0]),
        kept_order=start,
        trades=np.zeros((MOST_TRADES, 4), np.uint32),
    )

    def prepare(tracker: Tracker) -> Callable[[], None]:
        tour = make_tour(problem, start)
        tour.penalty.guide = most_guide / 2
        refresh_book(problem, tour)
        episodes = make_episodes(start, new_record(TUNING, temperature=0.12, restart_kicks=2 + n // 12), context.strict)
        candidates = shared._replace(kept_order=start.copy(), trades=shared.trades.copy())
        elite = make_elite(problem.size, _MEMBERS, patience=8 * n, most_idle=4 * _MEMBERS)
        return partial(search_book, problem, tour, candidates, episodes, elite, tracker)

    return prepare


def _burden(problem: BookProblem) -> Floats:
    """By pair of products, on the line that suits it best. A changeover's mean cost counts as its mean hours."""
    making = np.delete(problem.lines, [problem.rejects] if problem.rejects != NOTHING else [])
    allowed = problem.arc[0][problem.arc[0] < problem.ceiling]
    hours = problem.hours[: making["times"].max() + 1].mean(axis=3).min(axis=0)
    arcs = problem.arc[: making["costs"].max() + 1].min(axis=0)
    typical = float(hours.mean()) or float(problem.run.mean()) / 10
    burden: Floats = hours + (typical / allowed.mean() if allowed.any() else 1.0) * arcs
    return burden


def _followers(problem: BookProblem, burden: Floats, due: Floats) -> Products:
    """Each order's most promising successors: a light changeover, and of equals the nearest due date."""
    count = min(_FOLLOWERS, problem.movable - 1) if burden.any() else 0
    followers = np.zeros((problem.size, count), np.uint32)
    if count:
        _nearest_orders(problem.product, problem.movable, burden, due, followers, np.zeros(count))
    return followers


@kernel
def _nearest_orders(product: Products, n: int, score: Floats, due: Floats, nearest: Products, scores: Floats) -> None:
    for item in range(len(nearest)):
        row = score[product[item]]
        scores[:] = np.inf
        for step in range(1, n + (item >= n)):
            other = (item + step) % n
            value = row[product[other]] + 1e-9 * abs(due[other] - due[item])
            slot = len(scores) - 1
            if value >= scores[slot]:
                continue
            while slot > 0 and value < scores[slot - 1]:
                scores[slot] = scores[slot - 1]
                nearest[item, slot] = nearest[item, slot - 1]
                slot -= 1
            scores[slot] = value
            nearest[item, slot] = other
