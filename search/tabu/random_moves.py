"""These functions make single moves of the neighbourhoods, for a kick or for a search without a tabu list."""

from spinplan.kernels.arrays import signed
from spinplan.kernels.compiling.decorators import helper, inline
from spinplan.kernels.interface import AnyProblem, AnyTour, real_cost
from spinplan.search.running.tracker import Tracker, below, count_evaluations, offer
from spinplan.search.tabu import hooks
from spinplan.search.tabu.memory import CHOSEN, Memory
from spinplan.search.tabu.moves import ADMISSIBLE
from spinplan.search.tabu.steps import forget_moves, push_move
from spinplan.search.tabu.weighing import clear_choice

_TRIES = 20  # for each move of a kick, since a product may have no move to its target


@inline
def draw_position(problem: AnyProblem, tracker: Tracker) -> int:
    return problem.first_free + below(tracker, problem.size - problem.first_free)


@helper
def find_move(
    problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, position: int, limit: float, draws: bool
) -> bool:
    """Choose the best move of a product, and tell whether its delta is below `limit`.

    If it `draws`, only the few moves to one random target are tried.
    """
    step, targets, evaluations = memory.step, memory.targets, tracker.counters.evaluations
    memory.choice.grade, memory.choice.score = ADMISSIBLE, limit
    step.targets, step.with_block = problem.size, True
    if problem.first_free <= position < problem.size and tour.order[position] < problem.movable:
        hooks.aim(problem, tour, memory, tracker, position)
        if draws and step.targets > 1:
            drawn = below(tracker, step.targets)
            targets[0], targets[drawn] = targets[drawn], targets[0]
            step.targets = 1
        hooks.scan(problem, tour, memory, tracker, position)
    if tracker.counters.evaluations == evaluations:
        count_evaluations(tracker, 1)  # or a search that finds no move would never meet a limit on them
    return bool(memory.choice.score < limit)


@helper
def make_move(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker) -> None:
    push_move(problem, tour, memory, tracker)
    forget_moves(memory)
    offer(tracker, tour.order, real_cost(problem, tour))


@helper
def kick(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, moves: int) -> None:
    """Make so many admissible random moves that break no more limits, each next to the one before."""
    made, memory.step.is_kick = 0, True
    for _ in range(_TRIES * moves):
        position = _beside_last_move(tour, memory, tracker) if made else draw_position(problem, tracker)
        if find_move(problem, tour, memory, tracker, position, problem.ceiling / 2, True):
            make_move(problem, tour, memory, tracker)
            made += 1
        if made == moves:
            break
    memory.step.is_kick = False
    clear_choice(memory)


@inline
def _beside_last_move(tour: AnyTour, memory: Memory, tracker: Tracker) -> int:
    """Draw the position of one end of a changeover that the chosen move has made."""
    changeover = memory.moves.changeovers[CHOSEN, below(tracker, memory.choice.changeovers)]
    return signed(tour.position[changeover.new if below(tracker, 2) else changeover.origin])
