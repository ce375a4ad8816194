"""These functions tell what a schedule earns and which limits it breaks. Every reported figure comes from here."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from spinplan.plant.arrays import Permutation
from spinplan.plant.errors import amount, some
from spinplan.plant.facts import Facts, Losses, allowance
from spinplan.plant.model import Plant
from spinplan.plant.models import model_of

# Ranks that differ by less are the same: hours, and a share of the cost.
SAME_H, SAME_COST = 1e-8, 1e-12


class CostTerm(NamedTuple):
    label: str  # in summaries
    of: Callable[[Plant, Facts], float]


# All that a schedule costs, by the key that results give it.
COST_TERMS = {
    "changeover_cost": CostTerm("Changeovers", lambda plant, facts: facts.changeover_costs.sum()),
    "holding_cost": CostTerm("Holding", lambda plant, facts: (facts.holding_per_h * facts.held_h).sum()),
    "lateness_cost": CostTerm("Lateness", lambda plant, facts: (facts.late_cost_per_h * facts.late_h).sum()),
    "time_cost": CostTerm("Line time", lambda plant, facts: plant.time_cost_per_h * facts.length_h),
    "rejection_cost": CostTerm("Rejections", lambda plant, facts: facts.rejection.cost),
    "move_cost": CostTerm("Moves", lambda plant, facts: facts.move_cost),
    "pack_cost": CostTerm("Pack changes", lambda plant, facts: facts.losses.pack_cost),
    "surplus_cost": CostTerm("Surplus", lambda plant, facts: facts.losses.surplus_cost),
}
MONEY_LABELS = {
    "revenue": "Revenue",
    "raw_material_cost": "Raw material",
    **{key: term.label for key, term in COST_TERMS.items()},
    "profit": "Profit",
}
HOURS = ("cycle_time_h", "firm_late_h", "changeover_time_h")
LOSSES = tuple(key for key in Losses._fields if key not in COST_TERMS)
FIGURES = ("profit", "revenue", "raw_material_cost", *COST_TERMS, "lost_margin", *HOURS, *LOSSES)


@dataclass(frozen=True)
class Breakdown:
    """This is equation 1, term by term. A forbidden changeover makes the changeover cost infinite."""

    revenue: float
    raw_material_cost: float
    costs: dict[str, float]  # by the keys of COST_TERMS
    facts: Facts

    @property
    def lost_margin(self) -> float:
        return self.facts.rejection.lost_margin

    @property
    def cost(self) -> float:
        """The controllable cost is all that the schedule changes."""
        return sum(self.costs.values()) + self.lost_margin

    @property
    def profit(self) -> float:
        return self.revenue - self.raw_material_cost - sum(self.costs.values())

    @property
    def cycle_time_h(self) -> float:
        return self.facts.cycle_time_h

    def figures(self) -> dict[str, float]:
        """Give all `FIGURES` by their keys."""
        hours = {"firm_late_h": self.facts.firm_late_h, "changeover_time_h": self.facts.changeover_h}
        known = self.facts.losses._asdict() | self.costs | hours
        return {key: known[key] if key in known else getattr(self, key) for key in FIGURES}


def breakdown(plant: Plant, order: Permutation) -> Breakdown:
    return priced(plant, model_of(plant).facts(plant, order))


def priced(plant: Plant, facts: Facts) -> Breakdown:
    costs = {key: float(term.of(plant, facts)) for key, term in COST_TERMS.items()}
    revenue, raw_material_cost = facts.rejection.made or (plant.revenue, plant.raw_material_cost)
    return Breakdown(revenue, raw_material_cost, costs, facts)


def objective(plant: Plant, figures: Breakdown) -> float:
    """Give what the plant's aim minimises, once firm orders are as little late as they can be."""
    return figures.facts.length_h if plant.chosen_aim == "time" else figures.cost


class Rank(NamedTuple):
    """Schedules are compared by each of these in turn. Less is better."""

    firm_late_h: float
    objective: float
    changeover_h: float


def rank_of(plant: Plant, figures: Breakdown) -> Rank:
    return Rank(figures.facts.firm_late_h, objective(plant, figures), figures.facts.changeover_h)


def ranks_before(one: Rank, other: Rank) -> bool:
    tolerances = SAME_H, SAME_COST * min(one.objective, other.objective), SAME_H
    for mine, theirs, tolerance in zip(one, other, tolerances, strict=True):
        if abs(mine - theirs) > tolerance:
            return mine < theirs
    return False


def violations(plant: Plant, figures: Breakdown) -> tuple[str, ...]:
    """Give one sentence for each limit that the schedule breaks, which says by how much."""
    found = []
    facts = figures.facts
    cost = figures.costs["changeover_cost"]
    if plant.max_cycle_h is not None and facts.length_h > allowance(plant.max_cycle_h):
        found.append(
            f"max_cycle_h: {facts.longest} takes {amount(facts.length_h)} h of {amount(plant.max_cycle_h)}, "
            f"{amount(facts.length_h - plant.max_cycle_h)} h too many"
        )
    if facts.forbidden:
        found.append(f"forbidden changeover: {some(facts.forbidden)}")
    elif plant.changeover_budget is not None and cost > allowance(plant.changeover_budget):
        found.append(
            f"changeover_budget: changeovers cost {amount(cost)} of {amount(plant.changeover_budget)}, "
            f"{amount(cost - plant.changeover_budget)} too much"
        )
    return (*found, *[some(facts.misplaced, between="; ")] * bool(facts.misplaced))
