"""This is iterated local search: kick the kept sequence, descend, and keep the outcome if it is good enough.

A descent looks only at the products whose changeovers have changed.
"""

from typing import NamedTuple

import numpy as np

from spinplan.kernels.arrays import ROUNDING, Products, Record, new_record, record_type
from spinplan.kernels.compiling.decorators import inline, kernel
from spinplan.kernels.interface import AnyProblem, AnyTour, real_cost
from spinplan.kernels.rearranging import copy_into
from spinplan.search.running.tracker import Tracker, end_iteration, may_go_on
from spinplan.search.tabu.agenda import Agenda, make_agenda, next_position, wake, wake_changed
from spinplan.search.tabu.memory import Memory, changeovers
from spinplan.search.tabu.random_moves import find_move, kick, make_move
from spinplan.search.tabu.steps import take_sequence

_STATE = record_type(kicks=np.int64, tolerance=np.float64, kept_cost=np.float64)


class Descent(NamedTuple):
    state: Record
    kept: Products
    agenda: Agenda


def make_descent(size: int, kicks: int, tolerance: float) -> Descent:
    agenda = make_agenda(size)
    agenda.waiting[0], agenda.is_waiting[:] = size, True
    return Descent(new_record(_STATE, kicks=kicks, tolerance=tolerance, kept_cost=np.inf), agenda.before.copy(), agenda)


@kernel
def iterate(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, descent: Descent) -> None:
    """Search until a rule stops `tracker` or it pauses."""
    agenda = descent.agenda
    while may_go_on(tracker):
        position = next_position(problem, tour, tracker, agenda)
        if position < 0:
            _keep_or_go_back(problem, tour, tracker, descent)
            for place in tour.places:
                agenda.before[place.after] = place.before
            kick(problem, tour, memory, tracker, descent.state.kicks)
            wake_changed(problem, tour, agenda)
        elif find_move(problem, tour, memory, tracker, position, -ROUNDING * abs(tour.sums.cost), False):
            make_move(problem, tour, memory, tracker)
            for changeover in changeovers(memory):
                wake(agenda, changeover.origin)
                wake(agenda, changeover.new)


@inline
def _keep_or_go_back(problem: AnyProblem, tour: AnyTour, tracker: Tracker, descent: Descent) -> None:
    state, best = descent.state, tracker.counters.best_cost
    if real_cost(problem, tour) <= max(state.kept_cost, best + state.tolerance * abs(best) / problem.movable):
        state.kept_cost = real_cost(problem, tour)
        copy_into(descent.kept, tour.order)
    take_sequence(problem, tour, descent.kept)
    end_iteration(tracker, state.kept_cost)
