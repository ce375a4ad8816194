"""These functions give bounds and proofs of infeasibility for any kind of plant."""

import numpy as np

from spinplan.kernels.arrays import Floats
from spinplan.kernels.cycle.problem import least_into
from spinplan.plant.errors import amount
from spinplan.plant.model import Plant
from spinplan.search.bounds.assignment import Assignment
from spinplan.search.bounds.order_book import book_floors, book_obstacle, over_budget
from spinplan.search.bounds.relaxation import relax, solve_assignment, without_diagonal
from spinplan.search.running.context import Context

_TIME_SHARE = 0.1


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


def cycle_obstacle(context: Context) -> str | None:
    """Give the limit that no sequence can keep, and by how much, if a relaxation shows it."""
    plant, problem = context.plant, context.cycle

    def least_sum(matrix: Floats) -> float:
        if problem.size == 1:
            return 0.0
        return solve_assignment(context, without_diagonal(matrix), Assignment(problem.size), _TIME_SHARE)

    if plant.max_cycle_h is not None:
        runs = problem.fixed_usage[1:]
        needed, reason = runs, "for its runs alone"
        if runs.max() <= problem.max_cycle:
            needed = runs + [least_sum(hours) for hours in plant.changeover_time_h]
            reason = "with the quickest changeovers"
        if needed.max() > problem.max_cycle:
            hours = plant.cycle_count * float(needed.max())
            # Whole hours read better, where they still show the excess.
            at_least = np.floor(hours) if hours > plant.max_cycle_h + 100 else hours
            return (
                f"max_cycle_h: stage {plant.stages[needed.argmax()]!r} needs at least {amount(at_least)} h of "
                f"{amount(plant.max_cycle_h)} h {reason}, {amount(at_least - plant.max_cycle_h)} h too many"
            )

    allowed = without_diagonal(plant.whole_changeover_cost) < np.inf
    for axis, way in ((1, "from"), (0, "to")):
        if problem.size > 1 and (cut_off := np.flatnonzero(~allowed.any(axis=axis))).size:
            return f"forbidden changeover: every changeover {way} {plant.products[cut_off[0]]!r} is forbidden"
    if least_sum(np.where(allowed, 0.0, 1.0)) > 0.5:
        return "forbidden changeover: the allowed changeovers cannot give every product a successor of its own"
    if plant.changeover_budget is not None and (cost := least_sum(problem.usage[:, :, 0])) > problem.budget:
        return over_budget(plant.cycle_count * cost, plant.changeover_budget)
    return None
