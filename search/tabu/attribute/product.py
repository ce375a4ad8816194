"""A product that a recent move has picked up may not move again."""

from spinplan.kernels.compiling.decorators import inline
from spinplan.kernels.interface import AnyProblem, AnyTour
from spinplan.search.running.tracker import Tracker
from spinplan.search.tabu.memory import Memory, brings, ends, mover


@inline
def describe(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker) -> None:
    move = memory.move
    for number in range(move.length + move.other_length):
        product = mover(tour, move, number)
        brings(memory, product)
        ends(memory, product)
