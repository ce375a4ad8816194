"""What a cycle costs is stated here, without Numba, in the form that all searches, bounds and the MILP work from.

    cost = constant + sum of per_changeover[i, j] over the n changeovers
                    + sum of per_waiting_hour[i] x (hours from the end of i's run to the end of the last run)
                    + per_cycle_hour x cycle time
                    - sum of per_slower_hour[i] x (spare hours spent on i's run on the last stage)

This is the one place where they learn the costs of plant/profit.py. The tests hold the two equal.
Where the aim is time, the "cost" is the length of the period.
"""

import numpy as np

from spinplan.plant.facts import allowance
from spinplan.plant.model import Plant


class Terms:
    """None but `constant` may be negative."""

    def __init__(self, plant: Plant) -> None:
        n = len(plant.products)
        self.constant = 0.0
        self.per_changeover = plant.whole_changeover_cost.copy()  # (n, n) infinite where forbidden
        self.per_waiting_hour = np.zeros(n)  # under period-end shipping only
        self.per_cycle_hour = plant.time_cost_per_h
        self.per_slower_hour = np.zeros(n)  # under continuous shipping only
        self.positional = False  # whether `per_waiting_hour` applies
        if plant.chosen_aim == "time":
            self.per_changeover[self.per_changeover < np.inf] = 0.0
            self.per_cycle_hour = 1.0
        else:
            _add_holding(plant, self)
        for name in ("constant", "per_changeover", "per_cycle_hour", "per_slower_hour"):  # so far, of one cycle
            setattr(self, name, plant.cycle_count * getattr(self, name))


def limits_of_a_cycle(plant: Plant) -> tuple[float, float]:
    """Give the most that one cycle's changeovers may cost, and the most hours that it may take."""
    return allowance(plant.changeover_budget) / plant.cycle_count, allowance(plant.max_cycle_h) / plant.cycle_count


def _add_holding(plant: Plant, terms: Terms) -> None:
    weight = plant.holding_per_h
    during_own_run = float((weight * plant.run_time_h[:, -1]).sum()) / 2
    if plant.shipping == "period-end":
        terms.constant += during_own_run
        terms.per_waiting_hour += weight
        terms.positional = True
    else:
        terms.constant -= during_own_run
        terms.per_cycle_hour += float(weight.sum()) / 2
        terms.per_slower_hour += weight / 2
