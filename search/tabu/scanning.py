"""Neighbourhoods are joined here into one compiled call, which scans them all.

The built-in ones are the files in neighbourhoods/. With a user's, the memory is of a variant that stands for them.
"""

import pkgutil
from collections.abc import Callable, Iterable
from importlib import import_module
from typing import NamedTuple

from spinplan.kernels.arrays import signed
from spinplan.kernels.compiling.decorators import for_each_variant, helper, spliced
from spinplan.kernels.interface import AnyProblem, AnyTour
from spinplan.search.running.tracker import Tracker
from spinplan.search.tabu import neighbourhoods
from spinplan.search.tabu.memory import Memory

PAPER_NEIGHBOURHOODS = ("insert", "swap", "block")
_FOUND = sorted(module.name for module in pkgutil.iter_modules(neighbourhoods.__path__))
# In the order in which they are scanned. Of two equal moves, the earlier is made.
NEIGHBOURHOODS = (*PAPER_NEIGHBOURHOODS, *(name for name in _FOUND if name not in PAPER_NEIGHBOURHOODS))

Call = Callable[..., None]


class Neighbourhood(NamedTuple):
    """This is a kind of move. Its compiled `scan(problem, tour, memory, tracker, position)` weighs those of a product.

    `rearrange` may be given, but is not needed: a move is made by taking over the sequence that was weighed.
    """

    scan: Call
    rearrange: Call | None = None


def _scan_also(earlier: Call, number: int, scan: Call) -> Call:
    @spliced
    def scan_all(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, position: int) -> None:
        earlier(problem, tour, memory, tracker, position)
        if memory.uses[number]:
            scan(problem, tour, memory, tracker, position)

    return scan_all


@spliced
def _scan_none(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, position: int) -> None:
    pass


_SCANS: dict[str, Call] = {}
_scan = for_each_variant(_SCANS)


def join(variant: str, own: Iterable[Call] = ()) -> None:
    """Join the scans of the built-in neighbourhoods and then the user's `own`, for a memory of this variant."""
    built_in = [import_module(f"{neighbourhoods.__name__}.{name}").scan for name in NEIGHBOURHOODS]
    scan_all: Call = _scan_none
    for number, one in enumerate([*built_in, *own]):
        scan_all = _scan_also(scan_all, number, one)

    @helper
    def scan(memory: Memory, problem: AnyProblem, tour: AnyTour, tracker: Tracker, position: int) -> None:
        scan_all(problem, tour, memory, tracker, position)

    _SCANS[variant] = scan


join("")


@spliced
def consider_product(
    problem: AnyProblem,
    tour: AnyTour,
    memory: Memory,
    tracker: Tracker,
    position: int,
    is_sweep: bool,
    with_block: bool,
) -> None:
    """Improve `memory.choice` by the moves of the product at `position`, in every neighbourhood that is in use."""
    memory.step.is_sweep, memory.step.with_block = is_sweep, with_block
    if tour.order[position] < problem.movable:
        _scan(memory, problem, tour, tracker, signed(position))
