"""The paper's MILP, for SciPy's HiGHS. Numbers in brackets are the paper's equations."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, OptimizeResult, milp

from spinplan.kernels.cycle.terms import limits_of_a_cycle, terms_of
from spinplan.plant.checks import Floats
from spinplan.plant.model import Plant

Columns = NDArray[np.intp]
Term = tuple[ArrayLike, Columns]  # coefficients, and the variables that they multiply


class Program:
    """A linear program that is written in arrays of variables and of constraints."""

    def __init__(self) -> None:
        self.upper: Floats = np.zeros(0)
        self.cost: Floats = np.zeros(0)
        self.integer: NDArray[np.bool_] = np.zeros(0, np.bool_)
        self.constant = 0.0
        self._entries: list[tuple[Any, Any, Any]] = []
        self._sides: list[tuple[Floats, Floats]] = []
        self._rows = 0

    def variables(self, upper: ArrayLike, cost: ArrayLike = 0.0, integer: bool = False) -> Columns:
        """An array of variables between 0 and `upper`, in its shape."""
        most = np.asarray(upper, np.float64)
        columns = len(self.upper) + np.arange(most.size).reshape(most.shape)
        self.upper = np.append(self.upper, most)
        self.cost = np.append(self.cost, np.broadcast_to(cost, most.shape))
        self.integer = np.append(self.integer, np.full(most.size, integer))
        return columns

    def require(self, *terms: Term, at_least: ArrayLike = -np.inf, at_most: ArrayLike = np.inf) -> None:
        """One constraint for each index of the terms' first axis; the other axes are summed."""
        count = len(terms[0][1])
        for coefficients, columns in terms:
            values = np.broadcast_to(np.asarray(coefficients, np.float64), columns.shape).ravel()
            rows = self._rows + np.repeat(np.arange(count), columns.size // count)
            used = values != 0
            self._entries.append((values[used], rows[used], columns.ravel()[used]))
        self._sides.append((np.full(count, at_least, np.float64), np.full(count, at_most, np.float64)))
        self._rows += count

    def equate(self, *terms: Term, to: ArrayLike) -> None:
        self.require(*terms, at_least=to, at_most=to)

    def solve(self, integer: bool, seconds: float) -> OptimizeResult:
        values, rows, columns = map(np.concatenate, zip(*self._entries, strict=True))
        matrix = sparse.csr_array((values, (rows, columns)), shape=(self._rows, len(self.upper)))
        lower, upper = map(np.concatenate, zip(*self._sides, strict=True))
        return milp(
            self.cost,
            integrality=(self.integer & integer).astype(np.uint8),
            bounds=Bounds(0, self.upper),
            constraints=LinearConstraint(matrix, lower, upper),
            options={"mip_rel_gap": 0.0, "time_limit": seconds},
        )


class Model:
    """Minimise the controllable cost [1]. Subtours are for the caller to cut off."""

    def __init__(self, plant: Plant) -> None:
        self.plant, self.terms, self.program = plant, terms_of(plant), Program()
        self.program.constant = self.terms.constant
        self.allowed = (plant.changeover_cost < np.inf) & ~np.eye(len(plant.products), dtype=bool)
        # z[i, j]: j is made right after i.
        self.z = self.program.variables(
            self.allowed, np.where(self.allowed, self.terms.per_changeover, 0), integer=True
        )
        self.first: Columns | None = None  # first[j]: j opens the period
        self._sequence()
        self._limits()
        if self.terms.per_cycle_hour:
            self._cycle_time()
        if self.terms.positional:
            self._waiting()

    def _sequence(self) -> None:
        self.program.equate((1, self.z.T), to=1)  # [2]
        self.program.equate((1, self.z), to=1)  # [3]

    def _changeover_hours(self) -> Term:
        hours = self.plant.changeover_time_h
        return hours, np.broadcast_to(self.z, hours.shape)

    def _limits(self) -> None:
        plant, (budget, longest) = self.plant, limits_of_a_cycle(self.plant)
        if plant.changeover_budget is not None:  # [5]
            spent = np.where(self.allowed, plant.changeover_cost, 0.0)
            self.program.require((spent, self.z[None]), at_most=budget)
        if plant.max_cycle_h is not None:  # [8]
            spare = longest - plant.run_time_h.sum(axis=0)
            self.program.require(self._changeover_hours(), at_most=spare)

    def _cycle_time(self) -> None:
        """The cycle is counted from the longest stage's runs on."""
        plant, program, runs = self.plant, self.program, self.plant.run_time_h.sum(axis=0)
        program.constant += self.terms.per_cycle_hour * float(runs.max())
        cycle = program.variables([np.inf], self.terms.per_cycle_hour)
        slower = program.variables(plant.slowdown_room_h, -self.terms.per_slower_hour)  # [4], [11]
        on_last = np.eye(len(runs))[:, -1:]
        program.require(  # [8]
            self._changeover_hours(),
            (on_last, np.tile(slower, (len(runs), 1))),
            (-1, np.repeat(cycle, len(runs))),
            at_most=runs.max() - runs,
        )

    def _waiting(self) -> None:
        """The stock, as a share of all, flows along the order and pays for every hour that it passes."""
        plant, program, n = self.plant, self.program, len(self.plant.products)
        total, hours = float(self.terms.per_waiting_hour.sum()), plant.run_time_h[:, -1]
        share = self.terms.per_waiting_hour / total if total else np.full(n, 1 / n)

        may_open = np.ones(n, bool) if plant.first is None else np.arange(n) == plant.first
        self.first = program.variables(may_open, integer=True)
        closing = program.variables(self.allowed)  # closing[i, j]: i is last and j first
        program.equate((1, self.first[None]), to=1)
        program.equate((1, closing.T), (-1, self.first), to=0)

        stock = program.variables(self.allowed, total * (plant.changeover_time_h[-1] + hours))
        z, shut, flow = self.z.ravel(), closing.ravel(), stock.ravel()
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

    def cut_subtour(self, products: NDArray[np.intp]) -> None:
        """[2] and [3] allow several cycles: some changeover must leave `products`."""
        outside = np.setdiff1d(np.arange(len(self.z)), products)
        inside = min(products, outside, key=len)
        self.program.require((1, self.z[np.ix_(inside, inside)][None]), at_most=len(inside) - 1)

    def cut_cycle(self, successor: NDArray[np.intp]) -> None:
        self.program.require((1, self.z[np.arange(len(self.z)), successor][None]), at_most=len(self.z) - 1)
