"""The best schedules of earlier episodes, from which later ones start.

Schedules with due dates fall into families that differ in which orders are sacrificed, and no kick leads
from one family to another. Crossing two good schedules often does.
"""

from typing import NamedTuple

import numpy as np

from spinplan.kernels.arrays import Flags, Floats, Products, Record, new_record, record_type
from spinplan.kernels.compiling.by_reference import by_reference
from spinplan.kernels.compiling.decorators import helper
from spinplan.kernels.rearranging import copy_into
from spinplan.search.running.tracker import Tracker, below, is_lower

_STATE = record_type(count=np.int64, stall=np.int64, patience=np.int64, idle=np.int64, most_idle=np.int64)


@by_reference
class Elite(NamedTuple):
    state: Record
    orders: Products  # a row for each member, and a last one for the best of the episode in hand
    costs: Floats
    is_taken: Flags  # workspace


def make_elite(size: int, members: int, patience: int, most_idle: int) -> Elite:
    """An episode ends after `patience` iterations without a new best of its own."""
    state = new_record(_STATE, patience=patience, most_idle=most_idle)
    return Elite(
        state, np.zeros((members + 1, size), np.uint32), np.full(members + 1, np.inf), np.zeros(size, np.bool_)
    )


@helper
def ends_episode(elite: Elite, order: Products, cost: float) -> bool:
    """Note an iteration's outcome. At the end of an episode, its best takes the place of the worst member."""
    state = elite.state
    costs = elite.costs
    last = len(costs) - 1
    state.stall += 1
    if costs[last] == np.inf or is_lower(cost, costs[last]):
        costs[last], state.stall = cost, 0
        copy_into(elite.orders[last], order)
    if state.stall < state.patience:
        return False
    worst, is_new, is_best = 0, True, True
    for member in range(state.count):
        worst = member if costs[member] > costs[worst] else worst
        is_new &= is_lower(costs[last], costs[member]) or is_lower(costs[member], costs[last])
        is_best &= is_lower(costs[last], costs[member])
    if is_new and (state.count < last or costs[last] < costs[worst]):
        member = state.count if state.count < last else worst
        costs[member] = costs[last]
        state.count = min(state.count + 1, last)
        copy_into(elite.orders[member], elite.orders[last])
    costs[last] = np.inf
    state.idle = 0 if is_best else state.idle + 1
    if state.idle > state.most_idle:  # they have become too alike: begin anew, with more patience
        state.count = 0
        state.idle = 0
        state.patience += state.patience // 8
    return True


@helper
def cross(elite: Elite, tracker: Tracker, child: Products) -> bool:
    """A stretch of one member stays in its place, and the rest comes in another's order. False with too few."""
    members, size = elite.state.count, len(child)
    if members < len(elite.costs) - 1:
        return False
    first = below(tracker, members)
    one, other = elite.orders[first], elite.orders[(first + 1 + below(tracker, members - 1)) % members]
    length = 1 + size // 4 + below(tracker, size // 2)
    start = below(tracker, size + length) - length
    start, stop = max(start, 1), min(max(start + length, 2), size)
    for position in range(size):
        elite.is_taken[one[position]] = position == 0 or start <= position < stop
    source = 0
    for position in range(size):
        if position == 0 or start <= position < stop:
            child[position] = one[position]
            continue
        while elite.is_taken[other[source]]:
            source += 1
        child[position], source = other[source], source + 1
    return True
