"""These functions cost a cycle from the arrays of its `Problem`. Deltas and scans are differences of `full_cost`."""

from spinplan.kernels import interface
from spinplan.kernels.arrays import Floats, Products, Record, signed
from spinplan.kernels.compiling.decorators import implements, inline, kernel, span
from spinplan.kernels.cycle.problem import Problem
from spinplan.kernels.rewiring import Rewiring


@implements(interface.full_cost, Problem)
@kernel
def full_cost(problem: Problem, penalty: Record, order: Products) -> float:
    n = problem.size
    cost: float = problem.constant + problem.arc[order[n - 1], order[0]]
    weight = 0.0
    for k in range(n - 1):
        a, b = order[k], order[k + 1]
        arc_cost = problem.arc[a, b]
        if problem.positional:
            weight += problem.weight[a]
            arc_cost += problem.delay[a, b] * weight
        cost += arc_cost
    if problem.coupled:
        cycle_h = load = 0.0
        for m in range(1, len(problem.fixed_usage)):
            load = usage_total(problem, order, m)
            cycle_h = max(cycle_h, load)
        cost += coupling(problem, penalty, usage_total(problem, order, 0), cycle_h, load)
    return cost


@inline
def usage_total(problem: Problem, order: Products, m: int) -> float:
    total: float = problem.fixed_usage[m] + problem.usage[order[-1], order[0], m]
    for k in range(len(order) - 1):
        total += problem.usage[order[k], order[k + 1], m]
    return total


@inline
def slowdown_piece(problem: Problem, spare_h: float) -> int:
    """The grid finds the piece in a step or two, whatever n."""
    point = min(spare_h * problem.slowdown_scale, float(len(problem.slowdown_piece) - 1))
    piece = signed(problem.slowdown_piece[signed(point)])
    while spare_h >= problem.slowdown[piece + 1, 0]:
        piece += 1
    return piece


@inline
def slowdown_saving(problem: Problem, spare_h: float) -> float:
    table = problem.slowdown
    piece = slowdown_piece(problem, spare_h)
    saving: float = table[piece, 1] + table[piece, 2] * (spare_h - table[piece, 0])
    return saving


@inline
def coupling(problem: Problem, penalty: Record, spent: float, cycle_h: float, last_load_h: float) -> float:
    """Give the coupled part of the cost, given the changeover cost, the cycle and the last stage's load."""
    value = problem.cycle_rate * cycle_h - slowdown_saving(problem, cycle_h - last_load_h)
    if spent > problem.budget:
        value += penalty.flat + penalty.per_cost * (spent - problem.budget)
    if cycle_h > problem.max_cycle:
        value += penalty.flat + penalty.per_hour * (cycle_h - problem.max_cycle)
    return value


@inline
def coupling_of(problem: Problem, penalty: Record, totals: Floats) -> float:
    """Give the coupled part of the cost from the totals of `usage`."""
    cycle_h = 0.0
    for m in range(1, len(totals)):
        cycle_h = max(cycle_h, totals[m])
    return coupling(problem, penalty, totals[0], cycle_h, totals[len(totals) - 1])


@inline
def coupling_after(problem: Problem, penalty: Record, totals: Floats, rewiring: Rewiring) -> float:
    """Give the coupled part of the cost as it is once the changeovers are rewired."""
    (a, b, c, d), (old_a, old_b, old_c, old_d), (new_a, new_b, new_c, new_d) = rewiring
    usage, spent, cycle_h, total = problem.usage, 0.0, 0.0, 0.0
    for m in span(0, len(totals)):
        total = totals[m] + (
            ((usage[a, new_a, m] - usage[a, old_a, m]) + (usage[b, new_b, m] - usage[b, old_b, m]))
            + ((usage[c, new_c, m] - usage[c, old_c, m]) + (usage[d, new_d, m] - usage[d, old_d, m]))
        )
        if m == 0:
            spent = total
        elif total > cycle_h:
            cycle_h = total
    return coupling(problem, penalty, spent, cycle_h, total)
