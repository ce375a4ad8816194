"""These functions turn what `step` gives into costs at the prices of a schedule."""

from spinplan.kernels.compiling.decorators import inline
from spinplan.kernels.orders.cost import limits_cost
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.schedule import Schedule
from spinplan.kernels.orders.step import Step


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
