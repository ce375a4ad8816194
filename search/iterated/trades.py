"""Which trades its-vds tries for one order: those that make a promising changeover, and those nearby in time.

Trades are listed first and evaluated afterwards. Every one is written to the list, and only counted
if it is valid: a branch there could not be predicted, and would take longer than the evaluation.
"""

from typing import NamedTuple

import numpy as np

from spinplan.kernels.arrays import Floats, Integers, Products, Record, signed, unsigned
from spinplan.kernels.compiling.by_reference import by_reference
from spinplan.kernels.compiling.decorators import helper, inline, span
from spinplan.kernels.orders.deltas import quick_change
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.tour import BookTour
from spinplan.search.running.tracker import ROUNDING, Tracker, below, uniform

MOST_TRADES = 512
_REACH, _REACH_BETWEEN = 4, 3  # positions to either side, on the order's own line and on another
_OTHER_LINES = 3
Cuts = tuple[int, int, int, int]  # i, j, k and stop of `trade_change`


@by_reference
class Candidates(NamedTuple):
    followers: Products  # (n + L, k) each order's most promising successors, by their burden
    burden: Floats  # (P + 1, P + 1) a changeover's hours, and its cost as hours
    burden_t: Floats
    slack: float  # a trade may add up to so much burden and still be tried
    most_guide: float  # the weight of the lines' ends, which leads off the plateau of the length
    most_worsening: float  # a schedule that is worse by so much is never kept
    aimed_at: Floats  # (n,) the hour at which each order had best be done
    free: Integers  # the orders that are not fixed
    fixed_follower: Integers  # (n + L,) the order that must come next
    fixed_count: Integers  # (L,)
    kept_order: Products
    trades: Products  # (MOST_TRADES, 4) Cuts


@helper
def best_trade(problem: BookProblem, tour: BookTour, candidates: Candidates, tracker: Tracker, item: int) -> int:
    """The row of `candidates.trades` that gains most for an order or a marker, or -1."""
    place = signed(tour.position[item])
    count = _list_successors(problem, tour, candidates, place + 1, candidates.slack * uniform(tracker) ** 2)
    if item < problem.movable:
        count = _list_nearby(problem, tour, candidates, tracker, place, count)
    best, least = -1, -ROUNDING * tour.sums.cost
    for row in span(0, count):
        i, j, k, stop = cuts = listed_trade(candidates, signed(row))
        if parts_fixed_orders(problem, tour, cuts):
            continue
        change = quick_change(problem, tour, i, j, k, stop, least)
        if change < least:
            best, least = signed(row), change
    tracker.counters.evaluations += count + 1
    return best


@inline
def listed_trade(candidates: Candidates, row: int) -> Cuts:
    trade = candidates.trades[unsigned(row)]
    return signed(trade[0]), signed(trade[1]), signed(trade[2]), signed(trade[3])


@inline
def parts_fixed_orders(problem: BookProblem, tour: BookTour, cuts: Cuts) -> bool:
    if problem.has_fixed:
        for cut in cuts:
            if problem.leader[tour.gaps[cut].after] == tour.gaps[cut].before:
                return True
    return False


@inline
def _list(candidates: Candidates, count: int, cuts: Cuts, is_valid: bool) -> int:
    row = candidates.trades[unsigned(count)]
    row[0], row[1], row[2], row[3] = cuts
    return count + is_valid


@inline
def _list_between(
    tour: BookTour, candidates: Candidates, count: int, one: int, ones: int, other: int, others: int
) -> int:
    """So many orders from each of two gaps on different lines, if those have as many."""
    fits = (
        (one + ones <= _span_at(tour, one).stop) & (other + others <= _span_at(tour, other).stop) & (ones + others > 0)
    )
    if one < other:
        return _list(candidates, count, (one, one + ones, other, other + others), fits)
    return _list(candidates, count, (other, other + others, one, one + ones), fits)


@inline
def _span_at(tour: BookTour, gap: int) -> Record:
    return tour.spans[tour.gaps[unsigned(gap - 1)].line]


@helper
def _list_successors(problem: BookProblem, tour: BookTour, candidates: Candidates, gap: int, slack: float) -> int:
    """Give the order before `gap` another successor. As in Lin and Kernighan's search, each step must leave a gain.

    On its own line that takes a third cut, and the two stretches between the three change places.
    """
    gaps, burden, trades = tour.gaps, candidates.burden, candidates.trades
    here = gaps[unsigned(gap)]
    first, stop = _span_at(tour, gap).first, _span_at(tour, gap).stop
    followers = candidates.followers[here.before]
    leaving = burden[here.origin]
    closing = candidates.burden_t[here.target]
    allowed = slack + leaving[here.target]
    count = promising = 0
    for follower in followers:
        promising += leaving[problem.product[follower]] <= allowed
    for follower in followers[:promising]:
        other = signed(tour.position[follower])
        there = gaps[unsigned(other)]
        if not first < other < stop:
            continue
        orphan = burden[there.origin]
        gain = allowed - leaving[there.target] + orphan[there.target]
        thirds = candidates.followers[there.before]
        listed = count
        for k in span(0, len(thirds) + 3):
            if k < len(thirds):
                cut = signed(tour.position[thirds[k]])
            else:
                cut = other + 1 if k == len(thirds) else gap - 1 if k == len(thirds) + 1 else stop
            third = gaps[unsigned(cut)]
            is_cyclic = signed(gap < other) + signed(other < cut) + signed(cut < gap) == 2
            is_light = gain + burden[third.origin, third.target] >= orphan[third.target] + closing[third.origin]
            trades[unsigned(count), 0] = cut
            count += is_cyclic & is_light & (first < cut) & (cut <= stop)
        for row in span(listed, count):
            cut = signed(trades[row, 0])
            i, last = min(gap, other, cut), max(gap, other, cut)
            j = gap + other + cut - i - last
            _list(candidates, signed(row), (i, j, j, last), True)
    for follower in followers[: promising * (len(tour.spans) > 1)]:
        if not first < tour.position[follower] < stop:
            count = _list_joining_lines(tour, candidates, count, gap, signed(tour.position[follower]))
    return count


@helper
def _list_joining_lines(tour: BookTour, candidates: Candidates, count: int, gap: int, other: int) -> int:
    """The follower comes over with a few orders or with the rest of its line, or the order goes to it."""
    own, its = _span_at(tour, gap), _span_at(tour, other)
    for length in range(1, 4):
        count = _list_between(tour, candidates, count, gap, 0, other, length)
        count = _list_between(tour, candidates, count, gap, length, other, length)
        if gap - length > own.first:
            count = _list_between(tour, candidates, count, gap - length, length, other, 0)
    return _list_between(tour, candidates, count, gap, own.stop - gap, other, its.stop - other)


@helper
def gap_at(tour: BookTour, line: int, hour: float) -> int:
    """The first gap of `line` that is not before `hour`, or else its last."""
    low, size = tour.spans[line].first + 1, tour.spans[line].stop - tour.spans[line].first
    while size > 1:
        half = size // 2
        low, size = low + half * (tour.gaps[unsigned(low + half - 1)].free < hour), size - half
    return signed(low)


@helper
def _list_nearby(
    problem: BookProblem, tour: BookTour, candidates: Candidates, tracker: Tracker, place: int, count: int
) -> int:
    """Move or swap the order at `place` to about where it is now, or to about its due date, on some of the lines."""
    here, lines = tour.gaps[place], len(tour.spans)
    order = here.after
    in_time = candidates.aimed_at[order] - (tour.gaps[place + 1].free - here.free)
    is_dated = problem.tardy[order] + problem.holding[order] > 0 or problem.deadline[order] < np.inf
    count = _list_on_own_line(tour, candidates, count, place, place - _REACH, place + _REACH + 1)
    if is_dated:
        gap = gap_at(tour, signed(here.line), in_time)
        count = _list_on_own_line(tour, candidates, count, place, gap - 2, gap + 2)
    first = below(tracker, lines - 1) if lines - 1 > _OTHER_LINES else 0
    for step in range(min(lines - 1, _OTHER_LINES)):
        line = (signed(here.line) + 1 + (first + step) % (lines - 1)) % lines
        if problem.fixed[line, order] >= problem.ceiling:
            continue
        its = tour.spans[line]
        now = gap_at(tour, line, here.free)
        for gap in range(max(now - _REACH_BETWEEN, its.first + 1), min(now + _REACH_BETWEEN, its.stop + 1)):
            for ones, others in ((1, 0), (1, 1), (2, 1), (1, 2), (2, 2)):
                count = _list_between(tour, candidates, count, place, ones, gap, others)
        for gap in range(max(now - 1, its.first + 1), now + 1):
            count = _list_between(
                tour, candidates, count, place, tour.spans[here.line].stop - place, gap, its.stop - gap
            )
        then = gap_at(tour, line, in_time) if is_dated else its.first + 1 + below(tracker, its.stop - its.first)
        for gap in range(max(then - 2, its.first + 1), min(then + 1, its.stop + 1)):
            for others in range(2 if abs(gap - now) >= _REACH_BETWEEN else 0):
                count = _list_between(tour, candidates, count, place, 1, gap, others)
    return count


@helper
def _list_on_own_line(tour: BookTour, candidates: Candidates, count: int, place: int, start: int, stop: int) -> int:
    own = _span_at(tour, place)
    for other in range(max(start, own.first + 1), min(stop, own.stop)):
        i = min(place, other)
        j = place + (other > place)
        k = max(place, other)
        count = _list(candidates, count, (i, j, j, k + 1), i < k)
        count = _list(candidates, count, (i, i + 1, k, k + 1), i + 1 < k)
    return count
