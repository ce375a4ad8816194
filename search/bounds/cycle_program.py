"""This is the paper's MILP. Numbers in brackets are the paper's equations."""

import numpy as np
from numpy.typing import NDArray

from spinplan.kernels.cycle.terms import Terms, limits_of_a_cycle
from spinplan.plant.arrays import Permutation
from spinplan.plant.model import Plant
from spinplan.search.bounds.effort import grain_of
from spinplan.search.bounds.program import Indices, Program, Term


class Model:
    """This minimises the controllable cost [1]. Sequences must cost less than `to_beat`, and use only `allowed`.

    Subtours are for the caller to cut off. Where each changeover is the same both ways, one variable stands for both.
    """

    def __init__(self, plant: Plant, allowed: NDArray[np.bool_], to_beat: float) -> None:
        self.plant, self.terms, self.program = plant, Terms(plant), Program()
        terms = self.terms
        hours = plant.changeover_time_h
        n = len(plant.products)
        self.runs, (budget, longest) = plant.run_time_h.sum(axis=0), limits_of_a_cycle(plant)
        cost, self.program.constant = terms.per_changeover, terms.constant
        spare = to_beat * (1 + 1e-9) - terms.constant + float((terms.per_slower_hour * plant.slowdown_room_h).sum())
        self.longest = min(longest, spare / terms.per_cycle_hour if terms.per_cycle_hour else np.inf)
        allowed = allowed & ~np.eye(n, dtype=bool)
        allowed &= (cost < np.inf) & (cost <= spare) & (plant.whole_changeover_cost <= budget)
        allowed &= (hours <= (self.longest * (1 + 1e-12) - self.runs)[:, None, None]).all(axis=0)
        has_cycle = terms.per_cycle_hour > 0 and len(hours) > 1
        if terms.per_cycle_hour and not has_cycle:  # with one stage, the cycle time is a sum over changeovers too
            cost = cost + terms.per_cycle_hour * hours[0]
            self.program.constant += terms.per_cycle_hour * float(self.runs[0])
        # Waiting is left out until a feasible sequence is known: it plays no part in that, and makes the model slow.
        self.is_positional = terms.positional and bool(terms.per_waiting_hour.any()) and to_beat < np.inf
        matrices = [cost, plant.whole_changeover_cost] if budget < np.inf else [cost]
        matrices.extend(hours if has_cycle or longest < np.inf else ())
        self.is_symmetric = n > 3 and not self.is_positional and all((matrix == matrix.T).all() for matrix in matrices)
        self.allowed = np.triu(allowed | allowed.T) if self.is_symmetric else allowed
        self.grain = 0.0 if has_cycle or self.is_positional else grain_of(cost[self.allowed])
        # z[i, j]: j is made right after i. These are the program's first n x n variables.
        self.z = self.program.variables(self.allowed, cost, integer=True)
        self.first: Indices | None = None  # first[j]: j opens the period
        if self.is_symmetric:
            self.program.equate((1, self.z), (1, self.z.T), to=2)
        else:
            self.program.equate((1, self.z.T), to=1)  # [2]
            self.program.equate((1, self.z), to=1)  # [3]
        if budget < np.inf:  # [5]
            self.program.require((plant.whole_changeover_cost, self.z[None]), at_most=budget)
        if has_cycle:
            self._cycle_time()
        elif longest < np.inf:  # [8]
            self.program.require(self._changeover_hours(), at_most=longest - self.runs)
        if self.is_positional:
            self._waiting()

    def _changeover_hours(self) -> Term:
        hours = self.plant.changeover_time_h
        return hours, np.broadcast_to(self.z, hours.shape)

    def _cycle_time(self) -> None:
        """The cycle is counted from the longest stage's runs on."""
        plant, program, runs = self.plant, self.program, self.runs
        slowest = np.where(self.allowed, plant.changeover_time_h, 0.0).max(axis=2).sum(axis=1) * (1 + self.is_symmetric)
        longest = min(self.longest, float((runs + slowest).max()) * (1 + 1e-12))
        program.constant += self.terms.per_cycle_hour * float(runs.max())
        cycle = program.variables([max(longest - runs.max(), 0.0)], self.terms.per_cycle_hour)
        room = np.clip(longest - runs[-1], 0.0, plant.slowdown_room_h) * (self.terms.per_slower_hour > 0)
        slower = program.variables(room, -self.terms.per_slower_hour)  # [4], [11]
        on_last = np.eye(len(runs))[:, -1:]
        program.require(  # [8]
            self._changeover_hours(),
            (on_last, np.tile(slower, (len(runs), 1))),
            (-1, np.repeat(cycle, len(runs))),
            at_most=runs.max() - runs,
        )

    def _waiting(self) -> None:
        """The stock, as a share of all, flows along the sequence and pays for every hour that it passes."""
        plant = self.plant
        program = self.program
        n = len(plant.products)
        total = float(self.terms.per_waiting_hour.sum())
        hours = plant.run_time_h[:, -1]
        share = self.terms.per_waiting_hour / total

        may_open = np.ones(n, bool) if plant.first is None else np.arange(n) == plant.first
        self.first = program.variables(may_open, integer=True)
        closing = program.variables(self.allowed)  # closing[i, j]: i is last and j first
        program.equate((1, self.first[None]), to=1)
        program.equate((1, closing.T), (-1, self.first), to=0)

        stock = program.variables(self.allowed, total * (plant.changeover_time_h[-1] + hours))
        z = self.z.ravel()
        shut = closing.ravel()
        flow = stock.ravel()
        least, most = np.repeat(share, n), np.tile(1 - share, n)
        program.require((1, shut), (-1, z), at_most=0)
        program.require((1, flow), (-least, z), (least, shut), at_least=0)
        program.require((1, flow), (-most, z), (most, shut), at_most=0)
        program.equate((1, stock), (-1, stock.T), (1, closing), to=share)

        # Not needed for a right answer, but it lifts the relaxation to Smith's bound.
        before = program.variables(~np.eye(n, dtype=bool))  # before[i, j]: i is made earlier than j
        pairs = np.triu_indices(n, 1)
        program.equate((1, before[pairs]), (1, before.T[pairs]), to=1)
        program.equate((1, stock.T), (-share, before.T), to=0)

    def order_of(self, chosen: Indices) -> Permutation:
        """Read the sequence from the integer variables that are 1. They must make one cycle."""
        n, neighbours = len(self.z), dict[int, list[int]]()
        for i, j in zip(*(part.tolist() for part in np.divmod(chosen[chosen < n * n], n)), strict=True):
            neighbours.setdefault(i, []).append(j)
            neighbours.setdefault(j, []).extend([i] * self.is_symmetric)
        order = [self.plant.first or 0 if self.first is None else int(np.isin(self.first, chosen).argmax())]
        while len(order) < n:
            order.append(next(j for j in neighbours[order[-1]] if len(order) < 2 or j != order[-2]))
        return np.array(order)
