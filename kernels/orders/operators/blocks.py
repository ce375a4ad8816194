"""An order moves together with those that follow it."""

from spinplan.kernels.compiling.decorators import helper
from spinplan.kernels.orders.cuts import may_lead, move_near
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.schedule import Schedule, row_at


def serves(problem: BookProblem) -> bool:
    return problem.movable > 1


@helper
def propose_block(problem: BookProblem, tour: Schedule, order: int, target: int, reach: int) -> bool:
    """Propose that the order and the next 1 + `reach` // 2 on its line go to the best place near `target`."""
    slot = tour.slot_of[order]
    block = slot, min(slot + 2 + reach // 2, row_at(tour, slot).stop)
    return may_lead(problem, tour, slot, target) and move_near(problem, tour, block, target, reach)
