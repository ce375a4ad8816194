"""Run every solver on every instance, one at a time and each in a process of its own."""

from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple

from spinplan.experiments.peers.solvers import PEERS, Answer, kind_of
from spinplan.plant.files.any_form import read
from spinplan.plant.model import Plant
from spinplan.plant.profit import breakdown, violations

OURS, OURS_TO_LKH = "spinplan", "spinplan to LKH's length"
TIME_LIMIT = 1.0
TOLERANCE = 0.01  # best known profits are given to this precision


class Lap(NamedTuple):
    """One run of one solver."""

    instance: str
    kind: str
    products: int
    solver: str
    seed: int
    target: float
    profit: float | None  # as `plant` scores the order; None without a feasible one
    seconds: float
    proven: bool

    @property
    def arrived(self) -> bool:
        return self.profit is not None and self.profit >= self.target - TOLERANCE


def _ours(plant: Plant, target: float, seeds: int) -> list[Answer]:
    from spinplan.search.run import run
    from spinplan.search.settings import Settings

    run(plant, Settings.of(max_iterations=1))  # loads the kernels
    results = [
        run(plant, Settings.of(seed=seed, time_limit=TIME_LIMIT, target_profit=target - TOLERANCE / 2))
        for seed in range(seeds)
    ]
    return [
        Answer(
            plant.order_of(result.sequence).tolist() if result.sequence else None,
            result.seconds,
            result.status == "optimal",
        )
        for result in results
    ]


def _apart(function: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(function, *arguments).result()


def score(plant: Plant, answer: Answer) -> float | None:
    if answer.order is None:
        return None
    order = plant.order_of(plant.products[i] for i in answer.order)
    figures = breakdown(plant, order)
    return None if violations(plant, figures) else round(figures.profit, 4)


def race(path: Path, best: float, seeds: int) -> Iterator[Lap]:
    plant = read(path)
    kind = kind_of(plant)

    def lap(solver: str, seed: int, target: float, answer: Answer) -> Lap:
        return Lap(
            path.stem,
            kind,
            len(plant.products),
            solver,
            seed,
            target,
            score(plant, answer),
            round(answer.seconds, 6),
            answer.proven,
        )

    def ours(solver: str, target: float) -> Iterator[Lap]:
        for seed, answer in enumerate(_apart(_ours, plant, target, seeds)):
            yield lap(solver, seed, target, answer)

    yield from ours(OURS, best)
    # Routing and CP-SAT are modelled around a known first product.
    is_anchored = plant.shipping == "continuous" or plant.first is not None
    for name, peer in PEERS.items():
        if kind in peer.seconds and (is_anchored or name == "MILP"):
            yield (done := lap(name, 0, best, _apart(peer.solve, plant, peer.seconds[kind])))
            if name == "LKH" and done.profit is not None:  # straight after it, on the same state of the machine
                yield from ours(OURS_TO_LKH, done.profit)
