"""A neighbourhood describes a move and weighs it. These functions grade it, and choose it if it is the best so far.

A move is *tabu* if it brings about an attribute that a recent move has ended, unless it aspires. In an order book that
is not enough: orders of one product stand in for one another, and many moves cost next to nothing, so the search
could shuffle orders for ever. There a move that gains nothing is *idle* if it also changes no changeover, or no cost,
or (under `must_change_line`) no order's line. An idle move is stale, whatever the parts say.
"""

import numpy as np

from spinplan.kernels.arrays import Record, signed, unsigned
from spinplan.kernels.compiling.decorators import helper, inline, span
from spinplan.kernels.interface import AnyProblem, AnyTour, exact_delta, line_at
from spinplan.kernels.rearranging import BLOCK, SWAP, Move, cuts_of
from spinplan.kernels.rewiring import exchange_rewiring, swap_rewiring
from spinplan.search.running.tracker import Tracker, is_lower
from spinplan.search.tabu import hooks
from spinplan.search.tabu.memory import ADMISSIBLE, CHOSEN, IN_HAND, NO_MOVE, STALE, Memory, changeovers, copy_move
from spinplan.search.tabu.signatures import changeover_key


@inline
def clear_choice(memory: Memory) -> None:
    memory.choice.score = np.inf
    memory.choice.grade = NO_MOVE


@inline
def to_beat(memory: Memory) -> float:
    """A move whose delta is not below this cannot be chosen. That holds for all parts, as no penalty is negative."""
    prunes = memory.choice.grade == ADMISSIBLE and not (memory.is_watched and memory.log.state.is_counting)
    return float(memory.choice.score) if prunes else np.inf


@inline
def to_beat_at_home(memory: Memory) -> float:
    """Give the delta to beat for a move that stays on its line, which may be idle unless it gains."""
    threshold = to_beat(memory)
    return min(threshold, 0.0) if threshold < np.inf and memory.must_change_line else threshold


@inline
def begin_move(memory: Memory, first: int, start: int, length: int, to: int) -> Record:
    """Begin to describe a move that puts `first` in front, and takes the `length` products from `start` to `to`."""
    move = memory.move
    move.first, move.start, move.length, move.to = first, start, length, to
    move.changeovers = move.other_length = 0
    move.overtakes = False
    return move


@inline
def relink(memory: Memory, origin: int, old: int, new: int) -> None:
    """Note that the move in hand has `origin` lead to `new` instead of `old`, if those differ."""
    changeover = memory.moves.changeovers[IN_HAND, unsigned(memory.move.changeovers)]
    changeover.origin, changeover.old, changeover.new = origin, old, new
    memory.move.changeovers += new != old


@inline
def weigh_entry(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, move: Move, entry: int) -> None:
    """Weigh the move of one entry of a scan, and cross that out. Most are spared if the least entry comes first."""
    threshold = to_beat(memory)
    delta = exact_delta(problem, tour, move, tour.deltas[entry], threshold, to_beat_at_home(memory))
    tour.deltas[entry] = np.inf
    if delta < threshold:
        weigh(problem, tour, memory, tracker, move, delta)


@helper
def weigh(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, move: Move, delta: float) -> None:
    """Weigh a block move or a swap whose `delta` is below `to_beat`."""
    kind, start, length, to = move
    i, j, k = cuts_of(start, length, to)
    if kind == SWAP and k - i > 2:
        (products, old, new), first = swap_rewiring(tour, i, k - 1), tour.order[k - 1 if i == 0 else 0]
    else:
        (products, old, new), first = exchange_rewiring(tour, i, j, k), tour.order[j if i == 0 else 0]
    facts = begin_move(memory, first, start, length, to)
    facts.other_start, facts.other_length = to, kind == SWAP
    facts.overtakes = kind == BLOCK and to > start
    facts.stays_on_line = line_at(problem, tour, i - 1) == line_at(problem, tour, k - 1)
    for number in range(4):
        relink(memory, products[number], old[number], new[number])
    weigh_move(problem, tour, memory, tracker, delta)


@helper
def weigh_trial(
    problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, start: int, length: int, to: int, delta: float
) -> None:
    """Weigh a move of any kind. `memory.trial` holds the sequence that it gives.

    It moves the `length` products from position `start`, and they end up at position `to`.
    """
    trial = memory.trial
    move = begin_move(memory, trial[0], signed(start), signed(length), signed(to))
    i, _, k = cuts_of(move.start, move.length, move.to)
    move.stays_on_line = line_at(problem, tour, i - 1) == line_at(problem, tour, k - 1)
    for k in range(problem.size):
        relink(memory, trial[k - 1], tour.places[tour.position[trial[k - 1]] + 1].after, trial[k])
    weigh_move(problem, tour, memory, tracker, delta)


@helper
def weigh_move(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, delta: float) -> None:
    """Grade the move in hand, and choose it if no better one is known."""
    move, choice, step = memory.move, memory.choice, memory.step
    is_void = move.changeovers == 0 and (move.first == tour.order[0] or not problem.positional)
    if is_void or tour.sums.cost < memory.dearest <= tour.sums.cost + delta:
        move.grade = NO_MOVE
        return
    move.delta = delta
    step.brought = step.ended = 0
    hooks.describe(problem, tour, memory, tracker)
    move.grade = ADMISSIBLE
    for number in span(0, step.brought):
        attribute = memory.brought[number]
        if is_tabu(memory, tracker, attribute.key):
            move.grade = max(move.grade, attribute.grade)
    move.has_aspired = move.grade != ADMISSIBLE and hooks.aspires(problem, tour, memory, tracker)
    if move.has_aspired:
        move.grade = ADMISSIBLE
    if memory.is_watched and memory.log.state.is_counting:
        row = memory.log.rows[memory.log.state.row]
        row.counted += 1
        row.tabu += move.grade != ADMISSIBLE
    gains = is_lower(tour.sums.cost + delta, tour.sums.cost)
    if memory.shuns_idle_moves and move.grade == ADMISSIBLE and not gains and _is_idle(tour, memory):
        move.grade = STALE
    penalty = hooks.penalty(problem, tour, memory, tracker)
    if not penalty >= 0:
        raise ValueError("a penalty must be a number from 0 up; to favour some moves, charge all the others")
    move.score = delta + penalty
    step.has_gain |= gains and move.grade == ADMISSIBLE
    if move.grade < choice.grade or (move.grade == choice.grade and move.score < choice.score):
        copy_move(memory.moves, CHOSEN, memory.moves, IN_HAND)


@inline
def is_tabu(memory: Memory, tracker: Tracker, key: int) -> bool:
    """Tell whether the attribute with this key is on the tabu list. An entry of 0 is no mark."""
    return bool(memory.tabu_until[unsigned(key)] > max(tracker.counters.iterations - memory.step.extension, 0))


@inline
def _is_idle(tour: AnyTour, memory: Memory) -> bool:
    """Tell whether the move in hand, which gains nothing, is idle."""
    signature = 0
    for one in changeovers(memory):
        signature += changeover_key(memory.keys, one.origin, one.new) - changeover_key(memory.keys, one.origin, one.old)
    is_free = not is_lower(tour.sums.cost, tour.sums.cost + memory.move.delta)
    return bool(signature == 0 or is_free or (memory.move.stays_on_line and memory.must_change_line))
