"""Branch and bound, line after line, gives a proof for a small order book.

It needs no more of the timing rule than that lines do not affect one another, and that costs only grow as orders are
added. So a branch ends once it is no better than the best schedule known. First, tables are filled with the best that
the later lines could do for each set of orders. Closing a line then looks the rest up, which keeps the work near that
of one line for each line.
"""

import numpy as np

from spinplan.kernels.arrays import Floats, Record, Structure, new_record, record_type
from spinplan.kernels.compiling.decorators import helper, inline, kernel, span
from spinplan.kernels.orders.pauses import real_end
from spinplan.kernels.orders.problem import NOTHING, BookProblem
from spinplan.kernels.orders.runs import changeover_hours
from spinplan.kernels.orders.step import close_line, copy_state, step
from spinplan.kernels.orders.waiting import holding_after_waiting
from spinplan.plant.facts import LIMIT_TOLERANCE
from spinplan.plant.profit import SAME_COST, SAME_H, breakdown, rank_of
from spinplan.search.running.context import Context

# The sums of a schedule, or of a part of one. The first three are ranked in turn, after the length has been priced.
_FIRM, _COST, _HOURS, _LENGTH, _SPENT = range(5)
_SUMS = 5
_NODES_A_SLICE = 400_000
_CLOSE = -1  # the first choice at each depth; the others are orders

_STATE = record_type(depth=np.int64, firm=np.float64, cost=np.float64, hours=np.float64, found=np.bool_)
_NODE = record_type(choice=np.int64, line=np.int64, first=np.int64, left=np.int64)  # `left` has a bit for each order


class Tree(Structure):
    def __init__(self, context: Context) -> None:
        problem = context.book
        sets, depths = 1 << problem.movable, problem.size + 2
        self.state = best_so_far(context)
        self.best = np.zeros(problem.size, np.uint32)
        # This is the least that the lines from each on need for each set of orders.
        self.rest = np.full((problem.real_lines + 1, sets, _SUMS), np.inf)
        self.rest[-1] = _rejections(problem)
        self.alone = np.zeros((sets, _SUMS))  # the same for the one line whose table is being made
        # These have an entry for each depth.
        self.path = np.zeros(depths, np.uint32)  # the order or marker
        self.nodes = np.zeros(depths, _NODE)
        self.sums = np.zeros((depths, _SUMS))  # the last row is workspace
        self.states = np.zeros((depths, problem.state_size))  # here too


def best_so_far(context: Context) -> Record:
    """Give the state of a proof that has the context's schedule to beat, if that is feasible."""
    plant, state = context.plant, new_record(_STATE, firm=np.inf, cost=np.inf, hours=np.inf)
    if context.feasible:
        state.firm, state.cost, state.hours = rank_of(plant, breakdown(plant, context.order.astype(np.intp)))
    return state


def branch_and_bound(context: Context, most_nodes: float) -> bool:
    """Search, and tell whether that came to its end.

    `context.order` is then the best on every level, or none is feasible.
    """
    problem, tree = context.book, Tree(context)
    n, state = problem.movable, tree.state
    for line in reversed(range(problem.real_lines)):
        state.depth = 0
        tree.alone[:] = np.inf
        tree.path[0] = n + line
        tree.nodes[0] = (_CLOSE, line, 0, (1 << n) - 1)
        tree.states[0] = problem.opening[line]
        while state.depth >= 0:
            if most_nodes <= 0 or context.must_stop():
                return False
            most_nodes -= _explore(problem, tree, line > 0, _NODES_A_SLICE)
            if state.found:  # by rank, which the single number `cost` may not tell
                context.take(tree.best)
                state.found = False
            context.tick()
        if line > 0:
            _join_tables(tree.alone, tree.rest[line + 1], tree.rest[line])
    return True


def _rejections(problem: BookProblem) -> Floats:
    """Give the table of what is left after the last line."""
    n = problem.movable
    is_member = np.arange(1 << n)[:, None] >> np.arange(n) & 1 == 1
    prices = np.full(n, np.inf) if problem.rejects == NOTHING else problem.own_cost[problem.rejects]
    table = np.zeros((1 << n, _SUMS))
    table[:, _COST] = np.where(is_member, np.where(prices < problem.ceiling, prices, np.inf), 0.0).sum(axis=1)
    return table


@inline
def beats(firm: float, cost: float, hours: float, than_firm: float, than_cost: float, than_hours: float) -> bool:
    """This is the compiled twin of `ranks_before`."""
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
    return beats(sums[_FIRM], cost, sums[_HOURS], state.firm, state.cost, state.hours)


@inline
def _note(entry: Floats, sums: Floats) -> None:
    """Note the schedule in a table. The length and the changeovers' cost are minimised apart from the rest."""
    if beats(sums[_FIRM], sums[_COST], sums[_HOURS], entry[_FIRM], entry[_COST], entry[_HOURS]):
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
        node = tree.nodes[depth]
        choice = node.choice
        while 0 <= choice < problem.movable and not node.left >> choice & 1:
            choice += 1
        node.choice = choice + 1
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
    """Tell whether it is worth going on with `order` next. If so, the next depth is ready."""
    node = tree.nodes[depth]
    here = tree.sums[depth]
    then = tree.sums[depth + 1]
    before, state = tree.path[depth], tree.states[depth + 1]
    if problem.own_cost[node.line, order] >= problem.ceiling:
        return False
    copy_state(problem, state, tree.states[depth])
    made = step(problem, state, node.line, before, order, order, None)
    if made.changeover >= problem.ceiling:
        return False
    rounding = LIMIT_TOLERANCE * made.done  # a date that is missed by less is kept
    dated = made.early + made.late if abs(made.done - problem.due[order]) > rounding else 0.0
    then[_FIRM] = here[_FIRM] + (made.firm_h if made.firm_h > rounding else 0.0)
    then[_COST] = here[_COST] + (made.changeover + made.own + dated)
    then[_HOURS] = here[_HOURS]
    for m in span(0, problem.stages):
        then[_HOURS] += changeover_hours(problem, node.line, problem.product[before], order, m)
    then[_LENGTH] = max(here[_LENGTH], real_end(problem, node.line, state[problem.stages - 1]))
    then[_SPENT] = here[_SPENT] + made.spent
    if not _is_hopeful(problem, tree.state, then):
        return False
    _set_node(tree, depth + 1, order, node.line, node.first, node.left ^ (1 << order))
    return True


@inline
def _set_node(tree: Tree, depth: int, item: int, line: int, first: int, left: int) -> None:
    tree.path[depth] = item
    node = tree.nodes[depth]
    node.choice = _CLOSE
    node.line = line
    node.first = first
    node.left = left


@inline
def _closes(problem: BookProblem, tree: Tree, depth: int, for_table: bool) -> bool:
    """Tell whether it is worth going on with the next line. If so, the next depth is ready."""
    node = tree.nodes[depth]
    closed = tree.sums[depth + 1]
    whole = tree.sums[-1]
    is_last = node.line + 2 == len(tree.rest)
    rest = tree.rest[node.line + 1, node.left]
    if rest[_COST] == np.inf and not for_table:
        return False
    _sum_up_line(problem, tree, depth, closed)
    if not _is_hopeful(problem, tree.state, closed):
        return False
    if for_table:
        _note(tree.alone[((1 << problem.movable) - 1) ^ node.left], closed)
        return False
    _add(closed, rest, whole)
    if not _is_hopeful(problem, tree.state, whole):
        return False
    if node.left == 0 or is_last:
        _keep(problem, tree, depth, whole)
        return False
    copy_state(problem, tree.states[depth + 1], problem.opening[node.line + 1])
    _set_node(tree, depth + 1, problem.movable + node.line + 1, node.line + 1, depth + 1, node.left)
    return True


@inline
def _sum_up_line(problem: BookProblem, tree: Tree, depth: int, closed: Floats) -> None:
    """Give the sums at `depth`, with what the line costs only at its end."""
    node = tree.nodes[depth]
    for key in range(_SUMS):
        closed[key] = tree.sums[depth, key]
    if depth == node.first:
        return
    final = problem.lines[node.line].final
    closing = close_line(problem, tree.states[depth], node.line, tree.path[depth], None)
    closed[_COST] += closing.changeover if closing.changeover < problem.ceiling else np.inf
    closed[_SPENT] += closing.spent
    closed[_LENGTH] = max(closed[_LENGTH], closing.end)
    if final != NOTHING:
        for m in span(0, problem.stages):
            closed[_HOURS] += problem.hours[problem.lines[node.line].times, problem.product[tree.path[depth]], final, m]
    if problem.just_in_time:
        closed[_COST] += holding_after_waiting(problem, tree.path, tree.states, node.first, depth + 1, tree.states[-1])


@helper
def _keep(problem: BookProblem, tree: Tree, depth: int, sums: Floats) -> None:
    """Keep the path as a schedule. Lines that it has not reached stay empty, and orders that are left are rejected."""
    state, node = tree.state, tree.nodes[depth]
    state.found = True
    state.firm = sums[_FIRM]
    state.cost = sums[_COST] + problem.per_hour * sums[_LENGTH]
    state.hours = sums[_HOURS]
    filled = depth + 1
    for k in range(filled):
        tree.best[k] = tree.path[k]
    for marker in range(problem.movable + node.line + 1, problem.size):
        tree.best[filled] = marker
        filled += 1
    for order in range(problem.movable):
        if node.left >> order & 1:
            tree.best[filled] = order
            filled += 1
