"""An *agenda* holds the products whose changeovers have changed since their last turn.

The others have what the literature calls a don't-look bit.
"""

from typing import NamedTuple

import numpy as np

from spinplan.kernels.arrays import Flags, Integers, Products, signed
from spinplan.kernels.compiling.by_reference import by_reference
from spinplan.kernels.compiling.decorators import helper, inline
from spinplan.kernels.interface import AnyProblem, AnyTour
from spinplan.search.running.tracker import Tracker, below


@by_reference
class Agenda(NamedTuple):
    waiting: Integers  # (1,) the number of its products
    products: Products
    is_waiting: Flags
    before: Products  # each product's predecessor when `wake_changed` last looked


def make_agenda(size: int) -> Agenda:
    """Make an empty agenda, to which every product will seem to have changed."""
    everything = np.arange(size, dtype=np.uint32)
    return Agenda(np.zeros(1, np.int64), everything.copy(), np.zeros(size, np.bool_), everything)


@inline
def wake(agenda: Agenda, product: int) -> None:
    if not agenda.is_waiting[product]:
        agenda.is_waiting[product] = True
        agenda.products[agenda.waiting[0]] = product
        agenda.waiting[0] += 1


@helper
def wake_changed(problem: AnyProblem, tour: AnyTour, agenda: Agenda) -> None:
    """Put both ends of every changeover on the agenda that is new since the last call."""
    for place in tour.places[: problem.size]:
        if agenda.before[place.after] != place.before:
            agenda.before[place.after] = place.before
            wake(agenda, place.before)
            wake(agenda, place.after)


@helper
def next_position(problem: AnyProblem, tour: AnyTour, tracker: Tracker, agenda: Agenda) -> int:
    """Take a product that may move off the agenda, at random, and give its position. Give -1 if there is none."""
    products = agenda.products
    while agenda.waiting[0]:
        drawn = below(tracker, agenda.waiting[0])
        agenda.waiting[0] -= 1
        product, products[drawn] = products[drawn], products[agenda.waiting[0]]
        agenda.is_waiting[product] = False
        if tour.position[product] >= problem.first_free:
            return signed(tour.position[product])
    return -1
