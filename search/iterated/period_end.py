"""Under period-end shipping, `hybrid` tries block moves, swaps and reversals that make a promising changeover."""

import numpy as np

from spinplan.kernels.arrays import ROUNDING, Record, Structure, new_record, record_type, signed
from spinplan.kernels.compiling.decorators import helper, inline, kernel
from spinplan.kernels.cycle.cost import coupling_of
from spinplan.kernels.cycle.deltas import block_change, exchange_sum_change, reverse_change, swap_change
from spinplan.kernels.cycle.problem import Problem
from spinplan.kernels.cycle.tour import Tour, refresh
from spinplan.kernels.rearranging import BLOCK, NO_MOVE, REVERSE, SWAP, Move, copy_into, cuts_of, rearrange
from spinplan.search.iterated.episodes import Episodes, accepts, adapt_penalty, add_cut, end_descent, rest_if_back
from spinplan.search.running.agenda import take_oldest, wake
from spinplan.search.running.near import NearLists, Relinks, find_third_cuts, joining_cuts
from spinplan.search.running.tracker import Tracker, below, may_go_on, offer, uniform

_BEST = record_type(delta=np.float64, kind=np.int64, start=np.int64, length=np.int64, to=np.int64)
_THIRD_CUTS = 2  # candidates of each orphaned neighbour
_KICK_NEIGHBOURS = 12


class Candidates(Structure):
    def __init__(self, lists: NearLists) -> None:
        self.leaders, self.followers = lists
        self.relinks = Relinks(lists, _THIRD_CUTS)
        self.kept_order = np.zeros(len(self.leaders), np.uint32)
        self.best = new_record(_BEST)  # the best move seen for the product in hand


@kernel
def search_period_end(
    problem: Problem, tour: Tour, candidates: Candidates, episodes: Episodes, tracker: Tracker
) -> None:
    """Search until a rule stops `tracker` or it pauses. Needs five products or more."""
    state = episodes.state
    while may_go_on(tracker):
        if episodes.agenda.state.waiting:
            _improve(problem, tour, candidates, episodes, tracker, take_oldest(episodes.agenda))
            continue
        offer(tracker, tour.order, _strict_cost(problem, tour, episodes))
        if accepts(episodes, tracker, tour.sums.cost):
            copy_into(candidates.kept_order, tour.order)
        else:
            copy_into(tour.order, candidates.kept_order)
            refresh(problem, tour)
        strict_cost = _strict_cost(problem, tour, episodes)
        state.kept_cost = tour.sums.cost
        if problem.coupled:
            adapt_penalty(problem, episodes, tour.totals)
            state.kept_cost += coupling_of(problem, tour.penalty, tour.totals) - tour.sums.coupling
        for _ in range(end_descent(episodes, tracker, strict_cost)):
            _kick(problem, tour, candidates, episodes, tracker)
        refresh(problem, tour)


@helper
def _strict_cost(problem: Problem, tour: Tour, episodes: Episodes) -> float:
    cost: float = tour.sums.cost
    if problem.coupled:
        cost += coupling_of(problem, episodes.strict, tour.totals) - tour.sums.coupling
    return cost


@helper
def _improve(
    problem: Problem, tour: Tour, candidates: Candidates, episodes: Episodes, tracker: Tracker, product: int
) -> None:
    """Make the best move that replaces the changeover after `product` by a promising one."""
    n = problem.size
    best = candidates.best
    count = candidates.followers.shape[1]
    best.delta = -ROUNDING * abs(tour.sums.cost)
    best.kind = NO_MOVE
    place, tried = signed(tour.position[product]) + 1, 1
    following = tour.places[place].after
    for side in range(2):
        # The closing changeover is two places, the last and the first.
        own = 0 if side and place == n else place
        for k in range(count + 1):
            if k == 0:  # an end of the sequence
                one, other = (problem.first_free, own) if side else (own, n)
            elif side:
                one = signed(tour.position[candidates.leaders[following, k - 1]]) + 1
                other = own
            else:
                one = own
                other = signed(tour.position[candidates.followers[product, k - 1]])
            if one == other and k > 0:  # those further down the list promise less than the present one
                break
            if one != other and min(one, other) >= problem.first_free:
                tried += _try_joining(problem, tour, candidates, one, other)
    tracker.counters.evaluations += tried
    if best.kind == NO_MOVE:
        return
    _wake_around(tour, episodes, (best.kind, best.start, best.length, best.to))
    rearrange(tour.order, (best.kind, best.start, best.length, best.to))
    if best.kind == REVERSE:  # its other end now has the new changeover
        wake(episodes.agenda, tour.order[best.start + best.length - 1])
    refresh(problem, tour)
    offer(tracker, tour.order, _strict_cost(problem, tour, episodes))
    rest_if_back(episodes, tour.sums.cost)


@inline
def _note(best: Record, delta: float, kind: int, start: int, length: int, to: int) -> None:
    if delta < best.delta:
        best.delta, best.kind, best.start, best.length, best.to = delta, kind, start, length, to


@helper
def _try_joining(problem: Problem, tour: Tour, candidates: Candidates, place: int, other: int) -> int:
    """Try the moves after which the product before `place` leads to the one after `other`, and give their number."""
    n, best, tried = problem.size, candidates.best, 0
    find_third_cuts(problem, tour, candidates.relinks, place, other)
    for third in candidates.relinks.cuts:
        left, middle, right = joining_cuts(place, other, third)
        if problem.first_free <= left < middle < right <= n:
            tried += 1
            delta = exchange_sum_change(problem, tour, left, middle, right)
            if delta - tour.sums.coupling < best.delta:  # at best the penalties vanish
                to = left + right - middle
                if problem.coupled:
                    delta = block_change(problem, tour, left, middle - left, to)
                _note(best, delta, BLOCK, left, middle - left, to)
    for shift in range(2):  # either the one product moves, or the other
        i, j = place - shift, other - shift
        if problem.first_free <= min(i, j) and max(i, j) < n:
            tried += 1 + (i < j)
            _note(best, swap_change(problem, tour, i, j), SWAP, i, 1, j)
            if i < j:
                _note(best, reverse_change(problem, tour, i, j - i + 1), REVERSE, i, j - i + 1, i)
    return tried


@helper
def _wake_around(tour: Tour, episodes: Episodes, move: Move) -> None:
    """Wake the products whose next changeover `move` is about to change."""
    kind, start, length, to = move
    i, j, k = cuts_of(start, length, to)
    for place in (i, i + 1, k - 1, k) if kind == SWAP else (i, j, k, k):
        wake(episodes.agenda, tour.order[place - 1])


@helper
def _kick(problem: Problem, tour: Tour, candidates: Candidates, episodes: Episodes, tracker: Tracker) -> None:
    """Make a double bridge, B C D to D C B, with one of the three reversed. The tour then needs a refresh."""
    free = problem.size - problem.first_free
    cuts = episodes.cuts
    # The cuts lie within a window of any scale, or next to products that could follow one another.
    window = int(4 * (free / 4) ** uniform(tracker)) + 1
    lowest = problem.first_free + min(max(below(tracker, free) - window // 2, 0), free - window)
    related = uniform(tracker) < 0.6
    count = 0
    product = tour.order[below(tracker, problem.size)]
    while count < 4:
        cut = lowest + below(tracker, window + 1)
        if related:
            near = below(tracker, min(candidates.followers.shape[1], _KICK_NEIGHBOURS))
            product = candidates.followers[product, near]
            cut = signed(tour.position[product]) + below(tracker, 2)
        if cut >= problem.first_free and add_cut(cuts, count, cut):
            count += 1
        else:
            related &= uniform(tracker) < 0.9  # the followers may lead nowhere else
    flipped = below(tracker, 3)
    for part in range(3):  # reversed twice, a part keeps its direction
        if part != flipped:
            rearrange(tour.order, (REVERSE, cuts[part], cuts[part + 1] - cuts[part], 0))
    rearrange(tour.order, (REVERSE, cuts[0], cuts[3] - cuts[0], 0))
    for k in range(4):
        wake(episodes.agenda, tour.order[cuts[0] + cuts[3] - cuts[k] - 1])
