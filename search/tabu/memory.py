"""The tabu memory is kept here, and the best admissible move is chosen.

A move's attributes are the changeovers that it makes and, where position matters, the product
that it puts first. Those that it ends are tabu for `tenure` iterations: no move may bring any
of them back, unless it beats the best sequence so far.

In an order book those are pairs of orders, which is not enough: orders of one product stand in for one another, and
many moves cost next to nothing, so the search could shuffle orders for ever. There a move is also *stale* if it

- joins two products that a recent move has parted, or
- gains nothing, and changes no changeover, or no cost, or (where there are several lines) no order's line.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from spinplan.kernels.arrays import Flags, Integers, Products, Record, new_record, record_type, signed
from spinplan.kernels.compiling.by_reference import by_reference
from spinplan.kernels.compiling.decorators import helper, inline
from spinplan.kernels.interface import AnyProblem, AnyTour, line_at
from spinplan.kernels.rearranging import NO_MOVE, REVERSE, SWAP, Move, copy_into, cuts_of
from spinplan.kernels.rewiring import exchange_rewiring, swap_rewiring
from spinplan.search.running.tracker import Tracker, is_lower
from spinplan.search.tabu.reaction import Reaction, make_reaction
from spinplan.search.tabu.signatures import changeover_key, make_keys

# The kind of a move that leads to a stored sequence is this plus its row of `Memory.stored`.
STORED = REVERSE + 1
# A move is made only if there is none of a lower grade.
ADMISSIBLE, STALE, TABU = range(3)

_RULES = record_type(
    least_tenure=np.int64, most_tenure=np.int64, aspiration=np.bool_, chain_depth=np.int64, is_book=np.bool_
)
_STEP = record_type(
    next_position=np.int64,  # how far the iteration in hand has come
    drawn=np.int64,  # the position whose block may move
    expiry=np.int64,  # the last iteration in which its marks hold
    depth=np.int64,  # the moves that it has made
    marks=np.int64,
    stored=np.int64,  # the rows of `Memory.stored` that it has filled
    # These are of the scan in hand.
    is_sweep=np.bool_,  # every product gets its turn, so a move of two need be tried for only one of them
    with_block=np.bool_,
)
_CHOICE = record_type(delta=np.float64, grade=np.int64, kind=np.int64, start=np.int64, length=np.int64, to=np.int64)
# What the changeovers of the move in hand come to.
_MADE = record_type(tabu_until=np.int64, stale_until=np.int64, signature=np.int64)


@by_reference
class Memory(NamedTuple):
    rules: Record
    uses: Flags  # by neighbourhood
    step: Record
    choice: Record  # the best move seen: by grade, then by delta
    made: Record
    reaction: Reaction
    product_row: Integers  # (n,) in an order book, the row of `tabu_until` for each order's product, from n on
    keys: Integers
    tabu_until: Integers  # last tabu iteration of each changeover; [x, x] of x being first
    moved: Integers  # (n,) the number of the move in this step, from 1, that has moved each product; else 0
    orders: Products  # (chain_depth, n) the sequence before each move
    marks: Integers  # (.., 4) each cell of `tabu_until` that this step has set, its old value, and the move
    trial: Products  # (n,) where a neighbourhood may build a sequence, for `weigh_trial`
    stored: Products  # (.., n) those of these sequences that were chosen in this step


def make_memory(problem: AnyProblem, uses: Sequence[bool], is_reactive: bool, stored: int, **rules: int) -> Memory:
    n = problem.size
    depth = rules["chain_depth"]
    is_book = problem.movable < n
    products = np.arange(n)  # a marker counts as a product of its own
    if is_book:
        products[: problem.movable] = n + problem.product[: problem.movable]  # type: ignore[union-attr]
        products = np.unique(products, return_inverse=True)[1]
    rows = n + int(products.max()) + 1 if is_book else n
    return Memory(
        rules=new_record(_RULES, is_book=is_book, **rules),
        uses=np.array(uses, np.bool_),
        step=new_record(_STEP),
        choice=new_record(_CHOICE, delta=np.inf, grade=TABU),
        made=new_record(_MADE),
        reaction=make_reaction(problem.movable, is_reactive),
        product_row=n + products,
        keys=make_keys(products),
        tabu_until=np.zeros((rows, rows), np.int64),
        moved=np.zeros(n, np.int64),
        orders=np.zeros((depth, n), np.uint32),
        marks=np.zeros((depth * (2 * n + 1), 4), np.int64),
        trial=np.zeros(n, np.uint32),
        stored=np.zeros((stored, n), np.uint32),
    )


@inline
def must_stay(problem: AnyProblem, memory: Memory, product: int) -> bool:
    """Tell whether an item has moved in this step already, or is the marker of a line."""
    return bool(memory.moved[product] > 0 or product >= problem.movable)


@inline
def product_cell(memory: Memory, a: int, b: int) -> tuple[int, int]:
    """Give the cell of `tabu_until` for the products of two orders, whichever comes first."""
    one, other = memory.product_row[a], memory.product_row[b]
    return min(one, other), max(one, other)


@inline
def clear_choice(memory: Memory) -> None:
    memory.step.stored += memory.choice.kind >= STORED  # filter-and-fan may come back to it
    memory.choice.delta = np.inf
    memory.choice.grade = TABU
    memory.choice.kind = NO_MOVE


@inline
def chosen(memory: Memory) -> Move:
    choice = memory.choice
    return choice.kind, choice.start, choice.length, choice.to


@inline
def to_beat(memory: Memory) -> float:
    """A move whose delta is not below this cannot be chosen."""
    return float(memory.choice.delta) if memory.choice.grade == ADMISSIBLE else np.inf


@inline
def to_beat_at_home(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker) -> float:
    """Give the delta to beat for a move that stays on its line.

    With other lines, it is stale unless it gains or aspires.
    """
    if memory.choice.grade != ADMISSIBLE or not _has_lines(problem):
        return to_beat(memory)
    return float(min(to_beat(memory), max(tracker.counters.best_cost - tour.sums.cost, 0.0)))


@inline
def _has_lines(problem: AnyProblem) -> bool:
    return problem.size - problem.movable > 1


@helper
def weigh(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, move: Move, delta: float) -> None:
    """Choose a block move or a swap whose `delta` is below `to_beat`, unless it is tabu and a better one is known."""
    kind, start, length, to = move
    i, j, k = cuts_of(start, length, to)
    if kind == SWAP and k - i > 2:
        (products, old, new), first = swap_rewiring(tour, i, k - 1), tour.order[k - 1 if i == 0 else 0]
    else:
        (products, old, new), first = exchange_rewiring(tour, i, j, k), tour.order[j if i == 0 else 0]
    _note_first(problem, tour, memory, first)
    for k in range(4):
        if new[k] != old[k]:
            _note_changeover(memory, products[k], old[k], new[k])
    _choose(problem, tour, memory, tracker, move, delta)


@helper
def weigh_trial(
    problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, start: int, length: int, to: int, delta: float
) -> None:
    """Weigh a move of any kind. `memory.trial` holds the sequence that it gives.

    It moves the `length` products from position `start`, and they end up at position `to`.
    """
    trial = memory.trial
    _note_first(problem, tour, memory, trial[0])
    for k in range(problem.size):
        old = tour.places[tour.position[trial[k - 1]] + 1].after
        if trial[k] != old:
            _note_changeover(memory, trial[k - 1], old, trial[k])
    move = STORED + memory.step.stored, signed(start), signed(length), signed(to)
    if _choose(problem, tour, memory, tracker, move, delta):
        copy_into(memory.stored[memory.step.stored], trial)


@inline
def _note_first(problem: AnyProblem, tour: AnyTour, memory: Memory, first: int) -> None:
    """Begin `memory.made` for a move that puts `first` in front."""
    made = memory.made
    made.tabu_until = memory.tabu_until[first, first] if problem.positional and first != tour.order[0] else 0
    made.stale_until = made.signature = 0


@inline
def _note_changeover(memory: Memory, origin: int, old: int, new: int) -> None:
    """Note that the move has `origin` lead to `new` instead of `old`."""
    made = memory.made
    made.tabu_until = max(made.tabu_until, memory.tabu_until[origin, new])
    if memory.rules.is_book:
        made.stale_until = max(made.stale_until, memory.tabu_until[product_cell(memory, origin, new)])
        made.signature += changeover_key(memory.keys, origin, new) - changeover_key(memory.keys, origin, old)


@inline
def _choose(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, move: Move, delta: float) -> bool:
    choice = memory.choice
    grade = _grade(problem, tour, memory, tracker, move, delta)
    is_better = bool(grade < choice.grade or (grade == choice.grade and delta < choice.delta))
    if is_better:
        choice.delta, choice.grade = delta, grade
        choice.kind, choice.start, choice.length, choice.to = move
    return is_better


@inline
def _grade(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, move: Move, delta: float) -> int:
    made = memory.made
    before = tour.sums.cost
    after = before + delta
    if memory.rules.aspiration and is_lower(after, tracker.counters.best_cost):
        return ADMISSIBLE
    # A reactive tenure counts from here, so that a change of it acts on the marks that stand. A mark of 0 is none.
    now = max(tracker.counters.iterations - int(memory.reaction.state.tenure + 0.5), 0)
    if made.tabu_until > now:
        return TABU
    if made.stale_until > now:
        return STALE
    if not memory.rules.is_book or is_lower(after, before):
        return ADMISSIBLE
    if made.signature == 0 or not is_lower(before, after):
        return STALE
    i, _, k = cuts_of(move[1], move[2], move[3])
    return (
        STALE if _has_lines(problem) and line_at(problem, tour, i - 1) == line_at(problem, tour, k - 1) else ADMISSIBLE
    )
