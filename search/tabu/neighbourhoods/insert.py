"""One product moves to another place."""

from spinplan.kernels.arrays import signed, unsigned
from spinplan.kernels.compiling.decorators import helper, inline, spliced
from spinplan.kernels.interface import AnyProblem, AnyTour, block_change, block_deltas
from spinplan.kernels.moves import least_entry, place_after
from spinplan.kernels.rearranging import BLOCK
from spinplan.search.running.tracker import Tracker, count_evaluations
from spinplan.search.tabu.memory import Memory
from spinplan.search.tabu.weighing import to_beat, to_beat_at_home, weigh, weigh_entry


@spliced
def scan(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, position: int) -> None:
    weigh_places(problem, tour, memory, tracker, position, signed(1))


@helper
def weigh_places(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, start: int, length: int) -> None:
    """Weigh every other place for the `length` products from position `start`, or those after the targets."""
    if memory.is_aimed:
        _weigh_targets(problem, tour, memory, tracker, start, length)
        return
    count_evaluations(tracker, problem.size - problem.first_free - length)
    threshold = to_beat(memory)
    if block_deltas(problem, tour, start, length, threshold, to_beat_at_home(memory)):
        z = least_entry(tour, signed(0), problem.size + 1)
        for following in range(problem.size + 2):
            if tour.deltas[unsigned(z)] < threshold:
                move = BLOCK, start, length, place_after(tour, z, start, length)
                weigh_entry(problem, tour, memory, tracker, move, z)
                threshold = to_beat(memory)
            z = following


@inline
def _weigh_targets(
    problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, start: int, length: int
) -> None:
    for target in memory.targets[: memory.step.targets]:
        if not start - 1 <= tour.position[target] < start + length:
            to = place_after(tour, target, start, length)
            delta = block_change(problem, tour, start, length, to)
            count_evaluations(tracker, 1)
            if delta < to_beat(memory):
                weigh(problem, tour, memory, tracker, (BLOCK, start, length, to), delta)
