"""A tabu move is allowed if it beats the last sequence that had each of its tabu attributes."""

import numpy as np

from spinplan.kernels.arrays import Floats
from spinplan.kernels.compiling.decorators import helper
from spinplan.kernels.interface import AnyProblem, AnyTour
from spinplan.search.running.context import Context
from spinplan.search.running.tracker import Tracker, is_lower
from spinplan.search.tabu.memory import Memory, count_keys
from spinplan.search.tabu.weighing import is_tabu


def prepare(context: Context) -> Floats:
    """Give the cost at which each attribute was last ended."""
    return np.zeros(count_keys(context.problem))


@helper
def aspires(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, costs: Floats) -> bool:
    for attribute in memory.brought[: memory.step.brought]:
        cost = costs[attribute.key]
        for mark in memory.marks[: memory.step.marks]:  # the chain in hand may have ended it since
            cost = mark.cost if mark.key == attribute.key else cost
        if is_tabu(memory, tracker, attribute.key) and not is_lower(tour.sums.cost + memory.move.delta, cost):
            return False
    return True


@helper
def after(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, costs: Floats) -> None:
    for mark in memory.marks[: memory.step.marks]:
        costs[mark.key] = mark.cost
