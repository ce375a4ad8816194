"""This is the paper's ejection chain: the product that a move has pushed aside makes its own best move next."""

from spinplan.kernels.compiling.decorators import inline
from spinplan.kernels.interface import AnyProblem, AnyTour
from spinplan.search.running.tracker import Tracker
from spinplan.search.tabu.memory import Memory, must_stay
from spinplan.search.tabu.steps import consider_product


@inline
def extend(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker) -> None:
    """The displaced product is the one that stood in the mover's new place.

    A swap has moved that one already, so there, and wherever else it has moved, the mover's other new neighbour takes
    its turn.
    """
    move = memory.move
    ahead, behind = move.to - 1, move.to + move.length
    for position in (ahead, behind) if move.overtakes else (behind, ahead):
        if problem.first_free <= position < problem.size and not must_stay(problem, memory, tour.order[position]):
            consider_product(problem, tour, memory, tracker, position)
            return
