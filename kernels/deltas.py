"""The change in cost that one move would make, in O(stages) whatever n and the block's length.

Positions are not checked. A negative delta is a gain in profit.
"""

from typing import Any

from spinplan.kernels.jit import helper, inline, kernel, span
from spinplan.kernels.problem import Problem, coupling
from spinplan.kernels.tour import Tour
from spinplan.kernels.types import unsigned

# What a move does to the changeovers: four products, whom each leads to now, and whom after
# the move. An entry whose target stays the same is padding.
Four = tuple[Any, Any, Any, Any]
Rewiring = tuple[Four, Four, Four]


@kernel
def insert_delta(problem: Problem, tour: Tour, start: int, to: int) -> float:
    """The product at position `start` moves, and ends up at position `to`."""
    return block_change(problem, tour, start, 1, to)


@kernel
def block_delta(problem: Problem, tour: Tour, start: int, length: int, to: int) -> float:
    """`length` products from position `start` move, and end up starting at position `to`."""
    return block_change(problem, tour, start, length, to)


@kernel
def swap_delta(problem: Problem, tour: Tour, i: int, j: int) -> float:
    """The products at positions `i` and `j` change places."""
    return swap_change(problem, tour, i, j)


@kernel
def reverse_delta(problem: Problem, tour: Tour, start: int, length: int) -> float:
    """`length` products from position `start` run in the opposite order."""
    return reverse_change(problem, tour, start, length)


@inline
def cuts_of(start: int, length: int, to: int) -> tuple[int, int, int]:
    """Moving a block exchanges two neighbouring stretches, [i, j) and [j, k)."""
    if to > start:
        return start, start + length, to + length
    return to, start, start + length


@inline
def exchange_rewiring(tour: Tour, i: int, j: int, k: int) -> Rewiring:
    one, two, three = tour.gaps[i], tour.gaps[j], tour.gaps[k]
    a, b, c, d, e, f = one.before, one.after, two.before, two.after, three.before, three.after
    if k - i == len(tour.order):  # a rotation keeps every changeover
        return (a, a, a, a), (b, b, b, b), (b, b, b, b)
    return (a, c, e, a), (b, d, f, b), (d, f, b, b)


@inline
def swap_rewiring(tour: Tour, i: int, j: int) -> Rewiring:
    """For i + 1 < j."""
    gaps = tour.gaps
    a, x, b = gaps[i].before, gaps[i].after, gaps[i + 1].after
    c, y, d = gaps[j].before, gaps[j].after, gaps[j + 1].after
    if j - i == len(tour.order) - 1:  # first and last are neighbours across the closing changeover
        return (y, x, c, c), (x, b, y, y), (b, y, x, y)
    return (a, x, c, y), (x, b, y, d), (y, d, x, b)


@helper
def _coupling_change(problem: Problem, tour: Tour, rewiring: Rewiring) -> float:
    (a, b, c, d), (old_a, old_b, old_c, old_d), (new_a, new_b, new_c, new_d) = rewiring
    usage, spent, cycle_h, total = problem.usage, 0.0, 0.0, 0.0
    for m in span(0, len(tour.totals)):
        total = tour.totals[m] + (
            ((usage[a, new_a, m] - usage[a, old_a, m]) + (usage[b, new_b, m] - usage[b, old_b, m]))
            + ((usage[c, new_c, m] - usage[c, old_c, m]) + (usage[d, new_d, m] - usage[d, old_d, m]))
        )
        if m == 0:
            spent = total
        elif total > cycle_h:
            cycle_h = total
    change: float = coupling(problem, tour.penalty, spent, cycle_h, total) - tour.sums.coupling
    return float(change)


@inline
def exchange_sum_change(problem: Problem, tour: Tour, i: int, j: int, k: int) -> float:
    """Exchanging [i, j) and [j, k), without the coupling."""
    one, two, three = tour.gaps[unsigned(i)], tour.gaps[unsigned(j)], tour.gaps[unsigned(k)]
    a, b, c, d, e, f = one.before, one.after, two.before, two.after, three.before, three.after
    change: float = problem.arc[e, b] - (one.link + two.link + three.link)
    if k - i == problem.size:  # a rotation: gaps i and k are one changeover, and gap j takes its place
        change += problem.arc[c, d] + problem.arc[e, b]
    else:
        change += problem.arc[a, d] + problem.arc[c, f]
    if problem.positional:
        # The first stretch now runs with the second in stock, the second without the first.
        delay, first, second = problem.delay, two.stock - one.stock, three.stock - two.stock
        change += (
            (two.reached - one.elapsed + delay[e, b]) * second
            - (three.reached - two.elapsed) * first
            + ((delay[a, d] + delay[e, b]) * one.stock + delay[c, f] * three.carried)
        )
    return float(change)


@helper
def block_change(problem: Problem, tour: Tour, start: int, length: int, to: int) -> float:
    if start == to:
        return 0.0
    i, j, k = cuts_of(start, length, to)
    change = exchange_sum_change(problem, tour, i, j, k)
    if problem.coupled:
        change += _coupling_change(problem, tour, exchange_rewiring(tour, i, j, k))
    return float(change)


@helper
def swap_change(problem: Problem, tour: Tour, one: int, other: int) -> float:
    i, j = (one, other) if one < other else (other, one)
    if j - i <= 1:
        return block_change(problem, tour, i, 1, j)
    gaps, arc = tour.gaps, problem.arc
    ax, xb, cy, yd = gaps[unsigned(i)], gaps[unsigned(i + 1)], gaps[unsigned(j)], gaps[unsigned(j + 1)]
    a, x, b, c, y, d = ax.before, ax.after, xb.after, cy.before, cy.after, yd.after
    change: float = arc[y, b] + arc[c, x] - (ax.link + xb.link + cy.link)
    if j - i == problem.size - 1:
        change += arc[x, y]
    else:
        change += arc[a, y] + arc[x, d] - yd.link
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


@helper
def reverse_change(problem: Problem, tour: Tour, start: int, length: int) -> float:
    if length <= 1:
        return 0.0
    i, inner = unsigned(start), unsigned(start + length - 1)
    left, last, right = tour.gaps[i], tour.gaps[inner], tour.gaps[unsigned(start + length)]
    a, b, c, d = left.before, left.after, right.before, right.after
    whole = length == problem.size  # then the left and the right gap are one changeover
    change: float = last.back_gain - left.back_gain - left.link
    change += problem.arc[b, c] if whole else problem.arc[a, c] + problem.arc[b, d] - right.link
    if problem.positional:
        # An inner gap now runs with the stock of the two outer gaps, less its own.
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
