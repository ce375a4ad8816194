"""The calls that every model answers. Searches know a model through these alone.

A model has a *problem*, the arrays that never change, and a *tour*, an order with what makes its
deltas quick. Besides these calls, a search may read:

    problem.size        the length of an order
    problem.movable     the numbers from here on are markers, which open a line; scans leave them in place
    problem.first_free  1 if position 0 may not move, and otherwise 0
    problem.positional  False if rotating an order changes nothing
    problem.ceiling     every feasible order costs less, and every other one at least this
    problem.tie_break   a value for `tour.penalty.guide` that tells tied orders apart, by `tour.sums.guide`
    tour.order, tour.position, tour.sums.cost
    tour.gaps[g].before, tour.gaps[g].after     the products on either side of position g's left edge
    tour.deltas         what the last scan found
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from spinplan.kernels.arrays import Floats, Products, Record, record_type
from spinplan.kernels.compiling.decorators import for_each_model

if TYPE_CHECKING:
    from spinplan.kernels.cycle.problem import Problem
    from spinplan.kernels.orders.problem import BookProblem

AnyProblem: TypeAlias = "Problem | BookProblem"
Scorer = Callable[[Products], float]


class AnyTour(Protocol):
    @property
    def order(self) -> Products: ...
    @property
    def position(self) -> Products: ...
    @property
    def gaps(self) -> NDArray[Any]: ...
    @property
    def sums(self) -> Record: ...
    @property
    def penalty(self) -> Record: ...
    @property
    def deltas(self) -> Floats: ...


# The prices of breaking a limit. `guide` is the weight of a term that only breaks ties.
PENALTY = record_type(fixed=np.float64, per_cost=np.float64, per_hour=np.float64, guide=np.float64)


@for_each_model
def new_tour(problem: AnyProblem, order: Products) -> AnyTour:
    """A tour that owns `order`, and still needs a `refresh`. From Python only."""
    raise NotImplementedError


@for_each_model
def strict_penalty(problem: AnyProblem) -> Record:
    """Prices at which any feasible order beats any other, and a smaller excess a larger one. From Python only."""
    raise NotImplementedError


@for_each_model
def full_cost(problem: AnyProblem, penalty: Record, order: Products) -> float:
    """The cost of `order` from scratch: what a search without deltas pays for each move.

    `penalty` holds the prices of breaking a limit. Pass `tour.penalty`.
    """
    raise NotImplementedError


@for_each_model
def make_scorer(problem: AnyProblem, penalty: Record) -> Scorer:
    """A function that gives an order's `full_cost`, by whatever leaves the least to compile. From Python only."""
    raise NotImplementedError


@for_each_model
def refresh(problem: AnyProblem, tour: AnyTour) -> None:
    """Recompute everything from `tour.order`, so that rounding never builds up."""
    raise NotImplementedError


@for_each_model
def refresh_within(problem: AnyProblem, tour: AnyTour, start: int, stop: int) -> None:
    """`refresh`, where only the positions from `start` to `stop` have changed."""
    raise NotImplementedError


@for_each_model
def block_change(problem: AnyProblem, tour: AnyTour, start: int, length: int, to: int) -> float:
    """The change in cost if `length` products from position `start` move, and end up starting at `to`."""
    raise NotImplementedError


@for_each_model
def swap_change(problem: AnyProblem, tour: AnyTour, one: int, other: int) -> float:
    """The change in cost if the products at two positions change places."""
    raise NotImplementedError


@for_each_model
def reverse_change(problem: AnyProblem, tour: AnyTour, start: int, length: int) -> float:
    """The change in cost if `length` products from position `start` run in the opposite order."""
    raise NotImplementedError


@for_each_model
def block_deltas(problem: AnyProblem, tour: AnyTour, start: int, length: int, threshold: float, at_home: float) -> bool:
    """Scan a block's moves: `tour.deltas[z]` is for putting it after product z, and `deltas[size]` for the front.

    An entry is infinite where the move gives no other schedule, and one that is not below
    `threshold` may be a lower bound only. False means that none is below it; `deltas` is then not to be read.
    Where there are several lines, a move that stays on its line has the threshold `at_home`, which is no higher. If it
    is not below that, its entry may be infinite.
    """
    raise NotImplementedError


@for_each_model
def swap_deltas(problem: AnyProblem, tour: AnyTour, i: int, lowest: int, threshold: float, at_home: float) -> bool:
    """As `block_deltas`: `tour.deltas[y]` is for swapping position i with each product y from number `lowest` on."""
    raise NotImplementedError


@for_each_model
def changeover_at(problem: AnyProblem, tour: AnyTour, gap: int) -> float:
    """What the changeover into position `gap` costs."""
    raise NotImplementedError


@for_each_model
def line_at(problem: AnyProblem, tour: AnyTour, position: int) -> int:
    """The number of the line that `position` belongs to."""
    raise NotImplementedError
