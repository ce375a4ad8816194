"""When each run starts and ends."""

from dataclasses import dataclass

import numpy as np

from spinplan.plant.model import Order, Plant
from spinplan.plant.profit import changeover_hours, last_stage_hours, stage_loads


@dataclass(frozen=True)
class Run:
    """One product on one stage."""

    product: str
    stage: str
    start_h: float
    end_h: float
    rate_t_h: float


def timetable(plant: Plant, order: Order) -> tuple[Run, ...]:
    """The runs, stage by stage and in `order` within a stage.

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
    np.divide(plant.demand_t[order], hours, out=rates, where=hours > plant.run_time_h[order].T)
    return tuple(
        Run(plant.products[i], stage, start, start + length, rate)
        for m, stage in enumerate(plant.stages)
        for i, start, length, rate in zip(
            order, starts[m].tolist(), hours[m].tolist(), rates[m].tolist(), strict=True
        )
    )
