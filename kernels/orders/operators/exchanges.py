"""Two segments that take about as long change places, mostly between lines."""

from spinplan.kernels.compiling.decorators import helper
from spinplan.kernels.orders.cuts import best_crossing, campaign_around, may_lead, places_near, slot_done_at
from spinplan.kernels.orders.problem import NOTHING, BookProblem
from spinplan.kernels.orders.proposal import exchange_segments
from spinplan.kernels.orders.schedule import Schedule, row_at, slot_at


def serves(problem: BookProblem) -> bool:
    return problem.movable > 1


@helper
def propose_exchange(problem: BookProblem, tour: Schedule, order: int, target: int, reach: int) -> bool:
    """Propose that the order's campaign changes places with a segment near `target`, cut for short changeovers."""
    slot = tour.slot_of[order]
    if not may_lead(problem, tour, slot, target):
        return False
    start, stop = campaign_around(tour, slot, reach)
    row = row_at(tour, target)
    low, high = places_near(row, target, reach)
    other_start = best_crossing(problem, tour, start, target, low, min(high, row.stop))
    if other_start == NOTHING:
        return False
    hours = slot_at(tour, stop - 1).done - slot_at(tour, start - 1).done
    as_long = slot_done_at(tour, row, slot_at(tour, other_start - 1).done + hours)
    low, high = places_near(row, as_long, 1 + reach // 2)
    other_stop = best_crossing(problem, tour, stop, as_long, max(low, other_start + 1), high)
    if other_stop == NOTHING or (other_start < stop and start < other_stop):
        return False
    exchange_segments(problem, tour, (start, stop), (other_start, other_stop))
    return True
