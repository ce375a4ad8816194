"""The moves of one iteration are made one by one, and taken back if a shorter chain was better."""

from spinplan.kernels.arrays import Products, signed, unsigned
from spinplan.kernels.compiling.decorators import helper, inline, span
from spinplan.kernels.interface import AnyProblem, AnyTour, refresh_within
from spinplan.kernels.rearranging import copy_into
from spinplan.search.running.tracker import Tracker
from spinplan.search.tabu import hooks
from spinplan.search.tabu.memory import CHOSEN, IN_HAND, Memory, write_outcome
from spinplan.search.tabu.moves import copy_move, mover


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
