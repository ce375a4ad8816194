"""What a result may claim: its status and its bounds, once the kernels and the plain evaluation agree."""

from typing import Any

import numpy as np

from spinplan.kernels.interface import full_cost
from spinplan.plant.errors import CostMismatch
from spinplan.plant.profit import Breakdown, objective, violations
from spinplan.search.bounds.any_plant import least_money
from spinplan.search.running.context import Context

_ROUNDING = 1e-8  # as a share of the figures that go into a cost


def check_cost(context: Context, figures: Breakdown) -> None:
    """Fail unless the kernels score `context.order` as its plain `figures` do. Every bound and proof rests on that."""
    plant = context.plant
    broken = violations(plant, figures)
    if broken and context.feasible:
        raise CostMismatch(f"the kernels accept a schedule that breaks a limit ({broken[0]})")
    if broken:
        return
    plain = objective(plant, figures)
    if plant.orders:
        book = context.book
        priced = book._replace(tardy=np.where(book.firm, 0.0, book.tardy))
        compiled = full_cost(priced, context.strict, context.order)
        size = plain + figures.facts.length_h * float(priced.tardy.sum() + priced.early.sum())
    else:
        compiled = context.cost_of(context.order)
        size = plain + abs(context.cycle.constant) + context.cycle.cycle_rate * figures.cycle_time_h
    if not abs(compiled - plain) <= _ROUNDING * size:
        raise CostMismatch(f"the kernels give a schedule the cost {compiled:,.12g}, and plant/profit.py {plain:,.12g}")


def standing(context: Context, figures: Breakdown) -> dict[str, Any]:
    """The status and the bounds of the context's feasible order."""
    plant, least = context.plant, context.least_cost
    # A bound speaks of the cost alone, so it cannot show that a firm order has to be late.
    meets_bound = context.cost <= context.optimal_cost and not figures.facts.firm_late_h
    is_optimal = context.is_proven or meets_bound
    claims: dict[str, Any] = {"status": "optimal" if is_optimal else "feasible"}
    claims["bound"] = max(profit_bound(context), figures.profit)
    if plant.chosen_aim == "time":
        length = figures.facts.length_h
        claims["length_bound_h"] = length if is_optimal else min(least, length)
    elif is_optimal:
        claims["bound"] = figures.profit
    return claims


def profit_bound(context: Context) -> float:
    plant, least = context.plant, context.least_cost
    return plant.margin - (least if plant.chosen_aim == "profit" else least_money(plant, least))
