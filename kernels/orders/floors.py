"""Quick lower bounds on exchanging two stretches of orders. They are valid where `problem.has_floors`.

There a stretch shifts as a whole, so they need no cursor and take a fraction of the time of `trade_change`. A bound is
tightened only while it stays below the threshold, until it misses nothing but a change of the longest line.
"""

from spinplan.kernels.arrays import unsigned
from spinplan.kernels.compiling.decorators import helper, inline, span
from spinplan.kernels.orders.cost import due_cost, overall_cost
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.tour import BookTour
from spinplan.kernels.orders.vector_sum import shifted_cost


@inline
def shift_floor(tour: BookTour, start: int, stop: int, shift: float) -> float:
    """The least by which the cost of a stretch can change if it shifts by `shift` hours."""
    first, last = tour.gaps[unsigned(start)], tour.gaps[unsigned(stop)]
    return float(max((last.slope - first.slope) * shift, first.dated - last.dated))


@inline
def shift_change(tour: BookTour, start: int, stop: int, shift: float) -> float:
    """Exactly."""
    now = tour.gaps[unsigned(stop)].dated - tour.gaps[unsigned(start)].dated
    return float(shifted_cost(tour.late, tour.tardy, tour.early, start, stop, shift) - now)


@inline
def _overall_floor(problem: BookProblem, tour: BookTour, end: float, old_end: float) -> float:
    """Given the new end of the lines that change, and their old one. At best, all other penalties vanish."""
    sums = tour.sums
    if sums.overall == 0.0 and not problem.timed:
        return 0.0
    length = max(end, sums.length) if old_end < sums.length else end
    return float(overall_cost(problem, tour.penalty, 0.0, length) - sums.overall)


@inline
def floor_within(problem: BookProblem, tour: BookTour, i: int, j: int, k: int, stop: int, threshold: float) -> float:
    """The stretches [i, j) and [k, stop) of one line change places. Neither is empty."""
    gaps = tour.gaps
    one, middle, other, rest = gaps[unsigned(i)], gaps[unsigned(j)], gaps[unsigned(k)], gaps[unsigned(stop)]
    own_span = tour.spans[one.line]
    setup = problem.setup[problem.lines[one.line].times]
    arc = problem.arc[problem.lines[one.line].costs]

    # The second stretch comes first, then what lay between the two, then the first stretch, and then the rest.
    pulled = one.free + setup[one.origin, other.target] - other.start
    change = (arc[one.origin, other.target] - one.arc) + (arc[middle.origin, rest.target] - rest.arc) - other.arc
    product = rest.origin
    free = rest.free + pulled
    moved = between = 0.0
    if j < k:
        moved = free + setup[product, middle.target] - middle.start
        between = shift_floor(tour, j, k, moved)
        change += arc[product, middle.target] - middle.arc
        product = other.origin
        free = other.free + moved
    pushed = free + setup[product, one.target] - one.start
    longer = middle.free + pushed + setup[middle.origin, rest.target] - rest.start
    change += arc[product, one.target] + tour.penalty.guide * longer
    change += _overall_floor(problem, tour, own_span.end + longer, own_span.end)

    ahead = shift_floor(tour, k, stop, pulled)
    behind = shift_floor(tour, stop, own_span.stop, longer)
    floor = change + (ahead + behind) + (between + shift_floor(tour, i, j, pushed))
    if floor >= threshold or not problem.dated:
        return float(floor)
    change += shift_change(tour, i, j, pushed)
    if change + ahead + behind + between >= threshold:
        return float(change + ahead + behind + between)
    change += shift_change(tour, k, stop, pulled) + shift_change(tour, j, k, moved)
    if change + behind >= threshold:
        return float(change + behind)
    return float(change + shift_change(tour, stop, own_span.stop, longer))


@inline
def _graft(problem: BookProblem, tour: BookTour, i: int, j: int, k: int, stop: int) -> tuple[float, float]:
    """[k, stop) takes the place of [i, j) on another line. Gives its change in cost, and the shift of what follows."""
    gaps = tour.gaps
    place, after, first, last = gaps[unsigned(i)], gaps[unsigned(j)], gaps[unsigned(k)], gaps[unsigned(stop)]
    line = gaps[unsigned(i - 1)].line
    own = problem.lines[line]
    setup = problem.setup[own.times]
    arc = problem.arc[own.costs]
    product = place.origin
    free = place.free
    change = -after.arc
    if stop - k > 3 and own.kind == problem.lines[first.line].kind:
        shift = free + setup[product, first.target] - first.start
        change += arc[product, first.target] - first.arc + shift_change(tour, k, stop, shift)
        product = last.origin
        free = last.free + shift
    else:
        change += first.dated - last.dated
        for g in span(k, stop):
            gap = gaps[g]
            order = gap.after
            free += setup[product, gap.target] + problem.run[line, order, 0]
            change += (arc[product, gap.target] - gap.arc) + (problem.fixed[line, order] - gap.fixed)
            change += due_cost(free - problem.due[order], problem.tardy[order], problem.early[order])
            product = gap.target
    return change + arc[product, after.target], free + setup[product, after.target] - after.start


@inline
def _new_end(tour: BookTour, line: int, shift: float, orders_lost: int) -> float:
    """A line that is left empty has no end."""
    own = tour.spans[line]
    return float(tour.gaps[unsigned(own.stop)].free + shift) if own.stop - own.first - 1 > orders_lost else 0.0


@helper
def floor_between(problem: BookProblem, tour: BookTour, i: int, j: int, k: int, stop: int, threshold: float) -> float:
    """The stretch [i, j) of one line and [k, stop) of another change places. Either may be empty."""
    line = tour.gaps[unsigned(i - 1)].line
    other_line = tour.gaps[unsigned(k - 1)].line
    one, other = tour.spans[line], tour.spans[other_line]
    change, shift = _graft(problem, tour, i, j, k, stop)
    other_change, other_shift = _graft(problem, tour, k, stop, i, j)
    end = _new_end(tour, line, shift, (j - i) - (stop - k))
    other_end = _new_end(tour, other_line, other_shift, (stop - k) - (j - i))
    change += other_change + tour.penalty.guide * ((end - one.end) + (other_end - other.end))
    change += _overall_floor(problem, tour, max(end, other_end), max(one.end, other.end))

    behind = shift_floor(tour, stop, other.stop, other_shift)
    floor = change + behind + shift_floor(tour, j, one.stop, shift)
    if floor >= threshold or not problem.dated:
        return float(floor)
    change += shift_change(tour, j, one.stop, shift)
    if change + behind >= threshold:
        return float(change + behind)
    return float(change + shift_change(tour, stop, other.stop, other_shift))
