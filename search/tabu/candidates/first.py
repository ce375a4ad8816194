"""The turns end with the first product that has an admissible move that gains. They begin at a random position."""

from spinplan.kernels.compiling.decorators import inline
from spinplan.kernels.interface import AnyProblem, AnyTour
from spinplan.search.running.tracker import Tracker
from spinplan.search.tabu.memory import Memory


@inline
def pick(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, position: int) -> int:
    if memory.step.has_gain:
        return -1
    if position >= problem.size:
        return position
    shifted: int = position + memory.step.drawn - problem.first_free
    return shifted if shifted < problem.size else shifted - problem.size + problem.first_free
