"""This ring is for changeovers that are the same both ways, so that any segment can be turned round for free."""

import numpy as np

from spinplan.kernels.arrays import Floats, Products, Structure, new_record, record_type, signed, unsigned
from spinplan.kernels.compiling.decorators import helper, inline

_SUMS = record_type(cost=np.float64, flips=np.int64)  # the ring's cost, and the flips of the chain in hand


class TwoWayRing(Structure):
    def __init__(self, order: Products, cost: float, weight: Floats, neighbours: Products, most_flips: int) -> None:
        self.order = order.copy()
        self.position = np.argsort(order).astype(np.uint32)
        self.kept_order = order.copy()  # the one to go back to
        self.weight = weight  # (n, n) the arcs, each with the prices of its two products added
        self.neighbours = neighbours  # (n, k) the most promising ones first
        self.neighbour_weight = np.take_along_axis(weight, neighbours.astype(np.intp), axis=1)
        self.flips = np.zeros((most_flips, 4), np.int64)  # those of the chain in hand, each as its four products
        self.sums = new_record(_SUMS, cost=cost)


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
