"""From a plant and settings to a result."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from spinplan.plant.errors import InputError, located
from spinplan.plant.model import Order, Plant
from spinplan.plant.profit import breakdown, violations
from spinplan.search.auto.declaration import choose_search
from spinplan.search.bounds.feasibility import find_obstacle
from spinplan.search.bounds.relaxation import relax
from spinplan.search.context import Context, Watcher
from spinplan.search.own_code import describe_fault
from spinplan.search.result import Result, figures_of
from spinplan.search.settings import Settings
from spinplan.search.signals import Terminated
from spinplan.search.start import rotated, start_order


class Interrupted(KeyboardInterrupt):
    """Ctrl-C or SIGTERM during a search. `result` holds the best schedule so far."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result


def run(plant: Plant, settings: Settings, watcher: Watcher | None = None) -> Result:
    context = Context(plant, settings, watcher)
    context.offer(start_order(context))
    context.mark()
    first = int(context.order[0])
    if settings.search.name == "auto":
        context.hand_to(choose_search(context.problem))
    try:
        if not context.feasible:
            context.impossible = find_obstacle(context)
        if not context.impossible:
            _search(context)
    except KeyboardInterrupt as interruption:
        context.stopped_by = "SIGTERM" if isinstance(interruption, Terminated) else "Ctrl-C"
        raise Interrupted(_result(context, first)) from None
    return _result(context, first)


def _search(context: Context) -> None:
    search = context.search
    try:
        search.run(context, context.settings.values)
    except Exception as error:
        if search.origin is None:
            raise
        fault = describe_fault(error, [search.function.__code__.co_filename])
        raise InputError(f"{search.origin.path}: the search {search.name!r} failed: {fault}") from error


def _result(context: Context, first: int) -> Result:
    """The kernels only propose an order: its figures and its feasibility come from `plant`."""
    plant, order = context.plant, context.order.astype(np.intp)
    if not context.problem.positional:
        order = rotated(order, first)  # a cycle may begin anywhere, so begin as the start did
    figures, broken = _assess(plant, order)
    nearest = tuple(f"{violation} (in the nearest order found)" for violation in broken)
    if not broken:
        figures |= _standing(context, figures["profit"])
    elif context.impossible or context.least_cost >= context.problem.ceiling:
        context.stopped_by = "proof"
        figures = {
            "status": "infeasible",
            "violations": (context.impossible,) if context.impossible else nearest,
        }
    else:
        figures = {
            "status": "unknown",
            "violations": nearest,
            "bound": plant.margin - context.least_cost,
        }
    last = context.trace[-1][-1]
    if last["iteration"] != context.iterations or (
        not broken and not last["best_profit"] >= plant.margin - context.cost - 1e-9 * context.cost
    ):
        context.mark()
    return Result(
        plant=plant,
        algorithm=context.search.name,
        seed=int(context.settings.seed),
        iterations=context.iterations,
        evaluations=context.evaluations,
        stopped_by=context.stopped_by,
        trace=np.concatenate(context.trace),
        seconds=context.seconds,
        **figures,
    )


def _assess(plant: Plant, order: Order) -> tuple[dict[str, Any], tuple[str, ...]]:
    figures = breakdown(plant, order)
    values = figures_of(figures)
    values["sequence"] = tuple(plant.products[i] for i in order.tolist())
    return values, violations(plant, order, figures)


def _standing(context: Context, profit: float) -> dict[str, Any]:
    """The status and the bound of the context's feasible order."""
    if context.cost <= context.optimal_cost:
        return {"status": "optimal", "bound": profit}
    return {"status": "feasible", "bound": max(context.plant.margin - context.least_cost, profit)}


def assess(plant: Plant, sequence: Sequence[str]) -> Result:
    """The result of a given order: its figures, the limits that it breaks, and its gap to a bound."""
    with located("sequence"):
        order = plant.order_of(sequence)
    figures, broken = _assess(plant, order)
    if broken:
        return Result(plant=plant, status="infeasible", algorithm="given", violations=broken, **figures)
    context = Context(plant, Settings.of())
    context.offer(order)
    relax(context, time_share=1.0)
    # The status speaks of the limits alone; a gap of zero shows that the order is optimal.
    figures |= _standing(context, figures["profit"]) | {"status": "feasible"}
    return Result(plant=plant, algorithm="given", seconds=context.seconds, **figures)
