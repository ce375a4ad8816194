"""A product may only come to follow one of its near neighbours, as in the granular tabu search of Toth and Vigo.

What is near in an order book depends on the hour, so there the targets are drawn anew in each turn: along the order's
line, at its hour or its date on another, or beside an order like itself.
"""

from typing import Any

from spinplan.kernels.arrays import unsigned
from spinplan.kernels.compiling.decorators import for_each_model, implements, inline
from spinplan.kernels.interface import AnyProblem, AnyTour
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.schedule import Schedule
from spinplan.kernels.orders.targets import AIMS, NEIGHBOUR, Candidates, draw_target
from spinplan.search.declaring.parameters import Flag, Whole, unused_on_books
from spinplan.search.running.context import Context
from spinplan.search.running.near import MOST_NEAR, near_lists
from spinplan.search.running.tracker import Tracker, below, uniform
from spinplan.search.tabu.memory import Memory

PARAMETERS = {
    "near": Whole(10, least=1, most=MOST_NEAR, tune=(1, MOST_NEAR), log=True, help="A product has so many targets."),
    "only_nearer": Flag(
        False, why_unused=unused_on_books, help="On a cycle, only kicks try a worse one than the predecessor."
    ),
}
_DRAWS = 2 * (len(AIMS) - 1)  # half of them fall on the last aim, which is an order like the mover
_SPREAD = 3


def prepare(context: Context, near: int, only_nearer: bool) -> tuple[Any, Any]:
    if context.plant.orders:
        return context.once(_book_lists), min(near, context.problem.size)
    return context.once(near_lists).leaders[:, :near].copy(), only_nearer


def _book_lists(context: Context) -> Candidates:
    return Candidates(context.book)


@for_each_model
def aim(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, position: int, state: Any) -> None:
    """On a cycle, the targets are the product's best predecessors."""
    (leaders, only_nearer), place, count = state, tour.places[unsigned(position)], 0
    for leader in leaders[place.after]:
        if leader == place.before and only_nearer and not memory.step.is_kick:
            break
        memory.targets[unsigned(count)] = leader
        count += 1
    memory.step.targets = count


@implements(aim, BookProblem)
@inline
def _aim_in_book(
    problem: BookProblem, tour: Schedule, memory: Memory, tracker: Tracker, position: int, state: tuple[Candidates, int]
) -> None:
    candidates, count = state
    for number in range(count):
        kind, spread = min(below(tracker, _DRAWS), NEIGHBOUR), 1 + below(tracker, _SPREAD)
        slot = draw_target(problem, tour, candidates, tour.order[position], kind, spread, uniform(tracker))
        memory.targets[number] = tour.items[unsigned(slot - 1)]
    memory.step.targets = count
