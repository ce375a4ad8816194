"""These functions execute one run, in whichever process it is sent to."""

import json
import time
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import lru_cache
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from spinplan.experiments.running.fingerprints import code_digest
from spinplan.experiments.running.saved_study import FAILED
from spinplan.experiments.studies.generators import ORDERS, generate
from spinplan.experiments.studies.study import Source, Task, plant_of, precision_of
from spinplan.kernels.compiling.clock import working_seconds
from spinplan.kernels.models import checked_order, make_problem
from spinplan.plant.errors import InputError
from spinplan.plant.fields import TO_ORDER
from spinplan.plant.model import Plant
from spinplan.search.choosing.options import settings_of
from spinplan.search.declaring.own_code import OwnCode
from spinplan.search.declaring.search import Stop
from spinplan.search.outcomes.result import Result
from spinplan.search.solving.run import assess, run

Outcome = dict[str, Any]  # the fields of a `Row` from `status` on, and "trace"
_warmed: set[tuple[str, str]] = set()  # the algorithms and shipping modes of this process's timed runs


class Kind(NamedTuple):
    """These decide which compiled code a run needs."""

    algorithm: str | OwnCode
    parameters: str  # JSON
    shipping: str
    has_packs: bool = False


def failure(cause: object) -> Outcome:
    text = f"{type(cause).__name__}: {cause}" if isinstance(cause, BaseException) else str(cause)
    return {"status": FAILED, "error": " ".join(text.split())[:500]}


def execute(task: Task, code: str) -> Outcome:
    """Give a run's outcome. A fault of the run is an outcome too, so that a study goes on and reports it."""
    try:
        if code != code_digest():
            return failure("this worker has other code or library versions than the one that planned the study")
        plant, start_profit = _plant(task.instance.source)
        if task.entrant.function is None:
            return _outcome(task, _run_declared(task, plant), start_profit)
        return _run_own(task, plant, start_profit)
    except (Exception, SystemExit) as error:
        return failure(error)


@lru_cache(maxsize=2)
def _plant(source: bytes | Source) -> tuple[Plant, float | None]:
    plant = plant_of(source)
    return plant, run(plant, settings_of(algorithm="greedy")).profit


def _run_declared(task: Task, plant: Plant) -> Result:
    options = task.options | {"algorithm": task.entrant.code or task.options["algorithm"]}
    settings = replace(settings_of(seed=task.seed, **options), tightens=False)
    if settings.stop.time_limit and (kind := (settings.search.name, plant.shipping)) not in _warmed:
        _warmed.add(kind)  # or the first run would spend its time on importing modules
        run(plant, replace(settings, stop=Stop(max_iterations=1, time_limit=1)))
    if not (ignored := plant.features.intersection(task.entrant.ignoring)):
        return run(plant, replace(settings, clock=_cpu_clock()))
    blind = run(plant.replace(**dict.fromkeys(ignored)), replace(settings, clock=_cpu_clock()))
    effort = {key: getattr(blind, key) for key in ("iterations", "evaluations", "seconds")}
    return replace(assess(plant, blind.lines or blind.sequence or ()), **effort) if blind.feasible else blind


def _cpu_clock() -> Callable[[], float]:
    """Start a clock that stands still while the process waits for a core, or compiles.

    It never runs ahead of the wall clock, so other threads of the process do not shorten a run.
    """
    working, cpu = working_seconds(), time.process_time()
    return lambda: min(working_seconds() - working, time.process_time() - cpu)


def _run_own(task: Task, plant: Plant, start_profit: float | None) -> Outcome:
    """Only the order is taken on trust: it is scored here."""
    assert task.entrant.function
    options = {name: value for name, value in task.options.items() if name != "algorithm"}
    began = working_seconds()
    answer = task.entrant.function(plant, task.seed, **options)
    seconds, evaluations = working_seconds() - began, None
    if isinstance(answer, tuple) and len(answer) == 2 and _is_many(answer[0]) and not _is_many(answer[1]):
        answer, evaluations = answer[0], int(answer[1])
    result = assess(plant, _named(plant, answer))
    outcome = _outcome(task, result, start_profit)
    outcome |= {"seconds": round(seconds, 6), "evaluations": evaluations, "iterations": None}
    return outcome if result.feasible else outcome | {"status": "unknown"}  # one bad order proves nothing


def _is_many(value: Any) -> bool:
    return isinstance(value, Collection) and not isinstance(value, str) and getattr(value, "ndim", 1) > 0


def _named(plant: Plant, answer: Any) -> Any:
    if not _is_many(answer):
        raise InputError(f"the search must return an order, not {type(answer).__name__}")
    if not plant.orders:
        numbers = range(len(plant.products))
        return [plant.products[int(i)] if not _is_many(i) and i in numbers else i for i in answer]
    if all(isinstance(item, Real) for item in answer):
        return plant.book.named(checked_order(make_problem(plant), answer))
    return answer


def _outcome(task: Task, result: Result, start_profit: float | None) -> Outcome:
    outcome: Outcome = {
        "status": result.status,
        "start_profit": start_profit and round(start_profit, 4),
        "iterations": result.iterations,
        "evaluations": result.evaluations,
        "seconds": round(result.seconds, 6),
    }
    if result.feasible:
        figures = ("profit", "changeover_cost", "holding_cost", "length_h", "firm_late_h")
        outcome |= {name: round(getattr(result, name), 4) for name in figures}
        outcome |= {
            "cost": round(result.objective or 0.0, 4),
            "gap": result.gap and round(result.gap, 6),
            "cycles": result.cycles,
        }
    published = task.instance.published or {}
    known = published.get("cost", -np.inf) + published.get("offset", 0.0)
    beats_known = result.feasible and outcome["cost"] < known - precision_of(known)
    if result.sequence and (task.entrant.reference or beats_known):
        outcome["sequence"] = " ".join(map(str, result.order))
    if task.budget.traces and len(result.trace):
        best = np.fmax(result.trace["best_profit"], -np.inf)
        is_kept = np.ones(len(result.trace), bool)
        is_kept[1:-1] = best[1:-1] > best[:-2]
        margin = result.plant.margin if result.aim == "profit" else 0.0
        outcome["trace"] = " ".join(
            f"{iteration},{evaluations},{seconds:.4g},{margin - best_profit:.4f}"
            for iteration, evaluations, seconds, _, best_profit in result.trace[is_kept].tolist()
        )
    return outcome


def warm_up(kinds: list[Kind]) -> None:
    """Compile the kernels of each kind, so that other workers find them on disk."""
    for algorithm, parameters, shipping, has_packs in kinds:
        plant = generate("nylon" if has_packs else ORDERS if shipping == TO_ORDER else "uniform", 6, 1, shipping)
        settings = settings_of(algorithm=algorithm, max_iterations=1, time_limit=10, **json.loads(parameters))
        run(plant, replace(settings, tightens=False))
