"""An order book's cost from the arrays of its `BookProblem`. Deltas and scans are differences of `sequence_cost`."""

import numpy as np

from spinplan.kernels import interface
from spinplan.kernels.arrays import Floats, Products, Record, new_record, signed, unsigned
from spinplan.kernels.compiling.decorators import allocating_kernel, helper, implements, inline, span
from spinplan.kernels.interface import PENALTY
from spinplan.kernels.orders.problem import NOTHING, BookProblem
from spinplan.kernels.orders.timing import advance, done_at, hold_back, line_end, start_clock


@implements(interface.strict_penalty, BookProblem)
def book_penalty(problem: BookProblem) -> Record:
    least_cost, least_hours = (max(float(values.mean()), 1e-9) for values in (problem.spent[0], problem.run[0]))
    return new_record(
        PENALTY, fixed=problem.ceiling, per_cost=problem.ceiling / least_cost, per_hour=problem.ceiling / least_hours
    )


@inline
def due_cost(late: float, tardy: float, early: float) -> float:
    """Of an order that is so many hours late, or early if that is negative."""
    return max(tardy * late, -early * late)


@inline
def dated_cost(problem: BookProblem, order: int, done: float) -> float:
    """All of an order's cost that depends on when it is `done`."""
    return priced_dates(problem, order, done, problem.tardy[order], problem.firm_weight)


@inline
def priced_dates(problem: BookProblem, order: int, done: float, tardy: float, firm_price: float) -> float:
    """`dated_cost`, at these prices for an hour past the due date and past the deadline."""
    cost = due_cost(done - problem.due[order], tardy, problem.early[order])
    if problem.has_deadlines:
        cost += firm_price * max(done - problem.deadline[order], 0.0)
    return cost


@inline
def firm_date(problem: BookProblem, order: int) -> float:
    """Infinite if it has none."""
    return float(problem.due[order] if problem.firm[order] else problem.deadline[order])


@inline
def final_cost(problem: BookProblem, line: int, last: int) -> tuple[float, float]:
    """The arc from a line's `last` product to its final one, and what that counts against the budget."""
    own = problem.lines[line]
    if not problem.has_finals or own.final == NOTHING:
        return 0.0, 0.0
    return problem.arc[own.costs, last, own.final], problem.spent[own.costs, last, own.final]


@inline
def is_out_of_turn(problem: BookProblem, before: int, order: int) -> int:
    """1 for a fixed order that should not follow the order or marker `before`."""
    return signed(problem.has_fixed and problem.leader[order] != NOTHING and problem.leader[order] != before)


@inline
def overall_cost(problem: BookProblem, penalty: Record, spent: float, length: float) -> float:
    """The part of the cost that belongs to no single order."""
    value = problem.per_hour * length
    if spent > problem.budget:
        value += penalty.fixed + penalty.per_cost * (spent - problem.budget)
    if length > problem.max_length:
        value += penalty.fixed + penalty.per_hour * (length - problem.max_length)
    return value


@inline
def next_marker(problem: BookProblem, sequence: Products, first: int) -> int:
    """The position at which the line ends that opens at `first`."""
    stop = first + 1
    while stop < len(sequence) and sequence[stop] < problem.movable:
        stop += 1
    return stop


@helper
def holding_after_waiting(problem: BookProblem, sequence: Products, first: int, stop: int, clocks: Floats) -> float:
    """Just in time: what the line from the marker at `first` pays for being early. `clocks` is workspace."""
    line = unsigned(sequence[first] - problem.movable)
    if signed(line) == problem.rejects:
        return 0.0
    clock = clocks[first]
    start_clock(problem, clock, line)
    for g in range(first + 1, stop):
        advance(problem, clock, line, problem.product[sequence[g - 1]], sequence[g])
        for m in span(0, problem.stages):
            clocks[g, m] = clock[m]
    for m in span(0, problem.stages):
        clock[m] = np.inf
    cost = 0.0
    for g in range(stop - 1, first, -1):
        order = sequence[g]
        end = hold_back(problem, clock, clocks[g], line, problem.product[sequence[g - 1]], order)
        cost += due_cost(done_at(problem, line, order, end) - problem.due[order], 0.0, problem.holding[order])
    return cost


@helper
def sequence_cost(problem: BookProblem, penalty: Record, sequence: Products, clocks: Floats) -> float:
    """`clocks` is workspace, with a row for each position."""
    cost = spent = length = 0.0
    first = 0
    while first < problem.size:
        stop = next_marker(problem, sequence, first)
        line = unsigned(sequence[first] - problem.movable)
        costs = problem.lines[line].costs
        clock = clocks[first]
        start_clock(problem, clock, line)
        for g in range(first + 1, stop):
            order = sequence[g]
            before = problem.product[sequence[g - 1]]
            end = advance(problem, clock, line, before, order)
            cost += problem.arc[costs, before, problem.product[order]] + problem.fixed[line, order]
            cost += problem.ceiling * is_out_of_turn(problem, sequence[g - 1], order)
            spent += problem.spent[costs, before, problem.product[order]]
            if signed(line) != problem.rejects:
                cost += dated_cost(problem, order, done_at(problem, line, order, end))
        if stop > first + 1:
            last = problem.product[sequence[stop - 1]]
            final_arc, final_spent = final_cost(problem, line, last)
            cost += final_arc
            spent += final_spent
            length = max(length, line_end(problem, clock, line, last))
        if problem.just_in_time:
            cost += holding_after_waiting(problem, sequence, first, stop, clocks)
        first = stop
    return cost + overall_cost(problem, penalty, spent, length)


@implements(interface.full_cost, BookProblem)
@allocating_kernel
def book_cost(problem: BookProblem, penalty: Record, order: Products) -> float:
    return sequence_cost(problem, penalty, order, np.empty((problem.size, problem.stages)))
