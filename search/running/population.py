"""A population holds good sequences that differ from each other, and crosses them.

Schedules with due dates fall into families that differ in which orders are sacrificed, and no move leads from one
family to another. Crossing two good schedules often does.
"""

import numpy as np

from spinplan.kernels.arrays import Floats, Structure, new_record, record_type
from spinplan.kernels.compiling.decorators import helper, inline, span
from spinplan.kernels.interface import AnyProblem, AnyTour, hour_of, is_fixed, predecessor
from spinplan.kernels.orders.cost import next_marker
from spinplan.kernels.rearranging import copy_into
from spinplan.search.running.tracker import Tracker, below, is_lower

_APART = 0.15  # sequences are much alike if a smaller share of their products follow different ones
_STATE = record_type(count=np.int64, idle=np.int64)  # the members, and the newcomers since one was the best


class Population(Structure):
    """Its arrays have a row for each member, and a last one for the newcomer."""

    def __init__(self, problem: AnyProblem, most_members: int) -> None:
        rows = most_members + 1
        self.state = new_record(_STATE)
        self.costs = np.full(rows, np.inf)
        self.sequences = np.zeros((rows, problem.size), np.uint32)
        self.before = np.zeros((rows, problem.movable), np.uint32)  # each product's predecessor
        self.hours = np.zeros((rows, problem.movable))  # at which each product is done


@helper
def admit(problem: AnyProblem, population: Population, size: int, tour: AnyTour, cost: float) -> bool:
    """Let the tour join, or replace a member that is no better. Tell whether it replaced a worse one."""
    state, costs = population.state, population.costs
    worst, is_best = 0, True
    for member in range(state.count):
        worst = member if costs[member] > costs[worst] else worst
        is_best &= is_lower(cost, costs[member])
    state.idle = 0 if is_best else state.idle + 1
    is_full = state.count >= size
    if is_full and is_lower(costs[worst], cost):
        return False
    for product in span(0, problem.movable):
        population.before[-1, product] = predecessor(problem, tour, product)
    member = _rival(problem, population, cost, worst) if is_full else state.count
    if is_full and is_lower(costs[member], cost):
        return False
    state.count += not is_full
    is_gain = is_full and is_lower(cost, costs[member])
    costs[member] = cost
    copy_into(population.sequences[member], tour.order)
    for product in span(0, problem.movable):
        population.before[member, product] = population.before[-1, product]
        population.hours[member, product] = hour_of(problem, tour, product)
    return bool(is_gain)


@inline
def _rival(problem: AnyProblem, population: Population, cost: float, worst: int) -> int:
    """Find the member most like the newcomer, if one is much like it, or else one of equal cost, or the worst."""
    rival, least = worst, _APART * problem.movable
    is_near = False
    for member in range(population.state.count):
        distance = 0
        for product in span(0, problem.movable):
            distance += population.before[member, product] != population.before[-1, product]
        if distance < least:
            rival, least, is_near = member, distance, True
        elif not (is_near or is_lower(cost, population.costs[member]) or is_lower(population.costs[member], cost)):
            rival = member
    return rival


@inline
def draw_parents(population: Population, tracker: Tracker) -> tuple[int, int]:
    """Draw two members, which differ unless there is only one."""
    count = population.state.count
    one = below(tracker, count)
    return one, (one + 1 + below(tracker, count - 1)) % count


@inline
def time_span(hours: Floats) -> float:
    first, last = np.inf, -np.inf
    for hour in hours:
        first, last = min(first, hour), max(last, hour)
    return last - first


@helper
def cross(problem: AnyProblem, population: Population, one: int, other: int, middle: float, half: float) -> None:
    """Make a newcomer that does what `one` does within `half` of the hour `middle`, and has the rest as `other` has."""
    hours, other_hours = population.hours[one], population.hours[other]
    inner, outer, child = population.sequences[one], population.sequences[other], population.sequences[-1]
    filled = inner_start = outer_start = 0
    while filled < problem.size:
        inner_stop, outer_stop = next_marker(problem, inner, inner_start), next_marker(problem, outer, outer_start)
        child[filled] = inner[inner_start]  # a marker or a pinned product stays. Anything else is overwritten.
        filled += problem.first_free
        inner_start += problem.first_free
        outer_start += problem.first_free
        for part in range(3):  # before the window, within it, and after it
            for product in inner[inner_start:inner_stop] if part == 1 else outer[outer_start:outer_stop]:
                if is_fixed(problem, product):
                    own_part = 0
                elif abs(hours[product] - middle) <= half:
                    own_part = 1
                else:
                    own_part = 0 if other_hours[product] < middle else 2
                if own_part == part:
                    child[filled] = product
                    filled += 1
        inner_start, outer_start = inner_stop, outer_stop
