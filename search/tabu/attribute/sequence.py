"""No move may lead back to a sequence that a recent one has left. This is the weakest rule, and wants a long tenure.

A sequence is known by a hash. The tabu list has at least 262,000 entries, so with a tenure of 1,000 about one move in
262 is taken for tabu by mistake.
"""

import numpy as np

from spinplan.kernels.arrays import Integers
from spinplan.kernels.compiling.decorators import helper
from spinplan.kernels.interface import AnyProblem, AnyTour
from spinplan.search.running.context import Context
from spinplan.search.running.tracker import Tracker
from spinplan.search.tabu.memory import Memory, brings, changeovers, ends


def prepare(context: Context) -> Integers:
    """Give each item a factor as the origin of a changeover, one as its target, and a key for being first."""
    return np.random.default_rng(0).integers(1, 2**24, (3, context.problem.size))


@helper
def describe(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, keys: Integers) -> None:
    old = 0
    for place in tour.places[: problem.size]:
        old += keys[0, place.before] * keys[1, place.after]
    new = old
    for changeover in changeovers(memory):
        new += keys[0, changeover.origin] * (keys[1, changeover.new] - keys[1, changeover.old])
    brings(memory, new + keys[2, memory.move.first] * problem.positional)
    ends(memory, old + keys[2, tour.order[0]] * problem.positional)
