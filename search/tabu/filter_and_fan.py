"""This is TS with filter-and-fan, the paper's other form of variable depth search.

Filter: the products whose own best moves are best become the candidates. Fan: each node of a
beam tries the best admissible move of each candidate that has not moved; the best children
form the next level. The step taken is the best node on any level.
"""

from typing import NamedTuple

import numpy as np

from spinplan.kernels.arrays import Floats, Integers, signed
from spinplan.kernels.compiling.by_reference import by_reference
from spinplan.kernels.compiling.decorators import helper, inline, kernel, spliced
from spinplan.kernels.interface import AnyProblem, AnyTour
from spinplan.kernels.rearranging import NO_MOVE
from spinplan.search.running.tracker import Tracker, below, is_lower, may_go_on
from spinplan.search.tabu.chain import begin_step, break_ties, end_step, pop_moves, push_move
from spinplan.search.tabu.memory import ADMISSIBLE, Memory, chosen, clear_choice
from spinplan.search.tabu.scanning import consider_product


@by_reference
class Beam(NamedTuple):
    """Level 0 holds the candidates; every deeper level uses the first half of its row."""

    cost: Floats  # (depth, 2 x width) infinite where there is no node. Nodes are sorted by grade, then by cost.
    node: Integers  # (depth, 2 x width, 7) the move, the parent, the product that moved, and the move's grade
    path: Integers  # (depth,) workspace


_PARENT, _MOVER, _GRADE = 4, 5, 6
_FIELDS = 7


def make_beam(depth: int, width: int) -> Beam:
    return Beam(
        np.zeros((depth, 2 * width)), np.zeros((depth, 2 * width, _FIELDS), np.int64), np.zeros(depth, np.int64)
    )


@kernel
def filter_and_fan(problem: AnyProblem, tour: AnyTour, tracker: Tracker, memory: Memory, beam: Beam) -> None:
    """Search until a rule stops `tracker` or it pauses."""
    break_ties(problem, tour)
    step = memory.step
    movable = problem.size - problem.first_free
    while may_go_on(tracker):
        if step.next_position == 0:
            step.next_position = problem.first_free
            step.drawn = problem.first_free + below(tracker, movable)
            beam.cost[:] = np.inf
        if step.next_position < problem.size:
            position = step.next_position
            clear_choice(memory)
            consider_product(problem, tour, memory, tracker, position, False, position == step.drawn)
            _add_node(beam, memory, 0, tour.sums.cost + memory.choice.delta, 0, tour.order[position])
            step.next_position += 1
            continue
        step.next_position = 0
        if beam.cost[0, 0] < np.inf:
            _fan_out(problem, tour, memory, beam, tracker)
        end_step(problem, tour, memory, tracker)


@spliced
def _fan_out(problem: AnyProblem, tour: AnyTour, memory: Memory, beam: Beam, tracker: Tracker) -> None:
    begin_step(memory, tracker)
    depth, candidates = beam.cost.shape
    best_level = 0
    for level in range(1, depth):
        for parent in range(candidates // 2):
            if beam.cost[level - 1, parent] == np.inf or beam.node[level - 1, parent, _GRADE] != ADMISSIBLE:
                break
            _go_to(problem, tour, memory, beam, level - 1, parent)
            for k in range(candidates):
                mover = beam.node[0, k, _MOVER]
                if beam.cost[0, k] < np.inf and not memory.moved[mover]:
                    clear_choice(memory)
                    consider_product(problem, tour, memory, tracker, signed(tour.position[mover]), False, True)
                    if memory.choice.grade == ADMISSIBLE:
                        _add_node(beam, memory, level, tour.sums.cost + memory.choice.delta, parent, mover)
        if is_lower(beam.cost[level, 0], beam.cost[best_level, 0]):
            best_level = level
    _go_to(problem, tour, memory, beam, best_level, 0)


@helper
def _go_to(problem: AnyProblem, tour: AnyTour, memory: Memory, beam: Beam, level: int, index: int) -> None:
    """Go back to the root, and make the moves that lead to one node."""
    pop_moves(problem, tour, memory, 0)
    for up in range(level, -1, -1):
        beam.path[up] = index
        index = beam.node[up, index, _PARENT]
    for down in range(level + 1):
        node = beam.node[down, beam.path[down]]
        push_move(problem, tour, memory, (node[0], node[1], node[2], node[3]))


@helper
def _add_node(beam: Beam, memory: Memory, level: int, cost: float, parent: int, mover: int) -> None:
    """Sort the chosen move into its level. An equal cost is taken for the same sequence by another path."""
    costs, nodes = beam.cost[level], beam.node[level]
    grade = memory.choice.grade
    slot = len(costs) - 1
    if memory.choice.kind == NO_MOVE or not _ranks_before(grade, cost, nodes[slot, _GRADE], costs[slot]):
        return
    for other in range(len(costs)):
        is_equal = not is_lower(cost, costs[other]) and not is_lower(costs[other], cost)
        if is_equal and costs[other] < np.inf and nodes[other, _GRADE] == grade:
            return
    while slot > 0 and _ranks_before(grade, cost, nodes[slot - 1, _GRADE], costs[slot - 1]):
        costs[slot] = costs[slot - 1]
        for k in range(_FIELDS):
            nodes[slot, k] = nodes[slot - 1, k]
        slot -= 1
    costs[slot] = cost
    node = nodes[slot]
    node[0], node[1], node[2], node[3] = chosen(memory)
    node[_PARENT] = parent
    node[_MOVER] = mover
    node[_GRADE] = grade


@inline
def _ranks_before(grade: int, cost: float, other_grade: int, other_cost: float) -> bool:
    return other_cost == np.inf or (grade, cost) < (other_grade, other_cost)
