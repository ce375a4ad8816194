"""The two shapes of an edit. A *gap* is the place between two slots, and is named by the slot behind it."""

from typing import NamedTuple

from spinplan.kernels.arrays import Record
from spinplan.kernels.compiling.decorators import inline

Stretch = tuple[int, int]  # its first slot, and the slot after its last


class Walk(NamedTuple):
    """How far an edit has been gone through."""

    cost: float
    free: float  # on the rough clock
    product: int


@inline
def write_move(edit: Record, line: int, hole: Stretch, stretch: Stretch, gap: int) -> None:
    """The slots of `hole` leave the row of `line`, and `stretch` comes into its `gap`. Either may be empty."""
    first, after = hole
    start, stop = stretch
    is_ahead = gap <= first
    edit.line = line
    edit.at = min(gap, first)
    edit.front, edit.front_stop = start, stop if is_ahead else start
    edit.kept, edit.kept_stop = (gap, first) if is_ahead else (after, gap)
    edit.back, edit.back_stop = start, start if is_ahead else stop
    edit.resume = max(gap, after)


@inline
def write_swap(edit: Record, line: int, earlier: Stretch, later: Stretch) -> None:
    """Two stretches of the row of `line` change places."""
    edit.line = line
    edit.at = earlier[0]
    edit.front, edit.front_stop = later
    edit.kept, edit.kept_stop = earlier[1], later[0]
    edit.back, edit.back_stop = earlier
    edit.resume = later[1]
