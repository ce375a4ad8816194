"""The generated order books on which the default search is measured. Each function gives books by name.

The seeds from 800 on are kept for measuring. Tune on others.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from spinplan import Line
from spinplan.experiments.studies.generators import generate
from spinplan.experiments.studies.order_books import BookShape, with_working_time

sys.path.append(str(Path(__file__).parents[1] / "support"))
from books import planted

WORKING_TIME = {"releases": 0.5, "calendar": "two-shifts", "stops": 2}


def factories(seed):
    shapes = (120, 1), (200, 1), (350, 3), (600, 1), (1000, 1), (1500, 1)
    return {f"factory-{n}x{stages}": generate("factory", n, stages, seed=seed + n) for n, stages in shapes}


def restated(plant):
    """The same book in five other ways, none of which changes the best cost by more than rounding."""
    first, *others = plant.orders
    far = replace(first, name="far", quantity_t=1e-6, due_h=1e5)
    spare = Line("spare", available_from_h=1e5)
    return {
        "one optional": plant.replace(orders=[replace(first, reject_cost=1e7), *others]),
        "a far date": plant.replace(orders=[*plant.orders, far]),
        "a spare line": plant.replace(lines=[*plant.lines, spare]),
        "tiny releases": plant.replace(orders=[replace(order, release_h=1e-6) for order in plant.orders]),
        "six names": _under_six_names(plant),
    }


def _under_six_names(plant):
    original = np.repeat(np.arange(len(plant.products)), 6)
    pairs = np.ix_(original, original)

    def line(old):
        rates = None if old.max_rate_t_h is None else np.asarray(old.max_rate_t_h)[original]
        return replace(old, current_product=f"{old.current_product}.0", max_rate_t_h=rates)

    by_product = "max_rate_t_h", "price_per_t", "raw_price_per_t", "raw_usage", "holding_per_t_h"
    return plant.replace(
        products=[f"{name}.{k}" for name in plant.products for k in range(6)],
        orders=[replace(order, product=f"{order.product}.{k % 6}") for k, order in enumerate(plant.orders)],
        lines=[line(old) for old in plant.lines],
        changeover_cost=plant.changeover_cost[pairs],
        changeover_time_h=np.array([hours[pairs] for hours in plant.changeover_time_h]),
        min_rate_t_h=None,
        **{key: getattr(plant, key)[original] for key in by_product},
    )


def to_restate(seed):
    return {
        "factory-150": generate("factory", 150, seed=seed),
        "factory-100, one line": generate("factory", 100, seed=seed + 1, lines=1),
        "orders-80": generate("orders", 80, seed=seed + 2, lines=3),
    }


def odd_shapes(seed):
    """Kinds of book that are in no benchmark set."""
    random = np.random.default_rng(seed)
    factory = generate("factory", 100, seed=seed + 3)
    orders = generate("orders", 80, seed=seed + 4, lines=3)
    shifts = with_working_time(random, factory, BookShape(**WORKING_TIME), factory.book.due_h.max())
    full = generate("orders", 90, seed=seed + 5, lines=3, tightness=0.7, releases=0.5)
    optional = [replace(order, reject_cost=0.0, late_cost_per_h=8 * order.late_cost_per_h) for order in full.orders]
    mixed = [replace(order, reject_cost=300.0) if k % 3 == 0 else order for k, order in enumerate(shifts.orders)]
    one_date = float(orders.book.due_h.mean())
    return {
        "just in time, tight firm dates": planted(60, 3, "none", seed, 20).replace(timing="just-in-time"),
        "most changeovers forbidden": planted(80, 3, "random", seed),
        "light to dark": planted(80, 3, "dark", seed),
        "shifts, just in time, rejections": shifts.replace(orders=mixed, timing="just-in-time"),
        "rejections on three lines": full.replace(orders=optional),
        "one due date": orders.replace(orders=[replace(order, due_h=one_date) for order in orders.orders]),
        "a price on the length": factory.replace(time_cost_per_h=50.0),
        "three stages, one line": generate("orders", 50, 3, seed=seed + 6, lines=1),
    }


def without_campaigns(seed):
    """Books in which each order has a product of its own, changeovers take random times, and only lateness costs."""
    random = np.random.default_rng(seed)

    def book(count, lines, tightness):
        plant = generate("orders", 3 * count, seed=seed + count, lines=lines, tightness=tightness)
        pairs = zip(plant.orders, plant.products, strict=False)
        orders = [replace(order, product=product, due_h=order.due_h / 3) for order, product in pairs]
        hours = plant.changeover_time_h.mean() * random.uniform(0, 2, (1, count, count)) * (1 - np.eye(count))
        free = {key: 0 * getattr(plant, key) for key in ("changeover_cost", "holding_per_t_h")}
        return plant.replace(orders=orders, changeover_time_h=hours, **free)

    shapes = (50, 1, 0.6), (60, 1, 0.7), (80, 1, 0.6), (70, 2, 0.7)
    return {
        f"own products, {count} orders, lines={lines}": book(count, lines, tightness)
        for count, lines, tightness in shapes
    }
