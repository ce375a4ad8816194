"""A tabu move is allowed if it beats the best sequence so far."""

from spinplan.kernels.compiling.decorators import inline
from spinplan.kernels.interface import AnyProblem, AnyTour, real_cost
from spinplan.search.running.tracker import Tracker, is_lower
from spinplan.search.tabu.memory import Memory


@inline
def aspires(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker) -> bool:
    return is_lower(real_cost(problem, tour) + memory.move.delta, tracker.counters.best_cost)
