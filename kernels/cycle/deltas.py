"""These functions give the change in cost of one move, in O(stages) whatever n and the block's length."""

from spinplan.kernels import interface
from spinplan.kernels.arrays import unsigned
from spinplan.kernels.compiling.decorators import helper, implements, inline, span
from spinplan.kernels.cycle.cost import coupling, coupling_after
from spinplan.kernels.cycle.problem import Problem
from spinplan.kernels.cycle.tour import Tour
from spinplan.kernels.rearranging import cuts_of
from spinplan.kernels.rewiring import Rewiring, exchange_rewiring, swap_rewiring


@helper
def _coupling_change(problem: Problem, tour: Tour, rewiring: Rewiring) -> float:
    return float(coupling_after(problem, tour.penalty, tour.totals, rewiring) - tour.sums.coupling)


@inline
def exchange_sum_change(problem: Problem, tour: Tour, i: int, j: int, k: int) -> float:
    """Give the change in cost, without the coupling, if [i, j) and [j, k) change places."""
    one, two, three = tour.places[unsigned(i)], tour.places[unsigned(j)], tour.places[unsigned(k)]
    a = one.before
    b = one.after
    c = two.before
    d = two.after
    e = three.before
    f = three.after
    change: float = problem.arc[e, b] - (one.cost + two.cost + three.cost)
    if k - i == problem.size:  # a rotation: places i and k are one changeover, and place j takes its place
        change += problem.arc[c, d] + problem.arc[e, b]
    else:
        change += problem.arc[a, d] + problem.arc[c, f]
    if problem.positional:
        # The first segment now runs with the second in stock, the second without the first.
        delay = problem.delay
        first = two.stock - one.stock
        second = three.stock - two.stock
        change += (
            (two.reached - one.elapsed + delay[e, b]) * second
            - (three.reached - two.elapsed) * first
            + ((delay[a, d] + delay[e, b]) * one.stock + delay[c, f] * three.carried)
        )
    return float(change)


@implements(interface.block_change, Problem)
@helper
def block_change(problem: Problem, tour: Tour, start: int, length: int, to: int) -> float:
    if start == to:
        return 0.0
    i, j, k = cuts_of(start, length, to)
    change = exchange_sum_change(problem, tour, i, j, k)
    if problem.coupled:
        change += _coupling_change(problem, tour, exchange_rewiring(tour, i, j, k))
    return float(change)


@implements(interface.swap_change, Problem)
@helper
def swap_change(problem: Problem, tour: Tour, one: int, other: int) -> float:
    i, j = (one, other) if one < other else (other, one)
    if j - i <= 1:
        return block_change(problem, tour, i, 1, j)
    places, arc = tour.places, problem.arc
    ax, xb, cy, yd = places[unsigned(i)], places[unsigned(i + 1)], places[unsigned(j)], places[unsigned(j + 1)]
    a = ax.before
    x = ax.after
    b = xb.after
    c = cy.before
    y = cy.after
    d = yd.after
    change: float = arc[y, b] + arc[c, x] - (ax.cost + xb.cost + cy.cost)
    if j - i == problem.size - 1:
        change += arc[x, y]
    else:
        change += arc[a, y] + arc[x, d] - yd.cost
    if problem.positional:
        delay, heavier = problem.delay, problem.weight[y] - problem.weight[x]  # in stock between the two
        change += (
            (cy.reached - xb.elapsed + delay[y, b] + delay[c, x]) * heavier
            + (delay[a, y] * ax.stock + delay[y, b] * xb.stock)
            + (delay[c, x] * cy.stock + delay[x, d] * yd.carried)
        )
    if problem.coupled:
        change += _coupling_change(problem, tour, swap_rewiring(tour, i, j))
    return float(change)


@implements(interface.reverse_change, Problem)
@helper
def reverse_change(problem: Problem, tour: Tour, start: int, length: int) -> float:
    if length <= 1:
        return 0.0
    i, inner = unsigned(start), unsigned(start + length - 1)
    left, last, right = tour.places[i], tour.places[inner], tour.places[unsigned(start + length)]
    a, b, c, d = left.before, left.after, right.before, right.after
    whole = length == problem.size  # then the left and the right place are one changeover
    change: float = last.back_gain - left.back_gain - left.cost
    change += problem.arc[b, c] if whole else problem.arc[a, c] + problem.arc[b, d] - right.cost
    if problem.positional:
        # An inner place now runs with the stock of the two outer places, less its own.
        change += (last.back_delay - left.back_delay) * (left.stock + right.stock) + (
            problem.delay[a, c] * left.stock + problem.delay[b, d] * right.carried
        )
    if problem.coupled:
        usage, spent, cycle_h, total = problem.usage, 0.0, 0.0, 0.0
        for m in span(0, len(tour.totals)):
            total = tour.totals[m] + tour.back_usage[inner, m] - tour.back_usage[i, m] - usage[a, b, m]
            total += usage[b, c, m] if whole else usage[a, c, m] + usage[b, d, m] - usage[c, d, m]
            if m == 0:
                spent = total
            elif total > cycle_h:
                cycle_h = total
        change += coupling(problem, tour.penalty, spent, cycle_h, total) - tour.sums.coupling
    return float(change)
