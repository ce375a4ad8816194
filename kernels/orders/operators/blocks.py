"""An order moves together with those that follow it, or with those that come before it."""

import numpy as np

from spinplan.kernels.compiling.decorators import helper, inline
from spinplan.kernels.orders.cuts import may_lead, places_near
from spinplan.kernels.orders.problem import NOTHING, BookProblem
from spinplan.kernels.orders.proposal import move_segment
from spinplan.kernels.orders.schedule import Schedule, row_at, slot_at


def serves(problem: BookProblem) -> bool:
    return problem.movable > 1


@helper
def propose_block(problem: BookProblem, tour: Schedule, order: int, target: int, reach: int) -> bool:
    """Propose that the order gets the nearest predecessor or successor within reach of `target`, and brings a block.

    The block begins or ends with the order. It is as long, within reach, as makes its other changeovers shortest.
    """
    slot = tour.slot_of[order]
    if not may_lead(problem, tour, slot, target):
        return False
    place, leads = _nearest_place(problem, tour, slot, target, reach)
    if place == NOTHING:
        return False
    row = row_at(tour, slot)
    is_home = slot_at(tour, slot).line == slot_at(tour, place).line
    if leads:
        farthest = min(slot + 1 + reach, place - 1 if is_home and place > slot else row.stop)
        block = slot, _other_end(problem, tour, slot, place, slot + 1, farthest + 1, leads)
    else:
        farthest = max(slot - reach, place + 1 if is_home and place < slot else row.movable)
        block = _other_end(problem, tour, slot + 1, place, farthest, slot + 1, leads), slot + 1
    move_segment(problem, tour, block, place)
    return True


@inline
def _nearest_place(problem: BookProblem, tour: Schedule, slot: int, target: int, reach: int) -> tuple[int, bool]:
    """Find the place with the shortest changeover to or from the order, and tell whether it is one to the order."""
    matrix, product = problem.lines[slot_at(tour, target).line].distances, slot_at(tour, slot).product
    low, high = places_near(row_at(tour, target), target, reach)
    best, least, leads = NOTHING, np.inf, True
    for place in range(low, high):
        into = problem.distance_t[matrix, product, slot_at(tour, place - 1).product]
        out_of = problem.distance[matrix, product, slot_at(tour, place).product]
        added = min(into, out_of) - 0.5 * slot_at(tour, place).distance + 1e-3 * abs(place - target)
        is_better = (added < least) & (place != slot) & (place != slot + 1)
        best = place if is_better else best
        least = added if is_better else least
        leads = into <= out_of if is_better else leads
    tour.work.places += high - low
    return best, leads


@inline
def _other_end(problem: BookProblem, tour: Schedule, cut: int, place: int, low: int, high: int, leads: bool) -> int:
    """Find the block's other end, from `low` to `high`, if it is cut off at `cut` and goes to `place`."""
    home, there = problem.lines[slot_at(tour, cut).line].distances, problem.lines[slot_at(tour, place).line].distances
    if leads:
        with_right = problem.distance[home, slot_at(tour, cut - 1).product]
        with_left = problem.distance_t[there, slot_at(tour, place).product]
    else:
        with_right = problem.distance[there, slot_at(tour, place - 1).product]
        with_left = problem.distance_t[home, slot_at(tour, cut).product]
    best, least = low, np.inf
    for end in range(low, high):
        slot = slot_at(tour, end)
        added = with_right[slot.product] + with_left[slot_at(tour, end - 1).product] - slot.distance
        added -= 1e-3 * abs(end - cut)
        best = end if added < least else best
        least = min(least, added)
    tour.work.places += high - low
    return best
