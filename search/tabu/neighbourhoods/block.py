"""A run of products with cheap changeovers between them moves as one."""

from spinplan.kernels.compiling.decorators import inline, spliced
from spinplan.kernels.interface import AnyProblem, AnyTour, changeover_at
from spinplan.search.running.context import Context
from spinplan.search.running.tracker import Tracker
from spinplan.search.tabu.memory import Memory, must_stay
from spinplan.search.tabu.neighbourhoods.insert import weigh_places


def prepare(context: Context, neighbourhoods: tuple[str, ...]) -> bool:
    """Tell whether blocks of one product are left to `insert`."""
    return "insert" in neighbourhoods


@spliced
def scan(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, position: int, inserts: bool) -> None:
    if memory.step.with_block:
        start, length = _block_around(problem, tour, memory, position)
        if length > 1 or not inserts:
            weigh_places(problem, tour, memory, tracker, start, length)


@inline
def _block_around(problem: AnyProblem, tour: AnyTour, memory: Memory, position: int) -> tuple[int, int]:
    """Give (start, length) of the longest run around `position` with no changeover dearer than the mean.

    It takes in no marker or pinned product, and none that has moved in this step.
    """
    n, total = problem.movable, 0.0
    for place in range(problem.size):
        total += changeover_at(problem, tour, place)
    start, stop = position, position + 1
    while start > problem.first_free and n * changeover_at(problem, tour, start) <= total:
        if must_stay(problem, memory, tour.order[start - 1]):
            break
        start -= 1
    while stop < problem.size and n * changeover_at(problem, tour, stop) <= total:
        if must_stay(problem, memory, tour.order[stop]):
            break
        stop += 1
    return start, stop - start
