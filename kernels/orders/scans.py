"""All the moves of one block, or all the swaps of one order, in an order book. Markers stay where they are."""

import numpy as np

from spinplan.kernels import interface
from spinplan.kernels.arrays import signed, unsigned
from spinplan.kernels.compiling.decorators import helper, implements, span
from spinplan.kernels.orders.deltas import change_between, change_within
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.scan_floors import place_floors, swap_floors
from spinplan.kernels.orders.tour import BookTour

ROUNDING_OF_FLOORS = 1e-14  # as a share of the cost


@implements(interface.block_deltas, BookProblem)
@helper
def book_block_deltas(problem: BookProblem, tour: BookTour, start: int, length: int, threshold: float) -> bool:
    size, first, stop, found = problem.size, signed(start), signed(start + length), False
    if tour.gaps[first - 1].line != tour.gaps[stop - 1].line:  # it holds a marker
        return False
    place_floors(problem, tour, first, stop)
    floors, margin, hopeful = tour.floors, threshold + ROUNDING_OF_FLOORS * tour.sums.cost, 0
    for g in span(first, stop + 1):
        floors[g] = np.inf
    for g in span(1, size + 1):
        hopeful += floors[g] < margin
    for g in range(1, size + 1 if hopeful else 0):
        if floors[g] < margin:
            i, j, k = (g, first, stop) if g < first else (first, stop, g)
            if tour.gaps[g - 1].line == tour.gaps[first].line:
                floors[g] = change_within(problem, tour, i, j, j, k, margin)
            elif g < first:
                floors[g] = change_between(problem, tour, g, g, first, stop, margin)
            else:
                floors[g] = change_between(problem, tour, first, stop, g, g, margin)
            found |= floors[g] < threshold
    if found:
        for g in span(1, size + 1):
            tour.deltas[tour.gaps[g].before] = floors[g]
        tour.deltas[size] = np.inf
    return found


@implements(interface.swap_deltas, BookProblem)
@helper
def book_swap_deltas(problem: BookProblem, tour: BookTour, i: int, lowest: int, threshold: float) -> bool:
    here, found, margin = signed(i), False, threshold + ROUNDING_OF_FLOORS * tour.sums.cost
    if tour.order[here] >= problem.movable:
        return False
    has_floors = problem.stages == 1 and not problem.timed and len(problem.arc) == len(problem.setup) == 1
    if has_floors:
        swap_floors(problem, tour, here, lowest)
        tour.deltas[tour.gaps[here].before] = tour.deltas[tour.gaps[here + 1].after] = -np.inf
    deltas, bounded = tour.deltas, problem.movable * has_floors
    for other in range(lowest, problem.size):
        if other < bounded and deltas[unsigned(other)] >= margin:
            continue
        there, tour.deltas[other] = signed(tour.position[other]), np.inf
        if other < problem.movable and there != here:
            first, second = min(here, there), max(here, there)
            if tour.gaps[first].line == tour.gaps[second].line:
                tour.deltas[other] = change_within(problem, tour, first, first + 1, second, second + 1, margin)
            else:
                tour.deltas[other] = change_between(problem, tour, first, first + 1, second, second + 1, margin)
            found |= tour.deltas[other] < threshold
    return found
