"""These functions tell what happens when one line makes its products in a given order, again and again."""

from itertools import zip_longest

import numpy as np

from spinplan.plant.arrays import Permutation
from spinplan.plant.checks import Floats
from spinplan.plant.facts import Changeover, Facts, Losses, Run
from spinplan.plant.model import Plant


def successors(order: Permutation) -> Permutation:
    """Give the product that follows each one of `order`. The last is followed by the first."""
    return np.concatenate((order[1:], order[:1]))


def changeover_hours(plant: Plant, order: Permutation) -> Floats:
    """Give the (M, n) hours of the changeover after each position."""
    return plant.changeover_time_h[:, order, successors(order)]


def stage_loads(plant: Plant, order: Permutation) -> Floats:
    """Give each stage's hours of changeovers and of runs at full rate, as in equation 8."""
    loads: Floats = plant.run_time_h.sum(axis=0) + changeover_hours(plant, order).sum(axis=1)
    return loads


def load_range(plant: Plant) -> tuple[Floats, Floats]:
    """Give each stage's load if every product were left by its quickest changeover, and by its slowest."""
    runs = plant.run_time_h.sum(axis=0)
    hours = plant.changeover_time_h
    others = ~np.eye(len(plant.products), dtype=bool)
    slowest = hours.max(axis=2)
    quickest = np.minimum(hours.min(axis=2, where=others, initial=np.inf), slowest)
    return runs + quickest.sum(axis=1), runs + slowest.sum(axis=1)


def last_stage_hours(plant: Plant, loads: Floats) -> Floats:
    """Give each product's run time on the last stage.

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


def cycle_facts(plant: Plant, order: Permutation) -> Facts:
    loads = stage_loads(plant, order)
    gaps = changeover_hours(plant, order)
    cycles = plant.cycle_count
    hours = last_stage_hours(plant, loads)
    if plant.shipping == "continuous":
        held_h = (loads.max() - hours[order]) / 2
    else:
        ends = np.cumsum(hours[order] + gaps[-1]) - gaps[-1]
        held_h = hours[order] / 2 + (ends[-1] - ends)
    after = successors(order)
    costs = plant.whole_changeover_cost[order, after]
    waste_t = 0.0 if plant.changeover_waste_t is None else plant.changeover_waste_t[order, after].sum()
    is_misplaced = plant.first is not None and order[0] != plant.first
    misplaced = f"first_product: {plant.products[order[0]]!r} is first, not {plant.first_product!r}"
    forbidden = np.flatnonzero(costs == np.inf)
    return Facts(
        changeover_costs=cycles * costs,
        changeover_h=cycles * float(gaps.sum()),
        holding_per_h=plant.holding_per_h[order],
        held_h=cycles * held_h,
        late_h=np.zeros(0),
        late_cost_per_h=np.zeros(0),
        firm_late_h=0.0,
        cycle_time_h=float(loads.max()),
        length_h=cycles * float(loads.max()),
        longest=f"stage {plant.stages[int(loads.argmax())]!r}",
        forbidden=[f"{plant.products[order[k]]!r} to {plant.products[after[k]]!r}" for k in forbidden],
        misplaced=[misplaced] if is_misplaced else [],
        losses=Losses(waste_t=cycles * float(waste_t)),
    )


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
