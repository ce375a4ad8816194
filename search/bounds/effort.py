"""This module says how much work a bound or a proof may take."""

from dataclasses import dataclass

import numpy as np

from spinplan.kernels.arrays import Floats
from spinplan.search.running.context import Context


@dataclass
class Effort:
    """Work is counted, in units of roughly a nanosecond, so that without a time limit the seed fixes the result."""

    context: Context
    work: float = np.inf
    until: float = np.inf  # on the context's clock

    def allows(self, done: float = 0.0) -> bool:
        """Note the work that is `done`, and tell whether work and time are left, and anything is left to prove."""
        context = self.context
        self.work -= done
        context.tick()
        return self.work > 0 and self.seconds_left > 0 and context.cost > context.optimal_cost

    @property
    def seconds_left(self) -> float:
        return min(self.until - self.context.seconds, self.context.seconds_left())


def grain_of(*arrays: Floats) -> float:
    """Find a usual unit of which every finite value is a whole multiple, or 0."""
    values = np.concatenate([array[np.isfinite(array)].ravel() for array in arrays])
    for parts in (1, 10, 60, 100):
        if _are_whole(values[:200] * parts) and _are_whole(values * parts):  # the first few mostly decide it
            return 1 / parts
    return 0.0


def _are_whole(values: Floats) -> bool:
    return bool((np.abs(values - values.round()) <= 1e-13 * np.abs(values)).all())


def rounded_up(bound: float, grain: float, constant: float = 0.0) -> float:
    """Where every cost is `constant` plus a multiple of `grain`, so is the bound."""
    if not grain or not abs(bound) + abs(constant) < 1e11 * grain:
        return bound
    return max(bound, constant + grain * float(np.ceil((bound - constant) / grain - 1e-4)))
