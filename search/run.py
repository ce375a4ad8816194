"""From a plant and settings to a result."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from spinplan.plant.arrays import Permutation
from spinplan.plant.book import LineSequences
from spinplan.plant.errors import InputError, located
from spinplan.plant.model import Plant
from spinplan.plant.profit import breakdown, violations
from spinplan.search.auto.declaration import choose_search
from spinplan.search.bounds.any_plant import find_bound, find_obstacle, least_money
from spinplan.search.context import Context, Watcher
from spinplan.search.cycles import solve_for_cycles, with_best_cycles
from spinplan.search.own_code import describe_fault
from spinplan.search.result import Interrupted, Result, figures_of, names_of
from spinplan.search.settings import Settings
from spinplan.search.signals import Terminated
from spinplan.search.start import rotated, start_order


def run(plant: Plant, settings: Settings, watcher: Watcher | None = None) -> Result:
    if (settings.stop.target_length_h if plant.chosen_aim == "profit" else settings.stop.target_profit) is not None:
        unused = "target_length_h" if plant.chosen_aim == "profit" else "target_profit"
        plant = plant.with_warnings((*plant.warnings, f"{unused} is not used, because the aim is {plant.chosen_aim}"))
    if plant.cycles == "auto":
        return solve_for_cycles(plant, settings, partial(_run, watcher=watcher))
    return _beside_one_cycle(_run(plant, settings, watcher))


def _run(plant: Plant, settings: Settings, watcher: Watcher | None) -> Result:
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
        figures |= _standing(context, figures)
    elif context.impossible or context.is_proven or context.least_cost >= context.problem.ceiling:
        context.stopped_by = "proof"
        if plant.orders and not context.impossible:  # the proof keeps no schedule that breaks a limit
            nearest = tuple(f"{violation} (in the start; no schedule keeps all limits)" for violation in broken)
        figures = {"status": "infeasible", "violations": (context.impossible,) if context.impossible else nearest}
    else:
        figures = {"status": "unknown", "violations": nearest, "bound": _profit_bound(context)}
    last = context.trace[-1][-1]
    if last["iteration"] != context.iterations or (
        context.cost < context.dearest_on_time and not last["best_profit"] >= context.margin - context.cost * (1 + 1e-9)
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


def _assess(plant: Plant, order: Permutation) -> tuple[dict[str, Any], tuple[str, ...]]:
    figures = breakdown(plant, order)
    return figures_of(figures) | names_of(plant, order), violations(plant, figures)


def _profit_bound(context: Context) -> float:
    plant, least = context.plant, context.least_cost
    return plant.margin - (least if plant.chosen_aim == "profit" else least_money(plant, least))


def _standing(context: Context, figures: dict[str, Any]) -> dict[str, Any]:
    """The status and the bounds of the context's feasible order."""
    plant, profit = context.plant, figures["profit"]
    is_optimal = context.is_proven or context.cost <= context.optimal_cost
    standing: dict[str, Any] = {"status": "optimal" if is_optimal else "feasible"}
    standing["bound"] = profit if is_optimal and plant.chosen_aim == "profit" else max(_profit_bound(context), profit)
    if plant.chosen_aim == "time":
        length = figures["cycle_time_h"] * plant.cycle_count
        standing["length_bound_h"] = length if is_optimal else min(context.least_cost, length)
    return standing


def _beside_one_cycle(result: Result) -> Result:
    """With several cycles: what the same sequence would do in one."""
    if result.cycles == 1 or not result.feasible:
        return result
    single = result.plant.with_cycles(1)
    figures, _ = _assess(single, single.order_of(result.sequence))
    return replace(result, single_cycle=Result(plant=single, status="feasible", algorithm="given", **figures))


def assess(plant: Plant, sequence: LineSequences) -> Result:
    """The result of a given order: its figures, the limits that it breaks, and its gap to a bound."""
    with located("sequence"):
        order = plant.order_of(sequence)
    if plant.cycles == "auto":
        single = assess(plant.with_cycles(1), sequence)
        plant = with_best_cycles(plant, single).plant if single.feasible else single.plant
    figures, broken = _assess(plant, order)
    if broken:
        return Result(plant=plant, status="infeasible", algorithm="given", violations=broken, **figures)
    context = Context(plant, Settings.of())
    context.offer(order)
    find_bound(context, time_share=1.0)
    # The status speaks of the limits alone; a gap of zero shows that the order is optimal.
    figures |= _standing(context, figures) | {"status": "feasible"}
    return _beside_one_cycle(Result(plant=plant, algorithm="given", seconds=context.seconds, **figures))
