"""Through this function, a neighbourhood of the tabu searches can use the operators of order books."""

from spinplan.kernels.arrays import signed
from spinplan.kernels.compiling.decorators import helper
from spinplan.kernels.orders.pricing import price
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.proposal import write_sequence
from spinplan.kernels.orders.schedule import Schedule
from spinplan.search.running.tracker import Tracker, count_evaluations
from spinplan.search.tabu.memory import Memory, to_beat, weigh_trial


@helper
def weigh_proposal(problem: BookProblem, tour: Schedule, memory: Memory, tracker: Tracker, order: int) -> None:
    """Weigh the move that an operator has just proposed for `order`, and count that evaluation."""
    count_evaluations(tracker, 1)
    delta = price(problem, tour, to_beat(memory))
    if delta >= to_beat(memory):
        return
    write_sequence(tour, memory.trial)
    to = 0
    while memory.trial[to] != order:
        to += 1
    weigh_trial(problem, tour, memory, tracker, signed(tour.position[order]), signed(1), to, delta)
