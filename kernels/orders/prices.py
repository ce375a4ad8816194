"""These functions turn what `step` gives into costs at the prices of a schedule.

A search may charge only a share of each order's late cost for a while, and adapts those shares here.
"""

from spinplan.kernels.compiling.decorators import helper, inline, span
from spinplan.kernels.orders.cost import limits_cost
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.schedule import Schedule, slot_at
from spinplan.kernels.orders.step import Step

_RISE, _FALL = 1.5, 0.97  # at each step, an order's share is multiplied by these if it is late or not
_IN_FULL = 0.95  # from this progress on, all late costs are charged in full


@inline
def priced_changeover(problem: BookProblem, schedule: Schedule, cost: float) -> float:
    return float(cost if cost < problem.ceiling else cost * schedule.prices.forbidden)


@inline
def dated_cost(schedule: Schedule, order: int, made: Step) -> float:
    """Give what an order pays for being early or late."""
    return float(made.early + schedule.late_share[order] * made.late + schedule.prices.firm * made.firm_h)


@inline
def priced_step(problem: BookProblem, schedule: Schedule, order: int, made: Step) -> float:
    return priced_changeover(problem, schedule, made.changeover) + made.own + dated_cost(schedule, order, made)


@inline
def tardy_price(problem: BookProblem, schedule: Schedule, order: int) -> float:
    """Give the price of each hour past an order's due date. A deadline at another hour comes on top of that."""
    is_firm = problem.firm_date[order] == problem.due[order]
    return float(schedule.late_share[order] * problem.late_cost[order] + schedule.prices.firm * is_firm)


@inline
def due_cost(late: float, tardy: float, early: float) -> float:
    """Give the cost of being so many hours late, or early if that is negative, at these prices for an hour."""
    return max(tardy * late, -early * late)


@inline
def end_charge(problem: BookProblem, schedule: Schedule, end: float) -> float:
    """Give what a single line pays for ending at this hour."""
    if not problem.timed:
        return 0.0
    prices = schedule.prices
    beyond = max(end - prices.base, 0.0)
    charge = schedule.penalty.guide * end + prices.steepness * beyond * beyond
    charge += prices.surcharge * max(end - prices.record, 0.0)
    return float(charge + prices.overrun * max(end - problem.max_length, 0.0))


@inline
def overall_cost(problem: BookProblem, schedule: Schedule, spent: float, length: float) -> float:
    """Give the part of the cost that belongs to no single line."""
    return float(schedule.prices.per_hour * length + limits_cost(problem, schedule.penalty, spent, length))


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
