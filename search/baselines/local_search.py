"""This is iterated local search: kick the kept sequence, descend, and keep the outcome if it is good enough.

A descent looks only at the products whose changeovers have changed.
"""

import numpy as np

from spinplan.kernels.arrays import ROUNDING, Structure
from spinplan.kernels.compiling.decorators import inline, kernel
from spinplan.kernels.interface import AnyProblem, AnyTour, real_cost
from spinplan.kernels.rearranging import copy_into
from spinplan.search.running.agenda import Agenda, next_position, wake, wake_changed
from spinplan.search.running.tracker import Tracker, end_iteration, may_go_on
from spinplan.search.tabu.memory import Memory, changeovers
from spinplan.search.tabu.steps import find_move, kick, make_move, take_sequence


class Descent(Structure):
    def __init__(self, size: int, kicks: int, tolerance: float) -> None:
        self.kicks = kicks
        self.tolerance = tolerance
        self.kept = np.arange(size, dtype=np.uint32)
        self.kept_cost = np.full(1, np.inf)
        self.agenda = Agenda(size, self.kept)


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
            kick(problem, tour, memory, tracker, descent.kicks)
            wake_changed(problem, tour, agenda)
        elif find_move(problem, tour, memory, tracker, position, -ROUNDING * abs(tour.sums.cost), False):
            make_move(problem, tour, memory, tracker)
            for changeover in changeovers(memory):
                wake(agenda, changeover.origin)
                wake(agenda, changeover.new)


@inline
def _keep_or_go_back(problem: AnyProblem, tour: AnyTour, tracker: Tracker, descent: Descent) -> None:
    kept_cost, best = descent.kept_cost, tracker.counters.best_cost
    if real_cost(problem, tour) <= max(kept_cost[0], best + descent.tolerance * abs(best) / problem.movable):
        kept_cost[0] = real_cost(problem, tour)
        copy_into(descent.kept, tour.order)
    take_sequence(problem, tour, descent.kept)
    end_iteration(tracker, kept_cost[0])
