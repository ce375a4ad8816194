"""The tabu memory, and choosing the best admissible move.

A move's attributes are the changeovers that it makes and, where position matters, the product
that it puts first. Those that it ends are tabu for `tenure` iterations: no move may bring any
of them back, unless it beats the best order so far.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from spinplan.kernels.arrays import Flags, Integers, Products, Record, new_record, record_type
from spinplan.kernels.compiling.by_reference import by_reference
from spinplan.kernels.compiling.decorators import helper, inline
from spinplan.kernels.interface import AnyProblem, AnyTour
from spinplan.kernels.rearranging import NO_MOVE, REVERSE, SWAP, Move, cuts_of
from spinplan.kernels.rewiring import exchange_rewiring, swap_rewiring
from spinplan.search.tracker import Tracker, is_lower

# The kind of a move that its neighbourhood makes by itself is this plus the neighbourhood's number.
FIRST_OWN_KIND = REVERSE + 1

_RULES = record_type(least_tenure=np.int64, most_tenure=np.int64, aspiration=np.bool_, chain_depth=np.int64)
_STEP = record_type(
    next_position=np.int64,  # how far the iteration in hand has come
    drawn=np.int64,  # the position whose block may move
    expiry=np.int64,  # the last iteration in which its marks hold
    links=np.int64,  # the moves that it has made
    marks=np.int64,
    # Of the scan in hand:
    neighbourhood=np.int64,
    is_sweep=np.bool_,  # every product gets its turn, so a move of two need be tried for only one of them
    with_block=np.bool_,
)
_CHOICE = record_type(delta=np.float64, tabu=np.bool_, kind=np.int64, start=np.int64, length=np.int64, to=np.int64)


@by_reference
class Memory(NamedTuple):
    rules: Record
    uses: Flags  # by neighbourhood
    step: Record
    choice: Record  # the best move seen: admissible before tabu, then by delta
    tabu_until: Integers  # (n, n) last tabu iteration of each changeover; [x, x] of x being first
    moved: Integers  # (n,) the number of the link in this step, from 1, that has moved each product; else 0
    orders: Products  # (chain_depth, n) the order before each link
    marks: Integers  # (.., 4) each cell of `tabu_until` that this step has set, its old value, and the link
    trial: Products  # (n,) where a neighbourhood may build an order, for `weigh_trial`


def make_memory(n: int, uses: Sequence[bool], **rules: int) -> Memory:
    depth = rules["chain_depth"]
    return Memory(
        rules=new_record(_RULES, **rules),
        uses=np.array(uses, np.bool_),
        step=new_record(_STEP),
        choice=new_record(_CHOICE, delta=np.inf, tabu=True),
        tabu_until=np.zeros((n, n), np.int64),
        moved=np.zeros(n, np.int64),
        orders=np.zeros((depth, n), np.uint32),
        marks=np.zeros((depth * (n + 1), 4), np.int64),
        trial=np.zeros(n, np.uint32),
    )


@inline
def is_fixed(problem: AnyProblem, memory: Memory, product: int) -> bool:
    """Whether it has moved in this step already, or is the marker of a line."""
    return bool(memory.moved[product] > 0 or product >= problem.movable)


@inline
def clear_choice(memory: Memory) -> None:
    memory.choice.delta, memory.choice.tabu, memory.choice.kind = np.inf, True, NO_MOVE


@inline
def chosen(memory: Memory) -> Move:
    choice = memory.choice
    return choice.kind, choice.start, choice.length, choice.to


@inline
def to_beat(memory: Memory) -> float:
    """A move whose delta is not below this cannot be chosen."""
    return np.inf if memory.choice.tabu else float(memory.choice.delta)


@helper
def weigh(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, move: Move, delta: float) -> None:
    """Choose a block move or a swap whose `delta` is below `to_beat`, unless it is tabu and a better one is known."""
    kind, start, length, to = move
    i, j, k = cuts_of(start, length, to)
    if kind == SWAP and k - i > 2:
        (products, old, new), first = swap_rewiring(tour, i, k - 1), tour.order[k - 1 if i == 0 else 0]
    else:
        (products, old, new), first = exchange_rewiring(tour, i, j, k), tour.order[j if i == 0 else 0]
    until = memory.tabu_until[first, first] if problem.positional and first != tour.order[0] else 0
    for k in range(4):
        if new[k] != old[k]:
            until = max(until, memory.tabu_until[products[k], new[k]])
    _choose(tour, memory, tracker, move, delta, until)


@helper
def weigh_trial(
    problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, start: int, length: int, to: int, delta: float
) -> None:
    """As `weigh`, for any other move. `memory.trial` holds the order that it gives.

    It moves the `length` products from position `start`, and they end up at position `to`.
    """
    trial, first = memory.trial, memory.trial[0]
    until = memory.tabu_until[first, first] if problem.positional and first != tour.order[0] else 0
    for k in range(problem.size):
        a, b = trial[k - 1], trial[k]
        if tour.gaps[tour.position[b]].before != a:
            until = max(until, memory.tabu_until[a, b])
    _choose(tour, memory, tracker, (FIRST_OWN_KIND + memory.step.neighbourhood, start, length, to), delta, until)


@inline
def _choose(tour: AnyTour, memory: Memory, tracker: Tracker, move: Move, delta: float, tabu_until: int) -> None:
    choice, tabu = memory.choice, tabu_until > tracker.counters.iterations
    if tabu and memory.rules.aspiration and is_lower(tour.sums.cost + delta, tracker.counters.best_cost):
        tabu = False
    if delta < to_beat(memory) and (not tabu or (choice.tabu and delta < choice.delta)):
        choice.delta, choice.tabu = delta, tabu
        choice.kind, choice.start, choice.length, choice.to = move
