"""Where the search stands: its phase, its temperature, and the orders that it is working on."""

from typing import NamedTuple

import numpy as np

from spinplan.kernels.arrays import Flags, Floats, Products, Record, new_record, record_type, unsigned
from spinplan.kernels.compiling.by_reference import by_reference
from spinplan.kernels.compiling.decorators import inline
from spinplan.kernels.orders.problem import NOTHING, BookProblem

# What the search is doing. In the first three the temperature is above zero.
CALIBRATING, FOUNDING, REHEATING, DESCENDING = range(4)

_STATE = record_type(
    phase=np.int64,
    cost=np.float64,  # of the board, at its prices
    temperature=np.float64,
    hot=np.float64,
    progress=np.float64,  # of the cooling, from 0 to 1
    length=np.float64,  # the iterations that it takes, if there is time
    share=np.float64,  # the most that it may take of those that are left
    founding=np.float64,  # the length of a founder's cooling in this round
    founders=np.int64,  # that are still to come in it
    caution=np.float64,  # times which the least prices are raised
    rounds=np.int64,  # of founding a population
    scramble=np.int64,
    climbed=np.float64,  # in this iteration
    climbs=np.int64,
    error=np.float64,  # by which the guess at a move has lately been too high
    least_length=np.float64,
    recipe=np.int64,
    repeats=np.int64,  # the moves that are still to be made by it
    head=np.int64,  # of the agenda
    waiting=np.int64,
    tries=np.int64,  # with the order at its head
)


@by_reference
class Course(NamedTuple):
    tuning: Record
    state: Record
    strict: Record  # the penalties by which the best schedule is judged
    agenda: Products  # a ring of the orders to work on
    on_agenda: Flags
    touched: Products  # workspace
    luck: Floats  # exponential random numbers, since a logarithm would take a tenth of a move's time


def new_course(problem: BookProblem, tuning: Record, strict: Record, random: np.random.Generator) -> Course:
    n = problem.movable
    luck = random.exponential(size=1024)
    return Course(
        tuning,
        new_record(_STATE, least_length=np.inf, caution=1.0),
        strict,
        np.zeros(n, np.uint32),
        np.zeros(n, np.bool_),
        np.zeros(32, np.uint32),
        luck,
    )


@inline
def wake(problem: BookProblem, course: Course, item: int) -> None:
    """Put an order on the agenda, unless it is there or is fixed. A marker is passed over."""
    if item < problem.movable and not course.on_agenda[item] and problem.leader[item] == NOTHING:
        course.on_agenda[item] = True
        course.agenda[_place(course, course.state.waiting)] = item
        course.state.waiting += 1


@inline
def waiting_order(course: Course, number: int) -> int:
    return unsigned(course.agenda[_place(course, number)])


@inline
def count_try(course: Course) -> bool:
    """Whether this try is the last for the order at the head of the agenda, which then leaves it."""
    state = course.state
    state.tries += 1
    if state.tries < course.tuning.tries:
        return False
    course.on_agenda[waiting_order(course, 0)] = False
    state.head = _place(course, 1)
    state.waiting -= 1
    state.tries = 0
    return True


@inline
def _place(course: Course, number: int) -> int:
    place = course.state.head + number
    return unsigned(place if place < len(course.agenda) else place - len(course.agenda))
