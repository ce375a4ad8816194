"""A schedule with the times and prefix sums that make its deltas quick."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from spinplan.kernels import interface
from spinplan.kernels.arrays import Floats, Integers, Products, Record, new_record, record_type, signed, unsigned
from spinplan.kernels.compiling.by_reference import by_reference
from spinplan.kernels.compiling.decorators import helper, implements, inline, kernel, span
from spinplan.kernels.orders.cost import (
    book_penalty,
    dated_cost,
    final_cost,
    holding_after_waiting,
    is_out_of_turn,
    overall_cost,
)
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.timing import advance, done_at, line_end, start_clock
from spinplan.kernels.orders.vector_sum import LANES

_SUMS = record_type(
    cost=np.float64,  # with penalties and `guide`
    guide=np.float64,  # `penalty.guide` times the sum of the lines' ends
    overall=np.float64,  # with the price of `out_of_turn`
    out_of_turn=np.int64,  # fixed orders
    spent=np.float64,
    length=np.float64,
)
# Entry g is of position g. Sums are over the positions before it on the line of position g - 1.
_GAP = record_type(
    before=np.uint32,  # the orders or markers on either side of its left edge
    after=np.uint32,
    line=np.uint32,
    origin=np.uint32,  # the product before it
    target=np.uint32,  # its own product; none for a marker
    free=np.float64,  # the real hour at which the position before it is done
    start=np.float64,  # its own start there, were there only that stage; for a marker, `free`
    arc=np.float64,  # into it
    fixed=np.float64,
    dated=np.float64,  # the sum of the costs that depend on ends
    slope=np.float64,  # and of their slopes
    early_slope=np.float64,  # the part of that which falls, as a positive number
)
_SPAN = record_type(
    first=np.int64,  # a line's marker
    stop=np.int64,  # the next one
    end=np.float64,  # in real hours
    cost=np.float64,  # of its orders
    spent=np.float64,
    out_of_turn=np.int64,
    closing=np.float64,  # its final changeover, and its holding if that is paid after waiting
    closing_spent=np.float64,
)
_CURSOR = record_type(
    manner=np.int64,  # see cursor.py
    line=np.int64,
    item=np.uint32,  # the last order or marker
    product=np.uint32,
    spread=np.float64,  # the stages are free between the clock and this much later
    change=np.float64,
    spent=np.float64,
    out_of_turn=np.int64,
    room=np.float64,  # the move is lost once the dated costs of the orders to come reach this
    closed=np.int64,  # lines
    is_bound=np.bool_,  # whether `change` is only a lower bound
)
_MOST_CLOSED = 8


@by_reference
class BookTour(NamedTuple):
    order: Products  # (n + L,)
    position: Products
    gaps: NDArray[Any]  # (n + L + 1,)
    spans: NDArray[Any]  # (L,)
    # By position:
    end: Floats  # (n + L, M) the clock after it; a marker "ends" when its line is available
    late: Floats
    tardy: Floats
    early: Floats
    dated: Floats
    overdue: Floats  # the sum of the costs of lateness, like a gap's sums; not kept where it `shifts_rigidly`
    sums: Record
    penalty: Record
    # The workspace of deltas and scans.
    cursor: Record
    clock: Floats
    closed_lines: Integers
    closed_ends: Floats
    trial: Products
    trial_clocks: Floats
    scratch: Floats  # (5, n + L + 1)
    floors: Floats  # by position
    deltas: Floats


@implements(interface.make_scorer, BookProblem)
def make_book_scorer(problem: BookProblem, penalty: Record) -> interface.Scorer:
    """It works in one tour, so only one thread may call it."""
    tour = new_book_tour(problem, np.zeros(problem.size, np.uint32))._replace(penalty=penalty)

    def score(order: Products) -> float:
        tour.order[:] = order
        refresh_book(problem, tour)
        return float(tour.sums.cost - tour.sums.guide)

    return score


@implements(interface.new_tour, BookProblem)
def new_book_tour(problem: BookProblem, order: Products) -> BookTour:
    size = problem.size
    return BookTour(
        order=order,
        position=np.zeros(size, np.uint32),
        gaps=np.zeros(size + 1, _GAP),
        spans=np.zeros(len(problem.lines), _SPAN),
        end=np.zeros((size, problem.stages)),
        late=np.zeros(size + LANES),
        tardy=np.zeros(size + LANES),
        early=np.zeros(size + LANES),
        dated=np.zeros(size),
        overdue=np.zeros(size + 1),
        sums=new_record(_SUMS),
        penalty=book_penalty(problem),
        cursor=new_record(_CURSOR),
        clock=np.zeros(problem.stages + 8),  # padded, so that two threads never share a cache line
        closed_lines=np.zeros(_MOST_CLOSED, np.int64),
        closed_ends=np.zeros(_MOST_CLOSED),
        trial=order.copy(),
        trial_clocks=np.zeros((size, problem.stages)),
        scratch=np.zeros((5, size + 1)),
        floors=np.zeros(size + 1),
        deltas=np.zeros(size + 1),
    )


@implements(interface.refresh, BookProblem)
@kernel
def refresh_book(problem: BookProblem, tour: BookTour) -> None:
    _refresh_lines(problem, tour, signed(0), problem.size)


@implements(interface.refresh_within, BookProblem)
@inline
def refresh_within(problem: BookProblem, tour: BookTour, start: int, stop: int) -> None:
    first = signed(tour.spans[tour.gaps[start - 1].line].first) if start else signed(0)
    _refresh_lines(problem, tour, first, stop)


@helper
def _refresh_lines(problem: BookProblem, tour: BookTour, first: int, stop: int) -> None:
    """Of the lines from the marker at `first` on, until position `stop` is passed. The others are as they were."""
    while first < stop:
        first = _refresh_line(problem, tour, first)
    tour.gaps[0].before = tour.order[problem.size - 1]
    tour.gaps[0].after = tour.order[0]
    tour.gaps[0].target = problem.arc.shape[1] - 1

    cost = spent = length = all_ends = 0.0
    out_of_turn = 0
    for own in tour.spans:
        cost += own.cost + own.closing
        spent += own.spent + own.closing_spent
        out_of_turn += own.out_of_turn
        length = max(length, own.end)
        all_ends += own.end
    sums = tour.sums
    sums.spent = spent
    sums.length = length
    sums.out_of_turn = out_of_turn
    sums.guide = tour.penalty.guide * all_ends
    sums.overall = overall_cost(problem, tour.penalty, spent, length) + problem.ceiling * out_of_turn
    sums.cost = (cost + sums.overall) + sums.guide


@inline
def _refresh_line(problem: BookProblem, tour: BookTour, first: int) -> int:
    """The line that opens at position `first`. Gives the position at which it stops."""
    before = tour.order[first]
    line = unsigned(before - problem.movable)
    costs, times = problem.lines[line].costs, problem.lines[line].times
    tour.gaps[first].line = line
    tour.position[before] = first
    start_clock(problem, tour.end[first], line)
    done = problem.lines[line].available_h
    cost = spent = dated = overdue = slope = early_slope = 0.0
    out_of_turn = 0
    for g in span(first + 1, problem.size + 1):
        item = tour.order[g] if g < problem.size else tour.order[0]
        origin = problem.product[before]
        gap = tour.gaps[g]
        gap.before = before
        gap.after = item
        gap.origin = origin
        gap.free = done
        gap.dated = dated
        gap.slope = slope
        gap.early_slope = early_slope
        if not problem.shifts_rigidly:
            tour.overdue[g] = overdue
        if item >= problem.movable:
            break
        product = problem.product[item]
        gap.line = line
        gap.target = product
        gap.start = done + problem.setup[times, origin, product]
        gap.arc = arc = problem.arc[costs, origin, product]
        gap.fixed = fixed = problem.fixed[line, item]
        cost += arc + fixed
        spent += problem.spent[costs, origin, product]
        out_of_turn += is_out_of_turn(problem, before, item)
        for m in span(0, problem.stages):
            tour.end[g, m] = tour.end[g - unsigned(1), m]
        done = done_at(problem, line, item, advance(problem, tour.end[g], line, origin, item))
        own = tardy = early = 0.0
        if signed(line) != problem.rejects:
            own = dated_cost(problem, item, done)
            tardy, early = problem.tardy[item], problem.early[item]
        late = done - problem.due[item]
        tour.late[g], tour.tardy[g], tour.early[g], tour.dated[g] = late, tardy, early, own
        dated += own
        overdue += own if late > 0 else 0.0
        slope += tardy if late > 0 else -early
        early_slope += 0.0 if late > 0 else early
        tour.position[item] = g
        before = item

    gap.target = problem.arc.shape[1] - 1  # no product
    gap.start = done
    gap.arc = gap.fixed = 0.0
    own_span = tour.spans[line]
    own_span.first = first
    own_span.stop = g
    own_span.cost = cost + dated
    own_span.spent = spent
    own_span.out_of_turn = out_of_turn
    _close(problem, tour, line)
    return signed(g)


@inline
def _close(problem: BookProblem, tour: BookTour, line: int) -> None:
    own = tour.spans[line]
    own.end = own.closing = own.closing_spent = 0.0
    if own.stop > own.first + 1:
        last = tour.gaps[own.stop].origin
        own.end = line_end(problem, tour.end[own.stop - 1], line, last)
        own.closing, own.closing_spent = final_cost(problem, line, last)
        if problem.just_in_time:
            own.closing += holding_after_waiting(problem, tour.order, own.first, own.stop, tour.trial_clocks)


@implements(interface.changeover_at, BookProblem)
@inline
def book_changeover_at(problem: BookProblem, tour: BookTour, gap: int) -> float:
    """Where changeovers cost no money, their hours stand in."""
    own = tour.gaps[gap]
    return float(own.arc if problem.has_arcs else own.start - own.free)


@implements(interface.line_at, BookProblem)
@inline
def book_line_at(problem: BookProblem, tour: BookTour, position: int) -> int:
    line: int = tour.gaps[position].line
    return line
