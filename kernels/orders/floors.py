"""Quick lower bounds on exchanging two stretches of orders, for a plant with one stage.

They follow no cursor, and so take a fraction of the time of `trade_change`. A bound is tightened
only while it stays below the threshold, until it misses nothing but a change of the longest line.
"""

from spinplan.kernels.arrays import unsigned
from spinplan.kernels.compiling.decorators import inline, span
from spinplan.kernels.orders.cost import dated_cost, overall_cost
from spinplan.kernels.orders.machine_code import shifted_cost
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.tour import BookTour


@inline
def shift_floor(tour: BookTour, start: int, stop: int, shift: float) -> float:
    """The least by which the cost of a stretch can change if it shifts by `shift` hours."""
    first, last = tour.gaps[unsigned(start)], tour.gaps[unsigned(stop)]
    return float(max((last.slope - first.slope) * shift, first.dated - last.dated))


@inline
def shift_change(tour: BookTour, start: int, stop: int, shift: float) -> float:
    now = tour.gaps[unsigned(stop)].dated - tour.gaps[unsigned(start)].dated
    return float(shifted_cost(tour.late, tour.tardy, tour.early, start, stop, shift) - now)


@inline
def _overall_floor(problem: BookProblem, tour: BookTour, length: float, old_end: float) -> float:
    """Given the new end of the lines that change, and their old one. At best, the budget is kept."""
    sums = tour.sums
    if sums.overall == 0.0 and not problem.timed:
        return 0.0
    return float(
        overall_cost(problem, tour.penalty, 0.0, max(length, sums.length * (old_end < sums.length))) - sums.overall
    )


@inline
def floor_within(problem: BookProblem, tour: BookTour, i: int, j: int, k: int, stop: int, threshold: float) -> float:
    """The stretches [i, j) and [k, stop) of one line change places. Neither is empty."""
    gaps = tour.gaps
    one, middle, other, rest = gaps[unsigned(i)], gaps[unsigned(j)], gaps[unsigned(k)], gaps[unsigned(stop)]
    own, own_span = problem.lines[one.line], tour.spans[one.line]
    setup, arc = problem.setup[own.times], problem.arc[own.costs]
    pulled = one.free + setup[one.origin, other.target] - other.start
    change = (arc[one.origin, other.target] - one.arc) + (arc[middle.origin, rest.target] - rest.arc) - other.arc
    product, free, moved, between = rest.origin, rest.free + pulled, 0.0, 0.0
    if j < k:
        moved = free + setup[product, middle.target] - middle.start
        change += arc[product, middle.target] - middle.arc
        product, free, between = other.origin, other.free + moved, shift_floor(tour, j, k, moved)
    pushed = free + setup[product, one.target] - one.start
    longer = middle.free + pushed + setup[middle.origin, rest.target] - rest.start
    change += arc[product, one.target] + tour.penalty.guide * longer
    change += _overall_floor(problem, tour, own_span.end + longer, own_span.end)
    ahead, behind = shift_floor(tour, k, stop, pulled), shift_floor(tour, stop, own_span.stop, longer)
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
    setup, arc, product, free = problem.setup[own.times], problem.arc[own.costs], place.origin, place.free
    change = -after.arc
    if stop - k > 3 and own.kind == problem.lines[first.line].kind:
        shift = free + setup[product, first.target] - first.start
        change += arc[product, first.target] - first.arc + shift_change(tour, k, stop, shift)
        product, free = last.origin, last.free + shift
    else:
        change += first.dated - last.dated
        for g in span(k, stop):
            gap = gaps[g]
            free += setup[product, gap.target] + problem.run[line, gap.after, 0]
            change += (arc[product, gap.target] - gap.arc) + (problem.fixed[line, gap.after] - gap.fixed)
            change += dated_cost(problem, gap.after, free)
            product = gap.target
    return change + arc[product, after.target], free + setup[product, after.target] - after.start


@inline
def floor_between(problem: BookProblem, tour: BookTour, i: int, j: int, k: int, stop: int, threshold: float) -> float:
    """The stretch [i, j) of one line and [k, stop) of another change places. Either may be empty."""
    one, other = tour.spans[tour.gaps[unsigned(i - 1)].line], tour.spans[tour.gaps[unsigned(k - 1)].line]
    change, shift = _graft(problem, tour, i, j, k, stop)
    other_change, other_shift = _graft(problem, tour, k, stop, i, j)
    # A line that is left empty has no end.
    end = (tour.gaps[unsigned(one.stop)].free + shift) * (one.stop - one.first - 1 > (j - i) - (stop - k))
    other_end = (tour.gaps[unsigned(other.stop)].free + other_shift) * (
        other.stop - other.first - 1 > (stop - k) - (j - i)
    )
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
