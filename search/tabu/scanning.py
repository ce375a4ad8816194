"""Neighbourhoods are joined here into two compiled calls: one scans them all, and one makes any of their moves.

The built-in ones are the files in neighbourhoods/. With a user's, the memory is of a variant that stands for them.
"""

import pkgutil
from collections.abc import Callable, Iterable
from importlib import import_module
from typing import NamedTuple

from spinplan.kernels.arrays import Products, signed
from spinplan.kernels.compiling.decorators import for_each_variant, helper, inline, spliced
from spinplan.kernels.interface import AnyProblem, AnyTour
from spinplan.kernels.rearranging import Move, rearrange
from spinplan.search.running.tracker import Tracker
from spinplan.search.tabu import neighbourhoods
from spinplan.search.tabu.memory import FIRST_OWN_KIND, Memory

PAPER_NEIGHBOURHOODS = ("insert", "swap", "block")
_FOUND = sorted(module.name for module in pkgutil.iter_modules(neighbourhoods.__path__))
# In the order in which they are scanned. Of two equal moves, the earlier is made.
NEIGHBOURHOODS = (*PAPER_NEIGHBOURHOODS, *(name for name in _FOUND if name not in PAPER_NEIGHBOURHOODS))

Call = Callable[..., None]


class Neighbourhood(NamedTuple):
    """This is a kind of move, as compiled functions.

    `scan(problem, tour, memory, tracker, position)` weighs the moves of the product at `position`. If they are neither
    block moves nor swaps, `rearrange(order, start, length, to)` makes one.
    """

    scan: Call
    rearrange: Call | None = None


def _scan_also(earlier: Call, number: int, scan: Call) -> Call:
    @spliced
    def scan_all(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, position: int) -> None:
        earlier(problem, tour, memory, tracker, position)
        if memory.uses[number]:
            memory.step.neighbourhood = number
            scan(problem, tour, memory, tracker, position)

    return scan_all


def _make_also(earlier: Call, kind: int, make: Call) -> Call:
    @inline
    def make_any(order: Products, move: Move) -> None:
        if move[0] == kind:
            make(order, move[1], move[2], move[3])
        else:
            earlier(order, move)

    return make_any


@spliced
def _scan_none(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, position: int) -> None:
    pass


_SCANS: dict[str, Call] = {}
_MAKERS: dict[str, Call] = {}
_scan = for_each_variant(_SCANS)
make_move = for_each_variant(_MAKERS)  # (memory, order, move)


def join(variant: str, own: Iterable[Neighbourhood] = ()) -> None:
    """Join the built-in neighbourhoods and then the user's `own`, for a memory of this variant."""
    modules = [import_module(f"{neighbourhoods.__name__}.{name}") for name in NEIGHBOURHOODS]
    built_in = [Neighbourhood(module.scan, getattr(module, "rearrange", None)) for module in modules]
    scan_all: Call = _scan_none
    make_any: Call = rearrange
    for number, one in enumerate([*built_in, *own]):
        scan_all = _scan_also(scan_all, number, one.scan)
        if one.rearrange:
            make_any = _make_also(make_any, FIRST_OWN_KIND + number, one.rearrange)

    @helper
    def scan(memory: Memory, problem: AnyProblem, tour: AnyTour, tracker: Tracker, position: int) -> None:
        scan_all(problem, tour, memory, tracker, position)

    @inline
    def make(memory: Memory, order: Products, move: Move) -> None:
        make_any(order, move)

    _SCANS[variant] = scan
    _MAKERS[variant] = make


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
