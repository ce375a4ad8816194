"""This is all that one thread of a tabu search knows: the tabu list, the step in hand, and the state of each part."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from spinplan.kernels.arrays import Flags, Integers, Products, Record, new_record, record_type, signed, unsigned
from spinplan.kernels.compiling.by_reference import by_reference
from spinplan.kernels.compiling.decorators import helper, inline, span, spliced
from spinplan.kernels.interface import AnyProblem, AnyTour
from spinplan.search.tabu.log import Log, make_log
from spinplan.search.tabu.moves import NO_MOVE, TABU, Moves, make_moves
from spinplan.search.tabu.signatures import make_keys

IN_HAND, CHOSEN = range(2)  # the rows of `Memory.moves`
_LEAST_KEYS = 2**18 - 5  # a prime, so that few of the keys that are hashes fall on one entry

_RULES = record_type(
    chain_depth=np.int64,
    picks=np.bool_,  # a part picks the products that get a turn
    dearest=np.float64,  # no move leads from below this cost to above it
    pairs_once=np.bool_,  # all products compete in one sweep, so a move of two need be tried for only one of them
    must_change_line=np.bool_,  # or a move that gains nothing is idle
)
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


@by_reference
class Memory(NamedTuple):
    rules: Record
    step: Record
    uses: Flags  # by the number of each part that is compiled in
    states: tuple[Any, ...]  # of those parts that have one
    # These three are constants of the memory's variant.
    is_aimed: bool  # whether moves lead only to the `targets`
    is_watched: bool
    shuns_idle_moves: bool  # which it does in an order book
    # These are of the moves that are weighed.
    targets: Products  # the product whose turn it is may come to follow one of these
    moves: Moves
    move: Record  # the move in hand
    choice: Record  # the best move seen: by grade, then by score
    brought: NDArray[Any]  # the attributes that the move in hand brings about
    ended: Integers  # and the keys of those that it ends
    # These are of the moves that are made.
    tabu_until: Integers  # the last iteration in which each attribute is tabu, by its key
    marks: NDArray[Any]  # the entries of `tabu_until` that this iteration has set
    moved: Integers  # (n,) the number of the move in this iteration, from 1, that has moved each product; else 0
    orders: Products  # (chain_depth, n) the sequence before each move
    trial: Products  # (n,) where a neighbourhood may build a sequence, for `weigh_trial`
    outcome: Products  # (n,) see `write_outcome`
    jumps: Integers  # its workspace
    keys: Integers  # see signatures.py
    log: Log


def make_memory(problem: AnyProblem, is_watched: bool, **rules: Any) -> dict[str, Any]:
    """Give the fields of a memory that do not depend on the parts."""
    n, depth = problem.size, rules["chain_depth"]
    moves = make_moves(2, n)
    moves.facts[CHOSEN]["grade"] = NO_MOVE
    attributes = 4 * n + 8  # of one move, at most
    return {
        "rules": new_record(_RULES, **rules),
        "step": new_record(_STEP),
        "targets": np.arange(n, dtype=np.uint32),
        "moves": moves,
        "move": moves.facts[IN_HAND],
        "choice": moves.facts[CHOSEN],
        "brought": np.zeros(attributes, _BROUGHT),
        "ended": np.zeros(attributes, np.int64),
        "tabu_until": np.zeros(count_keys(problem), np.int64),
        "marks": np.zeros(depth * attributes, _MARK),
        "moved": np.zeros(n, np.int64),
        "orders": np.zeros((depth, n), np.uint32),
        "trial": np.zeros(n, np.uint32),
        "outcome": np.zeros(n, np.uint32),
        "jumps": np.zeros(n, np.int64),
        "keys": make_keys(problem),
        "log": make_log(is_watched),
    }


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
