"""The moves that are proposed: a stretch of orders goes to another place, or changes places with another stretch."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from spinplan.kernels.arrays import Floats, Integers, Products, Record, signed, unsigned
from spinplan.kernels.compiling.by_reference import by_reference
from spinplan.kernels.compiling.decorators import helper, inline
from spinplan.kernels.orders.board import Board, line_at, slot_at
from spinplan.kernels.orders.placing import place
from spinplan.kernels.orders.problem import NOTHING, BookProblem
from spinplan.kernels.orders.shapes import Stretch, write_swap
from spinplan.search.iterated.books.recipes import DATE, NEIGHBOUR
from spinplan.search.running.tracker import Tracker, below


@by_reference
class Moves(NamedTuple):
    recipes: NDArray[Any]
    free: Products  # the orders that are not fixed
    lines_of: Integers  # (n, L) those that may take each order, the quickest first
    line_count: Integers  # (n,)
    aimed_at: Floats  # (n,) the hour at which each order had best be done
    neighbours: Products  # (n, k) the orders most like each, by changeover and by date


@inline
def propose(
    problem: BookProblem, board: Board, moves: Moves, tracker: Tracker, recipe: Record, order: int, hour_price: float
) -> int:
    """Fill `board.edits` with a move of `order`. Gives their number, which is 0 if the draw made no move."""
    neighbour = order
    if recipe.aim == NEIGHBOUR:
        rank = below(tracker, 1 + int(recipe.pick * moves.neighbours.shape[1]))
        neighbour = unsigned(moves.neighbours[order, unsigned(rank)])
        if recipe.fetches:
            order, neighbour = neighbour, order
    slot = board.slot_of[order]
    line = line_at(board, slot)
    if recipe.aim == NEIGHBOUR:
        aim = board.slot_of[neighbour]
        to = line_at(board, aim)
    else:
        to = line
        if not recipe.stays or line == problem.rejects:
            to = moves.lines_of[order, unsigned(recipe.pick * moves.line_count[order])]
        aim = _aim_on(problem, board, moves, tracker, recipe, slot, to)
    is_fixed = problem.has_fixed and problem.leader[order] != NOTHING
    if is_fixed or problem.fixed[unsigned(to), order] >= problem.ceiling or to == line == problem.rejects:
        return 0

    stretch = _stretch(problem, board, slot, recipe.step, recipe.snap, signed(recipe.skip), recipe.search)
    there = board.rows[unsigned(to)]
    if to != problem.rejects:
        aim = _beside(aim, stretch, recipe.offset)
        aim = _reflected(aim + recipe.offset, there.movable, there.stop)
    thrift = recipe.thrift * hour_price
    if recipe.exchanges and aim < there.stop:
        return _exchange(problem, board, recipe, stretch, aim, thrift)
    if to == line:
        ahead = stretch[0] if aim == stretch[1] else aim
        gaps = _around((ahead, aim), recipe.reach)
        place(problem, board, board.edits[0], line, stretch, stretch, gaps, thrift)
        return 1
    end = there.stop, there.stop
    gaps = _around(end, 0) if to == problem.rejects else _around((aim, aim), recipe.reach)
    place(problem, board, board.edits[0], to, end, stretch, gaps, thrift)
    place(problem, board, board.edits[1], line, stretch, end, end, thrift)
    return 2


@inline
def _exchange(problem: BookProblem, board: Board, recipe: Record, stretch: Stretch, aim: int, thrift: float) -> int:
    """On two lines each stretch finds its best gap near the other's place. On one line they just change places."""
    skip = signed(recipe.other_skip)
    if recipe.matches:
        skip = max(stretch[1] - stretch[0] - 1 - recipe.other_search // 2, 0)
    other = _stretch(problem, board, aim, recipe.other_step, recipe.other_snap, skip, recipe.other_search)
    line, to = line_at(board, stretch[0]), line_at(board, aim)
    if to == line:
        if other[0] < stretch[0]:
            stretch, other = other, stretch
        if stretch[1] >= other[0]:
            return 0
    first, second = board.edits[0], board.edits[1]
    reach = 0 if to in (line, problem.rejects) else recipe.reach
    place(problem, board, first, to, other, stretch, _around(other, reach), thrift)
    if first.guess == np.inf:
        return 0
    reach = 0 if line in (to, problem.rejects) else recipe.other_reach
    place(problem, board, second, line, stretch, other, _around(stretch, reach), thrift)
    if to != line:
        return 2
    first.guess += second.guess
    write_swap(first, line, stretch, other)
    return 1


@inline
def _aim_on(
    problem: BookProblem, board: Board, moves: Moves, tracker: Tracker, recipe: Record, slot: int, to: int
) -> int:
    """The slot of the line `to` at which the order in `slot` is aimed."""
    line, there = line_at(board, slot), board.rows[unsigned(to)]
    if to == problem.rejects:
        return signed(there.movable + below(tracker, there.stop - there.movable))
    hour = board.slots[unsigned(slot)].done
    if recipe.aim == DATE or line == problem.rejects:
        hour = moves.aimed_at[board.order[unsigned(slot)]]
    elif to == line:
        return slot
    return slot_at(board, there, hour)


@inline
def _beside(aim: int, stretch: Stretch, offset: int) -> int:
    """An aim within the stretch moves to its edge."""
    start, stop = stretch
    if start <= aim < stop:
        return stop if offset >= 0 else start
    return aim


@inline
def _reflected(slot: int, low: int, high: int) -> int:
    slot = max(slot, 2 * low - slot)
    return max(min(slot, 2 * high - slot), low)


@inline
def _around(stretch: Stretch, reach: int) -> Stretch:
    """The gaps at most so far from a stretch."""
    return stretch[0] - reach, stretch[1] + reach + 1


@helper
def _stretch(problem: BookProblem, board: Board, slot: int, step: int, snap: int, skip: int, search: int) -> Stretch:
    """A stretch that holds `slot`, and runs from there in the direction of `step`.

    It begins at the heaviest changeover within `snap` slots, so often with a campaign. It takes `skip` more orders, and
    then up to `search` more, as far as taking it out saves the most burden.
    """
    line, slots = line_at(board, slot), board.slots
    if line == problem.rejects:
        return slot, slot + 1
    row = board.rows[unsigned(line)]
    forward = signed(step > 0)
    near = _heaviest(board, row, slot + 1 - forward, -step, snap)
    if forward:
        closing = board.burden[row.matrix, slots[unsigned(near - 1)].product]
    else:
        closing = board.burden_t[row.matrix, slots[unsigned(near)].product]
    gap = min(max(slot + forward + step * skip, row.movable), row.stop)
    far, most = gap, np.float32(-np.inf)
    for _ in range(1 + min(search, row.stop - gap if forward else gap - row.movable)):
        saved = slots[unsigned(gap)].burden - closing[slots[unsigned(gap - 1 + forward)].product]
        far = gap if saved > most else far
        most = max(most, saved)
        gap += step
    return min(near, far), max(near, far)


@inline
def _heaviest(board: Board, row: Record, gap: int, step: int, reach: int) -> int:
    """The gap with the heaviest changeover, from this one on within `reach` steps. A row's ends count as heavy."""
    far = gap + step * reach
    if not row.movable < far < row.stop:
        return signed(min(max(far, row.movable), row.stop))
    heaviest, most = gap, board.slots[unsigned(gap)].burden
    for _ in range(reach):
        gap += step
        heaviest = gap if board.slots[unsigned(gap)].burden > most else heaviest
        most = max(most, board.slots[unsigned(gap)].burden)
    return heaviest
