"""What an order earns and which limits it breaks. Every reported figure comes from here."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from spinplan.plant.checks import Floats
from spinplan.plant.model import Order, Plant

LIMIT_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Breakdown:
    """Equation 1, term by term. A forbidden changeover makes the changeover cost infinite."""

    revenue: float
    raw_material_cost: float
    costs: dict[str, float]  # by the keys of COST_TERMS
    cycle_time_h: float

    @property
    def cost(self) -> float:
        """The controllable cost: all that the order changes."""
        return sum(self.costs.values())

    @property
    def profit(self) -> float:
        return self.revenue - self.raw_material_cost - self.cost


def allowance(limit: float | None) -> float:
    """The most that still counts as within `limit`."""
    return np.inf if limit is None else limit * (1 + LIMIT_TOLERANCE)


def successors(order: Order) -> Order:
    """What follows each product of `order`; the last is followed by the first."""
    return np.concatenate((order[1:], order[:1]))


def changeover_hours(plant: Plant, order: Order) -> Floats:
    """(M, n) hours of the changeover after each position."""
    return plant.changeover_time_h[:, order, successors(order)]


def stage_loads(plant: Plant, order: Order) -> Floats:
    """(M,) hours of runs at full rate and changeovers: equation 8."""
    loads: Floats = plant.run_time_h.sum(axis=0) + changeover_hours(plant, order).sum(axis=1)
    return loads


def load_range(plant: Plant) -> tuple[Floats, Floats]:
    """(M,) loads if every product were left by its quickest changeover, and by its slowest."""
    runs, hours, others = (
        plant.run_time_h.sum(axis=0),
        plant.changeover_time_h,
        ~np.eye(len(plant.products), dtype=bool),
    )
    slowest = hours.max(axis=2)
    quickest = np.minimum(hours.min(axis=2, where=others, initial=np.inf), slowest)
    return runs + quickest.sum(axis=1), runs + slowest.sum(axis=1)


def last_stage_hours(plant: Plant, loads: Floats) -> Floats:
    """(n,) run times on the last stage, by product.

    With continuous shipping a slower run builds less stock, so spare time goes to the
    products that are dearest to hold.
    """
    hours = plant.run_time_h[:, -1].copy()
    spare = loads.max() - loads[-1]
    if plant.shipping == "continuous" and spare > 0:
        dearest = np.argsort(-plant.holding_per_h, kind="stable")
        room = plant.slowdown_room_h[dearest]
        hours[dearest] += np.clip(spare - (np.cumsum(room) - room), 0.0, room)
    return hours


def changeover_cost(plant: Plant, order: Order) -> float:
    return float(plant.changeover_cost[order, successors(order)].sum())


def holding_cost(plant: Plant, order: Order) -> float:
    loads = stage_loads(plant, order)
    hours = last_stage_hours(plant, loads)
    if plant.shipping == "continuous":
        held_h = (loads.max() - hours[order]) / 2
    else:
        gaps = changeover_hours(plant, order)[-1]
        ends = np.cumsum(hours[order] + gaps) - gaps
        held_h = hours[order] / 2 + (ends[-1] - ends)
    return float((plant.holding_per_h[order] * held_h).sum())


class CostTerm(NamedTuple):
    label: str  # in summaries
    of: Callable[[Plant, Order], float]


# All that an order costs, by the key that results give it.
COST_TERMS = {
    "changeover_cost": CostTerm("Changeovers", changeover_cost),
    "holding_cost": CostTerm("Holding", holding_cost),
}


def breakdown(plant: Plant, order: Order) -> Breakdown:
    costs = {key: term.of(plant, order) for key, term in COST_TERMS.items()}
    return Breakdown(plant.revenue, plant.raw_material_cost, costs, float(stage_loads(plant, order).max()))


def violations(plant: Plant, order: Order, figures: Breakdown) -> tuple[str, ...]:
    """One sentence for each limit that `order` breaks, saying by how much."""
    found = []
    cycle, cost = figures.cycle_time_h, figures.costs["changeover_cost"]
    if plant.max_cycle_h is not None and cycle > allowance(plant.max_cycle_h):
        stage = plant.stages[int(stage_loads(plant, order).argmax())]
        found.append(
            f"max_cycle_h: stage {stage!r} takes {amount(cycle)} h of {amount(plant.max_cycle_h)}, "
            f"{amount(cycle - plant.max_cycle_h)} h too many"
        )
    if cost == np.inf:
        after = successors(order)
        closed = np.flatnonzero(plant.changeover_cost[order, after] == np.inf)
        pairs = [f"{plant.products[order[k]]!r} to {plant.products[after[k]]!r}" for k in closed[:5]]
        more = f" and {len(closed) - 5} more" if len(closed) > 5 else ""
        found.append(f"forbidden changeover: {', '.join(pairs)}{more}")
    elif plant.changeover_budget is not None and cost > allowance(plant.changeover_budget):
        found.append(
            f"changeover_budget: changeovers cost {amount(cost)} of {amount(plant.changeover_budget)}, "
            f"{amount(cost - plant.changeover_budget)} too much"
        )
    if plant.first is not None and order[0] != plant.first:
        found.append(f"first_product: {plant.products[order[0]]!r} is first, not {plant.first_product!r}")
    return tuple(found)


def amount(value: float) -> str:
    """Hours or money in a sentence: at most two decimals, unless that would read as zero."""
    return f"{value:.2g}" if 0 < abs(value) < 0.01 else f"{value:,.2f}".rstrip("0").rstrip(".")
