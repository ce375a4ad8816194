"""A segment that keeps its sequence on a line of its own kind only *shifts* in time. These functions tell by how much.

They serve to skip such a segment, or to bound its cost, without timing its orders one by one.
"""

import numpy as np

from spinplan.kernels.arrays import Floats, unsigned
from spinplan.kernels.compiling.decorators import inline, span
from spinplan.kernels.orders.prices import due_cost
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.schedule import Schedule, slot_at


@inline
def is_alike(problem: BookProblem, schedule: Schedule, line: int, slot: int) -> bool:
    """Tell whether `line` is of the same kind as the one that `slot` is on."""
    return bool(problem.lines[line].kind == problem.lines[slot_at(schedule, slot).line].kind)


@inline
def shift_range(problem: BookProblem, schedule: Schedule, state: Floats, slot: int) -> tuple[float, float]:
    """Give the least and the most by which an entry of `state` exceeds that of the present state after `slot`."""
    least, most = np.inf, -np.inf
    for column in span(0, problem.state_size):
        shift = state[column] - schedule.states[unsigned(slot), column]
        least = min(least, shift)
        most = max(most, shift)
    return least, most


@inline
def passed_on(
    problem: BookProblem, schedule: Schedule, slot: int, last: int, least: float, most: float
) -> tuple[float, float]:
    """Give the range in which the later slots up to `last` shift, if `slot` shifts within this one.

    Waiting for a release swallows a delay, and a release holds up an order that could run sooner.
    """
    if problem.has_releases:
        idle = slot_at(schedule, last).idle - slot_at(schedule, slot).idle
        least = max(least - idle, min(least, 0.0))
        most = max(most, -slot_at(schedule, slot + 1).slack)
    return least, most


@inline
def dated_floor(problem: BookProblem, schedule: Schedule, slot: int, last: int, least: float, most: float) -> float:
    """Bound from below what the orders after `slot` up to `last` pay for their dates, if they shift within this range.

    An order's cost is convex in its end, so it never falls below the tangent at its present end.
    """
    one, other = slot_at(schedule, slot), slot_at(schedule, last)
    floor = (other.dated - one.dated) + (other.slope - one.slope) * least
    if not problem.is_plain:
        floor -= (other.early_slope - one.early_slope) * (most - least)
    return float(max(floor, 0.0))


@inline
def shifted_cost(schedule: Schedule, start: int, stop: int, shift: float) -> float:
    """Give what the orders from `start` to `stop` would pay for their due dates if all ended so many hours later."""
    cost = 0.0
    for k in span(start, stop):
        slot = schedule.slots[k]
        cost += due_cost(slot.late + shift, slot.tardy, slot.early)
    return cost


@inline
def shift_state(problem: BookProblem, schedule: Schedule, state: Floats, slot: int, shift: float) -> None:
    """Set `state` to the present state after `slot`, but so many hours later."""
    for column in span(0, problem.state_size):
        state[column] = schedule.states[unsigned(slot), column] + shift
