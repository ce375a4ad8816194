"""A run of products around a drawn one moves as one. The paper leaves open where that block ends."""

import numpy as np

from spinplan.kernels.compiling.decorators import inline, spliced
from spinplan.kernels.interface import AnyProblem, AnyTour, changeover_at
from spinplan.search.declaring.parameters import Choice
from spinplan.search.running.context import Context
from spinplan.search.running.tracker import Tracker, below
from spinplan.search.tabu.memory import Memory, must_stay
from spinplan.search.tabu.neighbourhoods.insert import weigh_places

_ENDS = ("dear-changeover", "far-end", "random")
_DEAR_CHANGEOVER, _FAR_END, _RANDOM = range(3)
_State = tuple[bool, int]  # whether blocks of one product are left to `insert`, and where a block ends
PARAMETERS = {"block_end": Choice(_ENDS[0], _ENDS, tune=False, help="Where the block of a drawn product ends.")}


def prepare(context: Context, neighbourhoods: tuple[str, ...], block_end: str) -> _State:
    return "insert" in neighbourhoods, _ENDS.index(block_end)


@spliced
def scan(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, position: int, state: _State) -> None:
    if memory.step.with_block:
        start, length = _block_around(problem, tour, memory, tracker, position, state[1])
        if length > 1 or not state[0]:
            weigh_places(problem, tour, memory, tracker, start, length)


@inline
def _block_around(
    problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, position: int, end: int
) -> tuple[int, int]:
    """Give (start, length) of the longest run around `position` with no changeover dearer than the mean.

    By the other readings it reaches from there to the further end of the sequence, or to a random position.
    It takes in no marker or pinned product, and none that has moved in this step.
    """
    n, first, last, total = problem.movable, problem.first_free, problem.size - 1, 0.0
    for place in range(problem.size):
        total += changeover_at(problem, tour, place)
    if end != _DEAR_CHANGEOVER:
        far_end = first if position - first > last - position else last
        other = first + below(tracker, problem.size - first) if end == _RANDOM else far_end
        first, last, total = min(position, other), max(position, other), np.inf
    start, stop = position, position + 1
    while start > first and n * changeover_at(problem, tour, start) <= total:
        if must_stay(problem, memory, tour.order[start - 1]):
            break
        start -= 1
    while stop <= last and n * changeover_at(problem, tour, stop) <= total:
        if must_stay(problem, memory, tour.order[stop]):
            break
        stop += 1
    return start, stop - start
