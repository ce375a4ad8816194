"""A proof for a small order book: branch and bound, line after line.

It needs no more of the timing rule than that lines do not affect one another, and that costs only grow as orders are
added. So a branch ends once it is no better than the best schedule known. First, tables are filled with the best that
the later lines could do for each set of orders. Closing a line then looks the rest up, which keeps the work near that
of one line for each line.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from spinplan.kernels.arrays import Floats, Products, Record, new_record, record_type
from spinplan.kernels.compiling.by_reference import by_reference
from spinplan.kernels.compiling.decorators import helper, inline, kernel, span
from spinplan.kernels.orders.cost import due_cost, final_cost, holding_after_waiting, is_out_of_turn
from spinplan.kernels.orders.problem import NOTHING, BookProblem
from spinplan.kernels.orders.timing import advance, done_at, line_end, real_end, start_clock
from spinplan.plant.facts import LIMIT_TOLERANCE
from spinplan.plant.profit import SAME_COST, SAME_H, breakdown, rank_of
from spinplan.search.running.context import Context

# The sums of a schedule, or of a part of one. The first three are ranked in turn, after the length has been priced.
_FIRM, _COST, _HOURS, _LENGTH, _SPENT = range(5)
_SUMS = 5
_NODES_A_SLICE = 400_000
_CLOSE = -1  # the first choice at each depth; the others are orders

_STATE = record_type(depth=np.int64, firm=np.float64, cost=np.float64, hours=np.float64, found=np.bool_)
_STEP = record_type(choice=np.int64, line=np.int64, first=np.int64, left=np.int64)  # `left` has a bit for each order


@by_reference
class Tree(NamedTuple):
    state: Record
    rest: Floats  # (L + 1, 2^n, sums) the least that the lines from each on need for each set of orders
    alone: Floats  # (2^n, sums) the same for the one line whose table is being made
    # At each depth:
    path: Products  # the order or marker
    steps: NDArray[Any]
    sums: Floats  # the last row is workspace
    clocks: Floats
    trial_clocks: Floats
    best: Products


def branch_and_bound(context: Context, most_nodes: float) -> bool:
    """Whether it came to its end, and so proved `context.order` the best on every level, or no schedule feasible."""
    problem, plant = context.book, context.plant
    n = problem.movable
    count = len(plant.lines)
    depths = problem.size + 2
    state = new_record(_STATE, firm=np.inf, cost=np.inf, hours=np.inf)
    if context.feasible:
        state.firm, state.cost, state.hours = rank_of(plant, breakdown(plant, context.order.astype(np.intp)))
    rest = np.full((count + 1, 1 << n, _SUMS), np.inf)
    rest[count] = _rejections(problem)
    tree = Tree(
        state=state,
        rest=rest,
        alone=np.zeros((1 << n, _SUMS)),
        path=np.zeros(depths, np.uint32),
        steps=np.zeros(depths, _STEP),
        sums=np.zeros((depths, _SUMS)),
        clocks=np.zeros((depths, problem.stages)),
        trial_clocks=np.zeros((depths, problem.stages)),
        best=context.order.copy(),
    )
    for line in reversed(range(count)):
        state.depth = 0
        tree.alone[:] = np.inf
        tree.path[0] = n + line
        tree.steps[0] = (_CLOSE, line, 0, (1 << n) - 1)
        start_clock(problem, tree.clocks[0], line)
        while state.depth >= 0:
            if most_nodes <= 0 or context.must_stop():
                return False
            most_nodes -= _explore(problem, tree, line > 0, _NODES_A_SLICE)
            if state.found:  # by rank, which the single number `cost` may not tell
                context.take(tree.best)
                state.found = False
            context.tick()
        if line > 0:
            _join_tables(tree.alone, rest[line + 1], rest[line])
    return True


def _rejections(problem: BookProblem) -> Floats:
    """The table of what is left after the last line."""
    n = problem.movable
    is_member = np.arange(1 << n)[:, None] >> np.arange(n) & 1 == 1
    prices = np.full(n, np.inf) if problem.rejects == NOTHING else problem.fixed[problem.rejects]
    table = np.zeros((1 << n, _SUMS))
    table[:, _COST] = np.where(is_member, np.where(prices < problem.ceiling, prices, np.inf), 0.0).sum(axis=1)
    return table


@inline
def _beats(firm: float, cost: float, hours: float, than_firm: float, than_cost: float, than_hours: float) -> bool:
    """The compiled twin of `ranks_before`."""
    if abs(firm - than_firm) > SAME_H:
        return firm < than_firm
    if abs(cost - than_cost) > SAME_COST * min(cost, than_cost):
        return cost < than_cost
    return hours < than_hours - SAME_H


@inline
def _is_hopeful(problem: BookProblem, state: Record, sums: Floats) -> bool:
    if sums[_LENGTH] > problem.max_length or sums[_SPENT] > problem.budget or sums[_COST] == np.inf:
        return False
    cost = sums[_COST] + problem.per_hour * sums[_LENGTH]
    return _beats(sums[_FIRM], cost, sums[_HOURS], state.firm, state.cost, state.hours)


@inline
def _note(entry: Floats, sums: Floats) -> None:
    """Into a table. The length and the changeovers' cost are minimised apart from the rest."""
    if _beats(sums[_FIRM], sums[_COST], sums[_HOURS], entry[_FIRM], entry[_COST], entry[_HOURS]):
        for key in (_FIRM, _COST, _HOURS):
            entry[key] = sums[key]
    for key in (_LENGTH, _SPENT):
        entry[key] = min(entry[key], sums[key])


@inline
def _add(one: Floats, other: Floats, total: Floats) -> None:
    for key in range(_SUMS):
        total[key] = max(one[key], other[key]) if key == _LENGTH else one[key] + other[key]


@kernel
def _join_tables(one: Floats, later: Floats, joined: Floats) -> None:
    total = joined[0]  # as workspace, until the end
    for orders in range(1, len(one)):
        part = orders
        while True:
            _add(one[part], later[orders ^ part], total)
            if total[_COST] < np.inf:
                _note(joined[orders], total)
            if part == 0:
                break
            part = (part - 1) & orders
    total[:] = 0.0


@kernel
def _explore(problem: BookProblem, tree: Tree, for_table: bool, nodes: int) -> int:
    """Go on depth first, for about so many nodes. For a table it stays on one line."""
    depth, visited = tree.state.depth, 0
    while depth >= 0 and visited < nodes:
        step = tree.steps[depth]
        choice = step.choice
        while 0 <= choice < problem.movable and not step.left >> choice & 1:
            choice += 1
        step.choice = choice + 1
        if choice == problem.movable:
            depth -= 1
        elif choice == _CLOSE:
            depth += _closes(problem, tree, depth, for_table)
        else:
            visited += 1
            depth += _appends(problem, tree, depth, choice)
    tree.state.depth = depth
    return visited


@inline
def _appends(problem: BookProblem, tree: Tree, depth: int, order: int) -> bool:
    """Whether it is worth going on with `order` next. If so, the next depth is ready."""
    step = tree.steps[depth]
    here = tree.sums[depth]
    then = tree.sums[depth + 1]
    line = problem.lines[step.line]
    before, product = problem.product[tree.path[depth]], problem.product[order]
    cost = problem.arc[line.costs, before, product] + problem.fixed[step.line, order]
    if cost >= problem.ceiling or is_out_of_turn(problem, tree.path[depth], order):
        return False
    clock = tree.clocks[depth + 1]
    hours = 0.0
    for m in span(0, problem.stages):
        clock[m] = tree.clocks[depth, m]
        hours += problem.hours[line.times, before, product, m]
    end = advance(problem, clock, step.line, before, order)
    done = done_at(problem, step.line, order, end)
    is_firm = problem.firm[order]
    past_firm = _past(done, problem.due[order] if is_firm else problem.deadline[order])
    cost += due_cost(_past(done, problem.due[order]), 0.0 if is_firm else problem.tardy[order], problem.early[order])
    then[_FIRM] = here[_FIRM] + max(past_firm, 0.0)
    then[_COST] = here[_COST] + cost
    then[_HOURS] = here[_HOURS] + hours
    then[_LENGTH] = max(here[_LENGTH], real_end(problem, step.line, end))
    then[_SPENT] = here[_SPENT] + problem.spent[line.costs, before, product]
    if not _is_hopeful(problem, tree.state, then):
        return False
    _set_step(tree, depth + 1, order, step.line, step.first, step.left ^ (1 << order))
    return True


@inline
def _past(done: float, date: float) -> float:
    return done - date if abs(done - date) > LIMIT_TOLERANCE * done else 0.0


@inline
def _set_step(tree: Tree, depth: int, item: int, line: int, first: int, left: int) -> None:
    tree.path[depth] = item
    step = tree.steps[depth]
    step.choice = _CLOSE
    step.line = line
    step.first = first
    step.left = left


@inline
def _closes(problem: BookProblem, tree: Tree, depth: int, for_table: bool) -> bool:
    """Whether it is worth going on with the next line. If so, the next depth is ready."""
    step = tree.steps[depth]
    closed = tree.sums[depth + 1]
    whole = tree.sums[-1]
    is_last = step.line + 2 == len(tree.rest)
    rest = tree.rest[step.line + 1, step.left]
    if rest[_COST] == np.inf and not for_table:
        return False
    _sum_up_line(problem, tree, depth, closed)
    if not _is_hopeful(problem, tree.state, closed):
        return False
    if for_table:
        _note(tree.alone[((1 << problem.movable) - 1) ^ step.left], closed)
        return False
    _add(closed, rest, whole)
    if not _is_hopeful(problem, tree.state, whole):
        return False
    if step.left == 0 or is_last:
        _keep(problem, tree, depth, whole)
        return False
    start_clock(problem, tree.clocks[depth + 1], step.line + 1)
    _set_step(tree, depth + 1, problem.movable + step.line + 1, step.line + 1, depth + 1, step.left)
    return True


@inline
def _sum_up_line(problem: BookProblem, tree: Tree, depth: int, closed: Floats) -> None:
    """The sums at `depth`, with what the line costs only at its end."""
    step = tree.steps[depth]
    for key in range(_SUMS):
        closed[key] = tree.sums[depth, key]
    if depth == step.first:
        return
    line = problem.lines[step.line]
    last = problem.product[tree.path[depth]]
    arc, spent = final_cost(problem, step.line, last)
    closed[_COST] += arc if arc < problem.ceiling else np.inf
    closed[_SPENT] += spent
    closed[_LENGTH] = max(closed[_LENGTH], line_end(problem, tree.clocks[depth], step.line, last))
    for m in span(0, 0 if line.final == NOTHING else problem.stages):
        closed[_HOURS] += problem.hours[line.times, last, line.final, m]
    if problem.just_in_time:
        closed[_COST] += holding_after_waiting(problem, tree.path, step.first, depth + 1, tree.trial_clocks)


@helper
def _keep(problem: BookProblem, tree: Tree, depth: int, sums: Floats) -> None:
    """The path as a schedule. Lines that it has not reached stay empty, and orders that are left are rejected."""
    state, step = tree.state, tree.steps[depth]
    state.found = True
    state.firm = sums[_FIRM]
    state.cost = sums[_COST] + problem.per_hour * sums[_LENGTH]
    state.hours = sums[_HOURS]
    filled = depth + 1
    for k in range(filled):
        tree.best[k] = tree.path[k]
    for marker in range(problem.movable + step.line + 1, problem.size):
        tree.best[filled] = marker
        filled += 1
    for order in range(problem.movable):
        if step.left >> order & 1:
            tree.best[filled] = order
            filled += 1
