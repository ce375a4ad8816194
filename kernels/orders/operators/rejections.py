"""An order is rejected, or one that is rejected takes the place of another."""

from spinplan.kernels.arrays import signed, unsigned
from spinplan.kernels.compiling.decorators import helper
from spinplan.kernels.orders.cuts import best_place, may_go
from spinplan.kernels.orders.problem import NOTHING, BookProblem
from spinplan.kernels.orders.proposal import clear_proposal, edit_line, move_segment
from spinplan.kernels.orders.schedule import Schedule, is_rejected, row_at


def serves(problem: BookProblem) -> bool:
    return problem.rejects != NOTHING


@helper
def propose_rejection(problem: BookProblem, tour: Schedule, order: int, target: int, reach: int) -> bool:
    """Propose that the order is rejected. If it or the order in the slot `target` is already, they change roles.

    The one that is then made takes the place with the shortest changeovers that is within reach of the other's.
    """
    if problem.rejects == NOTHING:
        return False
    slot, end = tour.slot_of[order], signed(tour.rows[problem.rejects].stop)
    leaving, coming = (target, slot) if is_rejected(problem, tour, slot) else (slot, target)
    if leaving == row_at(tour, leaving).stop or is_rejected(problem, tour, leaving):
        return False
    if problem.own_cost[problem.rejects, tour.items[unsigned(leaving)]] >= problem.ceiling:
        return False
    one, other = (leaving, leaving + 1), (coming, coming + 1)
    if not (is_rejected(problem, tour, coming) and may_go(problem, tour, coming, leaving)):
        move_segment(problem, tour, one, end)
        return True
    clear_proposal(tour)
    edit_line(problem, tour, one, other, best_place(problem, tour, other, one, leaving, reach))
    edit_line(problem, tour, other, one, end)
    return True
