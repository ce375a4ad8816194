"""An order book's cost from the arrays of its `BookProblem`. Deltas and scans are differences of `full_cost`."""

from spinplan.kernels import interface
from spinplan.kernels.arrays import Floats, Products, Record, new_record, signed
from spinplan.kernels.compiling.decorators import implements, inline, kernel, span
from spinplan.kernels.interface import PENALTY
from spinplan.kernels.orders.machine_code import new_clock
from spinplan.kernels.orders.problem import BookProblem


@implements(interface.strict_penalty, BookProblem)
def book_penalty(problem: BookProblem) -> Record:
    least_cost, least_hours = (max(float(values.mean()), 1e-9) for values in (problem.spent[0], problem.run[0]))
    return new_record(
        PENALTY, fixed=problem.ceiling, per_cost=problem.ceiling / least_cost, per_hour=problem.ceiling / least_hours
    )


@inline
def dated_cost(problem: BookProblem, order: int, end: float) -> float:
    late = end - problem.due[order]
    return float(max(problem.tardy[order] * late, -problem.early[order] * late))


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
def advance(problem: BookProblem, clock: Floats, line: int, before: int, order: int) -> float:
    """Run `order` after the product `before`. `clock` holds when each stage is free. Gives the order's end."""
    times, product, start, end = problem.lines[line].times, problem.product[order], 0.0, 0.0
    for m in span(0, problem.stages):
        hours = problem.run[line, order, m]
        start = max(clock[m] + problem.hours[times, before, product, m], start, end - hours)
        clock[m] = end = start + hours
    return end


@implements(interface.full_cost, BookProblem)
@kernel
def book_cost(problem: BookProblem, penalty: Record, order: Products) -> float:
    clock, cost, spent, length = new_clock(), 0.0, 0.0, 0.0
    line, before = 0, problem.product[order[0]]
    for item in order:
        if item >= problem.movable:
            line = signed(item) - problem.movable
            for m in span(0, problem.stages):
                clock[m] = problem.lines[line].available
        else:
            end, costs = advance(problem, clock, line, before, item), problem.lines[line].costs
            cost += problem.arc[costs, before, problem.product[item]] + problem.fixed[line, item]
            cost += dated_cost(problem, item, end)
            spent += problem.spent[costs, before, problem.product[item]]
            length = max(length, end)
        before = problem.product[item]
    return cost + overall_cost(problem, penalty, spent, length)
