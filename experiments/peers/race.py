"""Every solver runs on every instance that it can express, one at a time and each in a process of its own."""

from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from typing import Any, NamedTuple

import numpy as np

from spinplan.experiments.benchmarks.catalogue import SETS
from spinplan.experiments.peers.answers import Answer, score
from spinplan.experiments.peers.job_shop import job_shop
from spinplan.experiments.peers.tours import cp_sat, lkh, pyvrp, routing
from spinplan.plant.model import Plant

OURS, EXACT = "spinplan", "spinplan exact"
OURS_TO_LKH, OURS_IN_LKH_TIME = "spinplan to LKH's length", "spinplan in LKH's time"
TOLERANCE = 0.01  # best known values are given to this precision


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


class Course(NamedTuple):
    name: str
    kind: str  # one of the benchmarks' sets
    plant: Plant
    best: float  # the least known cost
    offset: float = 0.0  # by which costs lie above the published ones


class Lap(NamedTuple):
    """This is one run of one solver."""

    instance: str
    kind: str
    products: int
    solver: str
    seed: int
    target: float
    cost: float | None  # as `plant` scores the order; None without a feasible one
    seconds: float
    proven: bool

    @property
    def arrived(self) -> bool:
        return self.cost is not None and self.cost <= self.target + TOLERANCE


def _ours(plant: Plant, algorithm: str, target: float | None, seconds: float, seeds: int) -> list[Answer]:
    from spinplan.search.choosing.options import settings_of
    from spinplan.search.solving.run import run

    def solve(seed: int, **rules: Any) -> Answer:
        result = run(plant, replace(settings_of(algorithm=algorithm, seed=seed, **rules), tightens=False))
        return Answer(result.order.tolist() if result.sequence else None, result.seconds, result.status == "optimal")

    solve(0, time_limit=0.5)  # loads the kernels
    if target is None:
        return [solve(seed, time_limit=seconds) for seed in range(seeds)]
    reached = target + TOLERANCE / 2
    rule = {"target_length_h": reached} if plant.chosen_aim == "time" else {"target_profit": plant.margin - reached}
    return [solve(seed, time_limit=seconds, **rule) for seed in range(seeds)]


def _apart(function: Callable[..., Any], *arguments: Any) -> Any:
    """OR-Tools and highspy each bring a HiGHS of their own, and some versions cannot share a process."""
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(function, *arguments).result()


def race(course: Course, seeds: int) -> Iterator[Lap]:
    name, kind, plant, best, offset = course
    size = len(plant.orders or plant.products)

    def laps(solver: str, target: float, answers: list[Answer]) -> list[Lap]:
        def lap(seed: int, answer: Answer) -> Lap:
            cost = score(plant, answer)
            published = None if cost is None else round(cost - offset, 4)
            seconds = round(answer.seconds, 6)
            return Lap(name, kind, size, solver, seed, target - offset, published, seconds, answer.proven)

        return [lap(seed, answer) for seed, answer in enumerate(answers)]

    yield from laps(OURS, best, _apart(_ours, plant, "hybrid", best, SETS[kind][0], seeds))
    for solver, peer in PEERS.items():
        if not peer.takes(kind, plant):
            continue
        yield (done := laps(solver, best, [_apart(peer.solve, plant, peer.seconds[kind])])[0])
        # Straight after the peer, on the same state of the machine.
        if solver == "CP-SAT":
            yield from laps(EXACT, best, _apart(_ours, plant, "exact", None, PROOF_S, 1))
        elif solver == "LKH" and done.cost is not None and kind == "atsp":
            yield from laps(OURS_TO_LKH, done.cost, _apart(_ours, plant, "hybrid", done.cost, SETS[kind][0], seeds))
        elif solver == "LKH" and done.cost is not None:
            yield from laps(OURS_IN_LKH_TIME, done.cost, _apart(_ours, plant, "hybrid", best, done.seconds, seeds))
