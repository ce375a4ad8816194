"""One order moves to another place."""

from spinplan.kernels.compiling.decorators import helper
from spinplan.kernels.orders.cuts import may_go, move_near
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.schedule import Schedule


def serves(problem: BookProblem) -> bool:
    return True


@helper
def propose_insert(problem: BookProblem, tour: Schedule, order: int, target: int, reach: int) -> bool:
    """Propose that the order goes to the place near `target` with the shortest changeovers, even a rejected one."""
    slot = tour.slot_of[order]
    return may_go(problem, tour, slot, target) and move_near(problem, tour, (slot, slot + 1), target, reach)
