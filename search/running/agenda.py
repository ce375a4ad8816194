"""An *agenda* holds the products whose changeovers have changed since their last turn.

The others have what the literature calls a don't-look bit.
"""

import numpy as np

from spinplan.kernels.arrays import Products, Structure, new_record, record_type, signed
from spinplan.kernels.compiling.decorators import helper, inline
from spinplan.kernels.interface import AnyProblem, AnyTour
from spinplan.search.running.tracker import Tracker, below

_STATE = record_type(head=np.int64, waiting=np.int64)


class Agenda(Structure):
    def __init__(self, size: int, waiting: Products | tuple[()] = ()) -> None:
        self.state = new_record(_STATE, waiting=len(waiting))
        self.products = np.zeros(size, np.uint32)  # so many as are `waiting`, in a ring from the `head` on
        self.products[: len(waiting)] = waiting
        self.is_waiting = np.bincount(self.products[: len(waiting)], minlength=size) > 0
        self.before = np.arange(size, dtype=np.uint32)  # each product's predecessor when `wake_changed` last looked


@inline
def wake(agenda: Agenda, product: int) -> None:
    if not agenda.is_waiting[product]:
        agenda.is_waiting[product] = True
        slot = agenda.state.head + agenda.state.waiting
        agenda.products[slot - len(agenda.products) * (slot >= len(agenda.products))] = product
        agenda.state.waiting += 1


@inline
def take_oldest(agenda: Agenda) -> int:
    state = agenda.state
    product: int = agenda.products[state.head]
    agenda.is_waiting[product] = False
    state.head = state.head + 1 if state.head + 1 < len(agenda.products) else 0
    state.waiting -= 1
    return product


@inline
def take(agenda: Agenda, index: int) -> int:
    """Take any product off an agenda on which `take_oldest` is never used. The newest takes its place."""
    product: int = agenda.products[index]
    agenda.is_waiting[product] = False
    agenda.state.waiting -= 1
    agenda.products[index] = agenda.products[agenda.state.waiting]
    return product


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
    while agenda.state.waiting:
        product = take(agenda, below(tracker, agenda.state.waiting))
        if tour.position[product] >= problem.first_free:
            return signed(tour.position[product])
    return -1
