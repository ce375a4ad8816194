"""This is the loop of every tabu search.

In an iteration, products take turns to offer their moves. The best move is made, and a chain may add more. All else is
left to the parts, which hooks.py calls.
"""

import numpy as np

from spinplan.kernels.arrays import signed
from spinplan.kernels.compiling.decorators import inline, kernel
from spinplan.kernels.interface import AnyProblem, AnyTour, real_cost
from spinplan.search.running.tracker import (
    NO_MOVES,
    Tracker,
    count_evaluations,
    end_iteration,
    is_lower,
    may_go_on,
    offer,
)
from spinplan.search.tabu import hooks
from spinplan.search.tabu.log import end_row
from spinplan.search.tabu.memory import ADMISSIBLE, NO_MOVE, Memory
from spinplan.search.tabu.steps import consider_product, draw_position, forget_moves, pop_moves, push_move
from spinplan.search.tabu.weighing import clear_choice


@kernel
def tabu_search(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker) -> None:
    """Search until a rule stops `tracker` or it pauses, which it may do in the middle of an iteration."""
    _search(problem, tour, memory, tracker)  # or Numba would compile twice whatever both a kernel and a part call


@inline
def _search(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker) -> None:
    step = memory.step
    while may_go_on(tracker):
        if step.turn == 0:
            step.drawn = draw_position(problem, tracker)
            step.has_gain = False
            clear_choice(memory)
            hooks.begin(problem, tour, memory, tracker)
        position = hooks.pick(problem, tour, memory, tracker, signed(problem.first_free + step.turn))
        if problem.first_free <= position < problem.size:
            step.is_sweep = memory.pairs_once
            step.with_block = memory.picks or position == step.drawn
            memory.log.state.is_counting = step.turn == memory.log.state.counted_turn
            consider_product(problem, tour, memory, tracker, position)
            hooks.note(problem, tour, memory, tracker, position)
            step.turn += 1
        else:
            step.is_sweep, step.with_block, memory.log.state.is_counting = False, True, False
            hooks.explore(problem, tour, memory, tracker)
            if memory.choice.grade != NO_MOVE:
                _make_chain(problem, tour, memory, tracker)
            _end_iteration(problem, tour, memory, tracker)


@inline
def _make_chain(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker) -> None:
    """Make the chosen move, then one by one the admissible moves that the chain adds, and keep the best prefix."""
    memory.step.tenure = hooks.tenure(problem, tour, memory, tracker)
    best_cost, best_depth = np.inf, signed(0)
    while best_depth == 0 or memory.choice.grade == ADMISSIBLE:
        push_move(problem, tour, memory, tracker)
        if best_depth == 0 or is_lower(tour.sums.cost, best_cost):
            best_cost, best_depth = tour.sums.cost, memory.step.depth
        clear_choice(memory)
        if memory.step.depth < memory.chain_depth:
            hooks.extend(problem, tour, memory, tracker)
    pop_moves(problem, tour, memory, best_depth)


@inline
def _end_iteration(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker) -> None:
    if memory.step.depth == 0:
        if problem.size < (2 if memory.picks else 3):
            tracker.counters.stopped = NO_MOVES
            return
        count_evaluations(tracker, 1)  # or a search that finds no move would never meet a limit on them
    cost = real_cost(problem, tour)
    offer(tracker, tour.order, cost)
    end_iteration(tracker, cost)
    hooks.after(problem, tour, memory, tracker)
    if memory.is_watched:
        _write_log(memory, tracker, cost)
    forget_moves(memory)
    memory.step.turn = 0


@inline
def _write_log(memory: Memory, tracker: Tracker, cost: float) -> None:
    step, log = memory.step, memory.log
    row = log.rows[log.state.row]
    row.cost += cost
    row.best_cost += tracker.counters.best_cost
    row.tenure += step.tenure + step.extension
    row.aspirations += 0 < step.aspired_at <= step.depth
    row.chain_length += step.depth
    end_row(log)
    log.state.counted_turn = tracker.counters.iterations % max(step.turn, 1)
