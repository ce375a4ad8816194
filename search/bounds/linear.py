"""A model's linear relaxation is solved on HiGHS, and kept warm while cuts and variables come and go.

HiGHS only proposes prices. Every bound is worked out from them here, in a way that holds for any prices at all
(Neumaier and Shcherbina, "Safe bounds in linear and mixed-integer linear programming", 2004). So a
tolerance or a failure of the solver can weaken a bound, but never make it wrong.
"""

from typing import Any

import highspy
import numpy as np

from spinplan.kernels.arrays import Flags, Floats
from spinplan.search.bounds.cycle_program import Model
from spinplan.search.bounds.effort import Effort
from spinplan.search.bounds.program import Entries, Indices
from spinplan.search.bounds.subtours import subtours

_STATUS = highspy.HighsModelStatus
_MEAN_COST, _LARGEST_COST = 1e3, 1e10  # of a changeover, as HiGHS sees it
# The program is scaled already. Devex pricing (1) needs no costly start after each change.
_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,
}
_SLICE = 2e7  # of work between looks at the clock


class OutOfEffort(Exception):
    pass


class Relaxed:
    """This relaxation has some of the model's variables, its `columns`. The others are held at 0."""

    def __init__(self, model: Model, effort: Effort, typical_cost: float) -> None:
        self.model = model
        self.effort = effort
        self.n = len(model.z)
        program = model.program
        self.scale = 2.0 ** np.round(np.log2(_MEAN_COST * self.n / (typical_cost or 1.0)))
        self.all_costs, self.all_entries = np.minimum(program.cost * self.scale, _LARGEST_COST), program.entries()
        self.fixed_rows = len(program.at_least)
        self.restart(np.zeros(0, np.intp), np.zeros((0, self.n), np.bool_))

    def restart(self, columns: Indices, cuts: Flags) -> None:
        self.highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        for option, value in _OPTIONS.items():
            self.highs.setOptionValue(option, value)
        nothing, program = np.zeros(0, np.intp), self.model.program
        self.columns, self.cuts = nothing, cuts[:0]
        self.entries = Entries(nothing, nothing, np.zeros(0))
        self.at_least, self.at_most = program.at_least, program.at_most
        self.lower, self.upper, self.x = np.zeros(0), np.zeros(0), np.zeros(0)
        self.highs.addRows(self.fixed_rows, self.at_least, self.at_most, *self.entries.compressed(self.fixed_rows))
        self.add_columns(columns)
        self.add_cuts(cuts)

    def _within(self, cuts: Flags, columns: Indices) -> tuple[Indices, Indices]:
        """Give the pairs of a cut and a place in `columns` whose changeover lies inside that cut's set."""
        tails, heads = np.divmod(np.where(is_arc := columns < self.n**2, columns, 0), self.n)
        rows, places = np.nonzero(cuts[:, tails] & cuts[:, heads] & is_arc)
        return rows, places

    def add_columns(self, new: Indices) -> None:
        place, (rows, columns, values) = np.full(len(self.all_costs), -1), self.all_entries
        place[new] = np.arange(len(new))
        own, (cut_rows, places) = place[columns] >= 0, self._within(self.cuts, new)
        added = Entries(
            np.r_[rows[own], cut_rows + self.fixed_rows],
            np.r_[place[columns[own]], places],
            np.r_[values[own], np.ones(len(places))],
        )
        zeros, ones = np.zeros(len(new)), np.ones(len(new))
        by_column = Entries(added.columns, added.rows, added.values).compressed(len(new))
        self.highs.addCols(len(new), self.all_costs[new], zeros, ones, *by_column)
        self._extend(added._replace(columns=added.columns + len(self.columns)))
        self.columns = np.r_[self.columns, new]
        self.lower = np.r_[self.lower, zeros]
        self.upper = np.r_[self.upper, ones]
        self.costs = self.all_costs[self.columns]

    def _extend(self, added: Entries) -> None:
        self.entries = Entries._make(map(np.concatenate, zip(self.entries, added, strict=True)))

    def add_cuts(self, sets: Flags) -> None:
        """A cycle through all products has fewer changeovers inside a set than the set has products."""
        sets = sets ^ (2 * sets.sum(axis=1) > self.n)[:, None]
        sets = sets[list({row.tobytes(): k for k, row in enumerate(sets)}.values())]
        rows, places = self._within(sets, self.columns)
        added = Entries(rows, places, np.ones(len(rows)))
        least, most = np.full(len(sets), -np.inf), sets.sum(axis=1) - 1.0
        self.highs.addRows(len(sets), least, most, *added.compressed(len(sets)))
        self._extend(added._replace(rows=rows + len(self.at_most)))
        self.cuts = np.concatenate((self.cuts, sets))
        self.at_least = np.append(self.at_least, least)
        self.at_most = np.append(self.at_most, most)

    def drop_slack_cuts(self) -> None:
        rows, columns, values = self.entries
        is_kept = np.bincount(rows, values * self.x[columns], len(self.at_most)) > self.at_most - 1e-3
        is_kept[: self.fixed_rows] = True
        self.highs.deleteRows(len(gone := np.flatnonzero(~is_kept)), gone)
        own = is_kept[rows]
        self.entries = Entries((np.cumsum(is_kept) - 1)[rows[own]], columns[own], values[own])
        self.cuts = self.cuts[is_kept[self.fixed_rows :]]
        self.at_least = self.at_least[is_kept]
        self.at_most = self.at_most[is_kept]

    def set_bounds(self, lower: Floats, upper: Floats) -> None:
        changed = np.flatnonzero((lower != self.lower) | (upper != self.upper))
        self.highs.changeColsBounds(len(changed), changed, lower[changed], upper[changed])
        self.lower, self.upper = lower.copy(), upper.copy()

    def _pivot(self, most: int) -> Any:
        """Run the simplex method for so many iterations at most, and give its status."""
        self.highs.setOptionValue("simplex_iteration_limit", most)
        self.highs.run()
        iterations = max(self.highs.getInfoValue("simplex_iteration_count")[1], 0)
        if not self.effort.allows((iterations + 15) * self._iteration_work):
            raise OutOfEffort
        return self.highs.getModelStatus()

    @property
    def _iteration_work(self) -> float:
        return 5000 + 20 * len(self.at_most) + 1.5 * len(self.entries.rows)

    def solve(self) -> float:
        """Give a bound on the cost within the present columns and their bounds, and set `x` if there is a solution."""
        for attempt in range(2):
            most = int(_SLICE / self._iteration_work) + 100
            for _ in range(100 + len(self.at_most)):
                if (status := self._pivot(most)) != _STATUS.kIterationLimit:
                    break
            if status == _STATUS.kInfeasible and self._is_refuted():
                return np.inf
            if status == _STATUS.kOptimal or attempt:
                break
            self.highs.clearSolver()  # a fresh start mends most numerical trouble
        solution = self.highs.getSolution()
        is_solved = status == _STATUS.kOptimal
        self.x = np.array(solution.col_value) if is_solved else (self.lower + self.upper) / 2
        self.prices = self._signed(np.array(solution.row_dual) if is_solved else np.zeros(len(self.at_most)))
        self.is_solved, (least, self.reduced) = is_solved, self._least(self.costs, self.prices)
        return float(self.model.program.constant + least / self.scale)

    def estimate(self, column: int, value: int, pivots: int) -> float:
        """Give roughly the bound with one column held at a value. It only guides branching, so it need not be safe."""
        self.highs.changeColBounds(column, value, value)
        is_infeasible = self._pivot(pivots) == _STATUS.kInfeasible
        least = np.inf if is_infeasible else self.highs.getObjectiveValue() / self.scale
        self.highs.changeColBounds(column, self.lower[column], self.upper[column])
        return float(self.model.program.constant + least)

    def _signed(self, prices: Floats) -> Floats:
        return np.where(np.isfinite(np.where(prices > 0, self.at_least, self.at_most) + prices), prices, 0.0)

    def _least(self, costs: Floats | float, prices: Floats) -> tuple[float, Floats]:
        """Give the Lagrangian bound at these prices, less its rounding, and the reduced costs."""
        rows, columns, values = self.entries
        reduced = np.asarray(costs - np.bincount(columns, values * prices[rows], len(self.columns)), np.float64)
        sides = prices * np.where(prices > 0, self.at_least, np.where(prices < 0, self.at_most, 0.0))
        parts = reduced * np.where(reduced > 0, self.lower, self.upper)
        rounding = 1e-14 * (np.abs(sides).sum() + np.abs(prices).sum() + np.abs(parts).sum())
        return float(sides.sum() + parts.sum() - rounding), reduced

    def _is_refuted(self) -> bool:
        """Tell whether HiGHS's ray really shows that there is no solution (Farkas' lemma)."""
        _, has_ray, ray = self.highs.getDualRay()
        if has_ray and any(self._least(0.0, self._signed(sign * np.array(ray)))[0] > 0 for sign in (1, -1)):
            return True
        rows, columns, values = self.entries  # it gives no ray for a row that cannot be met by itself
        ends = values * np.stack((self.lower[columns], self.upper[columns]))
        low, high = (np.bincount(rows, end, len(self.at_most)) for end in (ends.min(axis=0), ends.max(axis=0)))
        return bool((low > self.at_most + 1e-9).any() or (high < self.at_least - 1e-9).any())

    def violated_sets(self) -> Flags:
        used = np.flatnonzero((self.x > 1e-7) & (self.columns < self.n**2) & self.is_solved)
        return subtours(self.n, *np.divmod(self.columns[used], self.n), self.x[used]) if len(used) else self.cuts[:0]

    def all_reduced(self) -> Floats:
        """Give the reduced costs of all the model's variables, in the plant's money."""
        (rows, columns, values), cut_prices = self.all_entries, self.prices[self.fixed_rows :]
        reduced = self.all_costs - np.bincount(columns, values * self.prices[rows], len(self.all_costs))
        between = reduced[: self.n**2].reshape(self.n, self.n)
        for members, price in zip(self.cuts[cut_prices != 0], cut_prices[cut_prices != 0], strict=True):
            between[np.ix_(members, members)] -= price
        return np.where(self.model.program.unit > 0, reduced / self.scale, np.inf)
