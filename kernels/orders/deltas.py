"""The change in cost that one move would make in an order book.

A first pass of the cursor bounds it from below, and only a move that survives this is timed exactly.
"""

import numpy as np

from spinplan.kernels import interface
from spinplan.kernels.arrays import signed, unsigned
from spinplan.kernels.compiling.decorators import helper, implements, inline
from spinplan.kernels.orders.cost import holding_after_waiting, next_marker, sequence_cost
from spinplan.kernels.orders.cursor import BY_SLOPES, EXACT, UNTIMED, begin, finish, follow, is_closed, is_lost
from spinplan.kernels.orders.floors import floor_between, floor_within
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.tour import BookTour
from spinplan.kernels.rearranging import copy_into, cuts_of, reverse_stretch


@helper
def trade_change(problem: BookProblem, tour: BookTour, i: int, j: int, k: int, stop: int, threshold: float) -> float:
    """The stretches [i, j) and [k, stop) change places. Either may be empty, and so may what lies between them.

    A result that is not below `threshold` may be a lower bound only.
    """
    manner = BY_SLOPES if problem.shifts_rigidly else UNTIMED
    if threshold == np.inf:
        manner = EXACT
    room = np.inf
    while True:
        begin(problem, tour, i, manner, room)
        follow(problem, tour, k, stop)
        follow(problem, tour, j, k)
        follow(problem, tour, i, j)
        follow(problem, tour, stop, _line_stop(tour, stop))
        if is_lost(problem, tour):
            return threshold
        change = finish(problem, tour)
        if change >= threshold:
            return change
        if not tour.cursor.is_bound:
            return change + _holding_after_trade(problem, tour, i, j, k, stop) if problem.just_in_time else change
        if manner == UNTIMED:
            room = threshold - change
        manner = EXACT


@inline
def _line_stop(tour: BookTour, gap: int) -> int:
    """Where the line ends that the left edge of position `gap` is on. No change reaches beyond."""
    return signed(tour.spans[tour.gaps[unsigned(gap - 1)].line].stop)


@helper
def _holding_after_trade(problem: BookProblem, tour: BookTour, i: int, j: int, k: int, stop: int) -> float:
    """Of the lines that the cursor has closed. A backward pass needs each line's whole sequence."""
    first = tour.spans[tour.gaps[i - 1].line].first
    last = _line_stop(tour, stop)
    trial, filled = tour.trial[:last], first
    for start, until in ((first, i), (k, stop), (j, k), (i, j), (stop, last)):
        for g in range(start, until):
            trial[filled] = tour.order[g]
            filled += 1
    cost = 0.0
    while first < last:
        until = next_marker(problem, trial, first)
        if is_closed(tour, signed(trial[first]) - problem.movable):
            cost += holding_after_waiting(problem, trial, first, until, tour.trial_clocks)
        first = until
    return cost


@inline
def quick_change(problem: BookProblem, tour: BookTour, i: int, j: int, k: int, stop: int, threshold: float) -> float:
    """`trade_change` for stretches without a marker. On one line neither may be empty. Most are turned down sooner."""
    if problem.has_floors:
        if tour.gaps[unsigned(i - 1)].line == tour.gaps[unsigned(k - 1)].line:
            floor = floor_within(problem, tour, i, j, k, stop, threshold)
        else:
            floor = floor_between(problem, tour, i, j, k, stop, threshold)
        if floor >= threshold or problem.floors_are_exact:
            return floor
    return trade_change(problem, tour, i, j, k, stop, threshold)


@inline
def move_change(problem: BookProblem, tour: BookTour, start: int, stop: int, gap: int, threshold: float) -> float:
    """`quick_change` for moving the orders [start, stop) to the left edge of the position `gap`."""
    if tour.gaps[unsigned(gap - 1)].line == tour.gaps[unsigned(start)].line:
        i, j, k, until = (gap, start, start, stop) if gap < start else (start, stop, stop, gap)
    else:
        i, j, k, until = (gap, gap, start, stop) if gap < start else (start, stop, gap, gap)
    return quick_change(problem, tour, i, j, k, until, threshold)


@inline
def has_marker(tour: BookTour, start: int, stop: int) -> bool:
    return bool(tour.gaps[unsigned(start - 1)].line != tour.gaps[unsigned(stop - 1)].line)


@implements(interface.block_change, BookProblem)
@inline
def book_block_change(problem: BookProblem, tour: BookTour, start: int, length: int, to: int) -> float:
    if start == to:
        return 0.0
    first, stop = signed(start), signed(start + length)
    i, j, k = cuts_of(first, signed(length), signed(to))
    if problem.floors_are_exact and not has_marker(tour, first, stop):
        return move_change(problem, tour, first, stop, k if to > start else i, np.inf)
    return trade_change(problem, tour, i, j, j, k, np.inf)


@implements(interface.swap_change, BookProblem)
@inline
def book_swap_change(problem: BookProblem, tour: BookTour, one: int, other: int) -> float:
    i = min(signed(one), signed(other))
    j = max(signed(one), signed(other))
    if i == j:
        return 0.0
    if problem.floors_are_exact and max(tour.order[i], tour.order[j]) < problem.movable:
        return quick_change(problem, tour, i, i + 1, j, j + 1, np.inf)
    return trade_change(problem, tour, i, i + 1, j, j + 1, np.inf)


@implements(interface.reverse_change, BookProblem)
@helper
def book_reverse_change(problem: BookProblem, tour: BookTour, start: int, length: int) -> float:
    if length <= 1:
        return 0.0
    first, stop = signed(start), signed(start + length)
    if problem.just_in_time or has_marker(tour, first, stop):  # nothing can be kept
        copy_into(tour.trial, tour.order)
        reverse_stretch(tour.trial, first, stop)
        return float(
            sequence_cost(problem, tour.penalty, tour.trial, tour.trial_clocks) - (tour.sums.cost - tour.sums.guide)
        )
    begin(problem, tour, first, EXACT, np.inf)
    for position in range(stop - 1, first - 1, -1):
        follow(problem, tour, position, position + 1)
    follow(problem, tour, stop, _line_stop(tour, stop))
    return finish(problem, tour)
