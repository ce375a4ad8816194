"""Two lines change all that they make from some point on."""

from spinplan.kernels.arrays import signed
from spinplan.kernels.compiling.decorators import helper
from spinplan.kernels.orders.cuts import best_crossing, longest_changeover, may_lead, places_near
from spinplan.kernels.orders.problem import NOTHING, BookProblem
from spinplan.kernels.orders.proposal import exchange_segments
from spinplan.kernels.orders.schedule import Schedule, row_at, slot_at


def serves(problem: BookProblem) -> bool:
    return problem.real_lines > 1


@helper
def propose_line_ends(problem: BookProblem, tour: Schedule, order: int, target: int, reach: int) -> bool:
    """Propose that the order's line, from its campaign on, changes ends with another line from near `target` on."""
    slot = tour.slot_of[order]
    if slot_at(tour, slot).line == slot_at(tour, target).line or not may_lead(problem, tour, slot, target):
        return False
    start, row = longest_changeover(tour, slot, signed(-1), reach), row_at(tour, target)
    low, high = places_near(row, target, reach)
    other_start = best_crossing(problem, tour, start, target, low, high)
    if other_start != NOTHING:
        exchange_segments(problem, tour, (start, signed(row_at(tour, slot).stop)), (other_start, signed(row.stop)))
    return other_start != NOTHING
