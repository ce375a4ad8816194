"""A segment of products runs backwards. The paper has no such move, so it is off by default."""

from spinplan.kernels.compiling.decorators import helper
from spinplan.kernels.interface import AnyProblem, AnyTour, reverse_change
from spinplan.kernels.rearranging import copy_into, reverse_segment
from spinplan.search.running.tracker import Tracker, count_evaluations
from spinplan.search.tabu.memory import Memory, must_stay, to_beat, weigh_trial


@helper
def scan(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, position: int) -> None:
    """Weigh the segments that begin at `position`, and outside a sweep also those that end there."""
    for way in range(1 if memory.step.is_sweep else 2):
        for length in range(2, problem.size + 1):
            end = position + 1 - length if way else position + length - 1
            if not problem.first_free <= end < problem.size or must_stay(problem, memory, tour.order[end]):
                break
            start = min(position, end)
            delta = reverse_change(problem, tour, start, length)
            count_evaluations(tracker, 1)
            if delta < to_beat(memory):
                copy_into(memory.trial, tour.order)
                reverse_segment(memory.trial, start, start + length)
                weigh_trial(problem, tour, memory, tracker, start, length, start, delta)
