"""Facts say what a schedule does, in the same terms for every kind of plant. Costs and limits are stated on them."""

from typing import NamedTuple

import numpy as np

from spinplan.plant.checks import Floats

LIMIT_TOLERANCE = 1e-9


class Rejection(NamedTuple):
    """This is what the choice of orders comes to."""

    cost: float = 0.0  # paid for the rejected ones
    lost_margin: float = 0.0
    made: tuple[float, float] | None = None  # the revenue and the raw material of the others; None if all are made


class Losses(NamedTuple):
    """Besides hours, changeovers and wear lose these."""

    waste_t: float = 0.0
    pack_changes: int = 0  # those for wear
    pack_cost: float = 0.0
    packs_used: int = 0  # all that are fitted, also by changeovers
    pack_life_lost: float = 0.0  # the mean share of its life that was left in each pack that these replace
    surplus_t: float = 0.0  # of the top-ups
    surplus_cost: float = 0.0
    crew_wait_h: float = 0.0


class Facts(NamedTuple):
    """These figures are for the whole period, unless a field says otherwise."""

    changeover_costs: Floats  # of each changeover; infinite for a forbidden one
    changeover_h: float  # over all stages and lines
    holding_per_h: Floats  # of each batch or order
    held_h: Floats  # and for how long it is held, on average
    late_h: Floats  # of each order
    late_cost_per_h: Floats
    firm_late_h: float
    cycle_time_h: float  # of one cycle
    length_h: float
    longest: str  # the stage or line that decides the length
    forbidden: list[str]  # the forbidden changeovers that it makes
    misplaced: list[str]  # a sentence for each thing that runs where it may not
    rejection: Rejection = Rejection()
    move_cost: float = 0.0  # of the orders that are not on their previous line
    losses: Losses = Losses()


def allowance(limit: float | None) -> float:
    """Give the most that still counts as within `limit`."""
    return np.inf if limit is None else limit * (1 + LIMIT_TOLERANCE)
