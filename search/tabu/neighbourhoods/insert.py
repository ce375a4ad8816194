"""One product moves to another place."""

from spinplan.kernels.arrays import signed
from spinplan.kernels.compiling.decorators import helper, spliced
from spinplan.kernels.interface import AnyProblem, AnyTour, block_deltas, exact_delta
from spinplan.kernels.rearranging import BLOCK
from spinplan.kernels.scans import place_after
from spinplan.search.running.tracker import Tracker, count_evaluations
from spinplan.search.tabu.memory import Memory, to_beat, to_beat_at_home, weigh


@spliced
def scan(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, position: int) -> None:
    weigh_places(problem, tour, memory, tracker, position, signed(1))


@helper
def weigh_places(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, start: int, length: int) -> None:
    """Weigh every other place for the `length` products from position `start`."""
    count_evaluations(tracker, problem.size - problem.first_free - length)
    threshold, at_home = to_beat(memory), to_beat_at_home(problem, tour, memory, tracker)
    if block_deltas(problem, tour, start, length, threshold, at_home):
        for z in range(problem.size + 1):
            if tour.deltas[z] < threshold:
                move = BLOCK, start, length, place_after(tour, z, start, length)
                delta = exact_delta(problem, tour, move, tour.deltas[z], threshold, at_home)
                if delta < threshold:
                    weigh(problem, tour, memory, tracker, move, delta)
                    threshold, at_home = to_beat(memory), to_beat_at_home(problem, tour, memory, tracker)
