"""A *round* makes a new population and breeds it until it gains no more. This module plans how long each may take.

Some books are best solved by many small populations of quickly cooled schedules, and others by one slow cooling. So
the rounds begin short, and grow. Once one does not end within its share of the budget, the next takes all the rest.
"""

import numpy as np

from spinplan.kernels.compiling.decorators import inline
from spinplan.kernels.orders.problem import BookProblem
from spinplan.search.iterated.books.state import MOVES, Annealing
from spinplan.search.iterated.parameters import MOST_MEMBERS
from spinplan.search.running.tracker import iterations_left

_MORE_MEMBERS, _SLOWER = 1.2, 1.6  # from round to round
_SHARE = 0.2  # of what is left of the budget
_PATIENCE = 60  # newcomers for each member that bring no new best, and at least one for each order, end a round
_SLOW_MOVES = 50  # times the square of the orders. The last round has fewer members rather than quicker coolings.
_SPARED = 0.1  # coolings, which are left for what follows even a single one


@inline
def is_over(annealing: Annealing) -> bool:
    """Tell whether another round should begin. Near the end of the budget, the present one goes on instead."""
    current, counters = annealing.round, annealing.tracker.counters
    is_worth_it = iterations_left(counters) > _SHARE * counters.iterations
    is_stale = annealing.population.state.idle > max(_PATIENCE * current.members, len(annealing.free))
    return bool(current.number == 0 or counters.iterations > current.end or (is_stale and is_worth_it))


@inline
def plan_round(problem: BookProblem, annealing: Annealing) -> None:
    """Decide how many members the next round has, and how slowly it cools them."""
    current, settings, counters = annealing.round, annealing.settings, annealing.tracker.counters
    left, growth = iterations_left(counters), float(min(current.number, 40))
    members = min(1 + (settings.population - 1) * _MORE_MEMBERS**growth, MOST_MEMBERS)
    was_cut_short = counters.iterations > current.end
    current.length = settings.first_length * _SLOWER**growth
    current.end = counters.iterations + _SHARE * left
    if was_cut_short:  # the fewer rounds have come to their end, the slower breeding is on this book
        members = min(members, 1.0 + current.number)
    if was_cut_short or 2 * members * current.length > _SHARE * left:
        members = min(members, left * MOVES / (2 * _SLOW_MOVES * problem.movable**2))
        current.length = current.end = np.inf
    current.members = current.coolings = max(int(members), 1)
    current.number += 1
    annealing.population.state.count = 0


@inline
def cooling_share(annealing: Annealing) -> float:
    """Give the most that the next cooling may take of what is left. About half of a round is kept for breeding."""
    return float(1 / (annealing.round.coolings + annealing.round.members - 1 + _SPARED))
