"""From a plant and settings to a result."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from spinplan.plant.errors import located
from spinplan.plant.model import Order, Plant
from spinplan.plant.profit import breakdown, violations
from spinplan.search.bounds import relax
from spinplan.search.exact import is_instant, run_exact
from spinplan.search.feasibility import find_obstacle
from spinplan.search.iterated import run_iterated
from spinplan.search.job import Job, Watcher
from spinplan.search.result import FIGURES, Result, finite
from spinplan.search.settings import TABU_ALGORITHMS, Settings
from spinplan.search.start import greedy_order, rotated, start_order
from spinplan.search.tabu import run_tabu


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a search. `result` holds the best schedule so far."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result


def _run_greedy(job: Job) -> None:
    job.offer(greedy_order(job))
    relax(job, time_share=0.5)


_ALGORITHMS: dict[str, Callable[[Job], None]] = {
    "greedy": _run_greedy,
    "exact": run_exact,
    "its-vds": run_iterated,
    **dict.fromkeys(TABU_ALGORITHMS, run_tabu),
}


def run(plant: Plant, settings: Settings, watcher: Watcher | None = None) -> Result:
    job = Job(plant, settings, watcher)
    if settings.algorithm == "auto":
        job.settings = replace(settings, algorithm="exact" if is_instant(job.problem) else "its-vds")
    job.offer(start_order(job))
    job.mark()
    first = int(job.order[0])
    try:
        if not job.feasible:
            job.impossible = find_obstacle(job)
        if not job.impossible:
            _ALGORITHMS[job.settings.algorithm](job)
    except KeyboardInterrupt:
        job.stopped_by = "Ctrl-C"
        raise Interrupted(_result(job, first)) from None
    return _result(job, first)


def _result(job: Job, first: int) -> Result:
    """The kernels only propose an order: its figures and its feasibility come from `plant`."""
    plant, order = job.plant, job.order.astype(np.intp)
    if not job.problem.positional:
        order = rotated(order, first)  # a cycle may begin anywhere, so begin as the start did
    figures, broken = _assess(plant, order)
    nearest = tuple(f"{violation} (in the nearest order found)" for violation in broken)
    if not broken:
        figures |= _standing(job, figures["profit"])
    elif job.impossible or job.least_cost >= job.problem.ceiling:
        job.stopped_by = "proof"
        figures = {
            "status": "infeasible",
            "violations": (job.impossible,) if job.impossible else nearest,
        }
    else:
        figures = {
            "status": "unknown",
            "violations": nearest,
            "bound": plant.margin - job.least_cost,
        }
    last = job.trace[-1][-1]
    if last["iteration"] != job.iterations or (
        not broken and not last["best_profit"] >= plant.margin - job.cost - 1e-9 * job.cost
    ):
        job.mark()
    return Result(
        plant=plant,
        algorithm=job.settings.algorithm,
        seed=int(job.settings.seed),
        iterations=job.iterations,
        evaluations=job.evaluations,
        stopped_by=job.stopped_by,
        trace=np.concatenate(job.trace),
        seconds=job.seconds,
        **figures,
    )


def _assess(plant: Plant, order: Order) -> tuple[dict[str, Any], tuple[str, ...]]:
    figures = breakdown(plant, order)
    values: dict[str, Any] = {name: finite(getattr(figures, name)) for name in FIGURES}
    values["sequence"] = tuple(plant.products[i] for i in order.tolist())
    return values, violations(plant, order, figures)


def _standing(job: Job, profit: float) -> dict[str, Any]:
    """The status and the bound of the job's feasible order."""
    if job.cost <= job.optimal_cost:
        return {"status": "optimal", "bound": profit}
    return {"status": "feasible", "bound": max(job.plant.margin - job.least_cost, profit)}


def assess(plant: Plant, sequence: Sequence[str]) -> Result:
    """The result of a given order: its figures, the limits that it breaks, and its gap to a bound."""
    with located("sequence"):
        order = plant.order_of(sequence)
    figures, broken = _assess(plant, order)
    if broken:
        return Result(plant=plant, status="infeasible", algorithm="given", violations=broken, **figures)
    job = Job(plant, Settings())
    job.offer(order)
    relax(job, time_share=1.0)
    # The status speaks of the limits alone; a gap of zero shows that the order is optimal.
    figures |= _standing(job, figures["profit"]) | {"status": "feasible"}
    return Result(plant=plant, algorithm="given", seconds=job.seconds, **figures)
