"""A segment of products runs backwards. The paper has no such move."""

from spinplan.kernels.arrays import signed
from spinplan.kernels.compiling.decorators import helper, inline
from spinplan.kernels.interface import AnyProblem, AnyTour, reverse_change
from spinplan.kernels.rearranging import copy_into, reverse_segment
from spinplan.search.running.tracker import Tracker, count_evaluations
from spinplan.search.tabu.memory import Memory, must_stay
from spinplan.search.tabu.weighing import to_beat, weigh_trial


@helper
def scan(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, position: int) -> None:
    """Weigh the segments that begin at `position`, and outside a sweep also those that end there."""
    if memory.is_aimed:
        _weigh_targets(problem, tour, memory, tracker, position)
        return
    for way in range(1 if memory.step.is_sweep else 2):
        for length in range(2, problem.size + 1):
            end = position + 1 - length if way else position + length - 1
            if not problem.first_free <= end < problem.size or must_stay(problem, memory, tour.order[end]):
                break
            _weigh_reversal(problem, tour, memory, tracker, min(position, end), length)


@inline
def _weigh_targets(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, position: int) -> None:
    """Weigh the reversals after which the product follows a target."""
    for target in memory.targets[: memory.step.targets]:
        start = signed(tour.position[target]) + 1
        is_free = start < position
        for product in tour.order[start:position]:
            is_free &= not must_stay(problem, memory, product)
        if is_free:
            _weigh_reversal(problem, tour, memory, tracker, start, position + 1 - start)


@inline
def _weigh_reversal(
    problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, start: int, length: int
) -> None:
    delta = reverse_change(problem, tour, start, length)
    count_evaluations(tracker, 1)
    if delta < to_beat(memory):
        copy_into(memory.trial, tour.order)
        reverse_segment(memory.trial, start, start + length)
        weigh_trial(problem, tour, memory, tracker, start, length, start, delta)
