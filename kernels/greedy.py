"""The paper's start: always the cheapest changeover next."""

from spinplan.kernels.jit import kernel
from spinplan.kernels.types import Floats, Products


@kernel
def follow_cheapest(cost: Floats, order: Products) -> None:
    """Keep order[0], and arrange the rest greedily. Ties go to the lower product number."""
    for k in range(1, len(order)):
        row, pick = cost[order[k - 1]], k
        for other in range(k + 1, len(order)):
            a, b = order[other], order[pick]
            if row[a] < row[b] or (row[a] == row[b] and a < b):
                pick = other
        order[k], order[pick] = order[pick], order[k]
