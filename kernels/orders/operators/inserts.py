"""One order moves to another place."""

from spinplan.kernels.compiling.decorators import helper
from spinplan.kernels.orders.cuts import best_place, may_go
from spinplan.kernels.orders.problem import NOTHING, BookProblem
from spinplan.kernels.orders.proposal import move_segment
from spinplan.kernels.orders.schedule import Schedule


def serves(problem: BookProblem) -> bool:
    return True


@helper
def propose_insert(problem: BookProblem, tour: Schedule, order: int, target: int, reach: int) -> bool:
    """Propose that the order goes to the place near `target` with the shortest changeovers, even a rejected one."""
    slot = tour.slot_of[order]
    if not may_go(problem, tour, slot, target):
        return False
    place = best_place(problem, tour, (slot, slot + 1), (slot, slot + 1), target, reach)
    if place != NOTHING:
        move_segment(problem, tour, (slot, slot + 1), place)
    return place != NOTHING
