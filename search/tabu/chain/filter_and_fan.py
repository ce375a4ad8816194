"""This is filter-and-fan, the paper's other form of variable depth search.

Filter: the products whose own best moves are best become the candidates. Fan: each node of a
beam tries the best admissible move of each candidate that has not moved; the best children
form the next level. The step taken is the best node on any level.
"""

import numpy as np

from spinplan.kernels.arrays import Record, Structure, record_type, signed
from spinplan.kernels.compiling.decorators import helper, inline, span
from spinplan.kernels.interface import AnyProblem, AnyTour
from spinplan.search.running.context import Context
from spinplan.search.running.tracker import Tracker, is_lower
from spinplan.search.tabu import hooks
from spinplan.search.tabu.memory import ADMISSIBLE, CHOSEN, NO_MOVE, Memory, Moves, copy_move
from spinplan.search.tabu.steps import consider_product, pop_moves, push_move
from spinplan.search.tabu.weighing import clear_choice

_WIDTH = 4
_NODE = record_type(
    cost=np.float64,  # infinite where there is no node
    grade=np.int64,
    row=np.int64,  # of its move
    mover=np.int64,  # the product that makes it
    parent=np.int64,
)


class Beam(Structure):
    """Each level is sorted by grade and then by cost. Level 0 holds the candidates, and the others use half a row."""

    def __init__(self, context: Context, chain_depth: int) -> None:
        self.nodes = np.zeros((chain_depth, 2 * _WIDTH), _NODE)
        self.nodes["row"] = np.arange(self.nodes.size).reshape(self.nodes.shape)
        self.moves = Moves(self.nodes.size, context.problem.size)


prepare = Beam


@inline
def begin(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, beam: Beam) -> None:
    for level in span(0, len(beam.nodes)):
        for node in beam.nodes[level]:
            node.cost = np.inf


@inline
def note(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, position: int, beam: Beam) -> None:
    _add_node(tour, memory, beam, signed(0), signed(0), signed(tour.order[position]))


@helper
def explore(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, beam: Beam) -> None:
    nodes = beam.nodes
    if nodes[0, 0].cost == np.inf:
        return
    memory.step.tenure = hooks.tenure(problem, tour, memory, tracker)
    best_level = signed(0)
    for level in range(1, len(nodes)):
        for parent in range(_WIDTH):
            if nodes[level - 1, parent].cost == np.inf or nodes[level - 1, parent].grade != ADMISSIBLE:
                break
            _go_to(problem, tour, memory, tracker, beam, level - 1, parent)
            for candidate in nodes[0]:
                if candidate.cost < np.inf and not memory.moved[candidate.mover]:
                    consider_product(problem, tour, memory, tracker, signed(tour.position[candidate.mover]))
                    _add_node(tour, memory, beam, level, parent, candidate.mover)
        if is_lower(nodes[level, 0].cost, nodes[best_level, 0].cost):
            best_level = level
    _go_to(problem, tour, memory, tracker, beam, best_level, signed(0))


@helper
def _go_to(
    problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, beam: Beam, level: int, index: int
) -> None:
    """Go back to the root, and make the moves that lead to one node."""
    pop_moves(problem, tour, memory, signed(0))
    for down in range(level + 1):
        node = beam.nodes[level, index]
        for up in range(level - 1, down - 1, -1):
            node = beam.nodes[up, node.parent]
        copy_move(memory.moves, CHOSEN, beam.moves, node.row)
        push_move(problem, tour, memory, tracker)
    clear_choice(memory)


@helper
def _add_node(tour: AnyTour, memory: Memory, beam: Beam, level: int, parent: int, mover: int) -> None:
    """Take the chosen move, and sort it into a level. An equal cost is taken for the same sequence by another path."""
    nodes, grade, cost = beam.nodes[level], memory.choice.grade, tour.sums.cost + memory.choice.score
    slot = len(nodes) - 1
    is_wanted = (grade == ADMISSIBLE or (level == 0 and grade != NO_MOVE)) and _ranks_before(grade, cost, nodes[slot])
    for other in nodes[: len(nodes) * is_wanted]:
        is_equal = not is_lower(cost, other.cost) and not is_lower(other.cost, cost)
        is_wanted &= not (is_equal and other.cost < np.inf and other.grade == grade)
    if is_wanted:
        row = nodes[slot].row
        while slot > 0 and _ranks_before(grade, cost, nodes[slot - 1]):
            nodes[slot] = nodes[slot - 1]
            slot -= 1
        node = nodes[slot]
        node.cost, node.grade, node.row, node.mover, node.parent = cost, grade, row, mover, parent
        copy_move(beam.moves, row, memory.moves, CHOSEN)
    clear_choice(memory)


@inline
def _ranks_before(grade: int, cost: float, other: Record) -> bool:
    return bool(other.cost == np.inf or grade < other.grade or (grade == other.grade and cost < other.cost))
