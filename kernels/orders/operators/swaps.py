"""Two orders change places."""

from spinplan.kernels.compiling.decorators import helper
from spinplan.kernels.orders.cuts import best_place, may_lead
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.proposal import clear_proposal, edit_line, exchange_segments
from spinplan.kernels.orders.schedule import Schedule, slot_at


def serves(problem: BookProblem) -> bool:
    return problem.movable > 1


@helper
def propose_swap(problem: BookProblem, tour: Schedule, order: int, target: int, reach: int) -> bool:
    """Propose that the order changes places with the one in the slot `target`.

    On two lines, each takes the place with the shortest changeovers that is within reach of the other's.
    """
    slot = tour.slot_of[order]
    if slot == target or not (may_lead(problem, tour, slot, target) and may_lead(problem, tour, target, slot)):
        return False
    one, other = (slot, slot + 1), (target, target + 1)
    if slot_at(tour, slot).line == slot_at(tour, target).line:
        exchange_segments(problem, tour, one, other)
    else:
        clear_proposal(tour)
        edit_line(problem, tour, other, one, best_place(problem, tour, one, other, target, reach))
        edit_line(problem, tour, one, other, best_place(problem, tour, other, one, slot, reach))
    return True
