"""its-vds: our own search. Here it gets its start, its candidate lists and its tuning."""

import os
from collections.abc import Callable
from functools import partial

import numpy as np

from spinplan.kernels.assignment import nearest, patch
from spinplan.kernels.cycle_search import search_cycle
from spinplan.kernels.iterated import TUNING, make_iterated
from spinplan.kernels.line_search import make_line, search_line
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
X = {}


def default_stop(n: int) -> Stop:
    return Stop(max_stall=500 * n, max_evaluations=200_000_000)


def run_iterated(job: Job, stop: Stop | None = None) -> None:
    problem = job.problem
    if problem.size < _FEWEST_PRODUCTS:
        enumerate_orders(job)
        return
    relaxation = relax(job, time_share=0.4)
    prepare = (_prepare_line if problem.positional else _prepare_cycle)(job, relaxation)
    drive(job, stop or job.settings.stop.or_else(default_stop(problem.size)), prepare, stop_at_bound=True)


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
    problem, n, depth = job.problem, job.problem.size, X.get("depth", job.settings.chain_depth)
    start = job.order
    if relaxation.successor is not None:
        patched = np.zeros(n, np.uint32)
        patch(relaxation.reduced, relaxation.successor.copy(), np.zeros(n, np.int64), patched)
        start = _offer_start(job, patched)
    neighbours, neighbour_cost = _neighbours(relaxation.reduced, X.get("K", 8))

    def prepare(walk: Walk) -> Callable[[], None]:
        penalty, floors = _first_penalty(job, relaxation)
        tuning = new_record(
            TUNING, chain_depth=depth, temperature=X.get("T", 0.1), patience=X.get("pat", 20) * n, restart_kicks=max(2, int(n * X.get("rk", 0.25))), a=X.get("a", 0.5), b=X.get("b", 30), c=X.get("c", 1.1), d=X.get("d", 0.97), **floors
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
    followers, leaders = _neighbours(score, X.get("K", 6))[0], _neighbours(np.ascontiguousarray(score.T), X.get("K", 6))[0]

    def prepare(walk: Walk) -> Callable[[], None]:
        penalty, floors = _first_penalty(job, relaxation)
        tuning = new_record(TUNING, temperature=X.get("T", 0.1), patience=X.get("pat", 5) * n, restart_kicks=max(2, int(n * X.get("rk", 0.25))), a=min(X.get("a", 3), followers.shape[1]), b=X.get("b", 1), c=X.get("c", 1.1), d=X.get("d", 0.97), **floors)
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
    moved = np.abs(weight[:, None] * (elapsed - elapsed[:, None]) - hours[:, None] * (stock - stock[:, None]))
    score = np.minimum(moved, moved.T)
    score *= X.get("mv", 1.0)
    score += relaxation.reduced
    held = (stock + weight.sum() * X.get("hw", 1.0))[:, None] / (1 + X.get("hw", 1.0)) if moved.max() > 1e-9 * weight.sum() * hours.sum() else weight.sum() / 2
    score += job.plant.changeover_time_h[-1] * held
    return score
