"""This ring is for changeovers that are the same both ways, so that any segment can be turned round for free."""

from typing import NamedTuple

from spinplan.kernels.arrays import Floats, Integers, Products, Record, signed, unsigned
from spinplan.kernels.compiling.by_reference import by_reference
from spinplan.kernels.compiling.decorators import helper, inline


@by_reference
class TwoWayRing(NamedTuple):
    order: Products
    position: Products
    kept_order: Products  # the one to go back to
    weight: Floats  # (n, n) the arcs, each with the prices of its two products added
    neighbours: Products  # (n, k) the most promising ones first
    neighbour_weight: Floats
    flips: Integers  # those of the chain in hand, each as its four products
    sums: Record  # `cost`, and how many `flips` there are


@inline
def beside(ring: TwoWayRing, product: int, way: int) -> int:
    """Give the next product if `way` is 1, and the one before if it is -1."""
    n = len(ring.order)
    place = signed(ring.position[unsigned(product)]) + way
    return signed(ring.order[unsigned(0 if place == n else n - 1 if place < 0 else place)])


@inline
def is_between(ring: TwoWayRing, first: int, product: int, last: int, way: int) -> bool:
    """Tell whether a product lies on the way from `first` to `last`, both included."""
    n = len(ring.order)
    origin = signed(ring.position[unsigned(first)])
    near = way * (signed(ring.position[unsigned(product)]) - origin)
    far = way * (signed(ring.position[unsigned(last)]) - origin)
    return near + n * (near < 0) <= far + n * (far < 0)


@helper
def flip(ring: TwoWayRing, a: int, b: int, c: int, d: int) -> None:
    """Replace a-b and c-d by b-c and d-a, by turning the shorter side round. `flip(a, d, c, b)` undoes it."""
    n = len(ring.order)
    order = ring.order
    position = ring.position
    first, last = (b, d) if beside(ring, a, 1) == b else (d, b)
    low, high = signed(position[first]), signed(position[last])
    length = high - low + 1 + n * (high < low)
    if 2 * length > n:
        low, high, length = (high + 1) % n, (low + n - 1) % n, n - length
    for _ in range(length // 2):
        one, other = order[unsigned(low)], order[unsigned(high)]
        order[unsigned(low)], order[unsigned(high)], position[other], position[one] = other, one, low, high
        low, high = 0 if low + 1 == n else low + 1, n - 1 if high == 0 else high - 1
