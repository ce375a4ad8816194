"""This is the loop of TS and TS/VDS. Plain TS is the ejection chain of depth 1."""

import numpy as np

from spinplan.kernels.compiling.decorators import inline, kernel, spliced
from spinplan.kernels.interface import AnyProblem, AnyTour
from spinplan.kernels.rearranging import BLOCK, NO_MOVE, Move
from spinplan.search.running.tracker import Tracker, is_lower, may_go_on
from spinplan.search.tabu.chain import begin_step, break_ties, end_step, next_position, pop_moves, push_move
from spinplan.search.tabu.memory import ADMISSIBLE, Memory, chosen, clear_choice, must_stay
from spinplan.search.tabu.scanning import consider_product


@kernel
def tabu_search(problem: AnyProblem, tour: AnyTour, tracker: Tracker, memory: Memory) -> None:
    """Search until a rule stops `tracker` or it pauses, which it may do in the middle of a scan."""
    break_ties(problem, tour)
    while may_go_on(tracker):
        position = next_position(problem, memory, tracker)
        if position == problem.first_free:
            clear_choice(memory)
        if position < problem.size:
            consider_product(problem, tour, memory, tracker, position, True, position == memory.step.drawn)
            continue
        if memory.choice.kind != NO_MOVE:
            _eject(problem, tour, memory, tracker)
        end_step(problem, tour, memory, tracker)


@spliced
def _eject(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker) -> None:
    """Make the chosen move, let each displaced product move in turn, and keep the best prefix."""
    begin_step(memory, tracker)
    best_cost, best_depth = np.inf, 0
    while True:
        move = chosen(memory)
        push_move(problem, tour, memory, move)
        if best_depth == 0 or is_lower(tour.sums.cost, best_cost):
            best_cost, best_depth = tour.sums.cost, memory.step.depth
        position = displaced(problem, tour, memory, move)
        if position < 0 or memory.step.depth == memory.rules.chain_depth:
            break
        clear_choice(memory)
        consider_product(problem, tour, memory, tracker, position, False, True)
        if memory.choice.grade != ADMISSIBLE:
            break
    pop_moves(problem, tour, memory, best_depth)


@inline
def displaced(problem: AnyProblem, tour: AnyTour, memory: Memory, move: Move) -> int:
    """Give the position of the product that `move` has just pushed aside, or -1 if it may not move.

    That is the one that stood in the mover's new place. A swap has moved that one already, so
    there, and wherever else it has moved, the mover's other new neighbour takes its turn.
    """
    kind, start, length, to = move
    ahead, behind = to - 1, to + length
    for position in (ahead, behind) if kind == BLOCK and to > start else (behind, ahead):
        if problem.first_free <= position < problem.size and not must_stay(problem, memory, tour.order[position]):
            return position
    return -1
