"""A product follows a target, because two neighbouring segments change places. This is 3-opt without reversals."""

from spinplan.kernels.arrays import signed
from spinplan.kernels.compiling.decorators import helper, inline
from spinplan.kernels.cycle.deltas import block_change, exchange_sum_change
from spinplan.kernels.cycle.problem import Problem
from spinplan.kernels.cycle.tour import Tour
from spinplan.kernels.rearranging import BLOCK
from spinplan.search.declaring.parameters import Whole
from spinplan.search.running.context import Context
from spinplan.search.running.near import MOST_NEAR, Relinks, find_third_cuts, joining_cuts, near_lists
from spinplan.search.running.tracker import Tracker, count_evaluations
from spinplan.search.tabu.memory import Memory
from spinplan.search.tabu.weighing import to_beat, weigh

SERVES = "cycles"
PARAMETERS = {
    "third_cuts": Whole(
        3,
        least=0,
        most=MOST_NEAR,
        tune=(1, 10),
        help="A relink tries so many near neighbours for each product that loses one.",
    )
}


def prepare(context: Context, third_cuts: int) -> Relinks:
    return Relinks(context.once(near_lists), third_cuts)


@helper
def scan(problem: Problem, tour: Tour, memory: Memory, tracker: Tracker, position: int, relinks: Relinks) -> None:
    for target in memory.targets[: memory.step.targets]:
        place = signed(tour.position[target]) + 1
        if not position <= place <= position + 1:
            find_third_cuts(problem, tour, relinks, place, position)
            for third in relinks.cuts:
                _weigh_cuts(problem, tour, memory, tracker, place, position, third)


@inline
def _weigh_cuts(
    problem: Problem, tour: Tour, memory: Memory, tracker: Tracker, place: int, position: int, third: int
) -> None:
    """Weigh the exchange after which the product before `place` leads to the one at `position`, if there is one."""
    left, middle, right = joining_cuts(place, position, third)
    if not problem.first_free <= left < middle < right <= problem.size:
        return
    count_evaluations(tracker, 1)
    delta = exchange_sum_change(problem, tour, left, middle, right)
    if delta - tour.sums.coupling >= to_beat(memory):  # at best the coupling vanishes
        return
    # The shorter segment counts as the one that moves.
    is_first = middle - left <= right - middle
    move = (BLOCK, left, middle - left, left + right - middle) if is_first else (BLOCK, middle, right - middle, left)
    if problem.coupled:
        delta = block_change(problem, tour, move[1], move[2], move[3])
    if delta < to_beat(memory):
        weigh(problem, tour, memory, tracker, move, delta)
