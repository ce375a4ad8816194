"""Branch and cut on the paper's MILP, depth first, gives a proof for a cycle of any size.

Its root is the linear relaxation with all subtour cuts, which changeovers enter as their prices ask for them. A branch
ends only on a bound that holds whatever the solver's tolerances, and a sequence counts only as the kernels score it.
"""

import itertools
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from spinplan.kernels.arrays import Flags, Floats
from spinplan.search.bounds.assignment import best_neighbours
from spinplan.search.bounds.cycle_program import Model
from spinplan.search.bounds.effort import Effort, rounded_up
from spinplan.search.bounds.linear import OutOfEffort, Relaxed
from spinplan.search.bounds.relaxation import Relaxation
from spinplan.search.running.context import Context
from spinplan.search.running.start import rotated

_TOLERANCE = 1e-10  # a sequence that could be better by no more than this share is not looked for
_WHOLE = 1e-6
_TRIALS, _TRIAL_PIVOTS = 8, 40  # of strong branching, at each node
_FIRST_CHOICES = 6  # into and out of each product


class _Node(NamedTuple):
    bound: float
    lower: Flags
    upper: Flags
    branch: tuple[int, int, float] | None = None  # the column, the way, and how far it moved


class Root(NamedTuple):
    """Any sequence that beats the one known costs at least `bound`, plus the positive `reduced` of what it uses."""

    relaxed: Relaxed
    bound: float
    reduced: Floats


def branch_and_cut(context: Context, relaxation: Relaxation, effort: Effort) -> None:
    """Raise `context.least_cost` as far as the effort goes, and offer the sequences that are found."""
    with suppress(OutOfEffort):
        while effort.allows() and context.least_cost < np.inf:
            root = solve_root(context, relaxation, effort)
            if context.least_cost < np.inf and effort.allows():
                _Tree(context, root).search()


class _Tree:
    def __init__(self, context: Context, root: Root) -> None:
        self.context, self.relaxed, self.model = context, root.relaxed, root.relaxed.model
        # A sequence that is far better calls for a new model, on another scale.
        self.first_cost = context.cost if context.feasible else np.inf
        columns = np.flatnonzero(root.reduced < np.inf)
        is_hopeful = ~self.model.program.is_integer[columns] | (root.bound + root.reduced[columns] < self.cutoff)
        self.relaxed.drop_slack_cuts()
        self.relaxed.restart(columns[is_hopeful], self.relaxed.cuts)
        self.is_integer = self.model.program.is_integer[self.relaxed.columns]
        count = len(self.relaxed.columns)
        self.rises, self.tries = np.zeros((2, count)), np.zeros((2, count))  # for each way: the pseudocosts
        self.open = [_Node(root.bound, np.zeros(count, np.bool_), np.ones(count, np.bool_))]

    @property
    def cutoff(self) -> float:
        """A branch whose bound reaches this holds no better sequence."""
        if not self.context.feasible:
            return np.inf
        cost, grain = self.context.cost, self.model.grain
        is_whole = rounded_up(cost - grain / 2, grain, self.model.program.constant) > cost - grain / 4
        return cost - max(_TOLERANCE * abs(cost), 0.999 * grain * is_whole)

    def search(self) -> None:
        context = self.context
        while self.open:
            raise_bound(context, self.model, min(node.bound for node in self.open))
            if context.feasible and context.cost < self.first_cost / 100:
                return
            self._visit(self.open.pop())
        raise_bound(context, self.model, np.inf)

    def _visit(self, node: _Node) -> None:
        relaxed, bound = self.relaxed, node.bound
        if bound >= self.cutoff:
            return
        relaxed.set_bounds(node.lower.astype(float), node.upper.astype(float))
        for rounds in range(50):
            if (least := relaxed.solve()) < np.inf and node.branch and not rounds:
                self._learn(*node.branch, least - node.bound)
            if (bound := max(bound, least)) >= self.cutoff:
                return
            if not len(sets := relaxed.violated_sets()):
                break
            if len(relaxed.cuts) > 40 + relaxed.n // 2 and not rounds:
                relaxed.drop_slack_cuts()
            relaxed.add_cuts(sets)
        x = relaxed.x
        is_free = self.is_integer & (node.lower < node.upper)
        distance = np.minimum(x, 1 - x) * is_free
        if distance.max(initial=0.0) < _WHOLE or not is_free.any():
            self._offer(np.where(is_free, x > 0.5, node.lower) & self.is_integer)
        # A variable stays where it is if its reduced cost alone would end the branch.
        is_settled = is_free & (least + np.abs(relaxed.reduced) / relaxed.scale >= self.cutoff)
        lower = node.lower | (is_settled & (relaxed.reduced < 0))
        upper = node.upper & ~(is_settled & (relaxed.reduced > 0))
        if bound >= self.cutoff or not is_free.any():
            return
        is_fractional = distance.max() >= _WHOLE
        column = self._choose(distance, least) if is_fractional else int(np.where(is_free, x + 1, 0).argmax())
        for way in (0, 1):
            child = _Node(bound, lower.copy(), upper.copy(), (column, way, abs(way - x[column])))
            child.lower[column] = child.upper[column] = way
            self.open.append(child)

    def _offer(self, is_chosen: Flags) -> None:
        """Offer the sequence if these variables make one cycle. Its limits are judged by the kernels."""
        n, chosen = self.relaxed.n, self.relaxed.columns[is_chosen]
        with suppress(KeyError, StopIteration):
            if len(set(order := self.model.order_of(chosen))) == n:
                self.context.offer(rotated(order, self.context.plant.first))

    def _learn(self, column: int, way: int, moved: float, rise: float) -> None:
        if moved > _WHOLE:
            self.rises[way, column] += max(rise, 0.0) / moved
            self.tries[way, column] += 1

    def _choose(self, distance: Floats, bound: float) -> int:
        """Choose the variable that raises both branches most.

        Its record or else a trial tells (reliability branching).
        """
        relaxed, x = self.relaxed, self.relaxed.x
        candidates = np.flatnonzero(distance >= _WHOLE)

        def scores() -> Floats:
            usual = self.rises.sum(axis=1, keepdims=True) + 1 / relaxed.scale
            usual /= self.tries.sum(axis=1, keepdims=True) + 1
            tries = self.tries[:, candidates]
            rises = np.where(tries > 0, self.rises[:, candidates] / np.maximum(tries, 1), usual)
            down, up = np.maximum(rises * (x[candidates], 1 - x[candidates]), 1e-3 * usual) / usual
            return np.asarray(down * up)

        ranked = candidates[np.argsort(-scores(), kind="stable")]
        for column in ranked[self.tries[:, ranked].min(axis=0) == 0][: _TRIALS * relaxed.is_solved].tolist():
            for way in (0, 1):
                least = min(relaxed.estimate(column, way, _TRIAL_PIVOTS), self.cutoff)
                rise = min(least - bound, float(1e3 * relaxed.n / relaxed.scale))
                self._learn(column, way, abs(way - x[column]), rise)
        return int(candidates[scores().argmax()])


def raise_bound(context: Context, model: Model, bound: float) -> None:
    """Take over a `bound` that holds for the sequences that beat the best one known."""
    least = rounded_up(bound, model.grain, model.program.constant)
    context.least_cost = max(context.least_cost, min(least, context.cost) if context.feasible else least)


def solve_root(context: Context, relaxation: Relaxation, effort: Effort) -> Root:
    """Solve the relaxation, and lift `context.least_cost` on the way. Raise `OutOfEffort` if it cannot finish."""
    n = context.cycle.size
    to_beat = context.cost if context.feasible else np.inf
    rounding = 1e-9 * (abs(to_beat) + abs(relaxation.floor))
    model = Model(context.plant, relaxation.reduced <= to_beat - relaxation.floor + rounding, to_beat)
    program = model.program
    typical = to_beat - program.constant if context.feasible else n * float(program.cost.max())
    relaxed = Relaxed(model, effort, max(typical, 1e-6 * to_beat) if context.feasible else typical)
    is_used = program.unit > 0
    wanted = is_used.copy()
    if context.feasible and not model.is_positional:
        wanted &= _first_choices(context, relaxation, model)
    is_in = wanted.copy()
    reduced = np.where(is_used, 0.0, np.inf)
    while True:
        relaxed.add_columns(np.flatnonzero(wanted))
        for rounds in itertools.count(1):
            bound = relaxed.solve()
            if bound == np.inf or not len(sets := relaxed.violated_sets()) or rounds % 12 == 0:
                break
            relaxed.add_cuts(sets)
        if bound == np.inf:
            wanted, is_in = is_used & ~is_in, is_used
            if wanted.any():
                continue
            raise_bound(context, model, bound)
            return Root(relaxed, bound, reduced)
        reduced = relaxed.all_reduced()
        gains = np.where(is_in, 0.0, np.minimum(reduced, 0.0))
        bound += float(gains.sum())
        raise_bound(context, model, bound)
        gaining = np.flatnonzero(gains * relaxed.scale < -1e-6)
        if not len(gaining) and not len(sets):
            return Root(relaxed, bound, reduced)
        relaxed.drop_slack_cuts()
        relaxed.add_cuts(sets)
        wanted = np.zeros(len(is_in), np.bool_)
        wanted[gaining[np.argsort(gains[gaining], kind="stable")[: 4 * n]]] = True
        is_in = is_in | wanted


def _first_choices(context: Context, relaxation: Relaxation, model: Model) -> Flags:
    """Choose the best sequence's changeovers, each product's cheapest, and all variables that are no changeover."""
    n = context.cycle.size
    chosen = np.ones(len(model.program.unit), np.bool_)
    between = chosen[: n * n].reshape(n, n)
    cost = relaxation.reduced
    between[:], count = False, min(_FIRST_CHOICES, n - 1)
    between[np.arange(n)[:, None], best_neighbours(cost, count)] = True
    between[best_neighbours(cost.T, count), np.arange(n)[:, None]] = True
    between[context.order, np.roll(context.order, -1)] = True
    between |= between.T & model.is_symmetric
    return chosen
