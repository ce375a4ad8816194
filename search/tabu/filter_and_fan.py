"""This is TS with filter-and-fan, the paper's other form of variable depth search.

Filter: the products whose own best moves are best become the candidates. Fan: each node of a
beam tries the best admissible move of each candidate that has not moved; the best children
form the next level. The step taken is the best node on any level.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from spinplan.kernels.arrays import Record, record_type, signed
from spinplan.kernels.compiling.decorators import helper, inline, kernel, spliced
from spinplan.kernels.interface import AnyProblem, AnyTour
from spinplan.kernels.rearranging import NO_MOVE
from spinplan.search.running.tracker import Tracker, is_lower, may_go_on
from spinplan.search.tabu.chain import begin_step, break_ties, end_step, next_position, pop_moves, push_move
from spinplan.search.tabu.memory import ADMISSIBLE, Memory, chosen, clear_choice
from spinplan.search.tabu.scanning import consider_product

_NODE = record_type(
    cost=np.float64,  # infinite where there is no node
    grade=np.int64,  # of its move, which the next four fields hold
    kind=np.int64,
    start=np.int64,
    length=np.int64,
    to=np.int64,
    mover=np.int64,  # the product that makes it
    parent=np.int64,
)
# A beam has a row of nodes for each level, sorted by grade and then by cost. Level 0 holds the candidates, and every
# deeper level uses the first half of its row.
Beam = NDArray[Any]


def make_beam(depth: int, width: int) -> Beam:
    return np.zeros((depth, 2 * width), _NODE)


@kernel
def filter_and_fan(problem: AnyProblem, tour: AnyTour, tracker: Tracker, memory: Memory, beam: Beam) -> None:
    """Search until a rule stops `tracker` or it pauses."""
    break_ties(problem, tour)
    while may_go_on(tracker):
        position = next_position(problem, memory, tracker)
        if position == problem.first_free:
            beam["cost"][:] = np.inf
        if position < problem.size:
            clear_choice(memory)
            consider_product(problem, tour, memory, tracker, position, False, position == memory.step.drawn)
            _add_node(beam[0], memory, tour.sums.cost + memory.choice.delta, 0, tour.order[position])
            continue
        if beam[0, 0].cost < np.inf:
            _fan_out(problem, tour, memory, beam, tracker)
        end_step(problem, tour, memory, tracker)


@spliced
def _fan_out(problem: AnyProblem, tour: AnyTour, memory: Memory, beam: Beam, tracker: Tracker) -> None:
    begin_step(memory, tracker)
    depth, candidates = beam.shape
    best_level = 0
    for level in range(1, depth):
        for parent in range(candidates // 2):
            if beam[level - 1, parent].cost == np.inf or beam[level - 1, parent].grade != ADMISSIBLE:
                break
            _go_to(problem, tour, memory, beam, level - 1, parent)
            for candidate in beam[0]:
                mover = candidate.mover
                if candidate.cost < np.inf and not memory.moved[mover]:
                    clear_choice(memory)
                    consider_product(problem, tour, memory, tracker, signed(tour.position[mover]), False, True)
                    if memory.choice.grade == ADMISSIBLE:
                        _add_node(beam[level], memory, tour.sums.cost + memory.choice.delta, parent, mover)
        if is_lower(beam[level, 0].cost, beam[best_level, 0].cost):
            best_level = level
    _go_to(problem, tour, memory, beam, best_level, 0)


@helper
def _go_to(problem: AnyProblem, tour: AnyTour, memory: Memory, beam: Beam, level: int, index: int) -> None:
    """Go back to the root, and make the moves that lead to one node."""
    pop_moves(problem, tour, memory, 0)
    for down in range(level + 1):
        node = beam[level, index]
        for up in range(level - 1, down - 1, -1):
            node = beam[up, node.parent]
        push_move(problem, tour, memory, (node.kind, node.start, node.length, node.to))


@helper
def _add_node(nodes: NDArray[Any], memory: Memory, cost: float, parent: int, mover: int) -> None:
    """Sort the chosen move into a level. An equal cost is taken for the same sequence by another path."""
    grade, slot = memory.choice.grade, len(nodes) - 1
    if memory.choice.kind == NO_MOVE or not _ranks_before(grade, cost, nodes[slot]):
        return
    for other in nodes:
        is_equal = not is_lower(cost, other.cost) and not is_lower(other.cost, cost)
        if is_equal and other.cost < np.inf and other.grade == grade:
            return
    while slot > 0 and _ranks_before(grade, cost, nodes[slot - 1]):
        nodes[slot] = nodes[slot - 1]
        slot -= 1
    node = nodes[slot]
    node.cost, node.grade = cost, grade
    node.kind, node.start, node.length, node.to = chosen(memory)
    node.mover, node.parent = mover, parent


@inline
def _ranks_before(grade: int, cost: float, other: Record) -> bool:
    return bool(other.cost == np.inf or (grade, cost) < (other.grade, other.cost))
