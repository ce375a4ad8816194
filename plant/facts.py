"""Facts and a timetable say what a schedule does, in the same terms for every kind of plant.

Costs and limits are stated on the facts. A timetable's times are real hours, from the first start to the last end.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from spinplan.plant.checks import Floats

LIMIT_TOLERANCE = 1e-9
PAUSE, WAITING, PACK_CHANGE, TOP_UP = "pause", "waiting", "pack change", "top-up"
FOR_THE_CREW = "for the crew"  # is one reason for waiting
# A run or a changeover may have begun before hour 0, and a run may keep its start. A saved plan says so by these words.
UNDER_WAY, FROZEN = "under way", "frozen"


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


@dataclass(frozen=True)
class Run:
    """In a run, one stage makes one product."""

    product: str
    stage: str
    start_h: float
    end_h: float
    rate_t_h: float
    order: str | None = None  # in an order book
    line: str | None = None
    reason: str | None = None  # UNDER_WAY or FROZEN
    # The first stage has these two where packs wear.
    pack_worn: float | None = None  # the share of the pack's life that is used before the order and its changeover
    duration_h: float | None = None  # of running, without pauses and pack changes


@dataclass(frozen=True)
class Changeover:
    """In a changeover, one stage changes from one product to the next."""

    origin: str
    target: str
    stage: str
    start_h: float
    end_h: float
    cost: float  # a changeover is paid once, so this is zero after the first stage
    order: str | None = None  # in an order book: the one that it leads to, if any
    line: str | None = None
    reason: str | None = None  # UNDER_WAY
    team: int | None = None  # of the crew, from 1


@dataclass(frozen=True)
class Interval:
    """This is a line's pause. Or its first stage waits, has its pack changed, or makes the top-up at a run's end."""

    kind: str  # PAUSE, WAITING, PACK_CHANGE or TOP_UP
    start_h: float
    end_h: float
    line: str
    reason: str | None = None
    order: str | None = None  # that it belongs to
    team: int | None = None  # that changes the pack
    quantity_t: float | None = None  # of a top-up
