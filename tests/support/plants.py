"""Plants for the tests."""

import json
from pathlib import Path

import numpy as np
from hypothesis import settings
from hypothesis import strategies as st

from spinplan import Plant
from spinplan.plant.profit import breakdown

ROOT = Path(__file__).parents[2]
CASES = ROOT / "tests" / "cases"
EXPECTED = json.loads((CASES / "expected.json").read_text())


def random_plant(seed, n, stages=1, shipping="period-end", limits=()):
    """Changeovers as long as runs, so that they change the bottleneck, and limits that bind."""
    random = np.random.default_rng(seed)
    rates = random.uniform(0.8, 1.2, (n, stages))
    plant = Plant(
        shipping=shipping,
        stages=[f"S{m}" for m in range(stages)],
        products=[f"P{i}" for i in range(n)],
        demand_t=random.uniform(5, 20, n) * (random.random(n) > 0.05),
        price_per_t=random.uniform(500, 900, n),
        raw_price_per_t=random.uniform(100, 300, n),
        raw_usage=random.uniform(1, 1.1, n),
        holding_per_t_h=random.uniform(0.1, 1, n) * (random.random(n) > 0.1),
        max_rate_t_h=rates,
        min_rate_t_h=rates * random.choice([1, 0.95, 0.7], (n, 1)),
        changeover_cost=random.uniform(0, 300, (n, n)),
        changeover_time_h=random.uniform(0, 12, (stages, n, n)),
    )
    typical, changes = breakdown(plant, random.permutation(n)), {}
    if "budget" in limits:
        changes["changeover_budget"] = typical.costs["changeover_cost"] * random.uniform(0.6, 1)
    if "cycle" in limits:
        changes["max_cycle_h"] = typical.cycle_time_h * random.uniform(0.9, 1)
    if "forbidden" in limits:
        changes["changeover_cost"] = np.where(random.random((n, n)) < 0.25, np.inf, plant.changeover_cost)
    if "first" in limits:
        changes["first_product"] = plant.products[random.integers(n)]
    return plant.replace(**changes)


def plants(least=1, most=9, limits=("budget", "cycle", "forbidden", "first")):
    return st.builds(
        random_plant,
        seed=st.integers(0, 2**32),
        n=st.sampled_from(range(most, least - 1, -1)),
        stages=st.integers(1, 3),
        shipping=st.sampled_from(["period-end", "continuous"]),
        limits=st.sets(st.sampled_from(limits)) if limits else st.just(()),
    )


def some_order(plant, seed=0):
    """A random order that keeps `first_product`."""
    order = np.random.default_rng(seed).permutation(len(plant.products))
    if plant.first is not None:
        order = np.roll(order, -order.tolist().index(plant.first))
    return order.tolist()


def scaled(count):
    """Gives a number of examples or seeds: `count` in CI, and more or fewer with SPINPLAN_EXAMPLES."""
    return -(-count * settings().max_examples // 60)
