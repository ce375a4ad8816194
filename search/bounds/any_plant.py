"""These functions give bounds and proofs of infeasibility for any kind of plant."""

from spinplan.kernels.cycle.problem import least_into
from spinplan.plant.model import Plant
from spinplan.search.bounds.feasibility import cycle_obstacle
from spinplan.search.bounds.order_book import book_floors, book_obstacle
from spinplan.search.bounds.relaxation import relax
from spinplan.search.running.context import Context


def find_bound(context: Context, time_share: float) -> None:
    """Raise `context.least_cost`, within about `time_share` of the time limit."""
    if context.plant.orders:
        context.least_cost = max(context.least_cost, book_floors(context.plant).objective)
    else:
        relax(context, time_share)


def find_obstacle(context: Context) -> str | None:
    """Give the limit that no schedule can keep, and by how much, if a relaxation shows it."""
    return book_obstacle(context.plant) if context.plant.orders else cycle_obstacle(context)


def least_money(plant: Plant, length_h: float) -> float:
    """Give a quick bound on the controllable cost of a schedule that is no shorter than `length_h`."""
    if plant.orders:
        return book_floors(plant).money
    return plant.cycle_count * float(least_into(plant.whole_changeover_cost).sum()) + plant.time_cost_per_h * length_h
