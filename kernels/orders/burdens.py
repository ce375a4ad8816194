"""A changeover's *burden* is its hours, plus its cost counted as hours. Searches use it to tell heavy from light."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spinplan.kernels.arrays import Integers
from spinplan.kernels.orders.problem import BookProblem

_FORBIDDEN = 10  # typical changeovers


class Burdens(NamedTuple):
    burden: NDArray[np.float32]  # (matrices, P + 1, P + 1)
    burden_t: NDArray[np.float32]
    matrix_of: Integers  # (L,)


def burdens_of(problem: BookProblem) -> Burdens:
    """The mean cost of a changeover counts as much as its mean hours."""
    kinds = np.column_stack((problem.lines["times"], problem.lines["costs"]))
    pairs, matrix_of = np.unique(kinds, axis=0, return_inverse=True)
    allowed = problem.arc[0][problem.arc[0] < problem.ceiling]
    typical_h = float(problem.hours[0].mean()) or float(problem.run.mean()) / 10 or 1.0
    hours_per_cost = typical_h / allowed.mean() if allowed.any() else 0.0
    burden = np.empty((len(pairs), *problem.arc.shape[1:]), np.float32)
    for matrix, (times, costs) in zip(burden, pairs, strict=True):
        arc = problem.arc[costs]
        as_hours = np.where(arc < problem.ceiling, hours_per_cost * arc, _FORBIDDEN * typical_h)
        matrix[:] = problem.hours[times].mean(axis=2) + as_hours
    return Burdens(burden, np.ascontiguousarray(burden.transpose(0, 2, 1)), matrix_of.ravel())
