"""Dynamic programming over subsets (Held and Karp), for the cost without the coupling.

The stock during a changeover depends only on which products are made, not on their order, so
the cheapest way to make a set of products and end with a given one is all there is to keep.
"""

import numpy as np

from spinplan.kernels.jit import kernel
from spinplan.kernels.types import Floats, Integers


@kernel
def fill_table(arc_t: Floats, delay_t: Floats, weight: Floats, table: Floats, start: int, stop: int) -> None:
    """Fill table[subset, j] for the subsets from `start` to `stop`; smaller ones must be filled.

    Of the n products the last is made first. A subset holds those of the other n - 1 that
    follow it, j last. The matrices are transposed: [j, i] is from i to j.
    """
    others = table.shape[1]
    for subset in range(start, stop):
        stock = weight[others]
        for j in range(others):
            stock += weight[j] * (subset >> j & 1)
        for j in range(others):
            rest = subset & ~(1 << j)
            best = np.inf
            if subset == 1 << j:
                best = arc_t[j, others] + delay_t[j, others] * weight[others]
            elif rest != subset:
                held, before = stock - weight[j], table[rest]
                for i in range(others):  # `before` is infinite outside `rest`
                    best = min(best, before[i] + (arc_t[j, i] + delay_t[j, i] * held))
            table[subset, j] = best


def trace_back(arc_t: Floats, delay_t: Floats, weight: Floats, table: Floats) -> tuple[float, Integers]:
    """The cost and the order of the cheapest cycle in a full table."""
    others = table.shape[1]
    subset, closed = len(table) - 1, table[-1] + arc_t[others, :others]
    backwards = [int(closed.argmin())]
    held = weight.sum()
    for _ in range(others - 1):
        j = backwards[-1]
        subset, held = subset & ~(1 << j), held - weight[j]
        backwards.append(int((table[subset] + arc_t[j, :others] + delay_t[j, :others] * held).argmin()))
    return float(closed.min()), np.array([others, *reversed(backwards)])
