"""The linear relaxation with all subtour cuts gives this bound. Changeovers enter it as their prices ask for them."""

import itertools
from typing import NamedTuple

import numpy as np

from spinplan.kernels.arrays import Flags, Floats
from spinplan.search.bounds.assignment import best_neighbours
from spinplan.search.bounds.cycle_program import Model
from spinplan.search.bounds.effort import Effort, rounded_up
from spinplan.search.bounds.linear import Relaxed
from spinplan.search.bounds.relaxation import Relaxation
from spinplan.search.running.context import Context

_FIRST_CHOICES = 6  # into and out of each product


class Root(NamedTuple):
    """Any sequence that beats the one known costs at least `bound`, plus the positive `reduced` of what it uses."""

    relaxed: Relaxed
    bound: float
    reduced: Floats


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
