"""A scan bounds all the moves of one block, or all the swaps of one order. Markers stay where they are.

A move is priced only if its floor still beats the best that the caller knows when its turn comes.
"""

import numpy as np

from spinplan.kernels import interface
from spinplan.kernels.arrays import signed
from spinplan.kernels.compiling.decorators import helper, implements, span
from spinplan.kernels.orders.filters.places import place_floors
from spinplan.kernels.orders.filters.swaps import swap_floors
from spinplan.kernels.orders.pricing import price
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.proposal import exchange_segments, move_segment
from spinplan.kernels.orders.schedule import Schedule, row_at, slot_at
from spinplan.kernels.orders.tour_view import place_at
from spinplan.kernels.rearranging import SWAP, Move

_ROUNDING_OF_FLOORS = 1e-14  # as a share of the cost


@implements(interface.block_deltas, BookProblem)
@helper
def book_block_deltas(
    problem: BookProblem, tour: Schedule, start: int, length: int, threshold: float, at_home: float
) -> bool:
    floors, size = tour.floors, problem.size
    first = place_at(tour, start)
    stop, home = signed(first + length), row_at(tour, first)
    if stop > home.stop:  # it holds a marker
        return False
    if problem.has_scan_filters:
        place_floors(problem, tour, first, stop)
    else:
        floors[:] = -np.inf
    for position in span(start, start + length + 1):
        floors[position] = np.inf

    rounding = _ROUNDING_OF_FLOORS * tour.sums.cost
    home_stop = home.position + (home.stop - home.first)
    for position in span(home.position + 1, home_stop + 1):
        floors[position] = floors[position] if floors[position] < at_home + rounding else np.inf
    hopeful = 0
    for position in span(1, size + 1):  # this vectorises, and mostly finds none
        hopeful += floors[position] < threshold + rounding
    for position in span(1, size + 1 if hopeful else 0):
        tour.deltas[tour.places[position].before] = floors[position] - rounding
    tour.deltas[size] = np.inf
    return hopeful > 0


@implements(interface.swap_deltas, BookProblem)
@helper
def book_swap_deltas(
    problem: BookProblem, tour: Schedule, i: int, lowest: int, threshold: float, at_home: float
) -> bool:
    deltas, order = tour.deltas, tour.order[i]
    if order >= problem.movable:
        return False
    if problem.has_scan_filters:
        swap_floors(problem, tour, tour.slot_of[order], lowest)
        deltas[tour.places[i].before] = deltas[tour.places[i + 1].after] = -np.inf
    rounding, hopeful = _ROUNDING_OF_FLOORS * tour.sums.cost, 0
    for other in span(lowest, problem.movable):
        deltas[other] = deltas[other] - rounding if problem.has_scan_filters else -np.inf
        hopeful += deltas[other] < threshold
    deltas[order] = np.inf
    deltas[problem.movable :] = np.inf
    return hopeful > 0


@implements(interface.exact_delta, BookProblem)
@helper
def book_exact_delta(
    problem: BookProblem, tour: Schedule, move: Move, entry: float, threshold: float, at_home: float
) -> float:
    kind, start, length, to = move
    here = place_at(tour, start)
    there = place_at(tour, to + length if kind != SWAP and to > start else to)
    limit = at_home if slot_at(tour, here).line == slot_at(tour, there - 1).line else threshold
    if entry >= limit:
        return np.inf
    if kind == SWAP:
        exchange_segments(problem, tour, (here, here + 1), (there, there + 1))
    else:
        move_segment(problem, tour, (here, here + length), there)
    # A move that has passed the filter of a scan would mostly pass that of `price` too.
    return price(problem, tour, np.inf if problem.has_scan_filters else limit + _ROUNDING_OF_FLOORS * tour.sums.cost)
