"""This is the reactive tenure, after Battiti and Tecchiolli, "The Reactive Tabu Search" (1994).

It grows whenever a schedule comes back, and shrinks when none has for longer than they usually take to. If schedules
come back all the same, the search escapes by a few random moves.
"""

import numpy as np

from spinplan.kernels.arrays import Products, Record, Structure, new_record, record_type
from spinplan.kernels.compiling.decorators import helper, inline
from spinplan.kernels.interface import AnyProblem, AnyTour
from spinplan.kernels.rearranging import BLOCK, copy_into, rearrange
from spinplan.search.running.context import Context
from spinplan.search.running.tracker import Tracker, below
from spinplan.search.tabu.memory import Memory
from spinplan.search.tabu.signatures import signature
from spinplan.search.tabu.steps import restart

_FIRST_TENURE = 3.0
_GROWTH, _SHRINKAGE = 1.1, 0.9
_MOST_SHARE, _LEAST_MOST = 0.4, 7  # of the products or orders. With more, nearly every move is tabu.
_MOST_RETURNS = 3  # without a new best, before an escape
_REMEMBERED = 16381  # schedules. One that falls on the slot of another replaces it.

_STATE = record_type(
    tenure=np.float64,
    most=np.float64,
    usual_return=np.float64,  # a running mean of the iterations after which a schedule comes back
    changed_at=np.int64,
    returns=np.int64,
)


class Reaction(Structure):
    def __init__(self, context: Context) -> None:
        n = context.problem.movable
        self.state = new_record(_STATE, tenure=_FIRST_TENURE, most=max(_MOST_SHARE * n, _LEAST_MOST), usual_return=n)
        self.visits = np.zeros((_REMEMBERED, 2), np.int64)  # a signature, and the last iteration that ended there


prepare = Reaction


@inline
def begin(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, reaction: Reaction) -> None:
    """The marks get no tenure of their own, so that a change of this one also acts on those that stand."""
    memory.step.extension = int(reaction.state.tenure + 0.5)


@helper
def after(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, reaction: Reaction) -> None:
    if _react(reaction, tracker, signature(memory.keys, tour.order, problem.positional)):
        _escape(reaction.state, tracker, memory.trial, problem.first_free)
        restart(problem, tour, memory, memory.trial)


@inline
def _react(reaction: Reaction, tracker: Tracker, signature: int) -> bool:
    """React to the iteration that has ended at the schedule with this `signature`, and tell whether to escape."""
    state, visits = reaction.state, reaction.visits
    iteration = tracker.counters.iterations
    visit = visits[signature % len(visits)]
    if visit[0] == signature and visit[1] > 0:
        away = iteration - visit[1]
        if away > 1 or state.tenure == state.most:  # to stay for a while is to polish the same changeovers
            state.returns += 1
        state.usual_return += 0.1 * (away - state.usual_return)
        state.tenure = min(max(_GROWTH * state.tenure, state.tenure + 1), state.most)
        state.changed_at = iteration
    elif iteration - state.changed_at > state.usual_return:
        state.tenure = max(_SHRINKAGE * state.tenure, 1.0)
        state.changed_at = iteration
    visit[0], visit[1] = signature, iteration
    if tracker.counters.stall == 0:
        state.returns = 0
    return bool(state.returns > _MOST_RETURNS)


@inline
def _escape(state: Record, tracker: Tracker, order: Products, first_free: int) -> None:
    """Make `order` the best one so far, with two to four blocks moved at random."""
    state.tenure, state.returns = _FIRST_TENURE, 0
    copy_into(order, tracker.best_order)
    free = len(order) - first_free
    for _ in range(2 + below(tracker, 3)):
        length = 1 + below(tracker, free // 4)
        start = first_free + below(tracker, free - length + 1)
        to = first_free + below(tracker, free - length + 1)
        rearrange(order, (BLOCK, start, length, to))
