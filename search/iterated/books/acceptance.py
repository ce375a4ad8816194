"""This module decides by how much a move may raise the cost."""

import numpy as np

from spinplan.kernels.arrays import ROUNDING
from spinplan.kernels.compiling.decorators import inline
from spinplan.kernels.orders.problem import BookProblem
from spinplan.search.iterated.books.state import CALIBRATING, DESCENDING, Annealing

SAME_DISTANCE = 1e-6
_MOST_DISTANCE = 5  # usual changeovers that a move may add, on average. Longer ones are hardly worth pricing,
_RARE = 3  # but from this draw on, which is one in twenty, every move is priced
_LONG_CHANGEOVER = 1.5  # usual ones. A move that makes or ends such a changeover gets the whole temperature.
_SHUFFLING = 0.35  # a move that changes no distance gets this share of the temperature of small moves
_SHUFFLING_GAIN = 0.03  # and has to gain up to this share of the temperature
_SHAKING = 1000  # times the first temperature


@inline
def threshold(problem: BookProblem, annealing: Annealing, draw: float) -> float:
    """Give the change in cost below which the proposal is made. `draw` is an exponential random number.

    This is Metropolis' rule, except that small moves are colder than large ones. At the temperature at which campaigns
    move, shuffling their orders would otherwise take most of the time, and undo their sorting by date.
    """
    state, heat, proposal = annealing.state, annealing.heat, annealing.schedule.proposal
    if state.phase == CALIBRATING:
        return problem.on_time_ceiling
    if state.shakes:
        return float(_SHAKING * heat.first)
    if draw < _RARE and proposal.distance > SAME_DISTANCE + _MOST_DISTANCE * heat.usual_distance * draw:
        return -np.inf
    if state.phase == DESCENDING:
        return float(-ROUNDING * abs(annealing.schedule.sums.cost))
    small = min(heat.small_rise * annealing.settings.temperature / heat.first, 1.0)
    if abs(proposal.distance) < SAME_DISTANCE:
        return float(heat.temperature * (draw * _SHUFFLING * small - _SHUFFLING_GAIN * (1 - small)))
    size = min(proposal.longest / (_LONG_CHANGEOVER * heat.usual_distance), 1.0)
    return float(heat.temperature * draw * max(size, small))
