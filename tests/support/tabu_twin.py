"""A slow and obvious tabu search from parts, on lists and sets, which draws the same random numbers as the real one."""

import itertools
import math
from collections import Counter
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pytest
from rules import by_the_rules
from twins import changeovers, moved_block, reversed_block, swapped

import spinplan
from spinplan import kernels
from spinplan.kernels.orders.proposal import write_sequence
from spinplan.plant.profit import breakdown
from spinplan.search.choosing.options import settings_of
from spinplan.search.running.context import Context
from spinplan.search.running.driver import random_state
from spinplan.search.running.near import near_lists
from spinplan.search.tabu import design, own_parts
from spinplan.search.tabu.kits import search_with

ADMISSIBLE, STALE, TABU = range(3)
OPERATORS = {
    "campaign": ("insert", "campaign"),
    "exchange": ("swap", "exchange"),
    "line-ends": ("line_ends",),
    "rejection": ("rejection",),
}


def walk(plant, algorithm, look=None, **settings):
    """Give a tabu search's sequence at its start and after each iteration, or what `look(tour, memory)` sees there."""
    seen = []

    def step_by_step(loop, problem, tour, memory, tracker):
        counters, pause_at = tracker.counters, tracker.counters.pause_at
        while True:
            if len(seen) == counters.iterations:
                seen.append(look(tour, memory) if look else tour.order.tolist())
            if counters.stopped or counters.evaluations + counters.iterations >= pause_at:
                return
            counters.pause_at = counters.evaluations + counters.iterations + 1
            loop(problem, tour, memory, tracker)

    with pytest.MonkeyPatch.context() as patch:
        for module in (design, own_parts):
            patch.setattr(module, "search_with", lambda parts, loop: search_with(parts, partial(step_by_step, loop)))
        spinplan.solve(plant, algorithm, **settings)
    return seen


def is_lower(cost, than):
    return cost < than - 1e-10 * abs(than)


class Move(NamedTuple):
    order: list
    movers: list


class Twin:
    def __init__(self, plant, order, algorithm, iterations, **given):
        settings = settings_of(algorithm=algorithm, **given)
        self.plant, self.problem, self.iterations = plant, kernels.make_problem(plant), iterations
        self.set = settings.search.arguments(settings.values, self.problem)
        self.order, self.n, self.first = list(order), len(order), self.problem.first_free
        self.random, self.iteration, self.progress, self.costs = random_state(0, 0), 0, 0.0, {}
        self.shares, self.pricing = None, None
        self.best, self.events = self.cost(order), Counter()
        self.until, self.last_cost, self.counts = {}, {}, Counter()
        self.agenda, self.before = [], {item: item for item in order}
        self.elite, self.episode, self.stall, self.kicks = [], None, 0, 0
        if plant.orders:
            self.lists = kernels.make_candidates(self.problem)
        else:
            self.leaders, self.followers = (lists.tolist() for lists in near_lists(Context(plant, settings)))

    def uniform(self):
        self.random = (self.random * 6364136223846793005 + 1442695040888963407) % 2**64
        return (self.random >> 11) / 2**53

    def below(self, count):
        return int(self.uniform() * count)

    def position(self):
        return self.first + self.below(self.n - self.first)

    def has(self, slot, part):
        return part in self.set.get(slot, ())

    def cost(self, order, plant=None):
        plant = plant or self.plant
        if (key := (id(plant), *order)) not in self.costs:
            figures = (
                by_the_rules(plant, order)["objective"] if plant.orders else breakdown(plant, np.array(order)).cost
            )
            self.costs[key] = plant, figures
        return self.costs[key][1]

    def priced(self, order):
        return self.cost(order, self.shares and self.soft_plant)

    # Neighbourhoods

    def targets(self, position):
        order, product = self.order, self.order[position]
        if not self.has("candidates", "near"):
            return None
        if self.plant.orders:
            tour, found = kernels.make_tour(self.problem, order), []
            for _ in range(self.set["near"]):
                aim, spread = min(self.below(6), kernels.NEIGHBOUR), 1 + self.below(3)
                slot = kernels.draw_target(self.problem, tour, self.lists, product, aim, spread, self.uniform())
                found.append(int(tour.items[slot - 1]))
            return found
        near = self.leaders[product][: self.set["near"]]
        return (
            near[: near.index(order[position - 1])] if self.set["only_nearer"] and order[position - 1] in near else near
        )

    def moves(self, position, targets):
        order, product, kinds = self.order, self.order[position], self.set["neighbourhoods"]
        places = range(self.first, self.n + 1) if targets is None else [order.index(z) + 1 for z in targets]
        lengths = [1] * ("insert" in kinds) + [2, 3] * ("short-blocks" in kinds)
        for length, place in itertools.product(lengths, places):
            block = order[position : position + length]
            if len(block) == length and max(block) < self.problem.movable and not 0 <= place - position <= length:
                yield Move(moved_block(order, position, length, place - length * (place > position)), block)
        for other in [place % self.n for place in places] if "swap" in kinds else ():
            if other != position and order[other] < self.problem.movable:
                yield Move(swapped(order, position, other), [product, order[other]])
        for place in places if "reverse" in kinds else ():
            if place < position:
                yield Move(reversed_block(order, place, position + 1 - place), order[place : position + 1])
        for target in targets if "relink" in kinds else ():
            yield from self.relinks(position, target)
        for kind in sorted(set(kinds) & set(OPERATORS)):
            for target, operator in itertools.product(targets, OPERATORS[kind]):
                yield from self.proposals(product, target, operator)

    def relinks(self, position, target):
        """Give every exchange of segments that puts the product after the target, and whose third cut is listed."""
        order, place, most = self.order, self.order.index(target) + 1, self.set["third_cuts"]
        thirds = {0, self.n, *range(position + 1, position + 4), *range(place - 3, place)}
        thirds |= {order.index(z) + 1 for z in self.leaders[order[place % self.n]][:most]}
        thirds |= {order.index(z) for z in self.followers[order[position - 1]][:most]}
        for third in thirds if not 0 <= place - position <= 1 else ():
            i, j, k = sorted((place, position, third))
            new = order[:i] + order[j:k] + order[i:j] + order[k:]
            if 0 <= i < j < k <= self.n and (target, order[position]) in itertools.pairwise(new):
                yield Move(new, min(order[i:j], order[j:k], key=len))

    def proposals(self, product, target, operator):
        tour, new = kernels.make_tour(self.problem, self.order), np.zeros(self.n, np.uint32)
        reach = int((self.set["reach"] + 1) * self.uniform() ** 2)
        if getattr(kernels, f"propose_{operator}")(self.problem, tour, product, tour.slot_of[target] + 1, reach):
            write_sequence(tour, new)
            self.events[operator] += 1
            yield Move(new.tolist(), [product])

    # Attributes, aspiration and penalties

    def attributes(self, move):
        """Give those that a move brings about, and those that it ends."""
        old, new, kind = self.order, move.order, self.set["attribute"]
        if kind == "product":
            return move.movers, move.movers
        if kind == "position":
            return [(one, new.index(one)) for one in move.movers], [(one, old.index(one)) for one in move.movers]
        if kind == "sequence":
            return [tuple(new)], [tuple(old)]
        before, after = ({*changeovers(one), *[("first", one[0])] * self.problem.positional} for one in (old, new))
        return [[*own, *self.pairs_of_products(own)] for own in (after - before, before - after)]

    def products(self, pair):
        return tuple(self.plant.orders[item].product if item < self.problem.movable else item for item in pair)

    def pairs_of_products(self, pairs):
        found = [frozenset(self.products(pair)) for pair in pairs if self.plant.orders]
        return [pair for pair in found if len(pair) == 2]

    def rank(self, move):
        brought, _ = self.attributes(move)
        before, after = self.priced(self.order), self.priced(move.order)
        tabu = [one for one in brought if self.until.get(one, -1) >= self.iteration]
        grade = max((STALE if isinstance(one, frozenset) else TABU for one in tabu), default=ADMISSIBLE)
        aspires = {
            "none": False,
            "best": is_lower(self.cost(self.order) + after - before, self.best),
            "attribute": all(is_lower(after, self.last_cost[one]) for one in tabu),
        }
        if aspires[self.set["aspiration"]]:
            grade = ADMISSIBLE
        if grade == ADMISSIBLE and self.plant.orders and not is_lower(after, before) and self.is_idle(move):
            grade = STALE
        if self.has("long_term", "frequency") and after >= before:
            often = sum(self.counts[one] for one in brought) / (self.iteration - 1 + self.n)
            after += self.set["frequency_weight"] * self.best * often
        return grade, after

    def is_idle(self, move):
        def switches(order):
            return Counter(pair for pair in map(self.products, changeovers(order)) if pair[0] != pair[1])

        def lines(order):
            return [set(orders) for orders in self.plant.book.split(np.array(order))]

        old, new = self.order, move.order
        stays = self.set["must_change_line"] and self.n - self.problem.movable > 1 and lines(old) == lines(new)
        return switches(old) == switches(new) or not is_lower(self.priced(old), self.priced(new)) or stays

    # Candidates

    def turns(self, drawn, size, offered):
        """Give the positions that have a turn, while the caller adds their moves to `offered`."""

        def has_gain():
            return any(self.rank(move)[0] == ADMISSIBLE and self.gains(move) for move in offered)

        if self.has("candidates", "changed"):
            self.wake_changed()
            while self.agenda and not has_gain():
                yield self.next_on_agenda()
            if not has_gain():
                offered.clear()
            for _ in range(self.set["draws"]):
                if not has_gain():
                    self.events["drawn"] += 1
                    yield self.position()
            return
        start = drawn if self.has("candidates", "first") else self.first
        for position in [None] * size if size else [*range(start, self.n), *range(self.first, start)]:
            if self.has("candidates", "first") and has_gain():
                self.events["cut short"] += 1
                return
            yield self.position() if size else position

    def gains(self, move):
        return is_lower(self.priced(move.order), self.priced(self.order))

    def wake(self, *products):
        self.agenda += [product for product in dict.fromkeys(products) if product not in self.agenda]

    def wake_changed(self):
        for position, product in enumerate(self.order):
            if self.before[product] != self.order[position - 1]:
                self.before[product] = self.order[position - 1]
                self.wake(self.order[position - 1], product)

    def next_on_agenda(self):
        drawn = self.below(len(self.agenda))
        product, self.agenda[drawn] = self.agenda[drawn], self.agenda[-1]
        self.agenda.pop()
        return self.order.index(product)

    def descend(self):
        """Make the best gain of one product after another, and wake the ends of each move's new changeovers."""
        while self.agenda:
            position, old = self.next_on_agenda(), self.order
            moves = self.moves(position, self.targets(position))
            move = min(moves, key=lambda move: self.cost(move.order), default=None)
            if move and self.gains(move):
                self.order, self.best = move.order, min(self.best, self.cost(move.order))
                cut, follower = next(k for k in range(self.n) if old[k] != move.order[k]), dict(changeovers(move.order))
                for k in range(cut, cut + self.n):
                    origin = old[(k - 1) % self.n]
                    if follower[origin] != old[k % self.n]:
                        self.wake(origin, follower[origin])

    # An iteration

    def step(self, hint):
        """Make an iteration. Of equally good moves, it makes that which leads to `hint`."""
        self.iteration += 1
        drawn, size, offered = self.position(), 0, []
        grows = self.has("candidates", "sample") and self.set["sample_growth"] > 1
        if (grows or self.has("long_term", "oscillation")) and self.iteration > 1:
            self.progress += (1 - self.progress) / (self.iterations - self.iteration + 2)
        if self.has("candidates", "sample"):
            size = int(self.set["sample_size"] * self.set["sample_growth"] ** self.progress + self.uniform())
        if self.has("long_term", "oscillation"):
            self.oscillate()
        if self.kicks:
            self.kick()
        for position in self.turns(drawn, size, offered):
            if self.order[position] < self.problem.movable:
                offered += self.moves(position, self.targets(position))
        if not self.problem.positional:  # a rotation is no move
            offered = [move for move in offered if set(changeovers(move.order)) != set(changeovers(self.order))]
        if offered:
            grade, score = min(map(self.rank, offered))
            best = [move for move in offered if self.rank(move)[0] == grade and not is_lower(score, self.rank(move)[1])]
            self.events[grade] += 1
            self.make_chain(next((move for move in best if move.order == hint), best[0]))
        self.best = min(self.best, self.cost(self.order))
        if self.has("long_term", "elite") or self.has("long_term", "relinking"):
            self.follow_episode()

    def make(self, move):
        brought, ended = self.attributes(move)
        is_tabu = any(self.until.get(one, -1) >= self.iteration for one in brought)
        self.events["aspired"] += is_tabu and self.rank(move)[0] == ADMISSIBLE
        self.until = self.until | dict.fromkeys(ended, self.iteration + self.set["tenure"])
        self.last_cost = self.last_cost | dict.fromkeys(ended, self.priced(self.order))
        self.counts = self.counts + Counter(ended)
        self.order = move.order

    def make_chain(self, move):
        """Follow any chain on a reference structure, and keep its best prefix. That is only for `continuous`."""
        states, locked, least = [], set(), self.cost(self.order)
        while move:
            made = set(changeovers(move.order)) - set(changeovers(self.order))
            self.make(move)
            states.append((self.cost(self.order), self.order, self.until, self.last_cost, self.counts))
            locked, least = locked | {origin for origin, _ in made}, min(least, self.cost(self.order))
            extends = self.set.get("chain") == "reference" and len(states) < self.set["chain_depth"]
            move = extends and self.next_on_path(max(made, key=self.problem.arc.__getitem__), locked, least)
        kept = min(states, key=lambda state: state[0])
        self.events["chain"] += kept is not states[0]
        _, self.order, self.until, self.last_cost, self.counts = kept

    def next_on_path(self, opened, locked, least):
        start = self.order.index(opened[1])
        path, best, breadth = self.order[start:] + self.order[:start], None, self.set["chain_breadth"]
        for follower in itertools.takewhile(lambda one: one != path[0], self.followers[path[-1]][:breadth]):
            second = path.index(follower)
            for third in map(path.index, self.followers[path[second - 1]][:breadth]):
                if third > second and not {path[second - 1], path[third - 1]} & locked:
                    move = Move(path[:second] + path[third:] + path[second:third], [])
                    cost = self.cost(move.order) - self.problem.arc[move.order[-1], move.order[0]]
                    if cost < least and self.rank(move)[0] == ADMISSIBLE:
                        best, least = move, cost
        return best

    # Long-term memory

    def oscillate(self):
        pricing, orders = int(100 * self.progress), self.plant.orders
        if pricing == self.pricing:
            return
        least, steps = self.set["late_share"] ** max(1 - self.progress / 0.95, 0), pricing - (self.pricing or 0)
        late = {
            one.order for one in spinplan.evaluate(self.plant, self.plant.book.named(np.array(self.order))).late_orders
        }
        old = zip(orders, self.shares or [0] * len(orders), strict=True)
        self.shares = [min(max(share * (1.5 if one.name in late else 0.97) ** steps, least), 1) for one, share in old]
        soft = [
            replace(one, late_cost_per_h=one.late_cost_per_h * x) for one, x in zip(orders, self.shares, strict=True)
        ]
        self.soft_plant, self.pricing = self.plant.replace(orders=soft), pricing

    def random_move(self, position):
        targets = self.targets(position)
        targets = [targets[self.below(len(targets))]] if len(targets) > 1 else targets
        return min(self.moves(position, targets), key=lambda move: self.cost(move.order), default=None)

    def kick(self):
        """Make one random move that is admissible."""
        self.kicks = 0
        for _ in range(20):
            move = self.random_move(self.position())
            if move and self.rank(move)[0] == ADMISSIBLE:
                self.events["kick"] += 1
                return self.make(move)

    def follow_episode(self):
        self.stall += 1
        if self.episode is None or is_lower(self.cost(self.order), self.cost(self.episode)):
            self.episode, self.stall = self.order, 0
        if self.stall < self.set["patience"]:
            return
        self.order, self.episode, self.kicks = self.episode, None, self.set["kicks"]
        self.admit(self.order)
        self.events["restart"] += 1
        if self.has("long_term", "elite"):
            self.order = self.elite[self.below(len(self.elite))]
        elif len(self.elite) == self.set["elite_size"]:
            self.relink()

    def admit(self, order):
        if len(self.elite) < self.set["elite_size"]:
            return self.elite.append(order)
        distances = [len(set(changeovers(order)) - set(changeovers(member))) for member in self.elite]
        costs = [self.cost(member) for member in self.elite]
        rival = np.argmin(distances) if min(distances) < 0.15 * self.n else np.argmax(costs)
        if not is_lower(costs[rival], self.cost(order)):
            self.elite[rival] = order

    def relink(self):
        number = self.below(len(self.elite))
        one, guide = self.elite[number], self.elite[(number + 1 + self.below(len(self.elite) - 1)) % len(self.elite)]
        middle, path = guide.index(self.below(self.n)), []
        for step in range(1, 9):
            window = [item for k, item in enumerate(guide) if abs(k - middle) <= (self.n - 1) / 4 * step / 8]
            before, after = ([item for item in side if item not in window] for side in (one[:middle], one[middle:]))
            path.append(before + window + after)
        others = [order for order in path if not math.isclose(self.cost(order), self.cost(one), rel_tol=1e-12)]
        self.order = min(others, key=self.cost, default=one)
        self.events["relinked"] += bool(others)
