"""A *tour* is a sequence with the prefix sums that make a move's delta O(stages)."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from spinplan.kernels import interface
from spinplan.kernels.arrays import Products, Structure, new_record, record_type
from spinplan.kernels.compiling.decorators import helper, implements, inline, kernel, span
from spinplan.kernels.cycle.cost import coupling_of
from spinplan.kernels.cycle.problem import Problem

_SUMS = record_type(cost=np.float64, guide=np.float64, coupling=np.float64, indexed=np.bool_)

# Place g lies before position g. Places 0 and n are both the closing changeover. One cache line each.
_PLACE = record_type(
    before=np.uint32,  # the products on either side
    after=np.uint32,
    stock=np.float64,  # holding weight of the positions before it
    carried=np.float64,  # the same, but 0 at place n: nothing is held during the closing changeover
    cost=np.float64,  # all that it costs: its arc, and its delay times `carried`
    reached=np.float64,  # the delays of the places before it
    elapsed=np.float64,  # and with its own
    back_delay=np.float64,  # the delays of the places up to it, each taken backwards
    back_gain=np.float64,  # over those places: backward arc - backward delay x stock - cost
)

# The changeover that last left a product, in both directions. A move changes few of these, and on a large plant
# reading them here is several times quicker than reading the matrices.
_STEP = record_type(to=np.int64, arc=np.float64, arc_back=np.float64, delay=np.float64, delay_back=np.float64)

# Rows of `Tour.by_product`: the prefix sums around each product, for the vectorised scans.
PLACE, COST_BEFORE, STOCK_BEFORE, STOCK_AFTER, ELAPSED_PREVIOUS, ELAPSED_AT, ELAPSED_NEXT = range(7)
# The least arc into the successor, less the product's two changeovers; the least delay into the successor.
VACATED, LEAST_DELAY_NEXT = range(7, 9)


@implements(interface.new_tour, Problem)
class Tour(Structure):
    def __init__(self, problem: Problem, order: Products) -> None:
        n, usages = problem.size, len(problem.fixed_usage)
        self.order = order
        self.position = np.zeros(n, np.uint32)  # by product
        self.places: NDArray[Any] = np.zeros(n + 1, _PLACE)  # the prefix sums
        self.steps = np.zeros(n, _STEP)  # by product
        self.steps["to"] = -1
        self.totals = np.zeros(usages)  # changeover cost and stage loads; kept for coupled problems only
        self.back_usage = np.zeros((n + 1, usages))  # how `totals` change if the places up to g run backwards
        self.sums = new_record(_SUMS)  # `cost`, penalties included, and the `coupling` within it
        self.penalty = problem.strict_penalty()  # the prices of breaking a limit
        # The scans' view of the sequence, brought up to date by `index_by_product`, and their workspace.
        self.by_product = np.zeros((9, n))
        self.successor = np.zeros(n, np.uint32)
        self.predecessor = np.zeros(n, np.uint32)
        self.leaving = np.zeros((usages, n))  # the `usage` of the changeover after each product
        self.outcomes = np.zeros((3, n))
        self.shares = np.zeros((2, n))
        self.deltas = np.zeros(n + 1)


@implements(interface.changeover_at, Problem)
@inline
def changeover_at(problem: Problem, tour: Tour, place: int) -> float:
    cost: float = problem.changeover_cost[tour.places[place].before, tour.places[place].after]
    return cost


@implements(interface.refresh, Problem)
@kernel
def refresh(problem: Problem, tour: Tour) -> None:
    n, order, places = problem.size, tour.order, tour.places
    first = places[0]
    last = places[n]
    a = order[0]
    first.before, first.after = last.before, last.after = order[n - 1], a
    first.cost = last.cost = problem.arc[order[n - 1], a]
    cost = problem.constant + first.cost
    stock = 0.0
    elapsed = 0.0
    back_delay = 0.0
    back_gain = 0.0
    tour.position[a] = 0
    for g in span(1, n):
        place, b = places[g], order[g]
        place.before, place.after, place.reached, tour.position[b] = a, b, elapsed, g
        step = tour.steps[a]
        if step.to != b:
            step.to, step.arc, step.arc_back = b, problem.arc[a, b], problem.arc[b, a]
            if problem.positional:
                step.delay, step.delay_back = problem.delay[a, b], problem.delay[b, a]
        arc_cost, back = step.arc, step.arc_back
        if problem.positional:
            delay, delay_back = step.delay, step.delay_back
            stock += problem.weight[a]
            elapsed += delay
            back_delay += delay_back
            arc_cost += delay * stock
            back -= delay_back * stock
        cost += arc_cost
        back_gain += back - arc_cost
        place.stock, place.carried, place.cost, place.elapsed = stock, stock, arc_cost, elapsed
        place.back_delay, place.back_gain = back_delay, back_gain
        a = b
    last.stock = stock + problem.weight[a] * problem.positional
    last.reached = elapsed
    if problem.coupled:
        _refresh_totals(problem, tour)
    tour.sums.cost = cost + tour.sums.coupling
    tour.sums.indexed = False


@inline
def _refresh_totals(problem: Problem, tour: Tour) -> None:
    usage, closing = problem.usage, tour.places[0]
    for m in span(0, len(tour.totals)):
        total = problem.fixed_usage[m] + usage[closing.before, closing.after, m]
        back = 0.0
        for g in span(1, problem.size):
            a, b = tour.places[g].before, tour.places[g].after
            total += usage[a, b, m]
            back += usage[b, a, m] - usage[a, b, m]
            tour.back_usage[g, m] = back
        tour.totals[m] = total
    tour.sums.coupling = coupling_of(problem, tour.penalty, tour.totals)


@helper
def index_by_product(problem: Problem, tour: Tour) -> None:
    """Fill in the arrays that go by product. Call this where `tour.sums.indexed` is false."""
    tour.sums.indexed = True
    n, places, at = problem.size, tour.places, tour.by_product
    for k in range(n):
        behind, ahead = places[k], places[k + 1]
        z = behind.after
        tour.successor[z] = ahead.after
        at[PLACE, z] = k
        at[COST_BEFORE, z] = behind.cost
        at[STOCK_BEFORE, z], at[STOCK_AFTER, z] = behind.stock, ahead.stock
        at[ELAPSED_PREVIOUS, z] = behind.reached
        at[ELAPSED_AT, z] = behind.elapsed
        at[ELAPSED_NEXT, z] = ahead.elapsed
        at[VACATED, z] = problem.least_arc[ahead.after] - (behind.cost + ahead.cost)
        at[LEAST_DELAY_NEXT, z] = problem.least_delay[ahead.after] if k < n - 1 else 0.0
        tour.predecessor[z] = behind.before
        for m in span(0, len(tour.totals) * problem.coupled):
            tour.leaving[m, z] = problem.usage[z, ahead.after, m]
