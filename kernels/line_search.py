"""its-vds for period-end shipping: block moves, swaps and reversals that make a promising changeover."""

from typing import NamedTuple

import numpy as np

from spinplan.kernels.deltas import block_change, cuts_of, exchange_sum_change, reverse_change, swap_change
from spinplan.kernels.iterated import Iterated, accepts, adapt_penalty, kicks_due, next_on_agenda, wake
from spinplan.kernels.jit import helper, inline, kernel
from spinplan.kernels.moves import BLOCK, NO_MOVE, REVERSE, SWAP, Move, rearrange
from spinplan.kernels.problem import Problem, coupling_of
from spinplan.kernels.reference import by_reference
from spinplan.kernels.tour import Tour, copy_into, refresh
from spinplan.kernels.types import Integers, Products, Record, new_record, record_type
from spinplan.kernels.walk import ROUNDING, Walk, below, end_iteration, is_lower, may_go_on, offer, uniform

_BEST = record_type(delta=np.float64, kind=np.int64, start=np.int64, length=np.int64, to=np.int64)
_SHORT = 3  # blocks up to this length are always tried


@by_reference
class Line(NamedTuple):
    followers: Products  # (n, k) each product's most promising successors
    leaders: Products  # (n, k) and predecessors
    kept_order: Products
    best: Record  # the best move seen for the product in hand
    cuts: Integers  # workspace


def make_line(followers: Products, leaders: Products) -> Line:
    n, count = followers.shape
    return Line(followers, leaders, np.zeros(n, np.uint32), new_record(_BEST), np.zeros(2 * (count + _SHORT + 1), np.int64))


@kernel
def search_line(problem: Problem, tour: Tour, line: Line, search: Iterated, walk: Walk) -> None:
    """Search until a rule stops `walk` or it pauses. Needs five products or more."""
    state = search.state
    while may_go_on(walk):
        if state.waiting:
            _improve(problem, tour, line, search, walk, next_on_agenda(search))
            continue
        offer(walk, tour.order, _strict_cost(problem, tour, search))
        if accepts(search, walk, tour.sums.cost):
            copy_into(line.kept_order, tour.order)
        else:
            copy_into(tour.order, line.kept_order)
            refresh(problem, tour)
        strict_cost = _strict_cost(problem, tour, search)
        state.kept_cost = tour.sums.cost
        if problem.coupled:
            adapt_penalty(problem, search, tour.penalty, tour.totals)
            state.kept_cost += coupling_of(problem, tour.penalty, tour.totals) - tour.sums.coupling
        end_iteration(walk, strict_cost)
        for _ in range(kicks_due(search, strict_cost)):
            _kick(problem, tour, search, walk)
        refresh(problem, tour)


@helper
def _strict_cost(problem: Problem, tour: Tour, search: Iterated) -> float:
    cost: float = tour.sums.cost
    if problem.coupled:
        cost += coupling_of(problem, search.strict, tour.totals) - tour.sums.coupling
    return cost


@helper
def _improve(problem: Problem, tour: Tour, line: Line, search: Iterated, walk: Walk, product: int) -> None:
    """Make the best move that gives `product` a promising neighbour, a near one, or an end of the order."""
    n, best, cost = problem.size, line.best, tour.sums.cost
    best.delta, best.kind = -ROUNDING * abs(cost), NO_MOVE
    here, count, tried = np.int64(tour.position[product]), line.followers.shape[1], 1
    for k in range(2 * count + 4):
        if k < count:
            gap, other = here + 1, np.int64(tour.position[line.followers[product, k]])
        elif k < 2 * count:
            gap, other = np.int64(tour.position[line.leaders[product, k - count]]) + 1, here
        else:
            gap, other = ((here + 1, n), (problem.first_free, here), (here + 1, here + 2), (here + 1, here - 1))[k - 2 * count]
        if gap != other and problem.first_free <= min(gap, other) and other <= n:
            tried += _try_joining(problem, tour, line, gap, other, int(search.tuning.a))
    walk.progress.evaluations += tried
    if best.kind == NO_MOVE:
        return
    _wake_around(tour, search, (best.kind, best.start, best.length, best.to))
    rearrange(tour.order, (best.kind, best.start, best.length, best.to))
    refresh(problem, tour)
    offer(walk, tour.order, _strict_cost(problem, tour, search))


@inline
def _note(best: Record, delta: float, kind: int, start: int, length: int, to: int) -> None:
    if delta < best.delta:
        best.delta, best.kind, best.start, best.length, best.to = delta, kind, start, length, to


@helper
def _try_joining(problem: Problem, tour: Tour, line: Line, gap: int, other: int, breadth: int) -> int:
    """Try the moves after which the product before `gap` leads to the one after gap `other`.

    An exchange of stretches needs a third cut: one that moves a short block, one at an end,
    or one that gives either orphaned neighbour a promising changeover. Returns how many it tried.
    """
    n, ring, cuts, best = problem.size, tour.ring, line.cuts, line.best
    for k in range(_SHORT):
        cuts[2 * k], cuts[2 * k + 1] = gap - 1 - k, other + 1 + k
    count = 2 * _SHORT
    for k in range(breadth):
        cuts[count] = np.int64(tour.position[line.leaders[ring[gap + 1], k]]) + 1
        cuts[count + 1] = tour.position[line.followers[ring[other], k]]
        count += 2
    cuts[count], cuts[count + 1] = problem.first_free, n
    tried = 0
    for k in range(count + 2):
        cut = cuts[k]
        if other < gap:
            left, middle, right = other, cut, gap
        elif cut < gap:
            left, middle, right = cut, gap, other
        else:
            left, middle, right = gap, other, cut
        if problem.first_free <= left < middle < right <= n:
            tried += 1
            delta = exchange_sum_change(problem, tour, left, middle, right)
            if delta - tour.sums.coupling < best.delta:  # at best the penalties vanish
                to = left + right - middle
                if problem.coupled:
                    delta = block_change(problem, tour, left, middle - left, to)
                _note(best, delta, BLOCK, left, middle - left, to)
    for shift in range(2):  # either the one product moves, or the other
        i, j = gap - shift, other - shift
        if problem.first_free <= min(i, j) and max(i, j) < n:
            tried += 1 + (i < j)
            _note(best, swap_change(problem, tour, i, j), SWAP, i, 1, j)
            if i < j:
                _note(best, reverse_change(problem, tour, i, j - i + 1), REVERSE, i, j - i + 1, i)
    return tried


@helper
def _wake_around(tour: Tour, search: Iterated, move: Move) -> None:
    """Wake the products whose changeovers `move` is about to change."""
    kind, start, length, to = move
    i, j, k = cuts_of(start, length, to)
    for gap in (i, i + 1, k - 1, k) if kind == SWAP else (i, j, k, k):
        wake(search, tour.order[gap - 1])
        wake(search, tour.order[gap if gap < len(tour.order) else 0])


@helper
def _kick(problem: Problem, tour: Tour, search: Iterated, walk: Walk) -> None:
    """A double bridge, B C D to D C B, within a window of any scale. The tour then needs a refresh."""
    progress, free = walk.progress, problem.size - problem.first_free
    window = min(int(4 * (search.tuning.b * free / 4) ** uniform(progress)), free)
    window = max(window, 4)
    start = problem.first_free + min(max(below(progress, free) - window // 2, 0), free - window)
    longest = max(window // 3, 1)
    first, last = 1 + below(progress, longest), 1 + below(progress, longest)
    for move in ((BLOCK, start, first, start + window - first), (BLOCK, start + window - first - last, last, start)):
        _wake_around(tour, search, move)
        rearrange(tour.order, move)
