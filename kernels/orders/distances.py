"""The *distance* of a changeover says how heavy it is, in hours and money together. Operators prefer short ones."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from spinplan.kernels.arrays import Floats
from spinplan.plant.arrays import Permutation

Distances = NDArray[np.float32]
_FORBIDDEN = 10  # typical changeovers


def distance_matrices(
    lines: NDArray[Any], arc: Floats, hours: Floats, ceiling: float, products: Permutation
) -> Distances:
    """Give a matrix for each pair of costs and times that some line has, and tell the `lines` which is theirs.

    Money and hours are each measured by their mean over the changeovers between the `products`.
    """
    pairs, matrix_of = np.unique(np.column_stack((lines["costs"], lines["times"])), axis=0, return_inverse=True)
    lines["distances"] = matrix_of.ravel()
    between = np.ix_(*[np.unique(products)] * 2)
    allowed = arc[0][between][arc[0][between] < ceiling]
    usual_cost = float(allowed.mean()) or 1.0
    usual_h = float(hours[0][between].mean()) or 1.0
    distance = np.empty((len(pairs), *arc.shape[1:]), np.float32)
    for matrix, (costs, times) in zip(distance, pairs, strict=True):
        by_cost = np.where(arc[costs] < ceiling, arc[costs] / usual_cost, _FORBIDDEN * arc[costs] / ceiling)
        matrix[:] = by_cost + hours[times].mean(axis=2) / usual_h
    return distance
