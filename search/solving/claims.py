"""A result may claim a status and bounds only once the kernels and the plain evaluation agree."""

from typing import Any

from spinplan.kernels.cycle.terms import Terms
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
    compiled, size = (_book_cost if plant.orders else _cycle_cost)(context, figures)
    if not abs(compiled - plain) <= _ROUNDING * (plain + size):
        raise CostMismatch(f"the kernels give a schedule the cost {compiled:,.12g}, and plant/profit.py {plain:,.12g}")


def _cycle_cost(context: Context, figures: Breakdown) -> tuple[float, float]:
    """Give the kernels' cost, and the size of the terms that may cancel in it."""
    terms = Terms(context.plant)
    return context.cost_of(context.order), abs(terms.constant) + terms.per_cycle_hour * figures.cycle_time_h


def _book_cost(context: Context, figures: Breakdown) -> tuple[float, float]:
    """Give the kernels' cost and its scale, without the weight of firm lateness. That is checked apart."""
    book, facts = context.book, figures.facts
    priced = book._replace(firm_weight=0.0)
    compiled = context.with_problem(priced).cost_of(context.order)
    firm_late_h = (context.cost_of(context.order) - compiled) / book.firm_weight
    scale = facts.firm_late_h + book.movable * (facts.length_h + 1)
    if not abs(firm_late_h - facts.firm_late_h) <= _ROUNDING * scale:
        raise CostMismatch(
            f"the kernels have firm orders {firm_late_h:,.12g} h late, and plant/profit.py {facts.firm_late_h:,.12g} h"
        )
    return compiled, facts.length_h * float(priced.late_cost.sum() + priced.holding.sum())


def standing(context: Context, figures: Breakdown) -> dict[str, Any]:
    """Give the status and the bounds of the context's feasible sequence."""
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
