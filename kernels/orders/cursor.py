"""Following a changed sequence through the timing rule, and adding up what it costs more or less than the tour.

Every move cuts the sequence into a few stretches and joins them anew. A *cursor* follows the new sequence from the
first change on. It times order after order, until it can skip the rest of a stretch. Whatever follows a marker does not
change. The cursor has three manners:

- EXACT skips where the clock is what it was, or where `shifts_rigidly` holds and all stages have shifted alike.
- BY_SLOPES gives a lower bound, and is valid where `shifts_rigidly` holds. No later end of a stretch moves by less than
  the least shift of a stage, or by more than the most. An order's cost is convex in its end, so the slope bounds it.
- UNTIMED gives a lower bound that is always valid: every order that it passes loses its dated cost.
"""

import numpy as np

from spinplan.kernels.arrays import unsigned
from spinplan.kernels.compiling.decorators import helper, inline, span
from spinplan.kernels.orders.cost import dated_cost, final_cost, is_out_of_turn, overall_cost
from spinplan.kernels.orders.floors import shift_change
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.timing import advance, done_at, line_end
from spinplan.kernels.orders.tour import BookTour

EXACT, BY_SLOPES, UNTIMED = range(3)
_SAME = 1e-12  # times that differ by this share are equal but for rounding


@inline
def begin(problem: BookProblem, tour: BookTour, position: int, manner: int, room: float) -> None:
    """At the left edge of `position`."""
    cursor = tour.cursor
    cursor.manner = manner
    cursor.room = room
    cursor.change = cursor.spent = 0.0
    cursor.closed = cursor.out_of_turn = 0
    cursor.is_bound = manner == UNTIMED
    _go_to(problem, tour, position - 1)


@inline
def follow(problem: BookProblem, tour: BookTour, start: int, stop: int) -> None:
    """Append the present positions from `start` to `stop`."""
    if start < stop:  # most moves have an empty stretch, which is not worth a call
        _follow(problem, tour, start, stop)


@helper
def _follow(problem: BookProblem, tour: BookTour, start: int, stop: int) -> None:
    cursor = tour.cursor
    while start < stop and not is_lost(problem, tour):
        gap = tour.gaps[unsigned(start)]
        if gap.after >= problem.movable:
            _close_line(problem, tour)
            _go_to(problem, tour, stop - 1)
            return
        _append(problem, tour, unsigned(start))
        start += 1
        until = min(stop, tour.spans[gap.line].stop)
        is_alike = problem.lines[unsigned(cursor.line)].kind == problem.lines[gap.line].kind
        if start < until and is_alike and _skips(problem, tour, start, until):
            cursor.item = tour.gaps[unsigned(until)].before
            cursor.product = tour.gaps[unsigned(until)].origin
            start = until


@inline
def finish(problem: BookProblem, tour: BookTour) -> float:
    """The whole change, once the cursor is at the end of a line. Holding after waiting is still to be added."""
    _close_line(problem, tour)
    cursor, sums = tour.cursor, tour.sums
    length = longer = 0.0
    if problem.timed:
        length = _length(tour)
        for k in range(cursor.closed):
            longer += tour.closed_ends[k] - tour.spans[tour.closed_lines[k]].end
    overall = overall_cost(problem, tour.penalty, sums.spent + cursor.spent, length)
    overall += problem.ceiling * (sums.out_of_turn + cursor.out_of_turn)
    return float(cursor.change + (overall - sums.overall) + tour.penalty.guide * longer)


@inline
def is_lost(problem: BookProblem, tour: BookTour) -> bool:
    return bool(not problem.shifts_rigidly and tour.cursor.room <= 0)


@inline
def _is_timed(problem: BookProblem, tour: BookTour) -> bool:
    return bool(problem.shifts_rigidly or tour.cursor.manner != UNTIMED)


@inline
def is_closed(tour: BookTour, line: int) -> bool:
    """Whether the move has changed this line."""
    found = False
    for k in range(tour.cursor.closed):
        found |= tour.closed_lines[k] == line
    return found


@inline
def _length(tour: BookTour) -> float:
    length, had_longest = 0.0, False
    for k in range(tour.cursor.closed):
        length = max(length, tour.closed_ends[k])
        had_longest |= tour.spans[tour.closed_lines[k]].end == tour.sums.length
    if not had_longest or length >= tour.sums.length:
        return float(max(length, tour.sums.length))
    for line in range(len(tour.spans)):
        if tour.spans[line].end > length and not is_closed(tour, line):
            length = tour.spans[line].end
    return length


@inline
def _go_to(problem: BookProblem, tour: BookTour, position: int) -> None:
    """Put the cursor just after `position` as it is now."""
    cursor = tour.cursor
    gap = tour.gaps[unsigned(position)]
    cursor.line = gap.line
    cursor.item = gap.after
    cursor.product = problem.product[gap.after]
    cursor.spread = 0.0
    for m in span(0, problem.stages):
        tour.clock[m] = tour.end[unsigned(position), m]


@inline
def _close_line(problem: BookProblem, tour: BookTour) -> None:
    cursor = tour.cursor
    line = unsigned(cursor.line)
    end = arc = spent = 0.0
    if cursor.item < problem.movable:
        end = line_end(problem, tour.clock, line, cursor.product)
        arc, spent = final_cost(problem, line, cursor.product)
    if problem.has_finals or problem.just_in_time:
        cursor.change += arc - tour.spans[line].closing
        cursor.spent += spent - tour.spans[line].closing_spent
    tour.closed_lines[unsigned(cursor.closed)] = cursor.line
    tour.closed_ends[unsigned(cursor.closed)] = end
    cursor.closed += 1


@inline
def _append(problem: BookProblem, tour: BookTour, position: int) -> None:
    cursor = tour.cursor
    gap = tour.gaps[position]
    line, order = unsigned(cursor.line), gap.after
    costs = problem.lines[line].costs
    dated = 0.0
    if _is_timed(problem, tour) and cursor.line != problem.rejects:
        done = done_at(problem, line, order, advance(problem, tour.clock, line, cursor.product, order))
        dated = dated_cost(problem, order, min(max(problem.due[order], done), done + cursor.spread))
        cursor.room -= dated
    arc_change = problem.arc[costs, cursor.product, gap.target] - gap.arc
    cursor.change += arc_change + (problem.fixed[line, order] - gap.fixed) + (dated - tour.dated[position])
    if problem.budget < np.inf:
        cursor.spent += problem.spent[costs, cursor.product, gap.target]
        cursor.spent -= problem.spent[problem.lines[gap.line].costs, gap.origin, gap.target]
    cursor.out_of_turn += is_out_of_turn(problem, cursor.item, order) - is_out_of_turn(problem, gap.before, order)
    cursor.item = order
    cursor.product = gap.target


@inline
def _skips(problem: BookProblem, tour: BookTour, start: int, stop: int) -> bool:
    """Account for the positions from `start` to `stop` at once, if that can be done. They keep their sequence."""
    cursor = tour.cursor
    first, last = tour.gaps[unsigned(start)], tour.gaps[unsigned(stop)]
    dated = last.dated - first.dated
    if not _is_timed(problem, tour):
        cursor.change -= dated
        return True
    least, most = np.inf, -np.inf
    for m in span(0, problem.stages):
        shift = tour.clock[m] - tour.end[unsigned(start - 1), m]
        least = min(least, shift)
        most = max(most, shift)
    rounding = _SAME * tour.clock[problem.stages - 1]
    if cursor.manner == BY_SLOPES:
        cursor.spread += most - least
        floor = (last.slope - first.slope) * least - (last.early_slope - first.early_slope) * cursor.spread
        cursor.change += max(floor, -dated)
        cursor.is_bound |= problem.dated or most > least
    elif problem.shifts_rigidly and most - least <= rounding:
        if problem.dated and least != 0:
            cursor.change += shift_change(tour, start, stop, least)
    elif problem.shifts_rigidly:
        return False
    elif max(most, -least) <= rounding:
        cursor.room -= dated
    else:
        # Orders that cannot begin sooner are no less late.
        if least >= 0 and tour.overdue[unsigned(stop)] - tour.overdue[unsigned(start)] >= cursor.room:
            cursor.room = 0.0
        return False
    for m in span(0, problem.stages):
        tour.clock[m] = tour.end[unsigned(stop - 1), m] + least
    return True
