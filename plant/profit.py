"""What a schedule earns and which limits it breaks. Every reported figure comes from here."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from spinplan.plant.arrays import Permutation
from spinplan.plant.books.timing import book_facts
from spinplan.plant.cycle import cycle_facts
from spinplan.plant.errors import amount, some
from spinplan.plant.facts import Facts, allowance
from spinplan.plant.model import Plant


class CostTerm(NamedTuple):
    label: str  # in summaries
    of: Callable[[Plant, Facts], float]


# All that a schedule costs, by the key that results give it.
COST_TERMS = {
    "changeover_cost": CostTerm("Changeovers", lambda plant, facts: facts.changeover_costs.sum()),
    "holding_cost": CostTerm("Holding", lambda plant, facts: (facts.holding_per_h * facts.held_h).sum()),
    "lateness_cost": CostTerm("Lateness", lambda plant, facts: (facts.late_cost_per_h * facts.late_h).sum()),
    "time_cost": CostTerm("Line time", lambda plant, facts: plant.time_cost_per_h * facts.length_h),
}


@dataclass(frozen=True)
class Breakdown:
    """Equation 1, term by term. A forbidden changeover makes the changeover cost infinite."""

    revenue: float
    raw_material_cost: float
    costs: dict[str, float]  # by the keys of COST_TERMS
    facts: Facts

    @property
    def cost(self) -> float:
        """The controllable cost: all that the schedule changes."""
        return sum(self.costs.values())

    @property
    def profit(self) -> float:
        return self.revenue - self.raw_material_cost - self.cost

    @property
    def cycle_time_h(self) -> float:
        return self.facts.cycle_time_h


def breakdown(plant: Plant, order: Permutation) -> Breakdown:
    facts = (book_facts if plant.orders else cycle_facts)(plant, order)
    costs = {key: float(term.of(plant, facts)) for key, term in COST_TERMS.items()}
    return Breakdown(plant.revenue, plant.raw_material_cost, costs, facts)


def objective(plant: Plant, figures: Breakdown) -> float:
    """What the plant's aim minimises, once firm orders are as little late as they can be."""
    return figures.facts.length_h if plant.chosen_aim == "time" else figures.cost


def violations(plant: Plant, figures: Breakdown) -> tuple[str, ...]:
    """One sentence for each limit that the schedule breaks, saying by how much."""
    found, facts, cost = [], figures.facts, figures.costs["changeover_cost"]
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
