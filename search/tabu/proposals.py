"""Through these functions, a neighbourhood of the tabu searches can use the operators of order books."""

from collections.abc import Callable

from spinplan.kernels.arrays import signed, unsigned
from spinplan.kernels.compiling.decorators import helper, inline
from spinplan.kernels.orders.pricing import price
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.schedule import Schedule, row_at, slot_at
from spinplan.search.declaring.parameters import Whole
from spinplan.search.running.context import Context
from spinplan.search.running.tracker import Tracker, count_evaluations, uniform
from spinplan.search.tabu.memory import Memory
from spinplan.search.tabu.weighing import begin_move, relink, to_beat, to_beat_at_home, weigh_move

PARAMETERS = {
    "reach": Whole(
        15, least=0, most=10_000, tune=(3, 40), log=True, help="An operator looks up to so many orders to either side."
    )
}


def prepare(context: Context, reach: int) -> int:
    return reach


def scan_with(*operators: Callable[..., bool]) -> Callable[..., None]:
    """Make a scan that weighs the move of one or two operators for each target."""
    first, last, is_pair = operators[0], operators[-1], len(operators) > 1

    @helper
    def scan(problem: BookProblem, tour: Schedule, memory: Memory, tracker: Tracker, position: int, reach: int) -> None:
        order = tour.order[position]
        for target in memory.targets[: memory.step.targets]:
            row = row_at(tour, tour.slot_of[target])
            slot = signed(min(max(tour.slot_of[target] + 1, row.movable), row.stop))  # after any fixed orders
            if first(problem, tour, order, slot, _draw_reach(tracker, reach)):
                weigh_proposal(problem, tour, memory, tracker, order)
            if is_pair and last(problem, tour, order, slot, _draw_reach(tracker, reach)):
                weigh_proposal(problem, tour, memory, tracker, order)

    return scan


@inline
def _draw_reach(tracker: Tracker, most: int) -> int:
    """Draw how far an operator may look, from 0 to `most`. Short reaches are the likelier."""
    draw = uniform(tracker)
    return int((most + 1) * draw * draw)


@helper
def weigh_proposal(problem: BookProblem, tour: Schedule, memory: Memory, tracker: Tracker, order: int) -> None:
    """Weigh the move that an operator has just proposed for `order`, and count that evaluation."""
    count_evaluations(tracker, 1)
    limit = to_beat_at_home(memory) if tour.proposal.edits == 1 else to_beat(memory)
    delta = price(problem, tour, limit)
    if delta < limit:
        _describe_proposal(tour, memory, signed(order))
        weigh_move(problem, tour, memory, tracker, delta)


@inline
def _describe_proposal(tour: Schedule, memory: Memory, order: int) -> None:
    """What moves is the segment that holds the order, and any other that changes line."""
    slot, position = tour.slot_of[order], signed(tour.position[order])
    move = begin_move(memory, tour.order[0], position, signed(1), position)
    move.stays_on_line = tour.proposal.edits == 1
    for edit in tour.edits[: tour.proposal.edits]:
        row, last = tour.rows[edit.line], tour.items[unsigned(edit.kept - 1)]
        filled, is_destination = edit.kept, False
        for part in tour.parts[edit.first : edit.stop]:
            first = tour.items[unsigned(part.start)]
            relink(memory, last, _successor(tour, last), first)
            last = tour.items[unsigned(part.stop - 1)]
            if part.start <= slot < part.stop:
                move.start, move.length = tour.position[first], part.stop - part.start
                move.to, is_destination = row.position + filled - row.first, True
            elif slot_at(tour, part.start).line != edit.line:
                move.other_start, move.other_length = tour.position[first], part.stop - part.start
            filled += part.stop - part.start
        if is_destination and position < row.position:  # what this line has gained, an earlier one has lost
            move.to -= filled - row.stop
        relink(memory, last, _successor(tour, last), _successor(tour, tour.items[unsigned(row.stop - 1)]))


@inline
def _successor(tour: Schedule, item: int) -> int:
    successor: int = tour.places[tour.position[item] + 1].after
    return successor
