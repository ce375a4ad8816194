"""The change in cost that one move would make in an order book.

Every move cuts the sequence into a few stretches and joins them anew. A *cursor* follows the new
sequence. It times the first order of a stretch afresh; the rest of the stretch then only shifts, and
whatever follows a marker does not change at all. With several stages the shift may differ from
stage to stage, but no later end moves by less than the least of them, or by more than the most.

An order's cost is convex in its end, so a stretch's slope times its shift bounds its change from
below in O(1). A first pass uses these bounds, and only a move that survives it is summed exactly.
"""

import numpy as np

from spinplan.kernels import interface
from spinplan.kernels.arrays import signed, unsigned
from spinplan.kernels.compiling.decorators import helper, implements, inline, kernel, span
from spinplan.kernels.orders.cost import advance, book_cost, overall_cost
from spinplan.kernels.orders.floors import floor_between, floor_within, shift_change
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.tour import BookTour
from spinplan.kernels.rearranging import cuts_of, reverse_stretch


@helper
def _go_to(problem: BookProblem, tour: BookTour, position: int) -> None:
    """Put the cursor just after `position` as it is now."""
    cursor, gap = tour.cursor, tour.gaps[unsigned(position)]
    cursor.line, cursor.product, cursor.spread = gap.line, problem.product[gap.after], 0.0
    cursor.is_empty = gap.after >= problem.movable
    for m in span(0, problem.stages):
        tour.clock[m] = tour.end[unsigned(position), m]


@inline
def _close_line(problem: BookProblem, tour: BookTour) -> None:
    cursor = tour.cursor
    tour.closed_lines[cursor.closed] = cursor.line
    tour.closed_ends[cursor.closed] = 0.0 if cursor.is_empty else tour.clock[problem.stages - 1]
    cursor.closed += 1


@helper
def _follow(problem: BookProblem, tour: BookTour, start: int, stop: int) -> None:
    """Append the present positions from `start` to `stop`."""
    cursor, clock = tour.cursor, tour.clock
    while start < stop:
        gap, line = tour.gaps[unsigned(start)], unsigned(cursor.line)
        if gap.after >= problem.movable:
            _close_line(problem, tour)
            _go_to(problem, tour, stop - 1)
            return
        order, own, old = gap.after, problem.lines[line], problem.lines[gap.line]
        end, hours = advance(problem, clock, line, cursor.product, order), tour.late[unsigned(start)]
        late = end - problem.due[order]
        cursor.change += (problem.arc[own.costs, cursor.product, gap.target] - gap.arc) + (
            problem.fixed[line, order] - gap.fixed
        )
        cursor.change += max(problem.tardy[order] * late, -problem.early[order] * (late + cursor.spread), 0.0) - max(
            problem.tardy[order] * hours, -problem.early[order] * hours
        )
        cursor.spent += (
            problem.spent[own.costs, cursor.product, gap.target] - problem.spent[old.costs, gap.origin, gap.target]
        )
        cursor.product, cursor.is_empty = gap.target, False
        start += 1
        until = min(stop, tour.spans[gap.line].stop)
        if own.kind != old.kind or start == until:
            continue
        least = most = clock[0] - tour.end[unsigned(start - 1), 0]
        for m in span(1, problem.stages):
            shift = clock[m] - tour.end[unsigned(start - 1), m]
            least, most = min(least, shift), max(most, shift)
        if cursor.is_exact and most - least > 1e-12 * end:
            continue
        if cursor.is_exact:
            cursor.change += shift_change(tour, start, until, least) if problem.dated and least else 0.0
        else:
            first, last = tour.gaps[unsigned(start)], tour.gaps[unsigned(until)]
            cursor.spread += most - least  # from here on, each end lies between the clock and this much later
            floor = (last.slope - first.slope) * least - (last.early_slope - first.early_slope) * cursor.spread
            cursor.change += max(floor, first.dated - last.dated)
            cursor.is_bound |= problem.dated or most > least
        for m in span(0, problem.stages):
            clock[m] = tour.end[unsigned(until - 1), m] + least
        cursor.product, start = tour.gaps[unsigned(until)].origin, until


@helper
def _begin(problem: BookProblem, tour: BookTour, position: int, is_exact: bool) -> None:
    cursor = tour.cursor
    cursor.change, cursor.spent, cursor.closed, cursor.is_exact, cursor.is_bound = 0.0, 0.0, 0, is_exact, False
    _go_to(problem, tour, position - 1)


@helper
def _finish(problem: BookProblem, tour: BookTour, position: int) -> float:
    """Append all from `position` on, and give the whole change."""
    _follow(problem, tour, position, problem.size)
    _close_line(problem, tour)
    cursor, length, longer, was_longest = tour.cursor, 0.0, 0.0, False
    if problem.timed:
        for k in range(cursor.closed):
            old = tour.spans[tour.closed_lines[k]].end
            length, longer = max(length, tour.closed_ends[k]), longer + (tour.closed_ends[k] - old)
            was_longest |= old == tour.sums.length
        if not was_longest:
            length = max(length, tour.sums.length)
        for line in range(len(tour.spans) if length < tour.sums.length else 0):
            is_closed = False
            for k in range(cursor.closed if tour.spans[line].end > length else 0):
                is_closed |= tour.closed_lines[k] == line
            length = length if is_closed else max(length, tour.spans[line].end)
    overall = overall_cost(problem, tour.penalty, tour.sums.spent + cursor.spent, length)
    return float(cursor.change + (overall - tour.sums.overall) + tour.penalty.guide * longer)


@kernel
def trade_change(problem: BookProblem, tour: BookTour, i: int, j: int, k: int, stop: int, threshold: float) -> float:
    """The stretches [i, j) and [k, stop) change places. Either may be empty, and so may what lies between them.

    A result that is not below `threshold` may be a lower bound only.
    """
    change = 0.0
    for is_exact in range(threshold == np.inf, 2):
        _begin(problem, tour, i, is_exact == 1)
        _follow(problem, tour, k, stop)
        _follow(problem, tour, j, k)
        _follow(problem, tour, i, j)
        change = _finish(problem, tour, stop)
        if change >= threshold or not tour.cursor.is_bound:
            break
    return change


@inline
def change_within(problem: BookProblem, tour: BookTour, i: int, j: int, k: int, stop: int, threshold: float) -> float:
    """`trade_change` for two stretches of one line, neither of them empty. Most are turned down sooner."""
    if problem.stages == 1:
        floor = floor_within(problem, tour, i, j, k, stop, threshold)
        if floor >= threshold:
            return floor
    return trade_change(problem, tour, i, j, k, stop, threshold)


@helper
def change_between(problem: BookProblem, tour: BookTour, i: int, j: int, k: int, stop: int, threshold: float) -> float:
    """The same for stretches of two lines, of which one may be empty."""
    if problem.stages == 1:
        floor = floor_between(problem, tour, i, j, k, stop, threshold)
        if floor >= threshold:
            return floor
    return trade_change(problem, tour, i, j, k, stop, threshold)


@implements(interface.block_change, BookProblem)
@inline
def book_block_change(problem: BookProblem, tour: BookTour, start: int, length: int, to: int) -> float:
    i, j, k = cuts_of(signed(start), signed(length), signed(to))
    return 0.0 if start == to else trade_change(problem, tour, i, j, j, k, np.inf)


@implements(interface.swap_change, BookProblem)
@inline
def book_swap_change(problem: BookProblem, tour: BookTour, one: int, other: int) -> float:
    i, j = min(signed(one), signed(other)), max(signed(one), signed(other))
    return 0.0 if i == j else trade_change(problem, tour, i, i + 1, j, j + 1, np.inf)


@implements(interface.reverse_change, BookProblem)
@helper
def book_reverse_change(problem: BookProblem, tour: BookTour, start: int, length: int) -> float:
    if length <= 1:
        return 0.0
    first, stop = signed(start), signed(start + length)
    if tour.gaps[first - 1].line != tour.gaps[stop - 1].line:  # its orders change lines, so nothing is kept
        now = book_cost(problem, tour.penalty, tour.order)
        reverse_stretch(tour.order, first, stop)
        change = book_cost(problem, tour.penalty, tour.order) - now
        reverse_stretch(tour.order, first, stop)
        return change
    _begin(problem, tour, first, True)
    for position in range(stop - 1, first - 1, -1):
        _follow(problem, tour, position, position + 1)
    return _finish(problem, tour, stop)
