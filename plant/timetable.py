"""A timetable has these entries. Times are real hours, from the first start to the last end."""

from dataclasses import dataclass

PAUSE, WAITING = "pause", "waiting"
# A run or a changeover may have begun before hour 0, and a run may keep its start. A saved plan says so by these words.
UNDER_WAY, FROZEN = "under way", "frozen"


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


@dataclass(frozen=True)
class Idling:
    """This is a line's pause, or working time in which its first stage waits for an order."""

    kind: str  # PAUSE or WAITING
    start_h: float
    end_h: float
    line: str
    reason: str
    order: str | None = None  # that is waited for
