"""These functions cost a whole sequence from scratch, and price the limits that it may break."""

import numpy as np

from spinplan.kernels import interface
from spinplan.kernels.arrays import Products, Record, unsigned
from spinplan.kernels.compiling.decorators import allocating_kernel, implements, inline
from spinplan.kernels.interface import AnyProblem
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.step import close_line, copy_state, step, total_cost
from spinplan.kernels.orders.waiting import holding_after_waiting


@inline
def limits_cost(problem: BookProblem, penalty: Record, spent: float, length: float) -> float:
    """Give the penalties for spending more than the budget, and for taking longer than is allowed."""
    cost = 0.0
    if spent > problem.budget:
        cost += penalty.flat + penalty.per_cost * (spent - problem.budget)
    if length > problem.max_length:
        cost += penalty.flat + penalty.per_hour * (length - problem.max_length)
    return cost


@inline
def next_marker(problem: AnyProblem, sequence: Products, first: int) -> int:
    """Give the position at which the line ends that opens at `first`."""
    stop = first + 1
    while stop < len(sequence) and sequence[stop] < problem.movable:
        stop += 1
    return stop


@implements(interface.full_cost, BookProblem)
@allocating_kernel
def book_cost(problem: BookProblem, penalty: Record, order: Products) -> float:
    states = np.empty((problem.size, problem.state_size))
    cost = spent = length = 0.0
    first = 0
    while first < problem.size:
        stop = next_marker(problem, order, first)
        line = unsigned(order[first] - problem.movable)
        state = states[first]
        copy_state(problem, state, problem.opening[line])
        for position in range(first + 1, stop):
            made = step(problem, state, line, order[position - 1], order[position])
            copy_state(problem, states[position], state)
            cost += total_cost(problem, made)
            spent += made.spent
        closing = close_line(problem, state, line, order[stop - 1])
        cost += closing.changeover
        spent += closing.spent
        length = max(length, closing.end)
        if problem.just_in_time:
            cost += holding_after_waiting(problem, order, states, first, stop, state)
        first = stop
    return cost + problem.per_hour * length + limits_cost(problem, penalty, spent, length)
