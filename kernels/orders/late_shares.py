"""A search may charge only a share of each order's late cost for a while. This function adapts those shares."""

from spinplan.kernels.compiling.decorators import helper, span
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.schedule import Schedule, slot_at

_RISE, _FALL = 1.5, 0.97  # at each step, an order's share is multiplied by these if it is late or not
_IN_FULL = 0.95  # from this progress on, all late costs are charged in full


@helper
def adapt_late_shares(problem: BookProblem, schedule: Schedule, first: float, progress: float, steps: int) -> None:
    """Charge an order that stays late its whole late cost sooner, so that campaigns do not settle without it.

    The least share rises from `first` to 1 as `progress` goes from 0 to 1. A `reprice` must follow.
    """
    up, down = _RISE**steps, _FALL**steps
    least = first ** max(1 - progress / _IN_FULL, 0.0)
    for order in span(0, problem.movable):
        is_late = slot_at(schedule, schedule.slot_of[order]).done > problem.due[order]
        schedule.late_share[order] = min(max(schedule.late_share[order] * (up if is_late else down), least), 1.0)
