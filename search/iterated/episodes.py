"""The forms of `hybrid` for cycles share the rule for accepting a sequence, the restarts, and the price of a limit.

An iteration kicks the kept sequence, improves it around the kick until nothing on the agenda
helps, and then keeps the outcome or goes back.
"""

from typing import NamedTuple

import numpy as np

from spinplan.kernels.arrays import (
    PENALTY,
    ROUNDING,
    Floats,
    Integers,
    Products,
    Record,
    Structure,
    new_record,
    record_type,
)
from spinplan.kernels.compiling.decorators import helper, inline
from spinplan.kernels.cycle.problem import Problem
from spinplan.search.running.agenda import Agenda, take_oldest
from spinplan.search.running.tracker import Tracker, end_iteration, is_lower, uniform

_PENALTY_UP, _PENALTY_DOWN = 1.03, 0.94


class Tuning(NamedTuple):
    temperature: float  # as a share of the typical worsening
    patience: int  # iterations without a new best of the episode before a restart, times Luby's term
    restart_kicks: int
    chain_depth: int = 0


_STATE = record_type(
    kept_cost=np.float64,
    episode_cost=np.float64,
    episode_stall=np.int64,
    episode=np.int64,
    luby_count=np.int64,
    luby_term=np.int64,
    worsening=np.float64,
    worsenings=np.int64,
)


class Episodes(Structure):
    def __init__(self, start: Products, tuning: Tuning, strict: Record, least: Record) -> None:
        self.tuning = tuning
        self.state = new_record(_STATE, kept_cost=np.inf, episode_cost=np.inf, luby_count=1, luby_term=1)
        self.agenda = Agenda(len(start), start)
        self.strict = strict  # the penalties by which the best sequence is judged
        self.least = least  # and the floors of those that the search charges
        self.penalty = new_record(PENALTY, per_cost=2 * least.per_cost, per_hour=2 * least.per_hour)
        self.cuts = np.zeros(4, np.int64)  # of a kick


@inline
def add_cut(cuts: Integers, count: int, cut: int) -> bool:
    """Sort a cut in among so many others, and tell whether it is new. If it is not, nothing changes."""
    for other in cuts[:count]:
        if other == cut:
            return False
    while count > 0 and cuts[count - 1] > cut:
        cuts[count] = cuts[count - 1]
        count -= 1
    cuts[count] = cut
    return True


@helper
def rest_if_back(episodes: Episodes, cost: float) -> None:
    """Most descents only undo the kick. At the kept sequence's cost, there is no need to look further."""
    if abs(cost - episodes.state.kept_cost) <= ROUNDING * abs(cost):
        while episodes.agenda.state.waiting:
            take_oldest(episodes.agenda)


@helper
def accepts(episodes: Episodes, tracker: Tracker, cost: float) -> bool:
    """Tell whether a local optimum replaces the kept sequence.

    Metropolis' rule decides, at a temperature that scales itself.
    """
    state = episodes.state
    if not is_lower(state.kept_cost, cost):
        return True
    worse = cost - state.kept_cost
    # A running geometric mean, so that the odd forbidden changeover does not swamp it.
    state.worsenings = min(state.worsenings + 1, 200)
    state.worsening += (np.log(worse) - state.worsening) / state.worsenings
    return bool(worse < -episodes.tuning.temperature * np.exp(state.worsening) * np.log(1 - uniform(tracker)))


@helper
def end_descent(episodes: Episodes, tracker: Tracker, strict_cost: float) -> int:
    """End the iteration, and tell how many kicks come next: one, or many to restart an episode that has stalled."""
    end_iteration(tracker, strict_cost)
    state = episodes.state
    state.episode_stall += 1
    if state.episode_cost == np.inf or is_lower(strict_cost, state.episode_cost):
        state.episode_cost, state.episode_stall = strict_cost, 0
    if state.episode_stall < episodes.tuning.patience * state.luby_term:
        return 1
    # Luby's sequence 1 1 2 1 1 2 4 ..., by Knuth's rule: no one patience suits every plant.
    if state.luby_count & -state.luby_count == state.luby_term:
        state.luby_count, state.luby_term = state.luby_count + 1, 1
    else:
        state.luby_term *= 2
    state.episode += 1
    state.kept_cost = state.episode_cost = np.inf
    return int(episodes.tuning.restart_kicks)


@helper
def adapt_penalty(problem: Problem, episodes: Episodes, totals: Floats) -> None:
    """Raise the price of a limit while the kept sequence breaks it, and lower it while not.

    The search so swings about the limit, where the best sequences lie.
    """
    penalty, strict, too_long = episodes.penalty, episodes.strict, False
    for m in range(1, len(totals)):
        too_long |= totals[m] > problem.max_cycle
    per_cost = penalty.per_cost * (_PENALTY_UP if totals[0] > problem.budget else _PENALTY_DOWN)
    per_hour = penalty.per_hour * (_PENALTY_UP if too_long else _PENALTY_DOWN)
    penalty.per_cost = max(min(per_cost, strict.per_cost), episodes.least.per_cost)
    penalty.per_hour = max(min(per_hour, strict.per_hour), episodes.least.per_hour)
