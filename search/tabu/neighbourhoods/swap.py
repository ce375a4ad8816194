"""Two products change places."""

from spinplan.kernels.arrays import signed, unsigned
from spinplan.kernels.compiling.decorators import helper, inline
from spinplan.kernels.interface import AnyProblem, AnyTour, swap_change, swap_deltas
from spinplan.kernels.moves import least_entry
from spinplan.kernels.rearranging import SWAP
from spinplan.search.running.tracker import Tracker, count_evaluations
from spinplan.search.tabu.memory import Memory, must_stay
from spinplan.search.tabu.weighing import to_beat, to_beat_at_home, weigh, weigh_entry


@helper
def scan(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, position: int) -> None:
    if memory.is_aimed:
        _weigh_targets(problem, tour, memory, tracker, position)
        return
    product = signed(tour.order[position])
    lowest, threshold = product + 1 if memory.step.is_sweep else signed(0), to_beat(memory)
    count_evaluations(tracker, problem.movable - lowest - (product >= lowest))
    if swap_deltas(problem, tour, position, lowest, threshold, to_beat_at_home(memory)):
        other = least_entry(tour, lowest, problem.movable)
        for following in range(lowest, problem.movable + 1):
            if tour.deltas[unsigned(other)] < threshold and not memory.moved[other]:
                move = SWAP, position, signed(1), signed(tour.position[other])
                weigh_entry(problem, tour, memory, tracker, move, other)
                threshold = to_beat(memory)
            other = following


@inline
def _weigh_targets(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, position: int) -> None:
    """Weigh the swaps with the products that follow the targets."""
    for target in memory.targets[: memory.step.targets]:
        other = (signed(tour.position[target]) + 1) % problem.size
        if other != position and other >= problem.first_free and not must_stay(problem, memory, tour.order[other]):
            delta = swap_change(problem, tour, position, other)
            count_evaluations(tracker, 1)
            if delta < to_beat(memory):
                weigh(problem, tour, memory, tracker, (SWAP, position, signed(1), other), delta)
