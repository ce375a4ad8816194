"""A timetable has these entries. Times are real hours, from the first start to the last end."""

from dataclasses import dataclass

PAUSE, WAITING, PACK_CHANGE, TOP_UP = "pause", "waiting", "pack change", "top-up"
FOR_THE_CREW = "for the crew"  # is one reason for waiting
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
