"""The files in neighbourhoods/, joined into two compiled calls: scan them all, and make any of their moves."""

import pkgutil
from collections.abc import Callable
from importlib import import_module

from spinplan.kernels.arrays import Products, signed
from spinplan.kernels.compiling.decorators import helper, inline, spliced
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


def _joined() -> tuple[Call, Call]:
    scan: Call = _scan_none
    make: Call = rearrange
    for number, name in enumerate(NEIGHBOURHOODS):
        module = import_module(f"{neighbourhoods.__name__}.{name}")
        scan = _scan_also(scan, number, module.scan)
        if hasattr(module, "rearrange"):
            make = _make_also(make, FIRST_OWN_KIND + number, module.rearrange)
    return scan, make


_scan_all, make_move = _joined()


@helper
def _scan(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, position: int) -> None:
    _scan_all(problem, tour, memory, tracker, position)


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
        _scan(problem, tour, memory, tracker, signed(position))
