"""These functions lead from a plant and settings to a result."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spinplan.kernels.arrays import Products
from spinplan.kernels.compiling.clock import compiling_for
from spinplan.kernels.models import kind_of
from spinplan.plant.arrays import Permutation
from spinplan.plant.books.book import LineSequences
from spinplan.plant.books.figures import check_reach
from spinplan.plant.errors import InputError, located
from spinplan.plant.model import Plant
from spinplan.plant.plans.saved_plan import SavedPlan
from spinplan.plant.plans.times import own_figures
from spinplan.plant.profit import Breakdown, breakdown, objective, violations
from spinplan.plant.remarks import beyond_dated_shifts, with_remarks
from spinplan.search.auto.declaration import choose_search
from spinplan.search.bounds.any_plant import find_bound, find_obstacle
from spinplan.search.choosing.options import settings_of
from spinplan.search.declaring.own_code import describe_fault
from spinplan.search.outcomes.plan import figures_of, names_of
from spinplan.search.outcomes.result import Interrupted, Result
from spinplan.search.running.context import Context, Settings, Watcher
from spinplan.search.running.signals import name_of
from spinplan.search.running.start import greedy_order, lawful, rotated, start_order
from spinplan.search.solving.claims import check_cost, profit_bound, standing
from spinplan.search.solving.cycles import solve_for_cycles, with_best_cycles


def run(plant: Plant, settings: Settings, watcher: Watcher | None = None) -> Result:
    plant = with_remarks(plant)
    if (settings.stop.target_length_h if plant.chosen_aim == "profit" else settings.stop.target_profit) is not None:
        unused = "target_length_h" if plant.chosen_aim == "profit" else "target_profit"
        plant = plant.warned([f"{unused} is not used, because the aim is {plant.chosen_aim}"])
    if plant.orders and not plant.book.orders:
        return _from_stock(plant)
    if plant.cycles == "auto":
        return solve_for_cycles(plant, settings, partial(_run, watcher=watcher))
    return _run(plant, settings, watcher)


def _run(plant: Plant, settings: Settings, watcher: Watcher | None) -> Result:
    """Once there is a start, whatever cuts the search short leaves the best schedule so far."""
    context = Context(plant, settings, watcher)
    if settings.search.name == "auto":
        context.hand_to(choose_search(context.problem))
    context.warnings += context.search.without_effect(settings.values, context.problem).values()
    context.warnings += context.search.without_owner(settings.values, context.problem)
    with compiling_for(f"{context.search.name} for {kind_of(context.problem)}"):
        context.offer(start_order(context))
        context.mark()
        start = context.order
        try:
            _search(context)
            return _result(context, start)
        except KeyboardInterrupt as interruption:
            context.stopped_by = name_of(interruption)
            raise Interrupted(_result(context, start)) from None


def _search(context: Context) -> None:
    try:
        if not context.feasible:
            context.impossible = find_obstacle(context)
        if not context.impossible:
            _call_search(context)
    except MemoryError:
        context.stopped_by = "lack of memory"
        context.warnings.append("the search ran out of memory, so this is only the best schedule until then")


def _call_search(context: Context) -> None:
    search = context.search
    try:
        context.run(search, context.settings.values)
    except Exception as error:
        if search.origin is None or isinstance(error, MemoryError):
            raise
        fault = describe_fault(error, [search.function.__code__.co_filename])
        raise InputError(f"{search.origin.path}: the search {search.name!r} failed: {fault}") from error


def _result(context: Context, start: Products) -> Result:
    """The kernels only propose a sequence: its figures and its feasibility come from `plant`."""
    plant, order = context.plant, context.order.astype(np.intp)
    if not context.problem.positional:
        order = rotated(order, int(start[0]))  # a cycle may begin anywhere, so begin as the start did
    check_reach(plant, order)
    figures = breakdown(plant, order)
    check_cost(context, figures)
    context.warnings += beyond_dated_shifts(plant, figures.facts.length_h)
    if broken := violations(plant, figures):
        outcome = _failure(context, _limits_at_fault(context) or broken)
    else:
        outcome = figures_of(figures) | names_of(plant, order) | standing(context, figures)
    firm_penalty = context.cost - objective(plant, figures) if figures.facts.firm_late_h and not broken else 0.0
    result = Result(
        plant=plant.warned(context.warnings),
        algorithm=context.search.name,
        seed=int(context.settings.seed),
        iterations=context.iterations,
        evaluations=context.evaluations,
        stopped_by=context.stopped_by,
        trace=_trace(context, firm_penalty),
        log=context.log,
        seconds=context.seconds,
        **outcome,
    )
    return _beside_one_cycle(_beside_due_dates(result, context))


def _trace(context: Context, firm_penalty: float) -> NDArray[Any]:
    """Give the trace in profits. A profit is NaN if a limit is broken, or firm orders are later than in the result."""
    last = context.trace[-1][-1]
    is_traced = last["best_profit"] - context.cost <= 1e-9 * (context.cost - firm_penalty)
    if last["iteration"] != context.iterations or (context.feasible and not is_traced):
        context.mark()
    trace = np.concatenate(context.trace)
    for column in ("profit", "best_profit"):
        costs = trace[column] - firm_penalty
        trace[column] = np.where(costs < context.dearest_on_time, context.margin - costs, np.nan)
    return trace


def _plain_result(plant: Plant, order: Permutation, figures: Breakdown | None = None) -> Result:
    """Give the result of a given sequence, without a bound."""
    figures = figures or breakdown(plant, order)
    broken = violations(plant, figures)
    outcome = figures_of(figures) | names_of(plant, order)
    status = "infeasible" if broken else "feasible"
    return Result(plant=plant, status=status, algorithm="given", violations=broken, **outcome)


def _from_stock(plant: Plant) -> Result:
    """Give the result for a book in which stock covers every order."""
    result = _plain_result(plant, plant.book.join([] for _ in plant.lines))
    return replace(result, status="optimal", algorithm="none", bound=result.profit)


def _limits_at_fault(context: Context) -> tuple[str, ...]:
    """Give the limits that fail in an order book while every order is where it may be.

    The least penalty may lie elsewhere, as with a fixed order out of its turn, but that tells nobody what to change.
    """
    plant = context.plant
    return violations(plant, breakdown(plant, lawful(context).astype(np.intp))) if plant.orders else ()


def _failure(context: Context, broken: tuple[str, ...]) -> dict[str, Any]:
    """Give the arguments of a `Result` without a schedule. The best sequence found has these limits `broken`."""
    nearest = tuple(f"{violation} (in the nearest order found)" for violation in broken)
    if not (context.impossible or context.is_proven or context.least_cost >= context.problem.ceiling):
        return {"status": "unknown", "violations": nearest, "bound": profit_bound(context)}
    context.stopped_by = "proof"
    if context.impossible:
        nearest = (context.impossible,)
    elif context.plant.orders:  # the proof keeps no schedule that breaks a limit
        nearest = tuple(f"{violation} (in the start; no schedule keeps all limits)" for violation in broken)
    return {"status": "infeasible", "violations": nearest}


def _beside_due_dates(result: Result, context: Context) -> Result:
    """Tell what working by due date would do, where there is no useful bound."""
    if not result.has_useless_bound:
        return result
    return replace(result, by_due_date=_plain_result(context.plant, greedy_order(context).astype(np.intp)))


def _beside_one_cycle(result: Result) -> Result:
    """Tell what the same sequence would do in one cycle, where there are several."""
    if result.cycles == 1 or not result.feasible:
        return result
    single = result.plant.with_cycles(1)
    return replace(result, single_cycle=_plain_result(single, single.order_of(result.sequence)))


def assess(plant: Plant, sequence: LineSequences, saved: SavedPlan | None = None) -> Result:
    """Give the result of a given sequence: its figures, the limits that it breaks, and its gap to a bound.

    If it is that of a `saved` plan, the result has that plan's own figures too.
    """
    if saved:
        return replace(assess(plant, sequence), as_saved=own_figures(saved, plant))
    with located("sequence"):
        order = plant.order_of(sequence)
    plant = with_remarks(plant)
    if plant.orders and not plant.book.orders:
        return _from_stock(plant)
    check_reach(plant, order)
    if plant.cycles == "auto":
        single = assess(plant.with_cycles(1), sequence)
        return _beside_one_cycle(with_best_cycles(plant, single)) if single.feasible else single
    figures = breakdown(plant, order)
    plant = plant.warned(beyond_dated_shifts(plant, figures.facts.length_h))
    if not (result := _plain_result(plant, order, figures)).feasible:
        return result
    context = Context(plant, settings_of())
    with compiling_for(f"the evaluation of {kind_of(context.problem)}"):
        context.offer(order)
        check_cost(context, figures)
        find_bound(context, time_share=1.0)
    # The status speaks of the limits alone; a gap of zero shows that the sequence is optimal.
    result = replace(result, **standing(context, figures))
    result = replace(result, status="feasible", seconds=context.seconds)
    return _beside_one_cycle(_beside_due_dates(result, context))
