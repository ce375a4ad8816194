"""Trying every schedule in turn proves the optimum of a small order book, whatever features it has."""

import numpy as np

from spinplan.kernels.arrays import Products, Structure
from spinplan.kernels.compiling.decorators import helper, inline, kernel, span
from spinplan.kernels.orders.cost import sum_up
from spinplan.kernels.orders.crew import ENTRY, find_waits
from spinplan.kernels.orders.problem import NOTHING, BookProblem
from spinplan.kernels.orders.runs import changeover_hours
from spinplan.kernels.rearranging import copy_into
from spinplan.search.exact.order_book import beats, best_so_far
from spinplan.search.running.context import Context

_A_SLICE = 20_000


class _Enumeration(Structure):
    def __init__(self, context: Context) -> None:
        problem = context.book
        self.state = best_so_far(context)
        self.best = np.zeros(problem.size, np.uint32)
        # This goes through all its permutations. It lacks the first marker, and the others are all the same.
        self.items = np.minimum(np.arange(problem.size - 1), problem.movable).astype(np.uint32)
        self.sequence = np.full(problem.size, problem.movable, np.uint32)
        self.queue = np.zeros(len(problem.lines), ENTRY)
        self.states = np.zeros((problem.size, problem.state_size))
        self.waits = np.zeros((problem.size, 2))


def try_every_schedule(context: Context) -> bool:
    """Search, and tell whether that came to its end. `context.order` is then the best, or none is feasible."""
    enumeration, is_over = _Enumeration(context), False
    while not (is_over or context.must_stop()):
        is_over = _try_schedules(context.book, enumeration, _A_SLICE)
        if enumeration.state.found:
            context.take(enumeration.best)
            enumeration.state.found = False
        context.tick()
    return is_over


@kernel
def _try_schedules(problem: BookProblem, enumeration: _Enumeration, count: int) -> bool:
    """Try the next so many schedules, and tell whether the last of all was among them."""
    sequence, best = enumeration.sequence, enumeration.state
    for _ in range(count):
        hours = _write_out(problem, enumeration.items, sequence)
        if hours < np.inf:
            if problem.has_crew:
                find_waits(problem, sequence, enumeration.queue, enumeration.states, enumeration.waits)
            cost, firm_h, spent, length = sum_up(problem, sequence, enumeration.states, enumeration.waits)
            is_feasible = cost < problem.ceiling and spent <= problem.budget and length <= problem.max_length
            cost += problem.per_hour * length
            if is_feasible and beats(firm_h, cost, hours, best.firm, best.cost, best.hours):
                best.firm, best.cost, best.hours, best.found = firm_h, cost, hours, True
                copy_into(enumeration.best, sequence)
        if not _next_permutation(enumeration.items):
            return True
    return False


@helper
def _write_out(problem: BookProblem, items: Products, sequence: Products) -> float:
    """Number the markers, and give the schedule's hours of changeover. They are infinite if an order is misplaced."""
    line, hours = 0, 0.0
    for position in range(1, problem.size + 1):
        before = sequence[position - 1]
        if position < problem.size and items[position - 1] < problem.movable:
            order = items[position - 1]
            if problem.own_cost[line, order] >= problem.ceiling or NOTHING != problem.leader[order] != before:
                return np.inf
            sequence[position] = order
            for m in span(0, problem.stages):
                hours += changeover_hours(problem, line, problem.product[before], order, m)
            continue
        own = problem.lines[line]
        for m in span(0, problem.stages if own.final != NOTHING and before < problem.movable else 0):
            hours += problem.hours[own.times, problem.product[before], own.final, m]
        line += 1
        if position < problem.size:
            sequence[position] = problem.movable + line
    return hours


@inline
def _next_permutation(items: Products) -> bool:
    """Go on to the next permutation in lexicographic order, and tell whether there is one."""
    pivot = len(items) - 2
    while pivot >= 0 and items[pivot] >= items[pivot + 1]:
        pivot -= 1
    if pivot < 0:
        return False
    other = len(items) - 1
    while items[other] <= items[pivot]:
        other -= 1
    items[pivot], items[other] = items[other], items[pivot]
    for k in range(1, (len(items) - pivot + 1) // 2):
        items[pivot + k], items[-k] = items[-k], items[pivot + k]
    return True
