"""Two products change places."""

from spinplan.kernels.arrays import signed
from spinplan.kernels.compiling.decorators import helper
from spinplan.kernels.interface import AnyProblem, AnyTour, exact_delta, swap_deltas
from spinplan.kernels.rearranging import SWAP
from spinplan.search.running.tracker import Tracker, count_evaluations
from spinplan.search.tabu.memory import Memory, to_beat, to_beat_at_home, weigh


@helper
def scan(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, position: int) -> None:
    product = signed(tour.order[position])
    threshold, at_home = to_beat(memory), to_beat_at_home(problem, tour, memory, tracker)
    lowest = product + 1 if memory.step.is_sweep else 0
    count_evaluations(tracker, problem.movable - lowest - (product >= lowest))
    if swap_deltas(problem, tour, position, lowest, threshold, at_home):
        for other in range(lowest, problem.movable):
            if tour.deltas[other] < threshold and not memory.moved[other]:
                move = SWAP, position, signed(1), signed(tour.position[other])
                delta = exact_delta(problem, tour, move, tour.deltas[other], threshold, at_home)
                if delta < threshold:
                    weigh(problem, tour, memory, tracker, move, delta)
                    threshold, at_home = to_beat(memory), to_beat_at_home(problem, tour, memory, tracker)
