"""The tabu searches and the public kernels see a schedule as one sequence, in which a marker opens each line.

A move past a marker takes an order to another line. These functions keep that view up to date, and turn its moves
into proposals.
"""

import numpy as np

from spinplan.kernels import interface
from spinplan.kernels.arrays import Products, Record, signed, unsigned
from spinplan.kernels.compiling.decorators import helper, implements, inline, kernel, span
from spinplan.kernels.orders.pricing import price
from spinplan.kernels.orders.problem import NOTHING, BookProblem
from spinplan.kernels.orders.proposal import append, clear_proposal, keep_until, write_sequence
from spinplan.kernels.orders.retiming import load, true_cost
from spinplan.kernels.orders.schedule import Schedule, is_rejected, row_at, slot_at
from spinplan.kernels.rearranging import cuts_of


@implements(interface.make_scorer, BookProblem)
def make_book_scorer(problem: BookProblem, penalty: Record) -> interface.Scorer:
    """The function works in one schedule, so only one thread may call it."""
    schedule = Schedule(problem, np.zeros(problem.size, np.uint32))._replace(penalty=penalty)

    def score(order: Products) -> float:
        schedule.order[:] = order
        refresh_book(problem, schedule)
        return float(schedule.sums.cost - schedule.sums.guide)

    return score


@implements(interface.refresh, BookProblem)
@kernel
def refresh_book(problem: BookProblem, tour: Schedule) -> None:
    refresh_within(problem, tour, signed(0), problem.size)


@implements(interface.refresh_within, BookProblem)
@helper
def refresh_within(problem: BookProblem, tour: Schedule, start: int, stop: int) -> None:
    first = signed(tour.rows[tour.places[start - 1].line].position) if start else signed(0)
    load(problem, tour, tour.order, first, stop)
    before, line = tour.order[start - 1], tour.places[start - 1].line
    for position in span(start, problem.size):
        item, place = tour.order[position], tour.places[position]
        place.before = before
        if item >= problem.movable:
            if position >= stop:
                break
            line = np.uint32(item - problem.movable)
            tour.rows[line].position = position
        place.after = before = item
        place.line = line
        tour.position[item] = position
    tour.places[0].before = tour.places[problem.size].before = tour.order[problem.size - 1]
    tour.places[problem.size].after = tour.order[0]


@kernel
def proposal_delta(problem: BookProblem, tour: Schedule, limit: float) -> float:
    """Give the change in cost that the proposal in hand would make. From `limit` on, it may give infinity."""
    return price(problem, tour, limit)


@kernel
def apply_proposal(problem: BookProblem, tour: Schedule) -> None:
    """Make the move that an operator has just proposed."""
    write_sequence(tour, tour.order)
    clear_proposal(tour)
    refresh_within(problem, tour, signed(0), problem.size)


@inline
def place_at(tour: Schedule, position: int) -> int:
    """Give the place on a row that lies just before this position of the sequence."""
    return signed(tour.slot_of[tour.order[unsigned(position - 1)]] + 1)


@implements(interface.block_change, BookProblem)
@inline
def book_block_change(problem: BookProblem, tour: Schedule, start: int, length: int, to: int) -> float:
    i, j, k = cuts_of(signed(start), signed(length), signed(to))
    return _exchange_change(problem, tour, i, j, j, k) if start != to else 0.0


@implements(interface.swap_change, BookProblem)
@inline
def book_swap_change(problem: BookProblem, tour: Schedule, one: int, other: int) -> float:
    i = min(signed(one), signed(other))
    j = max(signed(one), signed(other))
    return _exchange_change(problem, tour, i, i + 1, j, j + 1) if i != j else 0.0


@implements(interface.reverse_change, BookProblem)
@helper
def book_reverse_change(problem: BookProblem, tour: Schedule, start: int, length: int) -> float:
    if length <= 1:
        return 0.0
    first, stop = signed(start), signed(start + length)
    clear_proposal(tour)
    keep_until(tour, place_at(tour, first))
    for position in range(stop - 1, first - 1, -1):
        _follow(problem, tour, position, position + 1)
    return _finish(problem, tour, stop)


@helper
def _exchange_change(problem: BookProblem, tour: Schedule, i: int, j: int, k: int, stop: int) -> float:
    """Price letting the positions from `i` to `j` change places with those from `k` to `stop`."""
    clear_proposal(tour)
    keep_until(tour, place_at(tour, i))
    _follow(problem, tour, k, stop)
    _follow(problem, tour, j, k)
    _follow(problem, tour, i, j)
    return _finish(problem, tour, stop)


@helper
def _follow(problem: BookProblem, tour: Schedule, start: int, stop: int) -> None:
    """Append these positions to the proposal. Of their markers only the last matters: the other lines stay whole."""
    if start < stop:
        place = place_at(tour, start)
        line_stop = row_at(tour, place).stop
        append(problem, tour, place, min(place + stop - start, line_stop))
        if place + stop - start > line_stop:
            keep_until(tour, place_at(tour, stop))


@inline
def _finish(problem: BookProblem, tour: Schedule, position: int) -> float:
    """Append what is left of a line from this position on, and price the proposal."""
    place = place_at(tour, position)
    append(problem, tour, place, row_at(tour, place).stop)
    return price(problem, tour, np.inf)


@implements(interface.changeover_at, BookProblem)
@inline
def book_changeover_at(problem: BookProblem, tour: Schedule, place: int) -> float:
    """Where changeovers cost no money, their hours stand in."""
    own = tour.places[place]
    if problem.has_arcs or own.after >= problem.movable:
        return float(slot_at(tour, tour.slot_of[own.after]).changeover)
    return float(problem.setup[problem.lines[own.line].times, problem.product[own.before], problem.product[own.after]])


@implements(interface.line_at, BookProblem)
@inline
def book_line_at(problem: BookProblem, tour: Schedule, position: int) -> int:
    line: int = tour.places[position].line
    return line


@implements(interface.hour_of, BookProblem)
@inline
def book_hour_of(problem: BookProblem, tour: Schedule, product: int) -> float:
    """For a rejected order, its date stands in."""
    slot = tour.slot_of[product]
    date = min(problem.due[product], problem.firm_date[product])
    return float(date if is_rejected(problem, tour, slot) else slot_at(tour, slot).done)


@implements(interface.is_fixed, BookProblem)
@inline
def book_is_fixed(problem: BookProblem, product: int) -> bool:
    return bool(problem.leader[product] != NOTHING)


@implements(interface.real_cost, BookProblem)
@inline
def book_real_cost(problem: BookProblem, tour: Schedule) -> float:
    return true_cost(problem, tour, tour.penalty)


@implements(interface.predecessor, BookProblem)
@inline
def book_predecessor(problem: BookProblem, tour: Schedule, product: int) -> int:
    slot = tour.slot_of[product]
    if is_rejected(problem, tour, slot):
        return problem.movable + problem.rejects
    return signed(tour.items[unsigned(slot - 1)])
