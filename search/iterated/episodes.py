"""The forms of `hybrid` for cycles share the agenda, the rule for accepting a sequence, and the price of a limit.

An iteration kicks the kept sequence, improves it around the kick until nothing on the agenda
helps, and then keeps the outcome or goes back.
"""

from typing import NamedTuple

import numpy as np

from spinplan.kernels.arrays import ROUNDING, Flags, Floats, Products, Record, new_record, record_type
from spinplan.kernels.compiling.by_reference import by_reference
from spinplan.kernels.compiling.decorators import helper, inline
from spinplan.kernels.cycle.problem import Problem
from spinplan.search.running.tracker import Tracker, is_lower, uniform

_PENALTY_UP, _PENALTY_DOWN = 1.03, 0.94

TUNING = record_type(
    chain_depth=np.int64,
    temperature=np.float64,  # as a share of the typical worsening
    patience=np.int64,  # iterations without a new best of the episode before a restart, times Luby's term
    restart_kicks=np.int64,
    least_per_cost=np.float64,  # floors of the penalties
    least_per_hour=np.float64,
)
_STATE = record_type(
    head=np.int64,
    waiting=np.int64,
    kept_cost=np.float64,
    episode_cost=np.float64,
    episode_stall=np.int64,
    episode=np.int64,
    luby_count=np.int64,
    luby_term=np.int64,
    worsening=np.float64,
    worsenings=np.int64,
)


@by_reference
class Episodes(NamedTuple):
    tuning: Record
    state: Record
    strict: Record  # the penalties by which the best sequence is judged
    agenda: Products  # a ring of products to look at; the others have their don't-look bit set
    on_agenda: Flags


def make_episodes(order: Products, tuning: Record, strict: Record) -> Episodes:
    """Make the state of a search that has every product on the agenda."""
    state = new_record(_STATE, waiting=len(order), kept_cost=np.inf, episode_cost=np.inf, luby_count=1, luby_term=1)
    return Episodes(tuning, state, strict, order.copy(), np.ones(len(order), np.bool_))


@helper
def wake(episodes: Episodes, product: int) -> None:
    if not episodes.on_agenda[product]:
        episodes.on_agenda[product] = True
        slot = episodes.state.head + episodes.state.waiting
        episodes.agenda[slot - len(episodes.agenda) * (slot >= len(episodes.agenda))] = product
        episodes.state.waiting += 1


@inline
def next_on_agenda(episodes: Episodes) -> int:
    state = episodes.state
    product: int = episodes.agenda[state.head]
    episodes.on_agenda[product] = False
    state.head = state.head + 1 if state.head + 1 < len(episodes.agenda) else 0
    state.waiting -= 1
    return product


@helper
def rest_if_back(episodes: Episodes, cost: float) -> None:
    """Most descents only undo the kick. At the kept sequence's cost, there is no need to look further."""
    if abs(cost - episodes.state.kept_cost) <= ROUNDING * abs(cost):
        while episodes.state.waiting:
            next_on_agenda(episodes)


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
def kicks_due(episodes: Episodes, strict_cost: float) -> int:
    """Tell how many kicks come next: one, or many to restart an episode that has stalled."""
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
def adapt_penalty(problem: Problem, episodes: Episodes, penalty: Record, totals: Floats) -> None:
    """Raise the price of a limit while the kept sequence breaks it, and lower it while not.

    The search so swings about the limit, where the best sequences lie.
    """
    tuning, strict, too_long = episodes.tuning, episodes.strict, False
    for m in range(1, len(totals)):
        too_long |= totals[m] > problem.max_cycle
    per_cost = penalty.per_cost * (_PENALTY_UP if totals[0] > problem.budget else _PENALTY_DOWN)
    per_hour = penalty.per_hour * (_PENALTY_UP if too_long else _PENALTY_DOWN)
    penalty.per_cost = max(min(per_cost, strict.per_cost), tuning.least_per_cost)
    penalty.per_hour = max(min(per_hour, strict.per_hour), tuning.least_per_hour)
