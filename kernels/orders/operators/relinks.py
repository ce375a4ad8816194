"""An order gets another successor, by the best of many moves in which two neighbouring segments change places.

This is the 3-opt move that reverses nothing. Nearly every such move that gains makes the changeovers shorter, or
little longer, and only those are weighed.
"""

from spinplan.kernels.arrays import ROUNDING
from spinplan.kernels.compiling.decorators import helper, inline, span
from spinplan.kernels.orders.cuts import may_lead, places_near
from spinplan.kernels.orders.filters.neighbours import neighbours_floor
from spinplan.kernels.orders.pricing import price
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.proposal import move_segment
from spinplan.kernels.orders.schedule import Schedule, row_at, slot_at

# These are in units of the usual distance of the changeovers nearby.
_LONG = 1.5  # an order whose changeover is longer than this gets no wider choice of successors
_OWN_SLACK = 0.6  # its own changeover may grow by so much
_SLACK = 1.2  # and all three together by so much


def serves(problem: BookProblem) -> bool:
    return bool(problem.distance.any())


@helper
def propose_relink(problem: BookProblem, tour: Schedule, order: int, target: int, reach: int) -> bool:
    """Propose the best such move within reach on the order's own line, if it gains. The target plays no part."""
    slot = tour.slot_of[order]
    if not may_lead(problem, tour, slot, slot):
        return False
    cut, matrix = slot + 1, problem.lines[slot_at(tour, slot).line].distances
    low, high = places_near(row_at(tour, slot), cut, reach)
    usual = 0.0
    for near in span(low, high):
        usual += tour.slots[near].distance
    usual /= high - low
    from_order = problem.distance[matrix, slot_at(tour, slot).product]
    to_successor = problem.distance_t[matrix, slot_at(tour, cut).product]
    longest = min(slot_at(tour, cut).distance, _LONG * usual) + _OWN_SLACK * usual
    best, least = (0, 0, 0), -ROUNDING * tour.sums.cost
    for place in range(low, high):
        follower = slot_at(tour, place)
        if from_order[follower.product] > longest or slot <= place <= cut:
            continue
        room = slot_at(tour, cut).distance + follower.distance - from_order[follower.product] + _SLACK * usual
        from_left = problem.distance[matrix, slot_at(tour, place - 1).product]
        # Anywhere else, the third cut would close a segment into a ring.
        for start, stop in ((low, cut), (place + 1, high)) if place > cut else ((place + 1, cut), (0, 0)):
            tour.work.places += stop - start
            for third in range(start, stop):
                left, right = slot_at(tour, third - 1), slot_at(tour, third)
                if from_left[right.product] + to_successor[left.product] - right.distance < room:
                    first, last = min(cut, place, third), max(cut, place, third)
                    middle = cut + place + third - first - last
                    change = _change(problem, tour, first, middle, last, least)
                    if change < least:
                        best, least = (first, middle, last), change
    tour.work.places += 2 * (high - low)
    if best[0]:
        move_segment(problem, tour, (best[0], best[1]), best[2])
    return best[0] > 0


@inline
def _change(problem: BookProblem, tour: Schedule, first: int, middle: int, last: int, limit: float) -> float:
    tour.work.places += 5
    if neighbours_floor(problem, tour, first, middle, last) >= limit:
        return limit
    tour.work.places += 15
    move_segment(problem, tour, (first, middle), last)
    return price(problem, tour, limit)
