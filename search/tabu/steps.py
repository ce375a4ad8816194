"""Moves are made one by one here: those of an iteration, which may be taken back, and random ones for a kick.

A search without a tabu list makes its moves in the same way.
"""

from spinplan.kernels.arrays import Products, signed, unsigned
from spinplan.kernels.compiling.decorators import helper, inline, span
from spinplan.kernels.interface import AnyProblem, AnyTour, real_cost, refresh_within
from spinplan.kernels.rearranging import copy_into
from spinplan.search.running.tracker import Tracker, below, count_evaluations, offer
from spinplan.search.tabu import hooks
from spinplan.search.tabu.memory import ADMISSIBLE, CHOSEN, IN_HAND, Memory, copy_move, mover, write_outcome
from spinplan.search.tabu.weighing import clear_choice

_TRIES = 20  # for each move of a kick, since a product may have no move to its target


@helper
def consider_product(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, position: int) -> None:
    """Improve `memory.choice` by the moves of the product at `position`, in every neighbourhood that is in use."""
    if tour.order[position] < problem.movable:
        memory.step.targets = problem.size
        hooks.aim(problem, tour, memory, tracker, position)
        hooks.scan(problem, tour, memory, tracker, position)


@helper
def push_move(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker) -> None:
    """Make the chosen move and mark its undoing tabu, in a way that `pop_moves` can take back. It is then in hand."""
    step, move = memory.step, memory.move
    copy_move(memory.moves, IN_HAND, memory.moves, CHOSEN)
    copy_into(memory.orders[step.depth], tour.order)
    step.depth += 1
    if not 0 < step.aspired_at < step.depth:
        step.aspired_at = step.depth * move.has_aspired
    step.brought = step.ended = 0
    hooks.describe(problem, tour, memory, tracker)
    for key in memory.ended[: step.ended]:
        mark = memory.marks[unsigned(step.marks)]
        mark.key, mark.was_until, mark.depth, mark.cost = key, memory.tabu_until[key], step.depth, tour.sums.cost
        memory.tabu_until[key] = tracker.counters.iterations + 1 + step.tenure
        step.marks += 1
    for number in range(move.length + move.other_length):
        memory.moved[mover(tour, move, number)] = step.depth
    write_outcome(tour, memory)
    take_sequence(problem, tour, memory.outcome)


@helper
def take_sequence(problem: AnyProblem, tour: AnyTour, sequence: Products) -> None:
    """Make the tour this sequence, and work out anew only what has changed."""
    start, stop = signed(0), problem.size
    while start < stop and tour.order[unsigned(start)] == sequence[unsigned(start)]:
        start += 1
    while start < stop and tour.order[unsigned(stop - 1)] == sequence[unsigned(stop - 1)]:
        stop -= 1
    if start < stop:
        copy_into(tour.order, sequence)
        refresh_within(problem, tour, start, stop)


@helper
def pop_moves(problem: AnyProblem, tour: AnyTour, memory: Memory, keep: int) -> None:
    """Take back all but the first `keep` moves."""
    step = memory.step
    if step.depth <= keep:
        return
    while step.marks and memory.marks[step.marks - 1].depth > keep:
        step.marks -= 1
        mark = memory.marks[step.marks]
        memory.tabu_until[mark.key] = mark.was_until
    for product in span(0, problem.size):
        memory.moved[product] *= memory.moved[product] <= keep
    step.depth = keep
    take_sequence(problem, tour, memory.orders[keep])


@inline
def forget_moves(memory: Memory) -> None:
    """Keep the moves that stand, so that every product may move again."""
    memory.step.depth = memory.step.marks = 0
    for product in span(0, len(memory.moved)):
        memory.moved[product] = 0


@inline
def restart(problem: AnyProblem, tour: AnyTour, memory: Memory, sequence: Products) -> None:
    """Let the search go on from another sequence."""
    take_sequence(problem, tour, sequence)
    if memory.is_watched:
        memory.log.rows[memory.log.state.row].restarts += 1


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
