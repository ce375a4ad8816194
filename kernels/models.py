"""These functions turn a plant into the arrays of its model."""

from importlib import import_module
from typing import TYPE_CHECKING, overload

import numpy as np
from numpy.typing import ArrayLike

from spinplan.kernels.arrays import Products
from spinplan.kernels.cycle import scans  # noqa: F401
from spinplan.kernels.cycle.problem import Problem
from spinplan.kernels.cycle.tour import Tour
from spinplan.kernels.interface import AnyProblem, AnyTour, new_tour, refresh
from spinplan.plant.errors import InputError
from spinplan.plant.model import Plant

if TYPE_CHECKING:
    from spinplan.kernels.orders.problem import BookProblem
    from spinplan.kernels.orders.schedule import Schedule


def make_problem(plant: Plant) -> AnyProblem:
    """Build the arrays of `plant`. A plant is valid by construction, so they need no check."""
    if not isinstance(plant, Plant):
        raise TypeError(f"expected a Plant, not {type(plant).__name__}")
    # Importing a model's scans registers all its calls. Only those who have an order book wait for its code.
    if plant.orders:
        import_module("spinplan.kernels.orders.scans")
        from spinplan.kernels.orders.problem import book_problem

        return book_problem(plant)
    return Problem(plant)


def kind_of(problem: AnyProblem) -> str:
    """Name the kind of plant for which the kernels of this problem are compiled."""
    if isinstance(problem, Problem):
        return "period-end cycles" if problem.positional else "continuous cycles"
    is_plain = problem.variant.startswith("Plain")
    kind = "plain order books" if is_plain else "order books with several stages or working time"
    return kind + ", with packs or a crew" * problem.has_packs


@overload
def make_tour(problem: Problem, order: ArrayLike) -> "Tour": ...
@overload
def make_tour(problem: "BookProblem", order: ArrayLike) -> "Schedule": ...
def make_tour(problem: AnyProblem, order: ArrayLike) -> AnyTour:
    """Make a tour that starts as `order`, which holds each of the product numbers 0 to n - 1 once.

    In an order book of n orders, the number n + l is a marker that opens line l. A tour begins with a
    marker. Without any, all orders go to the first line. Where orders may be rejected, one more marker opens the list
    of those, and may be left out.
    """
    tour = new_tour(problem, checked_order(problem, order))
    refresh(problem, tour)
    return tour


def checked_order(problem: AnyProblem, order: ArrayLike) -> Products:
    """Give a copy that is safe to hand to a kernel."""
    n, given = problem.size, np.asarray(order)
    if problem.movable < n and given.shape == (problem.movable,):
        given = np.r_[problem.movable, given, problem.movable + 1 : n]
    if given.shape == (n - 1,) and getattr(problem, "rejects", -1) >= 0:
        given = np.r_[given, n - 1]
    if given.shape != (n,) or given.dtype.kind not in "iu" or (np.sort(given) != np.arange(n)).any():
        raise InputError(f"order: must hold each of the product numbers 0 to {n - 1} once")
    if problem.movable < n and given[0] < problem.movable:
        raise InputError(f"order: must begin with the marker of a line, such as {problem.movable}")
    return given.astype(np.uint32)
