"""These filters bound what each move of a scan does to the coupling, so that few moves need their exact delta.

The loops run over one total at a time, and over the products by number. Slower runs are bounded by
their tangent at the present sequence, since what they save is concave.
"""

import numpy as np

from spinplan.kernels.arrays import unsigned
from spinplan.kernels.compiling.decorators import helper, inline, span
from spinplan.kernels.cycle.cost import slowdown_piece
from spinplan.kernels.cycle.problem import Problem
from spinplan.kernels.cycle.tour import Tour

# Rows of `Tour.outcomes`: the totals after each move.
SPENT, LONGEST, LAST = range(3)
_ROUNDING = 1e-12


@inline
def _fold(tour: Tour, m: int, lowest: int) -> None:
    longest, last = tour.outcomes[LONGEST], tour.outcomes[LAST]
    for z in span(lowest, len(last) * (m > 0)):
        longest[z] = max(longest[z], last[z]) if m > 1 else last[z]


@helper
def add_block_floors(problem: Problem, tour: Tour, start: int, length: int) -> None:
    """Add to `tour.deltas[z]` the bound for putting the block after product z."""
    left = tour.places[unsigned(start)]
    right = tour.places[unsigned(start + length)]
    usage = problem.usage
    before = left.before
    first = left.after
    last = right.before
    after = right.after
    successor = tour.successor
    for m in range(problem.budget == np.inf, len(tour.totals)):
        leaving = tour.leaving[m]
        out = tour.outcomes[min(m, 1) * LAST]
        into = usage[:, first, m]
        onward = usage[last, :, m]
        total = tour.totals[m] + (usage[before, after, m] - leaving[before] - leaving[last])
        for z in span(0, problem.size):
            out[z] = (total - leaving[z]) + (into[z] + onward[successor[z]])
        _fold(tour, m, 0)
    _add_coupling(problem, tour, 0)


@helper
def add_swap_floors(problem: Problem, tour: Tour, i: int, lowest: int) -> None:
    """Add to `tour.deltas[y]` the bound for swapping position i with product y, from `lowest` on, if not beside it."""
    left = tour.places[unsigned(i)]
    right = tour.places[unsigned(i + 1)]
    usage = problem.usage
    a = left.before
    x = left.after
    b = right.after
    successor = tour.successor
    predecessor = tour.predecessor
    for m in range(problem.budget == np.inf, len(tour.totals)):
        leaving = tour.leaving[m]
        out = tour.outcomes[min(m, 1) * LAST]
        from_a, into_b, into_x, from_x = usage[a, :, m], usage[:, b, m], usage[:, x, m], usage[x, :, m]
        total = tour.totals[m] - leaving[a] - leaving[x]
        for y in span(lowest, problem.size):
            before = predecessor[y]
            out[y] = (total - leaving[y] - leaving[before]) + (
                (from_a[y] + into_b[y]) + (into_x[before] + from_x[successor[y]])
            )
        _fold(tour, m, lowest)
    _add_coupling(problem, tour, lowest)


@inline
def _add_coupling(problem: Problem, tour: Tour, lowest: int) -> None:
    totals, penalty, cycle_h = tour.totals, tour.penalty, 0.0
    for m in range(1, len(totals)):
        cycle_h = max(cycle_h, totals[m])
    piece = problem.slowdown[slowdown_piece(problem, cycle_h - totals[len(totals) - 1])]
    rate = problem.cycle_rate
    slope = piece[2]
    flat = penalty.flat
    per_cost = penalty.per_cost
    per_hour = penalty.per_hour
    rounding = _ROUNDING * (abs(tour.sums.cost) + abs(tour.sums.coupling))
    base = slope * piece[0] - piece[1] - tour.sums.coupling - rounding
    # Totals are added up in another order than in an exact delta, so each limit gets a hair's breadth more.
    budget, most_h = problem.budget + _ROUNDING * (problem.budget + totals[0]), problem.max_cycle + _ROUNDING * cycle_h
    spent = tour.outcomes[SPENT]
    longest = tour.outcomes[LONGEST]
    last = tour.outcomes[LAST]
    out = tour.deltas
    for z in span(lowest, problem.size):
        over_budget = flat + per_cost * (spent[z] - budget) if spent[z] > budget else 0.0
        over_time = flat + per_hour * (longest[z] - most_h) if longest[z] > most_h else 0.0
        penalties = (1 - _ROUNDING) * (over_budget + over_time)
        out[z] += (base + rate * longest[z] - slope * (longest[z] - last[z])) + penalties
