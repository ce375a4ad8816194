"""All the moves of one block, or all the swaps of one order, in an order book. Markers stay where they are."""

import numpy as np

from spinplan.kernels import interface
from spinplan.kernels.arrays import signed, unsigned
from spinplan.kernels.compiling.decorators import helper, implements, span
from spinplan.kernels.orders.deltas import has_marker, move_change, quick_change
from spinplan.kernels.orders.place_floors import place_floors
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.swap_floors import has_swap_floors, swap_floors
from spinplan.kernels.orders.tour import BookTour

_ROUNDING_OF_FLOORS = 1e-14  # as a share of the cost


@implements(interface.block_deltas, BookProblem)
@helper
def book_block_deltas(
    problem: BookProblem, tour: BookTour, start: int, length: int, threshold: float, at_home: float
) -> bool:
    gaps, floors, size = tour.gaps, tour.floors, problem.size
    first, stop = signed(start), signed(start + length)
    if has_marker(tour, first, stop):
        return False
    if problem.has_floors:
        place_floors(problem, tour, first, stop)
    else:
        for g in span(1, size + 1):
            floors[g] = -np.inf
    for g in span(first, stop + 1):
        floors[g] = np.inf

    rounding = _ROUNDING_OF_FLOORS * tour.sums.cost
    margin = threshold + rounding
    home = tour.spans[gaps[first].line]
    for g in span(home.first + 1, home.stop + 1):
        floors[g] = floors[g] if floors[g] < at_home + rounding else np.inf
    hopeful = 0
    for g in span(1, size + 1):  # this vectorises, and mostly finds none
        hopeful += floors[g] < margin
    if not hopeful:
        return False
    found = False
    for g in range(1, size + 1):
        if floors[g] < margin:
            own = at_home if home.first < g <= home.stop else threshold
            change = move_change(problem, tour, first, stop, g, own + rounding)
            floors[g] = change if change < own else np.inf
            found |= floors[g] < threshold
    if found:
        for g in span(1, size + 1):
            tour.deltas[gaps[g].before] = floors[g]
        tour.deltas[size] = np.inf
    return found


@implements(interface.swap_deltas, BookProblem)
@helper
def book_swap_deltas(
    problem: BookProblem, tour: BookTour, i: int, lowest: int, threshold: float, at_home: float
) -> bool:
    deltas, here = tour.deltas, signed(i)
    if tour.order[here] >= problem.movable:
        return False
    bounded = 0  # the orders below this number have a floor
    if has_swap_floors(problem):
        swap_floors(problem, tour, here, lowest)
        deltas[tour.gaps[here].before] = deltas[tour.gaps[here + 1].after] = -np.inf
        bounded = problem.movable

    rounding = _ROUNDING_OF_FLOORS * tour.sums.cost
    found = False
    for other in range(lowest, problem.size):
        if other < bounded and deltas[unsigned(other)] >= threshold + rounding:
            continue
        there = signed(tour.position[other])
        own = at_home if tour.gaps[there].line == tour.gaps[here].line else threshold
        is_hopeful = other >= bounded or deltas[other] < own + rounding
        deltas[other] = np.inf
        if is_hopeful and other < problem.movable and there != here:
            first, second = min(here, there), max(here, there)
            change = quick_change(problem, tour, first, first + 1, second, second + 1, own + rounding)
            if change < own:
                deltas[other] = change
                found = True
    return found
