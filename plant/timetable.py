"""When each run starts and ends."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from spinplan.plant.arrays import Permutation
from spinplan.plant.books.timing import line_runs
from spinplan.plant.checks import Floats
from spinplan.plant.cycle import changeover_hours, last_stage_hours, stage_loads, successors
from spinplan.plant.model import Plant


@dataclass(frozen=True)
class Run:
    """One product on one stage."""

    product: str
    stage: str
    start_h: float
    end_h: float
    rate_t_h: float
    order: str | None = None  # in an order book
    line: str | None = None


@dataclass(frozen=True)
class Changeover:
    """One stage's change from one product to the next."""

    origin: str
    target: str
    stage: str
    start_h: float
    end_h: float
    cost: float  # a changeover is paid once, so this is zero after the first stage
    order: str | None = None  # in an order book: the one that it leads to
    line: str | None = None


def timetable(plant: Plant, order: Permutation) -> tuple[Run, ...]:
    """The runs, stage by stage and in `order` within a stage.

    A stage runs back to back, from the earliest time at which no product starts (equation 6)
    or ends (equation 7) sooner than on the stage before. An order book's runs come line by line.
    """
    if plant.orders:
        return tuple(run for _, run in book_activities(plant, order))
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


def changeovers(plant: Plant, order: Permutation) -> tuple[Changeover, ...]:
    """The changeover after each run of the `timetable`, the closing one too; none for a lone product."""
    if plant.orders:
        return tuple(switch for switch, _ in book_activities(plant, order) if switch)
    if len(order) == 1:
        return ()
    after, hours = successors(order), changeover_hours(plant, order)
    costs = np.zeros_like(hours)
    costs[0] = plant.changeover_cost[order, after]
    targets = [plant.products[i] for i in after] * len(plant.stages)
    parts = zip(timetable(plant, order), targets, hours.ravel().tolist(), costs.ravel().tolist(), strict=True)
    return tuple(
        Changeover(run.product, target, run.stage, run.end_h, run.end_h + length, cost)
        for run, target, length, cost in parts
    )


def stock_over_time(plant: Plant, order: Permutation) -> tuple[Floats, Floats]:
    """Hours, and the tonnes of finished goods in stock then; between them the stock is linear.

    With period-end shipping all leaves when the last run ends. With continuous shipping this is
    one cycle of many: each product's stock runs out just as its next run starts. An order is
    in stock until its due date.
    """
    if plant.orders:
        return _book_stock(plant, order)
    runs, demand = timetable(plant, order)[-len(order) :], plant.batch_t[order]
    hours = np.array([(run.start_h, run.end_h) for run in runs]).ravel()
    made = np.repeat(np.r_[0.0, np.cumsum(demand)], 2)[1:-1]
    cycle_h = stage_loads(plant, order).max()
    if plant.shipping == "period-end" or cycle_h == 0:
        return np.append(hours, hours[-1]), np.append(made, 0.0)
    opening = (demand * (hours[::2] - hours[0])).sum() / cycle_h
    hours, made = np.append(hours, hours[0] + cycle_h), np.append(made, made[-1])
    return hours, opening + made - demand.sum() * (hours - hours[0]) / cycle_h


def book_activities(plant: Plant, schedule: Permutation) -> Iterator[tuple[Changeover | None, Run]]:
    """Each run, with the changeover before it if there is one. That begins as soon as its stage is free."""
    for number, (line, own) in enumerate(zip(plant.lines, line_runs(plant, schedule), strict=True)):
        for m, stage in enumerate(plant.stages):
            free, rates = line.available_from_h, plant.book.rate_t_h[number, own.orders, m]
            figures = np.column_stack((own.changeover_h[m], own.changeover_costs, own.start_h[m], own.end_h[m], rates))
            for i, origin, (hours, cost, start, end, rate) in zip(
                own.orders, own.origins, figures.tolist(), strict=True
            ):
                order, switch = plant.orders[i], None
                if origin is not None and plant.products[origin] != order.product:
                    times = free, free + hours, 0.0 if m else cost
                    switch = Changeover(plant.products[origin], order.product, stage, *times, order.name, line.name)
                yield switch, Run(order.product, stage, start, end, rate, order.name, line.name)
                free = end


def _book_stock(plant: Plant, schedule: Permutation) -> tuple[Floats, Floats]:
    book, runs = plant.book, line_runs(plant, schedule)
    orders = np.concatenate([run.orders for run in runs])
    start, end = (np.concatenate([getattr(run, key)[-1] for run in runs]) for key in ("start_h", "end_h"))
    rate = np.concatenate([book.rate_t_h[line, run.orders, -1] for line, run in enumerate(runs)])
    times = np.concatenate((start, end, np.fmax(end, book.due_h[orders])))
    by_time, nothing = np.argsort(times, kind="stable"), np.zeros(len(orders))
    times, pace = times[by_time], np.cumsum(np.concatenate((rate, -rate, nothing))[by_time])
    leaving = np.concatenate((nothing, nothing, book.quantity_t[orders]))[by_time]
    after = np.r_[0.0, np.cumsum(pace[:-1] * np.diff(times))] - np.cumsum(leaving)
    return np.repeat(times, 2), np.maximum(np.column_stack((after + leaving, after)).ravel(), 0.0)
