"""The moves of one chain are made one by one, and taken back if a shorter chain was better."""

from spinplan.kernels.arrays import signed
from spinplan.kernels.compiling.decorators import helper, inline, span
from spinplan.kernels.interface import AnyProblem, AnyTour, refresh
from spinplan.kernels.rearranging import SWAP, Move, copy_into, rearrange
from spinplan.search.running.tracker import NO_MOVES, Tracker, below, count_evaluations, end_iteration, offer
from spinplan.search.tabu.memory import STORED, Memory, product_cell
from spinplan.search.tabu.reaction import escape, react
from spinplan.search.tabu.signatures import signature


@inline
def break_ties(problem: AnyProblem, tour: AnyTour) -> None:
    """Give the ends of all lines a small price, or a search for the least length would see only the longest."""
    if tour.penalty.guide != problem.tie_break:
        tour.penalty.guide = problem.tie_break
        refresh(problem, tour)


@inline
def next_position(problem: AnyProblem, memory: Memory, tracker: Tracker) -> int:
    """Give the position whose turn it is in the sweep, or the size of the sequence when all have had theirs."""
    step = memory.step
    if step.next_position == 0:
        step.drawn = problem.first_free + below(tracker, problem.size - problem.first_free)
    position = max(step.next_position, problem.first_free)
    step.next_position = (position + 1) % (problem.size + 1)
    return signed(position)


@inline
def begin_step(memory: Memory, tracker: Tracker) -> None:
    """Draw the tenure of the moves about to be made."""
    rules, tenure = memory.rules, memory.rules.least_tenure
    if rules.most_tenure > tenure:
        tenure += below(tracker, rules.most_tenure - tenure + 1)
    memory.step.expiry = tracker.counters.iterations + 1 + tenure


@helper
def push_move(problem: AnyProblem, tour: AnyTour, memory: Memory, move: Move) -> None:
    """Make `move` and mark its undoing tabu, in a way that `pop_moves` can take back."""
    kind, start, length, to = move
    old = memory.orders[memory.step.depth]
    memory.step.depth += 1
    copy_into(old, tour.order)
    for k in range(start, start + length):
        memory.moved[old[k]] = memory.step.depth
    if kind == SWAP:
        memory.moved[old[to]] = memory.step.depth
    if kind >= STORED:
        copy_into(tour.order, memory.stored[kind - STORED])
    else:
        rearrange(tour.order, move)
    refresh(problem, tour)
    before = old[problem.size - 1]
    for product in old:
        if tour.places[tour.position[product]].before != before:
            _mark(memory, before, product)
            one, other = product_cell(memory, before, product)
            if memory.rules.is_book and one != other:
                _mark(memory, one, other)
        before = product
    if tour.order[0] != old[0]:
        _mark(memory, old[0], old[0])


@inline
def _mark(memory: Memory, a: int, b: int) -> None:
    mark = memory.marks[memory.step.marks]
    mark[0] = a
    mark[1] = b
    mark[2] = memory.tabu_until[a, b]
    mark[3] = memory.step.depth
    memory.tabu_until[a, b] = memory.step.expiry
    memory.step.marks += 1


@helper
def pop_moves(problem: AnyProblem, tour: AnyTour, memory: Memory, keep: int) -> None:
    """Take back all but the first `keep` moves."""
    step = memory.step
    if step.depth <= keep:
        return
    while step.marks and memory.marks[step.marks - 1, 3] > keep:
        step.marks -= 1
        mark = memory.marks[step.marks]
        memory.tabu_until[mark[0], mark[1]] = mark[2]
    for product in span(0, problem.size):
        memory.moved[product] *= memory.moved[product] <= keep
    step.depth = keep
    copy_into(tour.order, memory.orders[keep])
    refresh(problem, tour)


@inline
def end_step(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker) -> None:
    """Keep the moves that stand, and count the iteration."""
    if memory.step.depth == 0:
        if problem.size < 3:
            tracker.counters.stopped = NO_MOVES
            return
        # Blocks alone, and the one drawn is the whole sequence. Count it, or an evaluation limit would never be met.
        count_evaluations(tracker, 1)
    memory.step.depth = memory.step.marks = memory.step.stored = 0
    memory.moved[:] = 0
    offer(tracker, tour.order, tour.sums.cost - tour.sums.guide)
    end_iteration(tracker, tour.sums.cost - tour.sums.guide)
    reaction = memory.reaction
    if reaction.state.tenure and react(reaction, tracker, signature(memory.keys, tour.order, problem.positional)):
        escape(reaction.state, tracker, tour.order, problem.first_free)
        refresh(problem, tour)
