"""A small order book; and a plant that follows its plan exactly, as its planner finds it on the next morning."""

from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

import spinplan
from spinplan import Line, Order
from spinplan.export.timetable import activities

DAY = 24
MONDAY, TUESDAY = datetime(2027, 1, 4, 6), datetime(2027, 1, 5, 6)


def book(orders, lines=("North",), start=MONDAY, **changes):
    """Each order takes an hour for a tonne, and each changeover 4 h and 500."""
    return spinplan.Plant(
        shipping="to-order",
        stages=["s"],
        products=list("ABC"),
        max_rate_t_h=np.ones((3, 1)),
        changeover_cost=np.full((3, 3), 500),
        changeover_time_h=np.full((1, 3, 3), 4),
        orders=[order if isinstance(order, Order) else Order(*order) for order in orders],
        lines=[Line(line) if isinstance(line, str) else line for line in lines],
        start_date=start,
        **changes,
    )


def next_morning(plant, result):
    """Gives that morning's plant, or None if all is made; and what the rest of the plan costs."""
    rows = activities(result)
    last = {run.order: run for run in result.runs if run.stage == plant.stages[-1]}
    clocks = {line: calendar.worked for line, calendar in zip(plant.book.lines, plant.book.calendars, strict=True)}
    cost = plant.time_cost_per_h * (result.cycle_time_h - DAY) + result.rejection_cost + result.lost_margin
    orders = []
    for order in plant.orders:
        run = last.get(order.name)
        if run and run.end_h <= DAY + 1e-6:
            continue
        start, now, end = map(clocks[run.line], (run.start_h, DAY, run.end_h)) if run else (0, 0, 0)
        hours = end - max(start, now)
        share = hours / (end - start) if end > start else 1
        dates = {
            key: hour - DAY for key in ("due_h", "release_h", "deadline_h") if (hour := getattr(order, key)) is not None
        }
        run_h = order.run_h and tuple(share * own for own in order.run_h)
        orders.append(replace(order, quantity_t=share * order.quantity_t, run_h=run_h, **dates))
        if run:
            late = 0 if order.due_h is None else run.end_h - order.due_h
            holding = plant.holding_per_t_h[plant.products.index(order.product)] * orders[-1].quantity_t
            cost += (order.late_cost_per_h or 0) * max(late, 0) + holding * (hours / 2 + max(-late, 0))
    changeovers = [row for row in rows if row["activity"] == "changeover"]
    begun = {(row["line"], row.get("order")) for row in changeovers if row["start_h"] < DAY - 1e-5}
    cost += sum(row.get("changeover_cost", 0) for row in changeovers if (row["line"], row.get("order")) not in begun)
    busy = {row["line"] for row in rows if row["activity"] in ("run", "changeover") and row["start_h"] < DAY - 1e-5}
    lines = [
        replace(
            line,
            current_product=None if line.name in busy else line.current_product,  # only the plan knows it now
            available_from_h=max(line.available_from_h - DAY, 0),
            stops=later(line.stops),
        )
        for line in plant.lines
    ]
    if not any(order.name in last for order in orders):
        return None, cost
    start = plant.start_date + timedelta(hours=DAY)
    return plant.replace(orders=orders, lines=lines, stops=later(plant.stops), start_date=start), cost


def later(stops):
    return [stop._replace(from_h=stop.from_h - DAY, to_h=stop.to_h - DAY) for stop in stops]
