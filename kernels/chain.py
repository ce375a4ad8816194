"""The loop of TS and TS/VDS. Plain TS is the ejection chain of depth 1."""

import numpy as np

from spinplan.kernels.jit import helper, inline, kernel
from spinplan.kernels.moves import BLOCK, NO_MOVE, Move
from spinplan.kernels.problem import Problem
from spinplan.kernels.tabu import (
    Memory,
    begin_step,
    chosen,
    clear_choice,
    consider_product,
    pop_links,
    push_link,
)
from spinplan.kernels.tour import Tour, refresh
from spinplan.kernels.types import signed
from spinplan.kernels.walk import NO_MOVES, Walk, below, end_iteration, is_lower, may_go_on, offer


@kernel
def tabu_search(problem: Problem, tour: Tour, memory: Memory, walk: Walk) -> None:
    """Search until a rule stops `walk` or it pauses, which it may do in the middle of a scan."""
    step, movable = memory.step, problem.size - problem.first_free
    while may_go_on(walk):
        if step.next_position == 0:
            step.next_position = problem.first_free
            step.drawn = problem.first_free + below(walk.progress, movable)
            clear_choice(memory)
        if step.next_position < problem.size:
            position = step.next_position
            lowest = signed(tour.order[position]) + 1  # each swap once
            consider_product(problem, tour, memory, walk, position, lowest, position == step.drawn)
            step.next_position += 1
            continue
        step.next_position = 0
        if memory.choice.kind != NO_MOVE:
            _eject(problem, tour, memory, walk)
        end_step(problem, tour, memory, walk)


@inline
def end_step(problem: Problem, tour: Tour, memory: Memory, walk: Walk) -> None:
    """Keep the links that stand, and count the iteration."""
    if memory.step.links == 0:
        if problem.size < 3:
            walk.progress.stopped = NO_MOVES
            return
        # Blocks alone, and the one drawn is the whole order. Count it, or the walk might never pause.
        walk.progress.evaluations += 1
    memory.step.links = 0
    for product in range(problem.size):
        memory.moved[product] = False
    offer(walk, tour.order, tour.sums.cost)
    end_iteration(walk, tour.sums.cost)


@helper
def _eject(problem: Problem, tour: Tour, memory: Memory, walk: Walk) -> None:
    """Make the chosen move, let each displaced product move in turn, and keep the best prefix."""
    begin_step(memory, walk)
    best_cost, best_links = np.inf, 0
    while True:
        move = chosen(memory)
        push_link(problem, tour, memory, move)
        if best_links == 0 or is_lower(tour.sums.cost, best_cost):
            best_cost, best_links = tour.sums.cost, memory.step.links
        position = displaced(problem, tour, memory, move)
        if position < 0 or memory.step.links == memory.rules.chain_depth:
            break
        clear_choice(memory)
        consider_product(problem, tour, memory, walk, position, 0, True)
        if memory.choice.tabu:
            break
    if best_links < memory.step.links:
        pop_links(tour, memory, best_links)
        refresh(problem, tour)


@inline
def displaced(problem: Problem, tour: Tour, memory: Memory, move: Move) -> int:
    """The position of the product that `move` has just pushed aside, or -1 if it may not move.

    That is the one that stood in the mover's new place. A swap has moved that one already, so
    there, and wherever else it has moved, the mover's other new neighbour takes its turn.
    """
    kind, start, length, to = move
    ahead, behind = to - 1, to + length
    for position in (ahead, behind) if kind == BLOCK and to > start else (behind, ahead):
        if problem.first_free <= position < problem.size and not memory.moved[tour.order[position]]:
            return position
    return -1
