"""This is where one thread's search stands: its phase, its temperature, and the orders that it is working on."""

from typing import Any, NamedTuple

import numpy as np

from spinplan.kernels.arrays import Flags, Floats, Products, Record, new_record, record_type, unsigned
from spinplan.kernels.compiling.by_reference import by_reference
from spinplan.kernels.compiling.decorators import helper, inline
from spinplan.kernels.orders.problem import NOTHING, BookProblem
from spinplan.kernels.orders.schedule import Schedule
from spinplan.kernels.orders.targets import Candidates
from spinplan.search.iterated.books.selection import Selection
from spinplan.search.iterated.parameters import MOST_MEMBERS
from spinplan.search.running.population import Population, new_population
from spinplan.search.running.tracker import Tracker

# The search measures its temperature, cools all orders, anneals some of them again, or keeps only gains.
CALIBRATING, COOLING, REHEATING, DESCENDING = range(4)
MOVES = 128  # an iteration takes about as long as so many usual moves

SETTINGS = record_type(
    # These are the declared parameters.
    temperature=np.float64,
    final_temperature=np.float64,
    late_share=np.float64,
    population=np.int64,
    relinks=np.bool_,
    # These say what the search is for.
    revises=np.bool_,  # it begins by mending the best schedule, without a cooling
    least_temperature=np.float64,
    most_temperature=np.float64,
    least_price=np.float64,  # of breaking a rule by a typical order's worth, as a share of the first temperature
    # These are the book's own scales.
    first_length=np.float64,  # the iterations of a cooling in the first round
    order_h=np.float64,
    dearest_arc=np.float64,
    dearest_spent=np.float64,
)
_HEAT = record_type(
    temperature=np.float64,
    first=np.float64,  # temperature of a cooling
    small_rise=np.float64,  # few of the moves that raise the cost do so by less
    rise_per_distance=np.float64,
    usual_distance=np.float64,  # of the changeovers in a good schedule
    first_late_share=np.float64,
    learning_rate=np.float64,  # of the calibration
    progress=np.float64,  # of the cooling, from 0 to 1
    length=np.float64,  # the iterations that it takes, if there is time
    share=np.float64,  # the most that it may take of those that are left
)
_STATE = record_type(
    phase=np.int64,
    shakes=np.int64,  # so many more moves are made at any cost
    caution=np.float64,  # the least prices of the rules are multiplied by this
    least_length=np.float64,  # of any schedule so far
    work=np.float64,  # of choosing and proposing moves, in about nanoseconds
    active=np.int64,  # the number of active orders
    tried=np.float64,  # the work that a descent has spent on the first of them
    newcomer=np.int64,  # its kind; see episodes.py
    begun=np.float64,  # the work at which that was begun
)
_ROUND = record_type(
    number=np.int64,
    members=np.int64,
    coolings=np.int64,  # that are still to come
    length=np.float64,  # of each in iterations, or infinite if they share the budget
    end=np.float64,  # the iteration at which it is cut short
)


@by_reference
class Annealing(NamedTuple):
    settings: Record
    strict: Record  # the penalties by which the best schedule is judged
    candidates: Candidates
    schedule: Schedule
    selection: Selection
    tracker: Tracker
    population: Population
    state: Record
    heat: Record
    round: Record
    outcomes: Floats  # (2, 2) the recent gains and work of children and of reheated members
    free: Products  # the orders that are not fixed
    active: Products  # a list of the *active* orders, which are the ones whose moves are tried
    is_active: Flags
    exponentials: Floats  # random numbers, since a logarithm would take a tenth of a move's time


def first_state(problem: BookProblem, temperature: float, seed: int) -> dict[str, Any]:
    """Give the fields of a search that has yet to calibrate, for which `temperature` is a first guess."""
    n = problem.movable
    guesses = dict.fromkeys(("temperature", "first", "small_rise", "rise_per_distance"), temperature)
    return {
        "population": new_population(problem, MOST_MEMBERS),
        "state": new_record(_STATE, phase=CALIBRATING, caution=1.0, least_length=np.inf, newcomer=NOTHING),
        "heat": new_record(_HEAT, learning_rate=0.2, **guesses),
        "round": new_record(_ROUND, end=np.inf),
        "outcomes": np.zeros((2, 2)),
        "free": np.flatnonzero(problem.leader[:n] == NOTHING).astype(np.uint32),
        "active": np.zeros(n, np.uint32),
        "is_active": np.zeros(n, np.bool_),
        "exponentials": np.random.default_rng(seed).exponential(size=1024),
    }


@helper
def activate(problem: BookProblem, annealing: Annealing, item: int) -> None:
    """Put an order on the list of the active, unless it is there or is fixed. A marker is passed over."""
    if item < problem.movable and not annealing.is_active[item] and problem.leader[item] == NOTHING:
        annealing.is_active[item] = True
        annealing.active[annealing.state.active] = item
        annealing.state.active += 1


@inline
def activate_all(problem: BookProblem, annealing: Annealing) -> None:
    for order in annealing.free:
        activate(problem, annealing, order)


@inline
def retire(annealing: Annealing) -> int:
    """Take the first active order off the list, and give it. The last one takes its place."""
    state, order = annealing.state, annealing.active[0]
    state.active -= 1
    annealing.active[0] = annealing.active[state.active]
    annealing.is_active[order] = False
    return unsigned(order)
