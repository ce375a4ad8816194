"""This is all that one thread of a tabu search knows: the tabu list, the moves in hand, and the state of each part.

A move of any kind is described by the changeovers that it replaces, and the product that it puts first.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from spinplan.kernels.arrays import Flags, Record, Structure, new_record, record_type, signed, unsigned
from spinplan.kernels.compiling.decorators import helper, inline, span, spliced
from spinplan.kernels.interface import AnyProblem, AnyTour
from spinplan.search.running.context import Context
from spinplan.search.tabu.log import Log
from spinplan.search.tabu.signatures import make_keys

# A move is made only if there is none of a lower grade.
ADMISSIBLE, STALE, TABU, NO_MOVE = range(4)

_MOVE = record_type(
    delta=np.float64,
    score=np.float64,  # the delta with any penalty
    grade=np.int64,
    has_aspired=np.bool_,
    changeovers=np.int64,
    first=np.int64,
    # The `length` products from position `start` end up at `to`. In an exchange, a second segment moves too.
    start=np.int64,
    length=np.int64,
    to=np.int64,
    other_start=np.int64,
    other_length=np.int64,
    overtakes=np.bool_,  # it is a block that moves towards the end
    stays_on_line=np.bool_,
)
_CHANGEOVER = record_type(origin=np.uint32, old=np.uint32, new=np.uint32)  # `origin` leads to `new` instead of `old`
IN_HAND, CHOSEN = range(2)  # the rows of `Memory.moves`
_LEAST_KEYS = 2**18 - 5  # a prime, so that few of the keys that are hashes fall on one entry

_STEP = record_type(
    # These are of the sweep.
    turn=np.int64,  # so many products have had theirs
    drawn=np.int64,  # the position whose block may move
    has_gain=np.bool_,  # an admissible move that gains has been found
    # These are of the scan in hand.
    is_sweep=np.bool_,
    with_block=np.bool_,
    is_kick=np.bool_,
    targets=np.int64,
    brought=np.int64,
    ended=np.int64,
    # These are of the moves that have been made in this iteration.
    depth=np.int64,
    marks=np.int64,
    tenure=np.int64,
    aspired_at=np.int64,  # the number of the first that is admissible only by aspiration, or 0
    # These last from one iteration to the next.
    extension=np.int64,  # all marks hold so many iterations longer
    progress=np.float64,  # see progress.py
    has_progress=np.bool_,
    progressed_at=np.int64,  # the evaluations at which that was worked out
)
_BROUGHT = record_type(key=np.int64, grade=np.int64)  # the move gets that grade if the attribute is on the tabu list
_MARK = record_type(key=np.int64, was_until=np.int64, depth=np.int64, cost=np.float64)  # the cost before the move


class Moves(Structure):
    """These arrays have a row for each of some moves."""

    def __init__(self, rows: int, size: int) -> None:
        self.facts = np.zeros(rows, _MOVE)
        self.changeovers = np.zeros((rows, size + 1), _CHANGEOVER)


@inline
def copy_move(target: Moves, to: int, source: Moves, row: int) -> None:
    target.facts[to] = source.facts[row]
    for k in span(0, source.facts[row].changeovers):
        target.changeovers[to, k] = source.changeovers[row, k]


@inline
def mover(tour: AnyTour, move: Record, number: int) -> int:
    """Give one of the `move.length + move.other_length` products that a move picks up."""
    position = move.start + number if number < move.length else move.other_start + number - move.length
    return signed(tour.order[unsigned(position)])


class Memory(Structure):
    """The parts in use have the functions that are `called`, and `values` are those of all parameters."""

    def __init__(self, context: Context, called: set[str], values: dict[str, Any], uses: Flags, states: Any) -> None:
        problem, n = context.problem, context.problem.size
        self.step = new_record(_STEP)
        self.uses = uses  # by the number of each part that is compiled in
        self.states = tuple(states)  # of those parts that have one
        # These three may be constants of the memory's variant.
        self.is_aimed = "aim" in called  # whether moves lead only to the `targets`
        self.is_watched = bool(values["watch"])
        self.shuns_idle_moves = "describe" in called and problem.movable < n
        # These are the rules of the loop.
        self.chain_depth = int(values["chain_depth"])
        self.picks = "pick" in called  # a part picks the products that get a turn
        # If all products compete in one sweep, a move of two need be tried for only one of them.
        self.pairs_once = not self.picks and "note" not in called
        # No move leads from below this cost to above it, since the few that are picked may have no better one.
        self.dearest = float(context.dearest_on_time if self.picks else np.inf)
        # Under this rule, a move that gains nothing is idle unless it takes an order to another line.
        self.must_change_line = bool(self.shuns_idle_moves and values["must_change_line"] and n - problem.movable > 1)
        # These are of the moves that are weighed.
        self.targets = np.arange(n, dtype=np.uint32)  # the product whose turn it is may come to follow one of these
        self.moves = Moves(2, n)
        self.move: Record = self.moves.facts[IN_HAND]
        self.choice: Record = self.moves.facts[CHOSEN]  # the best move seen: by grade, then by score
        self.choice.grade = NO_MOVE
        attributes = 4 * n + 8  # of one move, at most
        self.brought = np.zeros(attributes, _BROUGHT)  # the attributes that the move in hand brings about
        self.ended = np.zeros(attributes, np.int64)  # and the keys of those that it ends
        # These are of the moves that are made.
        self.tabu_until = np.zeros(count_keys(problem), np.int64)  # the last iteration in which each key is tabu
        self.marks = np.zeros(self.chain_depth * attributes, _MARK)  # what this iteration has set in `tabu_until`
        self.moved = np.zeros(n, np.int64)  # by product: which move of this iteration, from 1, has moved it; else 0
        self.orders = np.zeros((self.chain_depth, n), np.uint32)  # the sequence before each move
        self.trial = np.zeros(n, np.uint32)  # where a neighbourhood may build a sequence, for `weigh_trial`
        self.outcome = np.zeros(n, np.uint32)  # see `write_outcome`
        self.jumps = np.zeros(n, np.int64)  # its workspace
        self.keys = make_keys(problem)  # see signatures.py
        self.log = Log(self.is_watched)


def count_keys(problem: AnyProblem) -> int:
    """Give the length of the tabu list, which has room for all pairs of items, and in an order book of products."""
    return max(problem.size**2 * (1 + (problem.movable < problem.size)), _LEAST_KEYS)


@spliced
def changeovers(memory: Memory) -> NDArray[Any]:
    """Give the changeovers that the move in hand replaces. Each has the products `origin`, `old` and `new`."""
    return memory.moves.changeovers[IN_HAND, : memory.move.changeovers]


@helper
def write_outcome(tour: AnyTour, memory: Memory) -> None:
    """Write the sequence that the move in hand gives to `memory.outcome`."""
    jumps, last = memory.jumps, len(tour.order) - 1
    jumps[last] = -last - 1
    for changeover in changeovers(memory):
        origin = signed(tour.position[changeover.origin])
        jumps[origin] = signed(tour.position[changeover.new]) - origin - 1
    position = signed(tour.position[memory.move.first])
    for filled in span(0, len(jumps)):
        memory.outcome[filled] = tour.order[unsigned(position)]
        jump = jumps[unsigned(position)]
        if jump:
            jumps[unsigned(position)] = 0
            position += jump
        position += 1


@inline
def brings(memory: Memory, key: int, grade: int = TABU) -> None:
    """Note that the move in hand brings about the attribute with this key, which is any whole number."""
    step = memory.step
    if step.brought == len(memory.brought):
        raise ValueError("a move may bring about at most four attributes for each product")
    attribute = memory.brought[unsigned(step.brought)]
    attribute.key, attribute.grade = _entry(memory, key), grade
    step.brought += 1


@inline
def ends(memory: Memory, key: int) -> None:
    """Note that the move in hand ends the attribute with this key. If it is made, that becomes tabu."""
    step = memory.step
    if step.ended == len(memory.ended):
        raise ValueError("a move may end at most four attributes for each product")
    memory.ended[unsigned(step.ended)] = _entry(memory, key)
    step.ended += 1


@inline
def _entry(memory: Memory, key: int) -> int:
    entries = len(memory.tabu_until)
    return key if 0 <= key < entries else key % entries


@inline
def must_stay(problem: AnyProblem, memory: Memory, product: int) -> bool:
    """Tell whether an item has moved in this iteration already, or is the marker of a line."""
    return bool(memory.moved[product] > 0 or product >= problem.movable)
