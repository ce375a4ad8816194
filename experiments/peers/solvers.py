"""These are the peers, with the kinds of instance that each is raced on."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from spinplan.experiments.peers.answers import Answer
from spinplan.experiments.peers.job_shop import job_shop
from spinplan.experiments.peers.tours import cp_sat, lkh, pyvrp, routing
from spinplan.plant.model import Plant


def kind_of(plant: Plant) -> str:
    if plant.orders:
        return "makespan" if plant.chosen_aim == "time" else "tardiness"
    if plant.max_cycle_h is not None or plant.changeover_budget is not None:
        return "limits"
    if plant.shipping == "period-end":
        return "latency"
    return "atsp" if len(plant.stages) == 1 else "limits"


class Peer(NamedTuple):
    solve: Callable[[Plant, float], Answer]
    seconds: dict[str, float]  # its time limit on each kind of instance that it can express
    most_arcs: int = 5000**2  # beyond so many possible changeovers, its model alone takes minutes

    def takes(self, kind: str, plant: Plant) -> bool:
        arcs = len(plant.products) ** 2
        if plant.orders:
            arcs = len(plant.orders) ** 2 * len(plant.lines) * len(plant.stages)
        # Routing and CP-SAT are modelled around a known first product.
        is_anchored = plant.shipping != "period-end" or plant.first is not None
        return kind in self.seconds and arcs <= self.most_arcs and is_anchored


PROOF_S = 30
PEERS = {
    "LKH": Peer(lkh, {"atsp": np.inf, "tsp": np.inf}),
    "PyVRP": Peer(pyvrp, {"atsp": 1, "tsp": 2, "time-windows": 2}),
    "OR-Tools": Peer(routing, {"atsp": 1, "latency": 10}),
    "CP-SAT": Peer(cp_sat, {"atsp": PROOF_S, "limits": PROOF_S}, 500**2),
    "PyJobShop": Peer(
        job_shop,
        {
            "tardiness": 10,
            "parallel-tardiness": 10,
            "makespan": 10,
            "factory": 10,
            "nylon": 10,
            "acceptance": 2,
            "flow-tardiness": 5,
        },
        500_000,
    ),
}
