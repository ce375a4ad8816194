"""A schedule with the times and prefix sums that make its deltas quick."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from spinplan.kernels import interface
from spinplan.kernels.arrays import Floats, Integers, Products, Record, new_record, record_type, unsigned
from spinplan.kernels.compiling.by_reference import by_reference
from spinplan.kernels.compiling.decorators import implements, inline, kernel, span
from spinplan.kernels.orders.cost import advance, book_penalty, overall_cost
from spinplan.kernels.orders.machine_code import LANES, new_clock
from spinplan.kernels.orders.problem import BookProblem

_SUMS = record_type(
    cost=np.float64,  # with penalties and `guide`
    guide=np.float64,  # `penalty.guide` times the sum of the lines' ends
    overall=np.float64,
    spent=np.float64,
    length=np.float64,
)
# Entry g is of position g. Sums are over the positions before it.
_GAP = record_type(
    before=np.uint32,  # the orders or markers on either side of its left edge
    after=np.uint32,
    line=np.uint32,
    origin=np.uint32,  # the product before it
    target=np.uint32,  # its own product; none for a marker
    free=np.float64,  # the end of the position before it, on the last stage
    start=np.float64,  # its own start there, were there only that stage; for a marker, `free`
    arc=np.float64,  # into it
    fixed=np.float64,
    dated=np.float64,  # the sum of the costs that depend on ends
    slope=np.float64,  # and of their slopes
    early_slope=np.float64,  # the part of that which falls, as a positive number
)
_SPAN = record_type(first=np.int64, stop=np.int64, end=np.float64)  # a line's marker, the next one, and its last end
CURSOR = record_type(
    line=np.int64,
    product=np.uint32,
    is_empty=np.bool_,
    spread=np.float64,
    change=np.float64,
    spent=np.float64,
    closed=np.int64,
    is_exact=np.bool_,
    is_bound=np.bool_,
)


@by_reference
class BookTour(NamedTuple):
    order: Products  # (n + L,)
    position: Products
    gaps: NDArray[Any]  # (n + L + 1,)
    spans: NDArray[Any]  # (L,)
    end: Floats  # (n + L, M) by position; a marker "ends" when its line is available
    late: Floats  # by position, for `shifted_cost`
    tardy: Floats
    early: Floats
    sums: Record
    penalty: Record
    # The workspace of deltas and scans.
    cursor: Record
    clock: Floats
    closed_lines: Integers
    closed_ends: Floats
    scratch: Floats  # (7, n + L + 1)
    floors: Floats  # by position
    deltas: Floats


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
        sums=new_record(_SUMS),
        penalty=book_penalty(problem),
        cursor=new_record(CURSOR),
        clock=np.zeros(problem.stages + 8),
        closed_lines=np.zeros(8, np.int64),
        closed_ends=np.zeros(8),
        scratch=np.zeros((7, size + 1)),
        floors=np.zeros(size + 1),
        deltas=np.zeros(size + 1),
    )


@implements(interface.refresh, BookProblem)
@kernel
def refresh_book(problem: BookProblem, tour: BookTour) -> None:
    n, size, order, gaps, clock = problem.movable, problem.size, tour.order, tour.gaps, new_clock()
    none = problem.arc.shape[1] - 1
    cost = spent = dated = slope = early_slope = end = 0.0
    before, line = order[size - 1], unsigned(0)
    for g in span(0, size):
        item, gap, origin = order[g], gaps[g], problem.product[before]
        gap.before, gap.after, gap.origin, gap.free, tour.position[item] = before, item, origin, end, g
        gap.dated, gap.slope, gap.early_slope, before = dated, slope, early_slope, item
        if item >= n:
            tour.spans[line].stop, line = g, unsigned(item - n)
            tour.spans[line].first, tour.spans[line].end = g, 0.0
            gap.line, gap.target, gap.start, gap.arc, gap.fixed = line, none, end, 0.0, 0.0
            end = problem.lines[line].available
            for m in span(0, problem.stages):
                tour.end[g, m] = clock[m] = end
            continue
        own, product = problem.lines[line], problem.product[item]
        gap.line, gap.target, gap.start = line, product, end + problem.setup[own.times, origin, product]
        if problem.stages == 1:
            tour.end[g, 0] = end = gap.start + problem.run[line, item, 0]
        else:
            end = advance(problem, clock, line, origin, item)
            for m in span(0, problem.stages):
                tour.end[g, m] = clock[m]
        gap.arc, gap.fixed, tour.spans[line].end = (
            problem.arc[own.costs, origin, product],
            problem.fixed[line, item],
            end,
        )
        cost += gap.arc + gap.fixed
        spent += problem.spent[own.costs, origin, product]
        late, tardy, early = end - problem.due[item], problem.tardy[item], problem.early[item]
        tour.late[g], tour.tardy[g], tour.early[g] = late, tardy, early
        dated += max(tardy * late, -early * late)
        early_slope += 0.0 if late > 0 else early
        slope += tardy if late > 0 else -early
    last = gaps[size]
    last.before, last.after, last.origin, last.target = before, order[0], problem.product[before], none
    last.free, last.start, last.dated, last.slope, last.early_slope = end, end, dated, slope, early_slope
    tour.spans[line].stop = size
    sums, length, total = tour.sums, 0.0, 0.0
    for own_span in tour.spans:
        length, total = max(length, own_span.end), total + own_span.end
    sums.spent, sums.length, sums.guide = spent, length, tour.penalty.guide * total
    sums.overall = overall_cost(problem, tour.penalty, spent, length)
    sums.cost = (cost + dated + sums.overall) + sums.guide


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
