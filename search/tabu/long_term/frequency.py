"""A move that does not gain is charged for bringing about attributes that the search has often ended."""

import numpy as np

from spinplan.kernels.arrays import Integers
from spinplan.kernels.compiling.decorators import helper
from spinplan.kernels.interface import AnyProblem, AnyTour
from spinplan.search.declaring.parameters import Number
from spinplan.search.running.context import Context
from spinplan.search.running.tracker import Tracker
from spinplan.search.tabu.memory import Memory, count_keys

PARAMETERS = {
    "frequency_weight": Number(
        0.01,
        least=0,
        most=1e6,
        tune=(0.0001, 1),
        log=True,
        help="An attribute that is ended once in n iterations costs this share of the best cost over n.",
    )
}


def prepare(context: Context, frequency_weight: float) -> tuple[float, Integers]:
    return frequency_weight, np.zeros(count_keys(context.problem), np.int64)


@helper
def penalty(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, own: tuple[float, Integers]) -> float:
    weight, counts = own
    if memory.move.delta < 0:
        return 0.0
    count = 0
    for attribute in memory.brought[: memory.step.brought]:
        count += counts[attribute.key]
    cost = min(abs(tracker.counters.best_cost), problem.ceiling)
    return float(weight * cost * count / (tracker.counters.iterations + problem.size))


@helper
def after(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, own: tuple[float, Integers]) -> None:
    for mark in memory.marks[: memory.step.marks]:
        own[1][mark.key] += 1
