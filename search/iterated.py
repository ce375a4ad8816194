"""its-vds: our own search. Here it gets its start, its candidate lists and its tuning."""

from collections.abc import Callable
from functools import partial

import numpy as np

from spinplan.kernels.assignment import nearest, patch
from spinplan.kernels.cycle_search import BREADTHS, search_cycle
from spinplan.kernels.iterated import TUNING, make_iterated
from spinplan.kernels.line_search import make_line, search_line
from spinplan.kernels.problem import Problem
from spinplan.kernels.ring import Ring, make_links
from spinplan.kernels.tour import PENALTY, make_tour, refresh
from spinplan.kernels.types import Floats, Products, Record, new_record
from spinplan.kernels.walk import Walk
from spinplan.search.bounds import Relaxation, relax, smith_order
from spinplan.search.driver import Prepare, drive
from spinplan.search.job import Job
from spinplan.search.small import enumerate_orders
from spinplan.search.stopping import Stop

_FEWEST_PRODUCTS = 5  # for a kick to have room
# Tuned on the benchmarks, and on generated plants and subsets of them as a check.
_LINE_CANDIDATES = 40


def default_stop(problem: Problem) -> Stop:
    """About a second for 100 products, and a few for the largest plants."""
    return Stop(max_stall=(150 if problem.positional else 500) * problem.size, max_evaluations=50_000_000)


def run_iterated(job: Job, stop: Stop | None = None) -> None:
    problem = job.problem
    if problem.size < _FEWEST_PRODUCTS:
        enumerate_orders(job)
        return
    relaxation = relax(job, time_share=0.4)
    prepare = (_prepare_line if problem.positional else _prepare_cycle)(job, relaxation)
    drive(job, stop or job.settings.stop.or_else(default_stop(problem)), prepare, stop_at_bound=True)


def _offer_start(job: Job, order: Products) -> Products:
    """The order to walk from: ours, unless the given one is better or a random one was asked for."""
    if job.settings.start == "random":
        return job.order
    better = job.cost_of(order) < job.cost or not job.feasible
    start = order if better else job.order
    job.offer(order)
    job.mark()
    return start


def _neighbours(score: Floats, count: int) -> tuple[Products, Floats]:
    shape = (len(score), min(count, len(score) - 1))
    neighbours, scores = np.zeros(shape, np.uint32), np.zeros(shape)
    nearest(score, neighbours, scores)
    return neighbours, scores


def _first_penalty(job: Job, relaxation: Relaxation) -> tuple[Record, dict[str, float]]:
    """Penalties to begin with, and their floors: the relaxation's prices, or a little."""
    problem, prices = job.problem, relaxation.prices
    if not problem.coupled:
        return new_record(PENALTY), {}
    changeover_h = max(float(job.plant.changeover_time_h[:, :32].mean()), 1e-9)
    hour = max(float(problem.weight.sum()) / 2, relaxation.floor / problem.size / changeover_h * 1e-3, 1e-9)
    per_cost = max(prices[0] - 1, 0.01)
    per_hour = max(prices[1:].sum() - problem.cycle_rate, 0.01 * hour)
    floors = {"least_per_cost": per_cost, "least_per_hour": per_hour}
    return new_record(PENALTY, per_cost=2 * per_cost, per_hour=2 * per_hour), floors


def _prepare_cycle(job: Job, relaxation: Relaxation) -> Prepare:
    problem, n, depth = job.problem, job.problem.size, job.settings.chain_depth
    start = job.order
    if relaxation.successor is not None:
        patched = np.zeros(n, np.uint32)
        patch(relaxation.reduced, relaxation.successor.copy(), np.zeros(n, np.int64), patched)
        start = _offer_start(job, patched)
    neighbours, neighbour_cost = _neighbours(relaxation.reduced, max(BREADTHS))

    def prepare(walk: Walk) -> Callable[[], None]:
        penalty, floors = _first_penalty(job, relaxation)
        # A plain ATSP gains from frequent restarts; the penalties of limits need time to settle.
        patience = 10 + n * n // (4 if problem.coupled else 100)
        tuning = new_record(
            TUNING, chain_depth=depth, temperature=0.07, patience=patience, restart_kicks=2 + n // 4, **floors
        )
        links, totals = make_links(start), np.zeros(len(problem.fixed_usage))
        ring = Ring(
            links=links,
            totals=totals,
            estimate=np.zeros(1),
            kept_links=links.copy(),
            kept_totals=totals.copy(),
            kept_estimate=np.zeros(1),
            penalty=penalty,
            floor=relaxation.floor,
            reduced=relaxation.reduced,
            neighbours=neighbours,
            neighbour_cost=neighbour_cost,
            chain=np.zeros((depth, 3), np.uint32),
            locked=np.zeros(n, np.uint32),
            scratch=np.zeros(n, np.uint32),
        )
        return partial(search_cycle, problem, ring, make_iterated(start, tuning, job.strict), walk)

    return prepare


def _prepare_line(job: Job, relaxation: Relaxation) -> Prepare:
    problem, n = job.problem, job.problem.size
    hours = job.plant.run_time_h[:, -1] + job.plant.changeover_time_h[-1].mean()
    order = smith_order(job.plant, hours).astype(np.uint32)
    start = _offer_start(job, order)
    score = _pairing_cost(job, relaxation, order, hours)
    followers, _ = _neighbours(score, _LINE_CANDIDATES)
    leaders, _ = _neighbours(np.ascontiguousarray(score.T), _LINE_CANDIDATES)

    def prepare(walk: Walk) -> Callable[[], None]:
        penalty, floors = _first_penalty(job, relaxation)
        tuning = new_record(TUNING, temperature=0.13, patience=10 + n * n // 10, restart_kicks=2 + n // 6, **floors)
        tour = make_tour(problem, start)._replace(penalty=penalty)
        refresh(problem, tour)
        line, search = make_line(followers, leaders), make_iterated(start, tuning, job.strict)
        return partial(search_line, problem, tour, line, search, walk)

    return prepare


def _pairing_cost(job: Job, relaxation: Relaxation, order: Products, hours: Floats) -> Floats:
    """Roughly what it costs to make j right after i.

    That is the changeover, with the stock that Smith's order has there, and the holding lost
    by bringing one of the two from its place in that order to the other's.
    """
    weight = job.problem.weight
    stock, elapsed = np.empty_like(weight), np.empty_like(weight)
    stock[order], elapsed[order] = np.cumsum(weight[order]), np.cumsum(hours[order])
    score = np.abs(weight[:, None] * (elapsed - elapsed[:, None]) - hours[:, None] * (stock - stock[:, None]))
    score = np.minimum(score, score.T)
    # Where all products are alike Smith's order says nothing, and the mean stock is the best guess.
    alike = score.max() <= 1e-9 * weight.sum() * hours.sum()
    held = weight.sum() / 2 if alike else stock[:, None]
    score += relaxation.reduced
    score += job.plant.changeover_time_h[-1] * held
    return score
