"""These functions cost a whole sequence from scratch, and price the limits that it may break."""

import numpy as np

from spinplan.kernels import interface
from spinplan.kernels.arrays import Floats, Products, Record, unsigned
from spinplan.kernels.compiling.decorators import allocating_kernel, helper, implements, inline
from spinplan.kernels.interface import AnyProblem
from spinplan.kernels.orders.crew import ENTRY, find_waits
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.step import close_line, copy_state, step
from spinplan.kernels.orders.waiting import holding_after_waiting
from spinplan.kernels.orders.wear import item_after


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
    states, waits = np.empty((problem.size, problem.state_size)), np.zeros((problem.size, 2))
    if problem.has_crew:
        find_waits(problem, order, np.empty(len(problem.lines), ENTRY), states, waits)
    cost, firm_h, spent, length = sum_up(problem, order, states, waits)
    penalties = limits_cost(problem, penalty, spent, length)
    return cost + problem.firm_weight * firm_h + problem.per_hour * length + penalties


@helper
def sum_up(problem: BookProblem, order: Products, states: Floats, waits: Floats) -> tuple[float, float, float, float]:
    """Give a sequence's cost, the hours past firm dates, what it spends of the budget, and its length.

    The cost is without the prices of the other three. `states` is workspace, with a row for each position.
    """
    cost = firm_h = spent = length = 0.0
    first = 0
    while first < problem.size:
        stop = next_marker(problem, order, first)
        line = unsigned(order[first] - problem.movable)
        state = states[first]
        copy_state(problem, state, problem.opening[line])
        for position in range(first + 1, stop):
            after = item_after(problem, order, position, stop) if problem.has_packs else order[position]
            made = step(problem, state, line, order[position - 1], order[position], after, waits)
            copy_state(problem, states[position], state)
            cost += made.changeover + made.own + made.early + made.late
            firm_h += made.firm_h
            spent += made.spent
        closing = close_line(problem, state, line, order[stop - 1], waits)
        cost += closing.changeover
        spent += closing.spent
        length = max(length, closing.end)
        if problem.just_in_time:
            cost += holding_after_waiting(problem, order, states, first, stop, state)
        first = stop
    return cost, firm_h, spent, length
