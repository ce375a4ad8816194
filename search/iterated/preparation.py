"""Before its loop runs on a cycle, `hybrid` needs a start, candidate lists and first penalties."""

from collections.abc import Callable
from functools import partial

import numpy as np

from spinplan.kernels.arrays import Products, Record, new_record, record_type
from spinplan.kernels.cycle.problem import Problem
from spinplan.kernels.cycle.ring import Ring, make_links
from spinplan.kernels.cycle.tour import refresh
from spinplan.kernels.cycle.two_way_ring import TwoWayRing
from spinplan.kernels.interface import PENALTY
from spinplan.kernels.models import make_tour
from spinplan.search.bounds.assignment import best_neighbours, patch
from spinplan.search.bounds.effort import grain_of, rounded_up
from spinplan.search.bounds.one_tree import nearness, priced
from spinplan.search.bounds.relaxation import Relaxation, without_diagonal
from spinplan.search.iterated import symmetric
from spinplan.search.iterated.continuous import BREADTHS, search_continuous
from spinplan.search.iterated.episodes import TUNING, make_episodes
from spinplan.search.iterated.period_end import make_candidates, search_period_end
from spinplan.search.running.context import Context
from spinplan.search.running.driver import Prepare
from spinplan.search.running.near import lists_by, pairing_cost, smith_start
from spinplan.search.running.tracker import Tracker


def prepare_continuous(context: Context, relaxation: Relaxation, depth: int) -> Prepare:
    problem, n = context.cycle, context.cycle.size
    start = context.order
    if relaxation.successor is not None:
        patched = np.zeros(n, np.uint32)
        patch(relaxation.reduced, relaxation.successor.copy(), np.zeros(n, np.int64), patched)
        start = _offer_start(context, patched)
    neighbours, neighbour_cost = best_neighbours(relaxation.reduced, max(BREADTHS))

    def prepare(tracker: Tracker) -> Callable[[], None]:
        penalty, floors = first_penalty(context, relaxation)
        # A plain ATSP gains from frequent restarts; the penalties of limits need time to settle.
        patience = 10 + n * n // (4 if problem.coupled else 100)
        tuning = new_record(
            TUNING, chain_depth=depth, temperature=0.07, patience=patience, restart_kicks=2 + n // 4, **floors
        )
        links = make_links(start)
        totals = np.zeros(len(problem.fixed_usage))
        ring = Ring(
            links=links,
            totals=totals,
            estimate=np.zeros(2),
            kept_links=links.copy(),
            kept_totals=totals.copy(),
            kept_estimate=np.zeros(2),
            penalty=penalty,
            floor=relaxation.floor,
            reduced=relaxation.reduced,
            neighbours=neighbours,
            neighbour_cost=neighbour_cost,
            chain=np.zeros((depth, 3), np.uint32),
            locked=np.zeros(n, np.uint32),
            scratch=np.zeros(n, np.uint32),
        )
        return partial(search_continuous, problem, ring, make_episodes(start, tuning, context.strict), tracker)

    return prepare


def prepare_period_end(context: Context, relaxation: Relaxation) -> Prepare:
    problem, n = context.cycle, context.cycle.size
    start = _offer_start(context, smith_start(context)[0])
    leaders, followers = lists_by(pairing_cost(context, relaxation))

    def prepare(tracker: Tracker) -> Callable[[], None]:
        penalty, floors = first_penalty(context, relaxation)
        tuning = new_record(TUNING, temperature=0.13, patience=10 + n * n // 10, restart_kicks=2 + n // 6, **floors)
        tour = make_tour(problem, start)._replace(penalty=penalty)
        refresh(problem, tour)
        candidates = make_candidates(followers, leaders)
        episodes = make_episodes(start, tuning, context.strict)
        return partial(search_period_end, problem, tour, candidates, episodes, tracker)

    return prepare


def _offer_start(context: Context, order: Products) -> Products:
    """Choose the start. It is ours, unless the given one is better or a random one was asked for."""
    if context.settings.start == "random":
        return context.order
    better = context.cost_of(order) < context.cost or not context.feasible
    start = order if better else context.order
    context.offer(order)
    context.mark()
    return start


def first_penalty(context: Context, relaxation: Relaxation) -> tuple[Record, dict[str, float]]:
    """Give the first penalties and their floors, which are the relaxation's prices, or else small."""
    problem, prices = context.cycle, relaxation.prices
    if not problem.coupled:
        return new_record(PENALTY), {}
    changeover_h = max(float(context.plant.changeover_time_h[:, :32].mean()), 1e-9)
    hour = max(
        float(problem.weight.sum()) / 2 + problem.cycle_rate,
        relaxation.floor / problem.size / changeover_h * 1e-3,
        1e-9,
    )
    per_cost = max(prices[0] - 1, 0.01)
    per_hour = max(prices[1:].sum() - problem.cycle_rate, 0.01 * hour)
    floors = {"least_per_cost": per_cost, "least_per_hour": per_hour}
    return new_record(PENALTY, per_cost=2 * per_cost, per_hour=2 * per_hour), floors


def is_symmetric(problem: Problem) -> bool:
    return (
        problem.size >= 8
        and not problem.positional
        and not problem.coupled
        and bool((problem.arc == problem.arc_t).all())
    )


def prepare_symmetric(context: Context, depth: int) -> tuple[Relaxation, Prepare]:
    problem, n, start = context.cycle, context.cycle.size, context.order
    bound, prices = priced(context, time_share=0.3)
    grain = grain_of(problem.arc[problem.arc < problem.ceiling])
    context.least_cost = max(context.least_cost, rounded_up(problem.constant + bound, grain, problem.constant))
    weight = problem.arc + (prices[:, None] + prices)
    excess = nearness(problem.arc, prices)
    neighbours = best_neighbours(excess + 1e-3 * weight, max(symmetric.BREADTHS))[0]
    neighbour_weight = np.take_along_axis(weight, neighbours.astype(np.intp), axis=1)

    def prepare(tracker: Tracker) -> Callable[[], None]:
        tuning = new_record(
            TUNING,
            chain_depth=depth,
            temperature=0.15,
            patience=10 + n * n // 50,
            restart_kicks=2 + n // 10,
        )
        sums = new_record(record_type(cost=np.float64, flips=np.int64), cost=context.cost_of(start))
        position = np.argsort(start).astype(np.uint32)
        flips = np.zeros((3 * depth, 4), np.int64)
        ring = TwoWayRing(start.copy(), position, start.copy(), weight, neighbours, neighbour_weight, flips, sums)
        return partial(symmetric.search_symmetric, problem, ring, make_episodes(start, tuning, context.strict), tracker)

    least = without_diagonal(problem.arc).min(axis=1)
    return Relaxation(
        problem.constant + float(least.sum()), without_diagonal(problem.arc) - least[:, None], None, np.zeros(0)
    ), prepare
