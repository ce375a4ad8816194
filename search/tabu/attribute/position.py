"""No move may put a product back in the position from which a recent one has picked it up."""

from spinplan.kernels.arrays import signed
from spinplan.kernels.compiling.decorators import helper
from spinplan.kernels.interface import AnyProblem, AnyTour
from spinplan.search.running.tracker import Tracker
from spinplan.search.tabu.memory import Memory, brings, ends, write_outcome


@helper
def describe(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker) -> None:
    write_outcome(tour, memory)
    move = memory.move
    for new, product in enumerate(memory.outcome):
        old = signed(tour.position[product])
        if new != old and (0 <= old - move.start < move.length or 0 <= old - move.other_start < move.other_length):
            brings(memory, signed(product) * problem.size + new)
            ends(memory, signed(product) * problem.size + old)
