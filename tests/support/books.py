"""Order books for the tests, and their schedules worked out in the plainest way."""

import itertools
import json

import numpy as np
from hypothesis import strategies as st
from plants import ROOT

from spinplan import Line, Order, Plant

ORDER_CASES = ROOT / "tests" / "order-cases"
EXPECTED_BOOKS = json.loads((ORDER_CASES / "expected.json").read_text())
FEATURES = ("due", "firm", "unequal", "pinned", "forbidden", "budget", "horizon", "time cost", "aim time")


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

    return Plant(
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


def books(least=1, most=7, lines=3, features=FEATURES):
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
                if draw < (0.8 if one == "due" else 0.3)
            ]
        ),
    )


def some_schedule(plant, seed=0):
    """Markers anywhere, so that some lines are empty and some orders on the wrong one."""
    n, size = len(plant.orders), len(plant.orders) + len(plant.lines)
    return [n, *(item for item in np.random.default_rng(seed).permutation(size).tolist() if item != n)]


def by_the_rules(plant, schedule):
    """The figures of a schedule, by the recurrence of the manual."""
    figures = dict.fromkeys(("spent", "holding", "lateness", "firm", "length", "broken", "ends"), 0.0) | {"runs": {}}
    for item in schedule:
        if item >= len(plant.orders):
            line = plant.lines[item - len(plant.orders)]
            own = {
                key: getattr(plant if getattr(line, key) is None else line, key)
                for key in ("max_rate_t_h", "changeover_cost", "changeover_time_h")
            }
            free, before, last_end = [line.available_from_h] * len(plant.stages), line.current_product, 0.0
            continue
        order = plant.orders[item]
        j = plant.products.index(order.product)
        i, before, rates = j if before is None else plant.products.index(before), order.product, own["max_rate_t_h"][j]
        is_barred = np.isnan(rates[0]) or order.line not in (None, line.name)
        figures["broken"] += int(is_barred) + int(own["changeover_cost"][i, j] == np.inf)
        figures["spent"] += own["changeover_cost"][i, j] if own["changeover_cost"][i, j] < np.inf else 0
        start = end = -np.inf
        for m, hours in enumerate(order.quantity_t / (plant.max_rate_t_h[j] if np.isnan(rates[0]) else rates)):
            start = max(free[m] + own["changeover_time_h"][m, i, j], start, end - hours)
            free[m] = end = start + hours
            figures["runs"][order.name, plant.stages[m]] = (line.name, start, end)
        late = 0 if order.due_h is None else end - order.due_h
        figures["holding"] += (
            plant.holding_per_t_h[j] * order.quantity_t * (hours / 2 * (not is_barred) + max(-late, 0))
        )
        figures["lateness"] += (order.late_cost_per_h or 0) * max(late, 0)
        figures["firm"] += max(late, 0) * (order.late_cost_per_h is None or plant.chosen_aim == "time")
        figures["length"], figures["ends"], last_end = (
            max(figures["length"], end),
            figures["ends"] + end - last_end,
            end,
        )
    money = figures["spent"] + figures["holding"] + figures["lateness"] + plant.time_cost_per_h * figures["length"]
    figures |= {"money": money, "objective": figures["length"] if plant.chosen_aim == "time" else money}
    figures["over"] = (
        figures["spent"] - (np.inf if plant.changeover_budget is None else plant.changeover_budget * (1 + 1e-9)),
        figures["length"] - (np.inf if plant.max_cycle_h is None else plant.max_cycle_h * (1 + 1e-9)),
    )
    return figures | {"feasible": not figures["broken"] and max(figures["over"]) <= 0}


def kernel_cost(plant, problem, penalty, schedule):
    """What the kernels minimise."""
    figures = by_the_rules(plant, schedule)
    prices = zip((penalty.per_cost, penalty.per_hour), figures["over"], strict=True)
    cost = figures["objective"] + problem.firm_weight * figures["firm"] + problem.ceiling * figures["broken"]
    return (
        cost + penalty.guide * figures["ends"] + sum(penalty.fixed + price * over for price, over in prices if over > 0)
    )


def feasible_schedules(plant):
    """The figures of each, by enumeration."""
    n, markers = len(plant.orders), len(plant.lines) - 1
    for order in itertools.permutations(range(n + markers)):
        if [item for item in order if item >= n] == list(range(n, n + markers)):
            figures = by_the_rules(plant, [n, *(item + (item >= n) for item in order)])
            if figures["feasible"]:
                yield figures
