"""These functions tell which changeovers a move ends, and which it makes."""

from typing import Any

from spinplan.kernels.compiling.decorators import inline
from spinplan.kernels.interface import AnyTour

# What a move does to the changeovers: four products, whom each leads to now, and whom after
# the move. An entry whose target stays the same is padding.
Four = tuple[Any, Any, Any, Any]
Rewiring = tuple[Four, Four, Four]


@inline
def exchange_rewiring(tour: AnyTour, i: int, j: int, k: int) -> Rewiring:
    one, two, three = tour.places[i], tour.places[j], tour.places[k]
    a = one.before
    b = one.after
    c = two.before
    d = two.after
    e = three.before
    f = three.after
    if k - i == len(tour.order):  # a rotation keeps every changeover
        return (a, a, a, a), (b, b, b, b), (b, b, b, b)
    return (a, c, e, a), (b, d, f, b), (d, f, b, b)


@inline
def swap_rewiring(tour: AnyTour, i: int, j: int) -> Rewiring:
    """Give the changeovers that a swap ends and makes, where i + 1 < j."""
    places = tour.places
    a = places[i].before
    x = places[i].after
    b = places[i + 1].after
    c = places[j].before
    y = places[j].after
    d = places[j + 1].after
    if j - i == len(tour.order) - 1:  # first and last are neighbours across the closing changeover
        return (y, x, c, c), (x, b, y, y), (b, y, x, y)
    return (a, x, c, y), (x, b, y, d), (y, d, x, b)
