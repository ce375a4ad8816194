"""These functions choose where operators cut and join rows, by the distances of the changeovers."""

import numpy as np

from spinplan.kernels.arrays import Record, signed, unsigned
from spinplan.kernels.compiling.decorators import helper, inline
from spinplan.kernels.orders.distances import Distances
from spinplan.kernels.orders.problem import NOTHING, BookProblem
from spinplan.kernels.orders.proposal import move_segment
from spinplan.kernels.orders.schedule import Schedule, Segment, is_rejected, row_at, slot_at

_PER_SLOT = 1e-3  # this much distance for each slot breaks ties in favour of the nearer place


@inline
def may_go(problem: BookProblem, schedule: Schedule, slot: int, target: int) -> bool:
    """Tell whether the order in `slot` is free to move, and may be made on the line of `target`."""
    order, line = schedule.items[unsigned(slot)], slot_at(schedule, target).line
    is_free = row_at(schedule, slot).movable <= slot < row_at(schedule, slot).stop
    return bool(is_free and problem.own_cost[line, order] < problem.ceiling and signed(line) != problem.rejects)


@inline
def may_lead(problem: BookProblem, schedule: Schedule, slot: int, target: int) -> bool:
    """Tell whether the order in `slot` may go to the line of `target`, and has neighbours that could follow it."""
    return may_go(problem, schedule, slot, target) and not is_rejected(problem, schedule, slot)


@inline
def places_near(row: Record, place: int, reach: int) -> tuple[int, int]:
    """Give the range of a row's places that lie within reach of this one, and after its fixed orders."""
    return max(place - reach, row.movable), min(place + reach, row.stop) + 1


@inline
def move_near(problem: BookProblem, schedule: Schedule, segment: Segment, target: int, reach: int) -> bool:
    """Propose that a segment goes to the best other place within reach of `target`, and tell whether there is one."""
    place = best_place(problem, schedule, segment, segment, target, reach)
    if place != NOTHING:
        move_segment(problem, schedule, segment, place)
    return place != NOTHING


@helper
def best_place(
    problem: BookProblem, schedule: Schedule, coming: Segment, leaving: Segment, target: int, reach: int
) -> int:
    """Find the place near `target` where a segment adds the least distance, once another has left that line.

    It is never the place that the segment is in now. It is `NOTHING` if there is no other.
    """
    matrix = problem.lines[slot_at(schedule, target).line].distances
    into = problem.distance_t[matrix, slot_at(schedule, coming[0]).product]
    out_of = problem.distance[matrix, slot_at(schedule, coming[1] - 1).product]
    low, high = places_near(row_at(schedule, target), target, reach)
    best, least = _least_distance(schedule, into, out_of, low, high, target, leaving)
    start, stop = leaving
    if start != coming[0] and low <= stop and start < high:
        left, right = slot_at(schedule, start - 1).product, slot_at(schedule, stop).product
        if into[left] + out_of[right] - np.float64(problem.distance[matrix, left, right]) <= least:
            return start
    return best


@helper
def best_crossing(problem: BookProblem, schedule: Schedule, place: int, target: int, low: int, high: int) -> int:
    """Find the place from `low` to `high` at which a row can best change what follows with the row of `place`.

    Of equal ones it takes the nearest to `target`. It gives `NOTHING` if the range is empty.
    """
    home, there = problem.lines[slot_at(schedule, place).line], problem.lines[slot_at(schedule, target).line]
    out_of = problem.distance[home.distances, slot_at(schedule, place - 1).product]
    into = problem.distance_t[there.distances, slot_at(schedule, place).product]
    return _least_distance(schedule, into, out_of, low, high, target, (signed(0), signed(0)))[0]


@inline
def _least_distance(
    schedule: Schedule, into: Distances, out_of: Distances, low: int, high: int, target: int, skipped: Segment
) -> tuple[int, float]:
    """Give the place outside `skipped` where new changeovers from its left and to its right add least, and that sum."""
    best, least = NOTHING, np.inf
    for place in range(low, high):
        slot = slot_at(schedule, place)
        added = into[slot_at(schedule, place - 1).product] + out_of[slot.product] - slot.distance
        added += _PER_SLOT * abs(place - target)
        is_better = (added < least) & ((place < skipped[0]) | (place > skipped[1]))
        best = place if is_better else best
        least = added if is_better else least
    schedule.work.places += max(high - low, 0)
    return best, least


@helper
def longest_changeover(schedule: Schedule, place: int, direction: int, reach: int) -> int:
    """Find the place with the greatest distance, from this one on in a direction. A row's ends count as greatest."""
    row = row_at(schedule, place)
    farthest = place + direction * reach
    if not row.movable < farthest < row.stop:
        return signed(min(max(farthest, row.movable), row.stop))
    best, most = place, slot_at(schedule, place).distance
    for _ in range(reach):
        place += direction
        distance = slot_at(schedule, place).distance
        best = place if distance > most else best
        most = max(most, distance)
    return best


@inline
def campaign_around(schedule: Schedule, slot: int, reach: int) -> Segment:
    """Give the segment around `slot` that lies between the longest changeovers within reach on either side."""
    start = longest_changeover(schedule, slot, signed(-1), reach)
    return start, longest_changeover(schedule, slot + 1, signed(1), reach)


@helper
def slot_done_at(schedule: Schedule, row: Record, hour: float) -> int:
    """Find the first slot of a row that is not done before `hour`, by bisection."""
    low, size = row.movable, row.stop + 1 - row.movable
    while size > 1:
        half = size // 2
        low += half * (slot_at(schedule, low + half - 1).done < hour)
        size -= half
    return signed(low)
