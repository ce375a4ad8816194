"""Every model answers these calls, and searches know a model through them alone.

Where a call has a body, that is the default, which suits a cycle. A model can replace it by `implements`.

A model has a *problem*, the arrays that never change, and a *tour*, a sequence with what makes its
deltas quick. Besides these calls, a search may read:

    problem.size        the length of a sequence
    problem.movable     the numbers from here on are markers, which open a line; scans leave them in place
    problem.first_free  1 if position 0 may not move, and otherwise 0
    problem.positional  False if rotating a sequence changes nothing
    problem.ceiling     every feasible sequence costs less, and every other one at least this
    problem.tie_break   a value for `tour.penalty.guide` that tells tied sequences apart, by `tour.sums.guide`
    problem.strict_penalty()    the prices of breaking a limit by which the best sequence is judged; from Python only
    tour.order, tour.position, tour.sums.cost
    tour.places[g].before, tour.places[g].after     the products on either side of position g's left edge
    tour.deltas         what the last scan found
"""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

from numpy.typing import NDArray

from spinplan.kernels.arrays import Floats, Products, Record, signed
from spinplan.kernels.compiling.decorators import for_each_model
from spinplan.kernels.rearranging import Move

if TYPE_CHECKING:
    from spinplan.kernels.cycle.problem import Problem
    from spinplan.kernels.orders.problem import BookProblem

AnyProblem: TypeAlias = "Problem | BookProblem"
Scorer = Callable[[Products], float]


class AnyTour(Protocol):
    order: Products
    position: Products
    places: NDArray[Any]
    sums: Record
    penalty: Record
    deltas: Floats


@for_each_model
def new_tour(problem: AnyProblem, order: Products) -> AnyTour:
    """Make a tour that owns `order`, and still needs a `refresh`. Only Python may call this."""
    raise NotImplementedError


@for_each_model
def full_cost(problem: AnyProblem, penalty: Record, order: Products) -> float:
    """Give the cost of `order` from scratch, which is what a search without deltas pays for each move.

    `penalty` holds the prices of breaking a limit. Pass `tour.penalty`.
    """
    raise NotImplementedError


@for_each_model
def make_scorer(problem: AnyProblem, penalty: Record) -> Scorer:
    """Make a function that gives a sequence's `full_cost`, by whatever leaves the least to compile.

    Only Python may call this.
    """
    return partial(full_cost, problem, penalty)


@for_each_model
def refresh(problem: AnyProblem, tour: AnyTour) -> None:
    """Recompute everything from `tour.order`, so that rounding never builds up."""
    raise NotImplementedError


@for_each_model
def refresh_within(problem: AnyProblem, tour: AnyTour, start: int, stop: int) -> None:
    """Recompute what depends on the positions from `start` to `stop`, which alone have changed."""
    refresh(problem, tour)


@for_each_model
def block_change(problem: AnyProblem, tour: AnyTour, start: int, length: int, to: int) -> float:
    """Give the change in cost if `length` products from position `start` move, and end up starting at `to`."""
    raise NotImplementedError


@for_each_model
def swap_change(problem: AnyProblem, tour: AnyTour, one: int, other: int) -> float:
    """Give the change in cost if the products at two positions change places."""
    raise NotImplementedError


@for_each_model
def reverse_change(problem: AnyProblem, tour: AnyTour, start: int, length: int) -> float:
    """Give the change in cost if `length` products from position `start` run in the opposite order."""
    raise NotImplementedError


@for_each_model
def block_deltas(problem: AnyProblem, tour: AnyTour, start: int, length: int, threshold: float, at_home: float) -> bool:
    """Scan a block's moves: `tour.deltas[z]` is for putting it after product z, and `deltas[size]` for the front.

    An entry is a lower bound, which `exact_delta` makes exact. It is infinite where the move gives no other schedule.
    False means that none is below `threshold`; `deltas` is then not to be read. Where there are several lines, a move
    that stays on its line has the threshold `at_home`, which is no higher. Above that, its entry may be infinite.
    """
    raise NotImplementedError


@for_each_model
def swap_deltas(problem: AnyProblem, tour: AnyTour, i: int, lowest: int, threshold: float, at_home: float) -> bool:
    """Scan swaps: `tour.deltas[y]` is for swapping position i with each product y from number `lowest` on."""
    raise NotImplementedError


@for_each_model
def exact_delta(
    problem: AnyProblem, tour: AnyTour, move: Move, entry: float, threshold: float, at_home: float
) -> float:
    """Give the delta of a move whose `entry` in the last scan is below `threshold`, or maybe infinity above it."""
    return entry


@for_each_model
def changeover_at(problem: AnyProblem, tour: AnyTour, place: int) -> float:
    """Give what the changeover into position `place` costs."""
    raise NotImplementedError


@for_each_model
def real_cost(problem: AnyProblem, tour: AnyTour) -> float:
    """Give the tour's cost without the term that breaks ties, and whatever prices a search has lowered."""
    return float(tour.sums.cost)


@for_each_model
def is_fixed(problem: AnyProblem, product: int) -> bool:
    """Tell whether this is an order that must keep its turn at the start of a line."""
    return False


@for_each_model
def predecessor(problem: AnyProblem, tour: AnyTour, product: int) -> int:
    """Give the product, order or marker before this one. All rejected orders have the same."""
    return signed(tour.places[tour.position[product]].before)


@for_each_model
def hour_of(problem: AnyProblem, tour: AnyTour, product: int) -> float:
    """Tell how far into the schedule a product or order is made, on a scale that all lines share."""
    return float(tour.position[product])


@for_each_model
def line_at(problem: AnyProblem, tour: AnyTour, position: int) -> int:
    """Give the number of the line that `position` belongs to."""
    return 0
