"""Every block of two or three products moves to another place. With `insert`, these are the moves of Or-opt."""

from spinplan.kernels.compiling.decorators import helper
from spinplan.kernels.interface import AnyProblem, AnyTour
from spinplan.search.running.tracker import Tracker
from spinplan.search.tabu.memory import Memory, must_stay
from spinplan.search.tabu.neighbourhoods.insert import weigh_places

_LONGEST = 3


@helper
def scan(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, position: int) -> None:
    for length in range(2, min(_LONGEST, problem.size - position) + 1):
        if must_stay(problem, memory, tour.order[position + length - 1]):
            return
        weigh_places(problem, tour, memory, tracker, position, length)
