"""The runs and plants whose outcomes a release has recorded. It uses public names only, so any release can run it.

`python recorded.py FOLDER` writes them. Run it with the release itself, never with later code.
"""

import hashlib
import itertools
import json
import sys
from pathlib import Path

import numpy as np

import spinplan
from spinplan.experiments import generate

KINDS, SHIPPING = ("perturbed", "families", "uniform"), ("period-end", "continuous")
SETTINGS = [
    {},
    {"seed": 3, "start": "random", "tenure": "3-9", "max_iterations": 40},
    {"seed": 5, "neighbourhoods": ["block", "swap"], "aspiration": False, "chain_depth": 3, "threads": 2},
]


def generated():
    for kind, n, stages, shipping in itertools.product(KINDS, (2, 3, 8, 30), (1, 3), SHIPPING):
        yield generate(kind, n, stages, shipping, seed=n + stages)


def limited(plant):
    """With every limit, each near to what the order of the list needs."""
    n, listed = len(plant.products), spinplan.evaluate(plant, plant.products)
    closed = np.add.outer(3 * np.arange(n), 5 * np.arange(n)) % 7 == 0
    return plant.replace(
        name=f"{plant.name}-limits",
        changeover_cost=np.where(closed, np.inf, plant.changeover_cost),
        changeover_budget=round(0.9 * listed.changeover_cost),
        max_cycle_h=round(listed.cycle_time_h),
        first_product=plant.products[1],
    )


def plant_digests():
    fields = "demand_t price_per_t raw_price_per_t raw_usage holding_per_t_h max_rate_t_h min_rate_t_h"
    fields += " changeover_cost changeover_time_h"
    return {
        plant.name: hashlib.sha256(b"".join(getattr(plant, name).tobytes() for name in fields.split())).hexdigest()[:16]
        for plant in generated()
    }


def searches(algorithm):
    """By plant and settings: the order, the iterations and the evaluations."""
    plants = list(generated())
    plants += [limited(plant) for plant in plants if plant.name.startswith("families") and len(plant.products) > 3]
    found = {}
    for plant, (number, settings) in itertools.product(
        plants, enumerate(SETTINGS[: 1 if algorithm == "greedy" else 3])
    ):
        taken = {name: value for name, value in settings.items() if (algorithm, name) != ("ts", "chain_depth")}
        result = spinplan.solve(plant, algorithm, **taken)
        order = " ".join(name[1:] for name in result.sequence or ())
        found[f"{plant.name} {number}"] = f"{order}; {result.iterations}; {result.evaluations}"
    return found


if __name__ == "__main__":
    record = {"plants": plant_digests()} | {name: searches(name) for name in ("greedy", "ts", "ts-vds", "ts-ff")}
    (Path(sys.argv[1]) / "recorded.json").write_text(json.dumps(record, indent=0) + "\n")
