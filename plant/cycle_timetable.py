"""A cycle's timetable says when each run starts and ends."""

from itertools import zip_longest

import numpy as np

from spinplan.plant.arrays import Permutation
from spinplan.plant.checks import Floats
from spinplan.plant.cycle import changeover_hours, last_stage_hours, stage_loads, successors
from spinplan.plant.model import Plant
from spinplan.plant.timetable import Changeover, Run


def cycle_runs(plant: Plant, order: Permutation) -> tuple[Run, ...]:
    """Give the runs stage by stage, and in `order` within a stage.

    A stage runs back to back, from the earliest time at which no product starts (equation 6)
    or ends (equation 7) sooner than on the stage before.
    """
    hours = plant.run_time_h[order].T.copy()
    hours[-1] = last_stage_hours(plant, stage_loads(plant, order))[order]
    starts = np.zeros_like(hours)
    starts[:, 1:] = np.cumsum(hours + changeover_hours(plant, order), axis=1)[:, :-1]
    for m in range(1, len(plant.stages)):
        lead = starts[m - 1] - starts[m]
        starts[m] += max(lead.max(), (lead + hours[m - 1] - hours[m]).max())
    rates = plant.max_rate_t_h[order].T.copy()
    np.divide(plant.batch_t[order], hours, out=rates, where=hours > plant.run_time_h[order].T)
    return tuple(
        Run(plant.products[i], stage, start, start + length, rate)
        for m, stage in enumerate(plant.stages)
        for i, start, length, rate in zip(order, starts[m].tolist(), hours[m].tolist(), rates[m].tolist(), strict=True)
    )


def cycle_changeovers(plant: Plant, order: Permutation) -> tuple[Changeover, ...]:
    """Give the changeover after each run of `cycle_runs`, the closing one too. A lone product has none."""
    if len(order) == 1:
        return ()
    after = successors(order)
    hours = changeover_hours(plant, order)
    costs = np.zeros_like(hours)
    costs[0] = plant.whole_changeover_cost[order, after]
    targets = [plant.products[i] for i in after] * len(plant.stages)
    parts = zip(cycle_runs(plant, order), targets, hours.ravel().tolist(), costs.ravel().tolist(), strict=True)
    return tuple(
        Changeover(run.product, target, run.stage, run.end_h, run.end_h + length, cost)
        for run, target, length, cost in parts
    )


def cycle_entries(plant: Plant, order: Permutation) -> list[Run | Changeover]:
    """Give each run, and then the changeover after it."""
    pairs = zip_longest(cycle_runs(plant, order), cycle_changeovers(plant, order))
    return [entry for pair in pairs for entry in pair if entry]


def cycle_stock(plant: Plant, order: Permutation) -> tuple[Floats, Floats]:
    """Give hours and the tonnes of finished goods in stock at each. Between them the stock is linear.

    With period-end shipping all leaves when the last run ends. With continuous shipping this is
    one cycle of many: each product's stock runs out just as its next run starts.
    """
    runs = cycle_runs(plant, order)[-len(order) :]
    demand = plant.batch_t[order]
    hours = np.array([(run.start_h, run.end_h) for run in runs]).ravel()
    made = np.repeat(np.r_[0.0, np.cumsum(demand)], 2)[1:-1]
    cycle_h = stage_loads(plant, order).max()
    if plant.shipping == "period-end" or cycle_h == 0:
        return np.append(hours, hours[-1]), np.append(made, 0.0)
    opening = (demand * (hours[::2] - hours[0])).sum() / cycle_h
    hours, made = np.append(hours, hours[0] + cycle_h), np.append(made, made[-1])
    return hours, opening + made - demand.sum() * (hours - hours[0]) / cycle_h
