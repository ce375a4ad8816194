"""Where on a row a stretch of orders seems to fit best, at some ten nanoseconds for each gap.

An order's cost is convex in its end, so any tangent bounds it from below. Sums of tangents therefore give a *guess* at
a move. It is a true lower bound on one stage without waiting or pauses. Elsewhere it may be wrong either way.
"""

from typing import NamedTuple

import numpy as np

from spinplan.kernels.arrays import Record, signed, unsigned
from spinplan.kernels.compiling.decorators import helper, inline, span
from spinplan.kernels.orders.board import Board, charge, dated_on, priced_arc, slope_on
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.pulls import pulled_change
from spinplan.kernels.orders.shapes import Stretch, write_move
from spinplan.kernels.orders.timing import done_at


class _Guest(NamedTuple):
    """A stretch as it would run on a line from the hour `begin`."""

    entry: int  # products
    exit: int
    release: float  # of its first order
    begin: float
    hours: float
    least_end: float  # that its releases allow
    paid: float
    # Its dated cost and the slope of that: as it is, and if all its orders count as late or as early.
    dated: float
    slope: float
    if_late: float
    late_slope: float
    if_early: float
    early_slope: float


class _Choice(NamedTuple):
    gap: int
    cost: float
    rank: float  # the cost, and the price of the hours that it adds


@helper
def place(
    problem: BookProblem,
    board: Board,
    edit: Record,
    to: int,
    hole: Stretch,
    stretch: Stretch,
    gaps: Stretch,
    hour_price: float,
) -> None:
    """Fill in `edit`: the slots of `hole` leave the row of the line `to`, and `stretch` goes to the best of the `gaps`.

    Either stretch may be empty. The guess is infinite if there is no such move.
    In choosing the gap, each hour that it adds to the row also counts with `hour_price`.
    """
    if board.has_pulls:
        _place_by_pulls(problem, board, edit, unsigned(to), hole, stretch, gaps)
        return
    line, slots = unsigned(to), board.slots
    row, own = board.rows[line], problem.lines[line]
    first, after = hole
    ahead, last, behind = slots[unsigned(first - 1)], slots[unsigned(after - 1)], slots[unsigned(after)]
    closing_h = problem.setup[own.times, ahead.product, behind.product]
    closing = priced_arc(problem, board, problem.arc[own.costs, ahead.product, behind.product])
    pull = _start_after(problem, ahead.free, closing_h, behind.release) - behind.start
    freed = (ahead.paid - last.paid) + (ahead.dated - last.dated) + (closing - behind.arc)
    freed -= charge(problem, board, row.end)
    if stretch[0] == stretch[1]:
        write_move(edit, line, hole, stretch, first)
        edit.guess = freed + rest_of_row(problem, board, row, after, pull)
        return

    low, high = max(gaps[0], row.movable), min(gaps[1], row.stop + 1)
    guest = _try_out(problem, board, line, stretch, (low + high - 1) // 2 - 1)
    edit.guess = np.inf
    if guest.paid >= problem.ceiling:
        return
    board.work.gaps += high - low
    best = _Choice(first, np.inf, np.inf)
    if low <= after and first < high and stretch[0] != first:
        cost, start = _between(problem, board, line, guest, ahead, behind, ahead.free)
        cost += rest_of_row(problem, board, row, after, start - behind.start) - closing
        best = _Choice(first, cost, cost + hour_price * (start - ahead.free - closing_h))

    # Ahead of the hole, the orders in between come later by about the guest's hours. Their tangents there add up.
    nearest = min(high, first)
    level = 0.0
    slope = _slope_from(problem, board, nearest, first - 1) if nearest < first else 0.0
    for gap in range(nearest - 1, low - 1, -1):
        left, right = slots[unsigned(gap - 1)], slots[unsigned(gap)]
        if _waits(problem, slots[unsigned(gap + 1)]):
            level = slope = 0.0
        if problem.dated:
            own_level, own_slope = _tangent(problem, board, line, gap, guest.hours)
            level += own_level
            slope += own_slope
        cost, start = _between(problem, board, line, guest, left, right, left.free)
        push = start - right.start
        cost += level + slope * push - right.arc
        cost += rest_of_row(problem, board, row, after, _passed_on(problem, right, first - 1, push) + pull)
        best = _better(best, gap, cost, hour_price * push)

    # Behind the hole, they come sooner.
    nearest = max(low, after + 1)
    pulled = _slope_from(problem, board, after, nearest - 2) * pull if nearest - 1 > after else 0.0
    for gap in range(nearest, high):
        left, right = slots[unsigned(gap - 1)], slots[unsigned(gap)]
        shift = _passed_on(problem, behind, gap - 1, pull)
        if problem.dated:
            own_level, own_slope = _tangent(problem, board, line, gap - 1, shift)
            pulled += own_level + own_slope * shift
        cost, start = _between(problem, board, line, guest, left, right, left.free + shift)
        cost += pulled + rest_of_row(problem, board, row, gap, start - right.start) - right.arc
        best = _better(best, gap, cost, hour_price * (start - right.start - shift))

    write_move(edit, line, hole, stretch, best.gap)
    edit.guess = freed + guest.paid + best.cost


@helper
def _place_by_pulls(
    problem: BookProblem, board: Board, edit: Record, line: int, hole: Stretch, stretch: Stretch, gaps: Stretch
) -> None:
    row, (first, after) = board.rows[line], hole
    low, high = max(gaps[0], row.movable), min(gaps[1], row.stop + 1)
    if stretch[0] == stretch[1]:
        low, high = first, first + 1
    best, least = first, np.inf
    for gap in range(low, high):
        is_the_hole = first <= gap <= after
        if is_the_hole and (gap > max(low, first) or stretch[0] == first < after):
            continue
        at = first if is_the_hole else gap
        write_move(edit, line, hole if first < after else (at, at), stretch, at)
        guess = pulled_change(problem, board, edit)
        if guess < least:
            best, least = at, guess
    write_move(edit, line, hole if first < after else (best, best), stretch, best)
    edit.guess = least


@inline
def least_change(problem: BookProblem, board: Board, before: int, first: int, last: int, shift: float) -> float:
    """In the dated cost of the slots after `before` up to `last`, if the slot `first` shifts by so many hours."""
    one, other = board.slots[unsigned(before)], board.slots[unsigned(_shifted_until(problem, board, first, last))]
    return float(max((other.slope - one.slope) * shift, one.dated - other.dated))


@inline
def rest_of_row(problem: BookProblem, board: Board, row: Record, slot: int, shift: float) -> float:
    """If the row shifts from this slot on: the change in its dated cost, and its new charge."""
    end = row.end + _passed_on(problem, board.slots[unsigned(slot)], row.stop, shift)
    return least_change(problem, board, slot - 1, slot, row.stop, shift) + charge(problem, board, end)


@inline
def _slope_from(problem: BookProblem, board: Board, first: int, last: int) -> float:
    until = _shifted_until(problem, board, first, last)
    return float(board.slots[unsigned(until)].slope - board.slots[unsigned(first - 1)].slope)


@inline
def _shifted_until(problem: BookProblem, board: Board, first: int, last: int) -> int:
    """The last slot, up to `last`, that is sure to shift if `first` does."""
    if problem.has_releases or problem.whole_runs:
        return min(last, signed(board.slots[unsigned(first)].until))
    return last


@inline
def _waits(problem: BookProblem, slot: Record) -> bool:
    return bool((problem.has_releases or problem.whole_runs) and slot.waits)


@inline
def _passed_on(problem: BookProblem, first: Record, last: int, shift: float) -> float:
    """Waiting on the way to the slot `last` may swallow a shift."""
    if problem.has_releases or problem.whole_runs:
        return shift if first.until >= last else 0.0
    return shift


@inline
def _tangent(problem: BookProblem, board: Board, line: int, slot: int, shift: float) -> tuple[float, float]:
    """To the change in an order's dated cost, at this shift: its level at no shift, and its slope."""
    own, order = board.slots[unsigned(slot)], board.order[unsigned(slot)]
    now = own.dated - board.slots[unsigned(slot - 1)].dated
    done = own.done + shift * board.pace
    slope = slope_on(problem, board, line, order, done)
    return dated_on(problem, board, line, order, done) - now - slope * shift, slope


@inline
def _start_after(problem: BookProblem, free: float, setup: float, release: float) -> float:
    if not problem.has_releases:
        return free + setup
    return max(free, release) + setup if problem.changeover_waits else max(free + setup, release)


@inline
def _between(
    problem: BookProblem, board: Board, line: int, guest: _Guest, left: Record, right: Record, free: float
) -> tuple[float, float]:
    """The guest's two changeovers and its dated cost between two slots, and when the second of those can start."""
    own = problem.lines[line]
    begin = _start_after(problem, free, problem.setup_t[own.times, guest.entry, left.product], guest.release)
    end = max(begin + guest.hours, guest.least_end) if problem.has_releases else begin + guest.hours
    delay = begin - guest.begin
    cost = priced_arc(problem, board, problem.arc_t[own.costs, guest.entry, left.product])
    cost += priced_arc(problem, board, problem.arc[own.costs, guest.exit, right.product])
    cost += max(
        guest.dated + guest.slope * delay,
        guest.if_late + guest.late_slope * delay,
        guest.if_early - guest.early_slope * delay,
    )
    return cost, _start_after(problem, end, problem.setup[own.times, guest.exit, right.product], right.release)


@inline
def _better(best: _Choice, gap: int, cost: float, surcharge: float) -> _Choice:
    return _Choice(gap, cost, cost + surcharge) if cost + surcharge < best.rank else best


@inline
def _try_out(problem: BookProblem, board: Board, line: int, stretch: Stretch, after: int) -> _Guest:
    """The stretch, as if it followed the slot `after` without a changeover."""
    own, slots = problem.lines[line], board.slots
    start, stop = stretch
    # By so much the last stage is behind the rough clock.
    lag = board.clocks[unsigned(after), problem.stages - 1] - slots[unsigned(after)].free
    release = problem.release[line, board.order[unsigned(start)]] if problem.has_releases else 0.0
    begin = free = max(slots[unsigned(after)].free, release)
    origin = unsigned(problem.arc.shape[1] - 1)  # no product
    least_end = -np.inf
    paid = dated = slope = if_late = late_slope = if_early = early_slope = 0.0
    for k in span(start, stop):
        order, product = board.order[k], unsigned(slots[k].product)
        paid += priced_arc(problem, board, problem.arc[own.costs, origin, product]) + problem.fixed[line, order]
        if problem.fixed[line, order] >= problem.ceiling:
            break
        setup, run = problem.setup[own.times, origin, product], board.mean_run[line, order]
        free += setup + run
        origin = product
        if problem.has_releases:
            least_end = _start_after(problem, least_end, setup, problem.release[line, order]) + run
        if problem.dated and signed(line) != problem.rejects:
            done = done_at(problem, line, order, free + lag)
            dated += dated_on(problem, board, line, order, done)
            slope += slope_on(problem, board, line, order, done)
            if_late += board.tardy_of[order] * (done - problem.due[order])
            late_slope += board.tardy_of[order]
            if_early += problem.early[order] * (problem.due[order] - done)
            early_slope += problem.early[order]
            if problem.has_deadlines and problem.deadline[order] < np.inf:
                if_late += board.prices.firm * (done - problem.deadline[order])
                late_slope += board.prices.firm
    board.work.timed += stop - start
    entry = unsigned(slots[unsigned(start)].product)
    return _Guest(
        entry,
        origin,
        release,
        begin,
        free - begin,
        least_end,
        paid,
        dated,
        slope,
        if_late,
        late_slope * board.pace,
        if_early,
        early_slope * board.pace,
    )
