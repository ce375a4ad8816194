"""Slow and obvious versions of the kernels, on lists and on the plain evaluation in `plant`."""

import functools
import itertools
import math
from collections import Counter

import numpy as np
from rules import by_the_rules

from spinplan.plant.facts import allowance
from spinplan.plant.profit import breakdown, violations
from spinplan.search.bounds.effort import Effort
from spinplan.search.bounds.relaxation import relax
from spinplan.search.choosing.options import settings_of
from spinplan.search.exact.branch_and_cut import branch_and_cut
from spinplan.search.running.context import Context
from spinplan.search.running.start import start_order


def moved_block(order, start, length, to):
    rest = order[:start] + order[start + length :]
    return rest[:to] + order[start : start + length] + rest[to:]


def swapped(order, i, j):
    result = list(order)
    result[i], result[j] = order[j], order[i]
    return result


def reversed_block(order, start, length):
    return order[:start] + order[start : start + length][::-1] + order[start + length :]


def changeovers(order):
    return list(zip(order, order[1:] + order[:1], strict=True))


def cost(plant, problem, penalty, order):
    """What the kernels minimise: the plain cost, and the penalties for what the order breaks."""
    figures = breakdown(plant, np.array(order))
    spent = sum(min(plant.changeover_cost[a, b], problem.ceiling) for a, b in changeovers(order))
    total = spent + sum(value for key, value in figures.costs.items() if key != "changeover_cost")
    if (excess := spent - allowance(plant.changeover_budget)) > 0:
        total += penalty.flat + penalty.per_cost * excess
    if (excess := figures.cycle_time_h - allowance(plant.max_cycle_h)) > 0:
        total += penalty.flat + penalty.per_hour * excess
    return total


def cost_function(plant):
    """Gives the plain cost of an order, and remembers it: a search asks for the same ones again and again."""
    known = functools.cache(lambda order: breakdown(plant, np.array(order)).cost)
    return lambda order: known(tuple(order))


def best_profit(plant):
    """By enumeration; None if no order is feasible."""
    profits = []
    for order in map(np.array, itertools.permutations(range(len(plant.products)))):
        figures = breakdown(plant, order)
        if not violations(plant, figures):
            profits.append(figures.profit)
    return max(profits, default=None)


def greedy(plant):
    n = len(plant.products)
    order = [min(range(n), key=lambda i: plant.holding_per_t_h[i]) if plant.first is None else plant.first]
    while len(order) < n:
        order.append(min((j for j in range(n) if j not in order), key=lambda j: plant.changeover_cost[order[-1], j]))
    return order


class TabuSearch:
    """TS and TS/VDS as the manual describes them, for period-end plants without limits."""

    def __init__(self, plant, order, random_state, tenure, aspiration=True, depth=1, kinds=("insert", "swap", "block")):
        self.plant, self.order, self.random_state = plant, list(order), random_state
        self.tenure, self.aspiration, self.depth, self.kinds = tenure, aspiration, depth, kinds
        self.cost = cost_function(plant)
        self.tabu_until, self.iteration, self.best = {}, 0, self.cost(order)
        self.aspirations = self.all_tabu = 0
        self.block_end = "dear-changeover"

    def draw(self, count):
        self.random_state = (self.random_state * 6364136223846793005 + 1442695040888963407) % 2**64
        return int((self.random_state >> 11) / 2**53 * count)

    @staticmethod
    def attributes(order):
        return {*changeovers(order), ("first", order[0])}

    def block_around(self, order, position, moved):
        if self.block_end != "dear-changeover":  # without chains, so that nothing has moved
            far_end = max(len(order) - 1, 0, key=lambda end: abs(end - position))
            other = self.draw(len(order)) if self.block_end == "random" else far_end
            return min(position, other), abs(position - other) + 1
        costs = [self.plant.changeover_cost[pair] for pair in changeovers(order)]
        start, stop, mean = position, position + 1, np.mean(costs)
        while start > 0 and costs[start - 1] <= mean and order[start - 1] not in moved:
            start -= 1
        while stop < len(order) and costs[stop - 1] <= mean and order[stop] not in moved:
            stop += 1
        return start, stop - start

    def moves(self, order, position, moved, with_block):
        """(the new order, the products that move, the positions next in line) for each move."""
        blocks = {(position, 1)} if "insert" in self.kinds else set()
        if with_block and "block" in self.kinds:
            blocks.add(self.block_around(order, position, moved))
        for start, length in sorted(blocks, key=lambda block: block[1]):
            for to in set(range(len(order) - length + 1)) - {start}:
                beside = (to - 1, to + length) if to > start else (to + length, to - 1)
                yield moved_block(order, start, length, to), order[start : start + length], beside
        for way in (-1, 1) if "reverse" in self.kinds else ():
            for end in itertools.takewhile(
                lambda k: 0 <= k < len(order) and order[k] not in moved, itertools.count(position + way, way)
            ):
                start, stop = min(position, end), max(position, end) + 1
                yield reversed_block(order, start, stop - start), order[start:stop], (stop, start - 1)
        for to in range(len(order)) if "swap" in self.kinds else ():
            if to != position and order[to] not in moved:
                yield swapped(order, position, to), [order[position], order[to]], (to + 1, to - 1)

    def admissible(self, order, moves, tabu_until):
        def is_free(new):
            made = self.attributes(new) - self.attributes(order)
            return all(tabu_until.get(attribute, 0) < self.iteration for attribute in made)

        def aspires(new):
            return self.aspiration and self.cost(new) < self.best * (1 - 1e-12)

        allowed = [move for move in moves if is_free(move[0]) or aspires(move[0])]
        best = min(allowed, key=lambda move: self.cost(move[0]), default=None)
        self.aspirations += best is not None and not is_free(best[0])
        return best

    def first_moves(self):
        n, drawn = len(self.order), self.draw(len(self.order))
        return [move for k in range(n) for move in self.moves(self.order, k, set(), k == drawn)]

    def chain(self, move):
        """The best prefix of the chain that begins with `move`, as (cost, order, tabu list)."""
        order, tabu_until, moved, best = self.order, self.tabu_until, set(), (math.inf,)
        for depth in range(1, self.depth + 1):
            new, movers, beside = move
            ended = self.attributes(order) - self.attributes(new)
            order, tabu_until = new, tabu_until | dict.fromkeys(ended, self.iteration + self.tenure)
            moved |= set(movers)
            if self.cost(order) < best[0] * (1 - 1e-12):
                best = self.cost(order), order, tabu_until
            free = [k for k in beside if 0 <= k < len(order) and order[k] not in moved and depth < self.depth]
            move = self.admissible(order, self.moves(order, free[0], moved, True), tabu_until) if free else None
            if move is None:
                break
        return best

    def step(self):
        self.iteration += 1
        moves = self.first_moves()
        move = self.admissible(self.order, moves, self.tabu_until)
        if move is None:
            self.all_tabu += 1
            move = min(moves, key=lambda move: self.cost(move[0]))
        cost, self.order, self.tabu_until = self.chain(move)
        self.best = min(self.best, cost)
        return cost


def branched(plant):
    """The context after branch and cut alone, from the greedy order."""
    context = Context(plant, settings_of())
    context.offer(start_order(context))
    branch_and_cut(context, relax(context, 1.0), Effort(context))
    return context


class BookSearch:
    """TS on an order book as the manual describes it, with inserts and swaps. Equal moves may come in any order."""

    def __init__(self, plant, order, tenure):
        self.plant, self.order, self.tenure, self.n = plant, list(order), tenure, len(plant.orders)
        self.ended, self.iteration, self.best = {}, 0, self.cost(order)

    def cost(self, order):
        return round(by_the_rules(self.plant, order)["objective"], 7)

    def products(self, pair):
        return tuple(self.plant.orders[item].product if item < self.n else item for item in pair)

    def switches(self, order):
        return Counter(pair for pair in map(self.products, changeovers(order)) if pair[0] != pair[1])

    def lines(self, order):
        return [set(orders) for orders in self.plant.book.split(np.array(order))]

    def grade(self, new):
        def is_recent(attribute):
            return self.iteration - self.ended.get(attribute, -math.inf) <= self.tenure

        old, made = self.order, set(changeovers(new)) - set(changeovers(self.order))
        if self.cost(new) < self.best:
            return "admissible"
        if any(map(is_recent, made)):
            return "tabu"
        if any(len(parted := frozenset(self.products(pair))) == 2 and is_recent(parted) for pair in made):
            return "stale"
        changes_nothing = self.switches(new) == self.switches(old) or self.cost(new) == self.cost(old)
        stays = len(self.plant.lines) > 1 and self.lines(new) == self.lines(old)
        return "stale" if self.cost(new) >= self.cost(old) and (changes_nothing or stays) else "admissible"

    def best_moves(self):
        """Their grade, and the orders that they give."""
        self.iteration += 1
        order = self.order
        places = [k for k, item in enumerate(order) if item < self.n]
        moves = [moved_block(order, k, 1, to) for k in places for to in range(1, len(order)) if to != k]
        moves += [swapped(order, i, j) for i, j in itertools.combinations(places, 2)]
        ranks = [(self.grade(new), self.cost(new)) for new in moves]  # the grades are in alphabetical order
        return min(ranks)[0], [new for new, rank in zip(moves, ranks, strict=True) if rank == min(ranks)]

    def go_to(self, new):
        for pair in set(changeovers(self.order)) - set(changeovers(new)):
            self.ended[pair] = self.ended[frozenset(self.products(pair))] = self.iteration
        self.order, self.best = new, min(self.best, self.cost(new))


class ReactiveSearch(TabuSearch):
    """TS on a cycle with the reactive tenure. Its list holds the iteration in which each attribute was ended."""

    def __init__(self, plant, order, random_state):
        super().__init__(plant, order, random_state, tenure=0)
        self.reach, self.usual, self.changed, self.returns = 3, len(order), 0, 0
        self.visits, self.best_order, self.events = {}, list(order), Counter()

    def admissible(self, order, moves, ended):
        return super().admissible(order, moves, {key: at + int(self.reach + 0.5) for key, at in ended.items()})

    def step(self):
        best, cost, n = self.best, super().step(), len(self.order)
        most, last = max(0.4 * n, 7), self.visits.get(tuple(self.order))
        self.visits[tuple(self.order)] = self.iteration
        if last:
            self.usual = 0.9 * self.usual + 0.1 * (self.iteration - last)
            self.reach, self.changed = min(max(1.1 * self.reach, self.reach + 1), most), self.iteration
            self.returns += 1
            self.events["grown"] += 1
        elif self.iteration - self.changed > self.usual:
            self.reach, self.changed = max(0.9 * self.reach, 1), self.iteration
            self.events["shrunk"] += 1
        if cost < best * (1 - 1e-12):
            self.best_order, self.returns = self.order, 0
        if self.returns > 3:
            self.order, self.reach, self.returns = self.best_order, 3, 0
            self.events["escaped"] += 1
            for _ in range(2 + self.draw(3)):
                length = 1 + self.draw(n // 4)
                self.order = moved_block(self.order, self.draw(n - length + 1), length, self.draw(n - length + 1))
        return cost
