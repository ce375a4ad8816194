"""The population holds good schedules that differ from each other, and crosses them.

Schedules with due dates fall into families that differ in which orders are sacrificed, and no move leads from one
family to another. Crossing two good schedules often does.
"""

from typing import NamedTuple

import numpy as np

from spinplan.kernels.arrays import Floats, Products, Record, new_record, record_type, signed, unsigned
from spinplan.kernels.compiling.by_reference import by_reference
from spinplan.kernels.compiling.decorators import helper, inline, span
from spinplan.kernels.orders.cost import next_marker
from spinplan.kernels.orders.problem import NOTHING, BookProblem
from spinplan.kernels.orders.proposal import clear_proposal, write_sequence
from spinplan.kernels.orders.schedule import Schedule
from spinplan.search.iterated.parameters import MOST_MEMBERS
from spinplan.search.running.tracker import Tracker, below, is_lower, uniform

_APART = 0.15  # schedules are much alike if a smaller share of their orders follow different ones
_NARROWEST, _WIDEST = 0.03, 0.53  # the window of a crossing, as a share of the time
_STATE = record_type(count=np.int64, idle=np.int64)  # the members, and the newcomers since one was the best


@by_reference
class Population(NamedTuple):
    """Its arrays have a row for each member, and a last one for the newcomer."""

    state: Record
    costs: Floats
    sequences: Products
    before: Products  # each order's predecessor
    hours: Floats  # at which each order is done; for a rejected one, its date


def new_population(problem: BookProblem) -> Population:
    rows = MOST_MEMBERS + 1
    return Population(
        state=new_record(_STATE),
        costs=np.zeros(rows),
        sequences=np.zeros((rows, problem.size), np.uint32),
        before=np.zeros((rows, problem.movable), np.uint32),
        hours=np.zeros((rows, problem.movable)),
    )


@inline
def predecessor(problem: BookProblem, schedule: Schedule, order: int) -> int:
    """Give the order or marker before this order. All rejected orders have the same."""
    slot = schedule.slot_of[order]
    if schedule.slots[unsigned(slot)].line == problem.rejects:
        return problem.movable + problem.rejects
    return signed(schedule.items[unsigned(slot - 1)])


@helper
def admit(
    problem: BookProblem, population: Population, size: int, schedule: Schedule, dates: Floats, cost: float
) -> bool:
    """Let the schedule join, or replace a member that is no better. Tell whether it replaced a worse one."""
    state, costs = population.state, population.costs
    worst, is_best = 0, True
    for member in range(state.count):
        worst = member if costs[member] > costs[worst] else worst
        is_best &= is_lower(cost, costs[member])
    state.idle = 0 if is_best else state.idle + 1
    is_full = state.count >= size
    if is_full and is_lower(costs[worst], cost):
        return False
    for order in span(0, problem.movable):
        population.before[-1, order] = predecessor(problem, schedule, order)
    member = _rival(problem, population, cost, worst) if is_full else state.count
    if is_full and is_lower(costs[member], cost):
        return False
    state.count += not is_full
    is_gain = is_full and is_lower(cost, costs[member])
    costs[member] = cost
    clear_proposal(schedule)
    write_sequence(schedule, population.sequences[member])
    for order in span(0, problem.movable):
        slot = schedule.slots[unsigned(schedule.slot_of[order])]
        population.before[member, order] = population.before[-1, order]
        population.hours[member, order] = dates[order] if slot.line == problem.rejects else slot.done
    return bool(is_gain)


@inline
def _rival(problem: BookProblem, population: Population, cost: float, worst: int) -> int:
    """Find the member most like the newcomer, if one is much like it, or else one of equal cost, or the worst."""
    rival, least = worst, _APART * problem.movable
    is_near = False
    for member in range(population.state.count):
        distance = 0
        for order in span(0, problem.movable):
            distance += population.before[member, order] != population.before[-1, order]
        if distance < least:
            rival, least, is_near = member, distance, True
        elif not (is_near or is_lower(cost, population.costs[member]) or is_lower(population.costs[member], cost)):
            rival = member
    return rival


@inline
def time_span(hours: Floats) -> float:
    first, last = np.inf, -np.inf
    for hour in hours:
        first, last = min(first, hour), max(last, hour)
    return last - first


@helper
def cross(problem: BookProblem, population: Population, tracker: Tracker, one: int, other: int) -> None:
    """Make a child that does what `one` does in a window of time, and has all other orders as `other` has."""
    hours, other_hours = population.hours[one], population.hours[other]
    middle = hours[below(tracker, problem.movable)]
    half = time_span(hours) * (_NARROWEST + (_WIDEST - _NARROWEST) * uniform(tracker)) / 2
    inner, outer = population.sequences[one], population.sequences[other]
    child = population.sequences[-1]
    filled = inner_start = outer_start = 0
    while filled < problem.size:
        inner_stop, outer_stop = next_marker(problem, inner, inner_start), next_marker(problem, outer, outer_start)
        child[filled] = inner[inner_start]
        filled += 1
        for part in range(3):  # before the window, within it, and after it
            for order in inner[inner_start + 1 : inner_stop] if part == 1 else outer[outer_start + 1 : outer_stop]:
                if problem.leader[order] != NOTHING:
                    own_part = 0
                elif abs(hours[order] - middle) <= half:
                    own_part = 1
                else:
                    own_part = 0 if other_hours[order] < middle else 2
                if own_part == part:
                    child[filled] = order
                    filled += 1
        inner_start, outer_start = inner_stop, outer_stop
