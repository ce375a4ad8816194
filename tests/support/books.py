"""Order books for the tests, and their schedules worked out in the plainest way."""

import json
from dataclasses import replace
from datetime import datetime

import numpy as np
from hypothesis import strategies as st
from plants import ROOT

from spinplan import Line, Order, Plant

ORDER_CASES = ROOT / "tests" / "order-cases"
EXPECTED_BOOKS = json.loads((ORDER_CASES / "expected.json").read_text())
FEATURES = ("due", "firm", "unequal", "pinned", "forbidden", "budget", "horizon", "time cost", "aim time")
WORKING_TIME = (
    "shifts",
    "stops",
    "whole",
    "jit",
    "batch",
    "release",
    "waits",
    "deadline",
    "reject",
    "own hours",
    "lines",
    "fixed",
    "final",
    "hourly",
    "ties",
    "whole hours",
    "frozen",
)
DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def random_book(seed, n, lines=2, stages=1, features=("due",)):
    random = np.random.default_rng(seed)
    kinds = int(random.integers(1, n + 2))
    products, span = [f"P{i}" for i in range(kinds)], 16 * n / lines

    def costs():
        cost = random.uniform(0, 300, (kinds, kinds))
        return np.where(random.random(cost.shape) < 0.15 * ("forbidden" in features), np.inf, cost)

    def line(number):
        own = [number > 0 and "unequal" in features and random.random() < 0.6 for _ in range(3)]
        rates = np.where(random.random((kinds, 1)) < 0.2, np.nan, random.uniform(0.7, 1.3, (kinds, stages)))
        return Line(
            f"L{number}",
            random.choice([None, *products]),
            float(random.choice([0, 0, 7.5, 40])),
            rates if own[0] else None,
            costs() if own[1] else None,
            random.uniform(0, 8, (stages, kinds, kinds)) if own[2] else None,
        )

    def order(number):
        is_firm = "firm" in features and random.random() < 0.4
        has_due = is_firm or ("due" in features and random.random() < 0.85)
        return Order(
            f"O{number}",
            products[random.integers(kinds)],
            random.uniform(5, 20),
            random.uniform(-0.1, 1.3) * span if has_due else None,
            None if is_firm else random.uniform(0, 40),
            "L0" if "pinned" in features and random.random() < 0.25 else None,
        )

    plant = Plant(
        shipping="to-order",
        stages=[f"S{m}" for m in range(stages)],
        products=products,
        price_per_t=random.uniform(500, 900, kinds),
        holding_per_t_h=random.uniform(0, 1, kinds) * (random.random() < 0.7),
        max_rate_t_h=random.uniform(0.7, 1.3, (kinds, stages)),
        changeover_cost=costs(),
        changeover_time_h=random.uniform(0, 8, (stages, kinds, kinds)),
        orders=[order(number) for number in range(n)],
        lines=[line(number) for number in range(lines)],
        changeover_budget=random.uniform(30, 110) * n if "budget" in features else None,
        max_cycle_h=random.uniform(1, 1.8) * span + 15 if "horizon" in features else None,
        time_cost_per_h=random.uniform(0, 30) * ("time cost" in features),
        aim="time" if "aim time" in features else None,
    )
    return with_working_time(plant, features, random, span) if set(features) & set(WORKING_TIME) else plant


def with_working_time(plant, features, random, span):
    """With "whole hours" every time is a whole number, so that much falls just on a pause or a date."""
    stages, names = len(plant.stages), [line.name for line in plant.lines]
    is_jit = "jit" in features and not {"aim time", "time cost", "horizon"} & set(features)

    def has(feature, chance=1.0):
        return feature in features and random.random() < chance

    def hours(low, high, size=None):
        return np.round(random.uniform(low, high, size), 0 if "whole hours" in features else 3).tolist()

    def shifts():
        long = [{"days": DAYS[1:5], "from": "00:00", "to": "24:00"}] if "whole" in features else []
        clocks = [f"{hour:02}:00" for hour in random.integers(0, 25, 4)]
        days = [[day for day in DAYS if random.random() < 0.7] or ["Sun"] for _ in range(2)]
        return [*long, *({"days": days[k], "from": clocks[k], "to": clocks[k + 2]} for k in range(2))]

    def stops():
        return [{"from_h": begin, "to_h": begin + hours(0, 20)} for begin in hours(-5, 2 * span, 2)]

    def order(old):
        makers = np.array(names)[plant.book.may_run[:, plant.orders.index(old)]]
        return replace(
            old,
            due_h=old.due_h and round(old.due_h * 2 if is_jit else old.due_h, 0 if "whole hours" in features else 9),
            release_h=hours(-5, span) if has("release", 0.5) else None,
            deadline_h=hours(0, 3 * span) if has("deadline", 0.5) else None,
            reject_cost=random.choice([0, 500]) if has("reject", 0.6) and plant.aim != "time" else None,
            run_h=np.maximum(hours(-3, 18, stages), 0) if has("own hours", 0.5) or has("whole hours") else None,
            line=[makers[0], names[-1]] if has("lines", 0.5) else old.line,
        )

    orders, free = [order(old) for old in plant.orders], list(range(len(plant.orders)))

    def line(number, old):
        may_run = plant.book.may_run[number]
        fixed = [i for i in free if may_run[i] and old.name in (orders[i].line or names) and has("fixed", 0.3)]
        free[:] = [i for i in free if i not in fixed]
        for i in fixed if "frozen" in features else ():
            starts = np.sort(hours(0, span, stages)) if has("frozen", 0.7) else None
            left = hours(0, 5, stages) if has("frozen", 0.5) else None
            orders[i] = replace(orders[i], frozen_start_h=starts, changeover_left_h=left)
        own_hours = old.changeover_time_h
        return replace(
            old,
            available_from_h=round(old.available_from_h) if has("whole hours") else old.available_from_h,
            changeover_cost=None if has("ties") else old.changeover_cost,
            changeover_time_h=own_hours.round() if has("whole hours") and own_hours is not None else own_hours,
            shifts=shifts() if has("shifts", 0.3) else None,
            stops=stops() if has("stops", 0.5) else None,
            fixed_orders=[orders[i].name for i in random.permutation(fixed).astype(int)],
            final_product=random.choice(plant.products) if has("final", 0.7) else None,
        )

    return plant.replace(
        lines=[line(number, old) for number, old in enumerate(plant.lines)],
        orders=orders,
        raw_price_per_t=random.uniform(400, 800, len(plant.products)),  # so that some orders make a loss
        holding_per_t_h=plant.holding_per_t_h * (not has("ties")),
        changeover_cost=np.where(plant.changeover_cost < np.inf, 0, np.inf) if has("ties") else plant.changeover_cost,
        changeover_time_h=plant.changeover_time_h.round(0 if has("whole hours") else 9),
        changeover_cost_per_h=20 * has("hourly"),
        start_date=datetime(2027, 3, int(random.integers(1, 8)), int(random.integers(24))),
        shifts=shifts() if has("shifts", 0.8) else None,
        stops=stops() if has("stops", 0.5) else None,
        timing="just-in-time" if is_jit else "early",
        interrupt_runs=not has("whole"),
        stages_overlap=not has("batch"),
        changeover_waits_for_release=has("waits"),
        max_cycle_h=plant.max_cycle_h and plant.max_cycle_h * (3 if "shifts" in features else 1.3),
    )


def working_books(least=1, most=7, lines=3, always=()):
    """Any mix of all features."""
    return books(least, most, lines, (*FEATURES, *WORKING_TIME), always)


def books(least=1, most=7, lines=3, features=FEATURES, always=()):
    return st.builds(
        random_book,
        seed=st.integers(0, 2**32),
        n=st.sampled_from(range(most, least - 1, -1)),
        lines=st.sampled_from(range(lines, 0, -1)),
        stages=st.sampled_from([1, 1, 2, 3]),
        features=st.integers(0, 2**32).map(
            lambda seed: [
                one
                for one, draw in zip(features, np.random.default_rng(seed).random(len(features)), strict=True)
                if draw < (0.8 if one == "due" else 0.3) or one in always
            ]
        ),
    )


def some_schedule(plant, seed=0):
    """Markers anywhere, so that some lines are empty and some orders on the wrong one."""
    n, size = len(plant.orders), len(plant.book.join([[]] * len(plant.lines)))
    size = max(size, n + len(plant.lines))
    return [n, *(item for item in np.random.default_rng(seed).permutation(size).tolist() if item != n)]


def planted(count, lines, rule, seed, slack_h=None):
    """A book in which a hidden plan is feasible, and keeps firm dates that lie up to `slack_h` after its ends.

    The rule "dark" forbids every lighter product, "steps" also any that is more than two shades darker, and "random"
    two thirds of all changeovers. Without `slack_h`, the dates are drawn at random and lateness has a price.
    """
    random = np.random.default_rng([seed, count])
    size = count // 3
    names = [f"P{k}" for k in range(size)]
    made = random.integers(size, size=count)
    tonnes = random.integers(10, 70, count)
    rates = random.uniform(0.5, 1.0, size).round(2)
    hours = random.uniform(1, 9, (size, size)).round(1) * ~np.eye(size, dtype=bool)
    darker = np.arange(size) - np.arange(size)[:, None]
    allowed = {"dark": darker >= 0, "steps": (darker >= 0) & (darker <= 2), "none": darker < size}.get(rule)
    if allowed is None:
        allowed = (random.random((size, size)) < 1 / 3) | (darker == 0)
    ends, plant_lines = np.zeros(count), []
    for number, own in enumerate(np.array_split(random.permutation(count), lines)):
        if rule in ("dark", "steps"):
            own = own[np.argsort(made[own], kind="stable")]
        products = np.append(made[own[0]], made[own])
        allowed[products[:-1], products[1:]] = True
        ends[own] = np.cumsum(hours[products[:-1], products[1:]] + tonnes[own] / rates[made[own]])
        plant_lines.append(Line(f"L{number}", names[products[0]]))
    is_firm = slack_h is not None
    dues = np.ceil(ends + random.uniform(0, slack_h, count) if is_firm else random.uniform(0.2, 1, count) * ends.max())
    late_costs = [None] * count if is_firm else random.integers(100, 800, count).tolist()
    figures = zip(made, tonnes.tolist(), dues.tolist(), late_costs, strict=True)
    return Plant(
        name=f"planted-{rule}-{count}-{seed}",
        shipping="to-order",
        stages=["spinning"],
        products=names,
        max_rate_t_h=rates[:, None],
        holding_per_t_h=random.uniform(0.3, 1.2, size).round(2),
        changeover_cost=np.where(allowed, random.integers(3000, 15000, (size, size)) * (darker != 0), np.inf),
        changeover_time_h=hours[None],
        orders=[Order(f"O{k}", names[product], *own) for k, (product, *own) in enumerate(figures)],
        lines=plant_lines,
    )
