"""A proof for a small order book: branch and bound, line after line.

Costs only grow as orders are added, so a branch ends once it is no better than the best schedule
known. First, tables are filled with the best that the later lines could do for each set of orders.
Closing a line then looks the rest up, which keeps the work near that of one line for each line.
"""

from typing import NamedTuple

import numpy as np

from spinplan.kernels.arrays import Floats, Integers, Products, Record, new_record, record_type, signed
from spinplan.kernels.compiling.by_reference import by_reference
from spinplan.kernels.compiling.decorators import inline, kernel, span
from spinplan.kernels.orders.cost import advance, dated_cost
from spinplan.kernels.orders.problem import BookProblem
from spinplan.plant.facts import LIMIT_TOLERANCE
from spinplan.plant.profit import breakdown, objective
from spinplan.search.running.context import Context
from spinplan.search.running.tracker import ROUNDING

# What is judged: the hours that firm orders are late, the cost of the orders, the length, and the changeovers' cost.
_FIRM, _COST, _LENGTH, _SPENT = range(4)
_CLOCK = 4  # on the path, these are followed by the hour at which each stage is free
_NODES_A_SLICE = 400_000
_SAME_H = 1e-8


@by_reference
class Tree(NamedTuple):
    state: Record
    rest: Floats  # (L + 1, 2^n, 4) the least that the lines from each on need for each set of orders
    alone: Floats  # (2^n, 4) the same for the one line whose table is being made
    sums: Floats  # (n + L + 1, 4 + M) at each depth of the path
    path: Integers  # (n + L + 1, 4) the next choice, the line, its last product, and the orders that are left
    best: Products


_STATE = record_type(depth=np.int64, firm=np.float64, cost=np.float64, found=np.bool_)


def branch_and_bound(context: Context, most_nodes: float) -> bool:
    """Whether it came to its end, and so proved `context.order` optimal, or no schedule feasible."""
    problem, plant = context.book, context.plant
    n, count = problem.movable, len(problem.lines)
    state = new_record(_STATE, firm=np.inf, cost=np.inf)
    if context.feasible:
        figures = breakdown(plant, context.order.astype(np.intp))
        state.firm, state.cost = figures.facts.firm_late_h, objective(plant, figures)
    rest = np.full((count + 1, 1 << n, 4), np.inf)
    rest[:, 0] = 0.0
    shapes = np.zeros((problem.size + 1, _CLOCK + problem.stages)), np.zeros((problem.size + 1, 4), np.int64)
    tree = Tree(state, rest, np.zeros((1 << n, 4)), *shapes, context.order.copy())
    for line in reversed(range(count)):
        state.depth, tree.sums[0, :_CLOCK], tree.sums[0, _CLOCK:] = 0, 0.0, problem.lines[line]["available"]
        tree.path[0], tree.alone[:] = (0, line, problem.product[n + line], (1 << n) - 1), rest[count]
        while state.depth >= 0:
            if most_nodes <= 0 or context.settled():
                return False
            most_nodes -= _explore(problem, tree, line > 0, _NODES_A_SLICE)
            if state.found:  # by rank, which the single number `cost` may not tell
                context.order, context.cost, state.found = tree.best.copy(), context.cost_of(tree.best), False
            context.tick()
        _join_tables(tree.alone, rest[line + 1], rest[line])
    return True


@inline
def _beats(firm: float, cost: float, than_firm: float, than_cost: float) -> bool:
    return firm < than_firm - _SAME_H or (firm <= than_firm + _SAME_H and cost < than_cost * (1 - ROUNDING))


@inline
def _is_hopeful(problem: BookProblem, state: Record, firm: float, cost: float, length: float, spent: float) -> bool:
    is_within = length <= problem.max_length and spent <= problem.budget and cost < np.inf
    return is_within and _beats(firm, cost + problem.per_hour * length, state.firm, state.cost)


@inline
def _note(table: Floats, orders: int, firm: float, cost: float, length: float, spent: float) -> None:
    """Firm lateness and cost are ranked together. The length and the changeovers' cost are minimised apart."""
    if _beats(firm, cost, table[orders, _FIRM], table[orders, _COST]):
        table[orders, _FIRM], table[orders, _COST] = firm, cost
    table[orders, _LENGTH], table[orders, _SPENT] = (
        min(table[orders, _LENGTH], length),
        min(table[orders, _SPENT], spent),
    )


@kernel
def _join_tables(one: Floats, later: Floats, joined: Floats) -> None:
    for orders in range(1, len(one)):
        part = orders
        while True:
            a, b = one[part], later[orders ^ part]
            if a[_COST] + b[_COST] < np.inf:
                _note(
                    joined,
                    orders,
                    a[_FIRM] + b[_FIRM],
                    a[_COST] + b[_COST],
                    max(a[_LENGTH], b[_LENGTH]),
                    a[_SPENT] + b[_SPENT],
                )
            if part == 0:
                break
            part = (part - 1) & orders


@kernel
def _explore(problem: BookProblem, tree: Tree, for_table: bool, nodes: int) -> int:
    """Go on depth first, for about so many nodes. For a table it stays on one line. Choice 0 closes the line."""
    n, state, sums, path, depth, visited = problem.movable, tree.state, tree.sums, tree.path, tree.state.depth, 0
    while depth >= 0 and visited < nodes:
        choice, line, before, left = path[depth, 0], path[depth, 1], path[depth, 2], path[depth, 3]
        while 0 < choice <= n and not left >> (choice - 1) & 1:
            choice += 1
        if choice > n:
            depth -= 1
            continue
        path[depth, 0], here, then = choice + 1, sums[depth], sums[depth + 1]
        firm, cost, length, spent = here[_FIRM], here[_COST], here[_LENGTH], here[_SPENT]
        if choice == 0 and for_table:
            _note(tree.alone, ((1 << n) - 1) ^ left, firm, cost, length, spent)
            continue
        if choice == 0:
            rest = tree.rest[line + 1, left]
            longest = max(length, rest[_LENGTH])
            if not _is_hopeful(problem, state, firm + rest[_FIRM], cost + rest[_COST], longest, spent + rest[_SPENT]):
                continue
            if left == 0:
                state.firm, state.cost = firm, cost + problem.per_hour * length
                _keep(problem, tree, depth)
                continue
            line += 1
            for m in range(problem.stages):
                then[_CLOCK + m] = problem.lines[line].available
            before = signed(problem.product[n + line])
        else:
            visited, order, costs = visited + 1, choice - 1, problem.lines[line].costs
            product = signed(problem.product[order])
            own = problem.arc[costs, before, product] + problem.fixed[line, order]
            if own >= problem.ceiling:
                continue
            for m in span(_CLOCK, _CLOCK + problem.stages):
                then[m] = here[m]
            end = advance(problem, then[_CLOCK:], line, before, order)
            if problem.firm[order] and end > problem.due[order]:
                firm += (end - problem.due[order]) * (end - problem.due[order] > LIMIT_TOLERANCE * end)
            else:
                own += dated_cost(problem, order, end)
            cost, length, spent = cost + own, max(length, end), spent + problem.spent[costs, before, product]
            if not _is_hopeful(problem, state, firm, cost, length, spent):
                continue
            before, left = product, left ^ (1 << order)
        then[_FIRM], then[_COST], then[_LENGTH], then[_SPENT] = firm, cost, length, spent
        depth += 1
        path[depth, 0], path[depth, 1], path[depth, 2], path[depth, 3] = 0, line, before, left
    state.depth = depth
    return visited


@inline
def _keep(problem: BookProblem, tree: Tree, depth: int) -> None:
    """The path as a schedule. The lines that it has not reached stay empty."""
    n, tree.state.found, tree.best[0] = problem.movable, True, problem.movable
    for k in range(depth):
        choice = tree.path[k, 0] - 1
        tree.best[k + 1] = choice - 1 if choice else n + tree.path[k + 1, 1]
    for k in range(depth + 1, problem.size):
        tree.best[k] = k
