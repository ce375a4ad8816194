"""Before its loop runs on a cycle, `hybrid` needs a start, candidate lists and first penalties."""

from collections.abc import Callable
from functools import partial

import numpy as np

from spinplan.kernels.arrays import PENALTY, Products, Record, new_record
from spinplan.kernels.cycle.problem import Problem
from spinplan.kernels.cycle.ring import Ring
from spinplan.kernels.cycle.tour import Tour, refresh
from spinplan.kernels.cycle.two_way_ring import TwoWayRing
from spinplan.search.bounds.assignment import best_neighbours, patch
from spinplan.search.bounds.effort import grain_of, rounded_up
from spinplan.search.bounds.one_tree import nearness, priced
from spinplan.search.bounds.relaxation import Relaxation, without_diagonal
from spinplan.search.iterated import symmetric
from spinplan.search.iterated.continuous import BREADTHS, search_continuous
from spinplan.search.iterated.episodes import Episodes, Tuning
from spinplan.search.iterated.period_end import Candidates, search_period_end
from spinplan.search.running.context import Context
from spinplan.search.running.driver import Prepare
from spinplan.search.running.near import NearLists, pairing_cost, smith_start
from spinplan.search.running.tracker import Tracker


def prepare_continuous(context: Context, relaxation: Relaxation, depth: int) -> Prepare:
    problem, n = context.cycle, context.cycle.size
    start = context.order
    if relaxation.successor is not None:
        patched = np.zeros(n, np.uint32)
        patch(relaxation.reduced, relaxation.successor.copy(), np.zeros(n, np.int64), patched)
        start = _offer_start(context, patched)
    neighbours = best_neighbours(relaxation.reduced, max(BREADTHS))
    # A plain ATSP gains from frequent restarts; the penalties of limits need time to settle.
    patience = 10 + n * n // (4 if problem.coupled else 100)
    tuning = Tuning(temperature=0.07, patience=patience, restart_kicks=2 + n // 4, chain_depth=depth)

    def prepare(tracker: Tracker) -> Callable[[], None]:
        ring = Ring(problem, start, relaxation.floor, relaxation.reduced, neighbours)
        episodes = Episodes(start, tuning, context.strict, _least_penalty(context, relaxation))
        return partial(search_continuous, problem, ring, episodes, tracker)

    return prepare


def prepare_period_end(context: Context, relaxation: Relaxation) -> Prepare:
    problem, n = context.cycle, context.cycle.size
    start = _offer_start(context, smith_start(context)[0])
    lists = NearLists(pairing_cost(context, relaxation))
    tuning = Tuning(temperature=0.13, patience=10 + n * n // 10, restart_kicks=2 + n // 6)

    def prepare(tracker: Tracker) -> Callable[[], None]:
        episodes = Episodes(start, tuning, context.strict, _least_penalty(context, relaxation))
        tour = Tour(problem, start.copy())._replace(penalty=episodes.penalty)
        refresh(problem, tour)
        return partial(search_period_end, problem, tour, Candidates(lists), episodes, tracker)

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


def _least_penalty(context: Context, relaxation: Relaxation) -> Record:
    """Give the floors of the penalties, which are the relaxation's prices, or else small."""
    problem, prices = context.cycle, relaxation.prices
    if not problem.coupled:
        return new_record(PENALTY)
    changeover_h = max(float(context.plant.changeover_time_h[:, :32].mean()), 1e-9)
    holding = float(problem.weight.sum()) / 2 + problem.cycle_rate
    hour = max(holding, relaxation.floor / problem.size / changeover_h * 1e-3, 1e-9)
    per_hour = max(prices[1:].sum() - problem.cycle_rate, 0.01 * hour)
    return new_record(PENALTY, per_cost=max(prices[0] - 1, 0.01), per_hour=per_hour)


def is_symmetric(problem: Problem) -> bool:
    is_plain_tour = not problem.positional and not problem.coupled
    return is_plain_tour and problem.size >= 8 and bool((problem.arc == problem.arc_t).all())


def prepare_symmetric(context: Context, depth: int) -> tuple[Relaxation, Prepare]:
    problem, n, start = context.cycle, context.cycle.size, context.order
    bound, prices = priced(context, time_share=0.3)
    grain = grain_of(problem.arc[problem.arc < problem.ceiling])
    context.least_cost = max(context.least_cost, rounded_up(problem.constant + bound, grain, problem.constant))
    weight = problem.arc + (prices[:, None] + prices)
    excess = nearness(problem.arc, prices)
    neighbours = best_neighbours(excess + 1e-3 * weight, max(symmetric.BREADTHS))
    tuning = Tuning(temperature=0.15, patience=10 + n * n // 50, restart_kicks=2 + n // 10, chain_depth=depth)

    def prepare(tracker: Tracker) -> Callable[[], None]:
        ring = TwoWayRing(start, context.cost_of(start), weight, neighbours, most_flips=3 * depth)
        episodes = Episodes(start, tuning, context.strict, new_record(PENALTY))
        return partial(symmetric.search_symmetric, problem, ring, episodes, tracker)

    arcs = without_diagonal(problem.arc)
    least = arcs.min(axis=1)
    return Relaxation(problem.constant + float(least.sum()), arcs - least[:, None], None, np.zeros(0)), prepare
