"""This is the simplest bound on changeovers. It needs no compiled code."""

import numpy as np

from spinplan.kernels.arrays import Floats


def least_into(matrices: Floats) -> Floats:
    """Give the cheapest way into each product from any other, along the last two axes.

    It is zero for a lone product.
    """
    n = matrices.shape[-1]
    least: Floats = matrices.min(axis=-2, where=~np.eye(n, dtype=bool), initial=np.inf if n > 1 else 0.0)
    return least
