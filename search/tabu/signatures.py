"""A *signature* is a number that stands for a schedule's changeovers, whichever orders make them and wherever.

It is the sum of a random key for each changeover. Two different sets of them almost never have the same sum.
"""

import numpy as np

from spinplan.kernels.arrays import Integers, Products
from spinplan.kernels.compiling.decorators import inline
from spinplan.kernels.interface import AnyProblem

_KEY_BITS = 25  # so that the sum over the longest schedule fits into 63 bits


def make_keys(problem: AnyProblem) -> Integers:
    """Give (n, 3) for each item: its product, and that product's factors as the origin and as the target."""
    n = problem.size
    products = np.arange(n)  # a marker counts as a product of its own
    if problem.movable < n:
        products[: problem.movable] = n + problem.product[: problem.movable]  # type: ignore[union-attr]
        products = np.unique(products, return_inverse=True)[1]
    factors = np.random.default_rng(0).integers(1, 2**_KEY_BITS, (n, 2))
    return np.column_stack((products, factors[products]))


@inline
def changeover_key(keys: Integers, origin: int, target: int) -> int:
    """Give a changeover's part of the signature, which is 0 between two orders of one product."""
    key: int = 0 if keys[origin, 0] == keys[target, 0] else keys[origin, 1] * keys[target, 2]
    return key


@inline
def signature(keys: Integers, order: Products, is_positional: bool) -> int:
    total = keys[order[0], 1] if is_positional else 0
    for k in range(len(order)):
        total += changeover_key(keys, order[k - 1], order[k])
    return int(total)
