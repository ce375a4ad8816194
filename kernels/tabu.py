"""The tabu memory, and choosing the best admissible move.

A move's attributes are the changeovers that it makes and, where position matters, the product
that it puts first. Those that it ends are tabu for `tenure` iterations: no move may bring any
of them back, unless it beats the best order so far.
"""

from typing import NamedTuple

import numpy as np

from spinplan.kernels.deltas import Rewiring, cuts_of, exchange_rewiring, swap_rewiring
from spinplan.kernels.jit import helper, inline
from spinplan.kernels.moves import BLOCK, NO_MOVE, SWAP, Move, apply_move, rearrange
from spinplan.kernels.problem import Problem
from spinplan.kernels.reference import by_reference
from spinplan.kernels.scans import block_deltas, place_after, swap_deltas
from spinplan.kernels.tour import Tour
from spinplan.kernels.types import Flags, Integers, Record, new_record, record_type, signed
from spinplan.kernels.walk import Walk, below, is_lower

_RULES = record_type(
    least_tenure=np.int64,
    most_tenure=np.int64,
    inserts=np.bool_,
    swaps=np.bool_,
    blocks=np.bool_,
    aspiration=np.bool_,
    chain_depth=np.int64,
)
_STEP = record_type(next_position=np.int64, drawn=np.int64, expiry=np.int64, links=np.int64)
_CHOICE = record_type(delta=np.float64, tabu=np.bool_, kind=np.int64, start=np.int64, length=np.int64, to=np.int64)
_ATTRIBUTES = 5  # four changeovers and the first product


@by_reference
class Memory(NamedTuple):
    rules: Record
    step: Record  # how far the iteration in hand has come, and until when its marks hold
    choice: Record  # the best move seen: admissible before tabu, then by delta
    tabu_until: Integers  # (n, n) last tabu iteration of each changeover; [x, x] of x being first
    moved: Flags  # (n,) by product, within the step in hand
    links: Integers  # (chain_depth, 4) the step's moves
    overwritten: Integers  # (chain_depth, 5, 3) each link's cells of `tabu_until`, and their old values


def make_memory(n: int, **rules: int) -> Memory:
    depth = rules["chain_depth"]
    return Memory(
        new_record(_RULES, **rules),
        new_record(_STEP),
        new_record(_CHOICE, delta=np.inf, tabu=True),
        np.zeros((n, n), np.int64),
        np.zeros(n, np.bool_),
        np.zeros((depth, 4), np.int64),
        np.zeros((depth, _ATTRIBUTES, 3), np.int64),
    )


@inline
def clear_choice(memory: Memory) -> None:
    memory.choice.delta, memory.choice.tabu, memory.choice.kind = np.inf, True, NO_MOVE


@inline
def chosen(memory: Memory) -> Move:
    choice = memory.choice
    return choice.kind, choice.start, choice.length, choice.to


@helper
def _effects(tour: Tour, move: Move) -> tuple[Rewiring, int]:
    """The move's changeovers, and the product that is first after it."""
    kind, start, length, to = move
    i, j, k = cuts_of(start, length, to)
    if kind == SWAP and k - i > 2:
        return swap_rewiring(tour, i, k - 1), tour.order[k - 1 if i == 0 else 0]
    return exchange_rewiring(tour, i, j, k), tour.order[j if i == 0 else 0]


@helper
def is_tabu(problem: Problem, tour: Tour, memory: Memory, move: Move, iteration: int) -> bool:
    (products, old, new), first = _effects(tour, move)
    for k in range(4):
        if new[k] != old[k] and memory.tabu_until[products[k], new[k]] >= iteration:
            return True
    return bool(problem.positional and first != tour.order[0] and memory.tabu_until[first, first] >= iteration)


@inline
def begin_step(memory: Memory, walk: Walk) -> None:
    """Draw the tenure of the moves about to be made."""
    rules, tenure = memory.rules, memory.rules.least_tenure
    if rules.most_tenure > tenure:
        tenure += below(walk.progress, rules.most_tenure - tenure + 1)
    memory.step.expiry = walk.progress.iterations + 1 + tenure


@helper
def push_link(problem: Problem, tour: Tour, memory: Memory, move: Move) -> None:
    """Make `move` and mark its undoing tabu, in a way that `pop_links` can take back."""
    link = memory.step.links
    memory.step.links += 1
    (products, old, new), first = _effects(tour, move)
    for k in range(_ATTRIBUTES):
        if k < 4:
            a, b, ends = products[k], old[k], new[k] != old[k]
            memory.links[link, k] = move[k]
        else:
            a, b, ends = tour.order[0], tour.order[0], first != tour.order[0]
        cell = memory.overwritten[link, k]
        cell[0], cell[1], cell[2] = a, b, memory.tabu_until[a, b]
        if ends:
            memory.tabu_until[a, b] = memory.step.expiry
    _flag_movers(tour, memory, move, True)
    apply_move(problem, tour, move)


@helper
def pop_links(tour: Tour, memory: Memory, keep: int) -> None:
    """Take back all but the first `keep` links. The tour then needs a refresh."""
    while memory.step.links > keep:
        memory.step.links -= 1
        link = memory.step.links
        for k in range(_ATTRIBUTES - 1, -1, -1):
            cell = memory.overwritten[link, k]
            memory.tabu_until[cell[0], cell[1]] = cell[2]
        made = memory.links[link]
        rearrange(tour.order, (made[0], made[3], made[2], made[1]))
        _flag_movers(tour, memory, (made[0], made[1], made[2], made[3]), False)


@inline
def _flag_movers(tour: Tour, memory: Memory, move: Move, moved: bool) -> None:
    kind, start, length, to = move
    for k in range(start, start + length):
        memory.moved[tour.order[k]] = moved
    if kind == SWAP:
        memory.moved[tour.order[to]] = moved


@helper
def block_around(problem: Problem, tour: Tour, memory: Memory, position: int) -> tuple[int, int]:
    """(start, length) of the longest run around `position` with no changeover dearer than the mean.

    It takes in no pinned product, and none that has moved in this step.
    """
    n, gaps, cost, total = problem.size, tour.gaps, problem.changeover_cost, 0.0
    for g in range(n):
        total += cost[gaps[g].before, gaps[g].after]
    start, stop = position, position + 1
    while start > problem.first_free and n * cost[gaps[start].before, gaps[start].after] <= total:
        if memory.moved[gaps[start].before]:
            break
        start -= 1
    while stop < n and n * cost[gaps[stop].before, gaps[stop].after] <= total:
        if memory.moved[gaps[stop].after]:
            break
        stop += 1
    return start, stop - start


@helper
def consider(
    problem: Problem, tour: Tour, memory: Memory, walk: Walk, kind: int, start: int, length: int, lowest: int
) -> None:
    """Improve `memory.choice` by the moves of one block, or its swaps with the products from `lowest` on."""
    n, choice, progress = problem.size, memory.choice, walk.progress
    threshold = np.inf if choice.tabu else choice.delta
    if kind == BLOCK:
        progress.evaluations += n - problem.first_free - length
        promising = block_deltas(problem, tour, start, length, threshold)
    else:
        progress.evaluations += n - lowest - (tour.order[start] >= lowest)
        promising = swap_deltas(problem, tour, start, lowest, threshold)
    if not promising:
        return
    for z in range(lowest, n + (kind == BLOCK)):
        delta = tour.deltas[z]
        if delta >= threshold or (kind == SWAP and memory.moved[z]):
            continue
        to = place_after(tour, z, start, length) if kind == BLOCK else signed(tour.position[z])
        tabu = is_tabu(problem, tour, memory, (kind, start, length, to), progress.iterations + 1)
        if tabu and memory.rules.aspiration and is_lower(tour.sums.cost + delta, progress.best_cost):
            tabu = False
        if not tabu or (choice.tabu and delta < choice.delta):
            choice.delta, choice.tabu = delta, tabu
            choice.kind, choice.start, choice.length, choice.to = kind, start, length, to
            threshold = np.inf if tabu else delta


@helper
def consider_product(
    problem: Problem, tour: Tour, memory: Memory, walk: Walk, position: int, lowest: int, with_block: bool
) -> None:
    """`consider` the inserts and swaps of the product at `position`, and perhaps its block's moves."""
    rules = memory.rules
    if rules.inserts:
        consider(problem, tour, memory, walk, BLOCK, position, 1, 0)
    if rules.swaps:
        consider(problem, tour, memory, walk, SWAP, position, 1, lowest)
    if rules.blocks and with_block:
        start, length = block_around(problem, tour, memory, position)
        if length > 1 or not rules.inserts:
            consider(problem, tour, memory, walk, BLOCK, start, length, 0)
