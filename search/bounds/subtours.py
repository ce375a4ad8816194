"""Stoer and Wagner's minimum cuts find the sets of products that a fractional solution leaves less than once."""

import numpy as np

from spinplan.kernels.arrays import Flags, Floats, Integers
from spinplan.kernels.compiling.decorators import inline, kernel, span
from spinplan.search.bounds.program import Indices

_VIOLATED = 2 - 1e-4  # a cycle crosses every cut at least twice


def subtours(n: int, tails: Indices, heads: Indices, values: Floats) -> Flags:
    """Give a row for each such set. There is one, if any set is crossed less than twice."""
    weight, found = np.zeros((n, n)), np.zeros((3 * n, n), np.bool_)
    np.add.at(weight, (tails, heads), values)
    np.add.at(weight, (heads, tails), values)
    count = _find(weight, np.arange(n), np.arange(n), np.zeros(n), found)
    return found[:count]


@inline
def _merge(weight: Floats, owner: Integers, live: Integers, size: int, kept: int, gone: int) -> None:
    """Of the groups in the first `size` places of `live`, that in place `gone` joins that in place `kept`."""
    a, b = live[kept], live[gone]
    for k in span(0, size):
        weight[a, live[k]] = weight[live[k], a] = weight[a, live[k]] + weight[b, live[k]]
    weight[a, a] = 0.0
    for product in span(0, len(owner)):
        owner[product] = a if owner[product] == b else owner[product]
    live[gone] = live[size - 1]


@inline
def _note(owner: Integers, group: int, found: Flags, count: int) -> int:
    for product in span(0, len(owner)):
        found[count, product] = owner[product] == group
    return count + 1


@kernel
def _find(weight: Floats, owner: Integers, live: Integers, key: Floats, found: Flags) -> int:
    size, count = len(owner), 0
    # Two groups that a whole changeover joins can be merged without losing every violated set.
    place = 0
    while place < size and size > 2:
        crossing, other = 0.0, -1
        for k in range(size):
            crossing += weight[live[place], live[k]]
            other = k if weight[live[place], live[k]] > 1 - 1e-9 else other
        if crossing < _VIOLATED:
            count = _note(owner, live[place], found, count)
            place += 1
        elif other < 0:
            place += 1
        else:
            _merge(weight, owner, live, size, min(place, other), max(place, other))
            place, size = min(place, other), size - 1
    while size > 1:
        key[:size] = 0.0
        for added in range(size - 1):  # always the group that is most tightly joined to those so far
            row, best = weight[live[added]], added + 1
            for k in range(added + 1, size):
                key[k] += row[live[k]]
                best = k if key[k] > key[best] else best
            live[added + 1], live[best] = live[best], live[added + 1]
            key[added + 1], key[best] = key[best], key[added + 1]
        if key[size - 1] < _VIOLATED:
            count = _note(owner, live[size - 1], found, count)
        _merge(weight, owner, live, size, size - 2, size - 1)
        size -= 1
    return count
