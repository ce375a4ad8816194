"""One run, wherever it is executed."""

import pickle
from functools import lru_cache
from typing import Any

import numpy as np

from spinplan.experiments.running.fingerprints import code_digest
from spinplan.experiments.running.saved_study import FAILED
from spinplan.experiments.studies.generators import generate
from spinplan.experiments.studies.study import Task
from spinplan.kernels.compiling.clock import working_seconds
from spinplan.plant.errors import InputError
from spinplan.plant.model import Plant
from spinplan.search.own_code import OwnCode
from spinplan.search.result import Result
from spinplan.search.run import assess, run
from spinplan.search.settings import Settings

Outcome = dict[str, Any]  # the fields of a `Row` from `status` on, and "trace"


def failure(cause: object) -> Outcome:
    text = f"{type(cause).__name__}: {cause}" if isinstance(cause, BaseException) else str(cause)
    return {"status": FAILED, "error": " ".join(text.split())[:500]}


def execute(task: Task, code: str) -> Outcome:
    """Never raises for a fault of the run: a study goes on, and reports it."""
    try:
        if code != code_digest():
            return failure("this worker has other code or library versions than the one that planned the study")
        plant, start_profit = _plant(task.instance.source)
        if task.entrant.function is None:
            options = task.options | {"algorithm": task.entrant.code or task.options["algorithm"]}
            return _outcome(task, run(plant, Settings.of(seed=task.seed, **options)), start_profit)
        return _run_own(task, plant, start_profit)
    except (Exception, SystemExit) as error:
        return failure(error)


@lru_cache(maxsize=2)
def _plant(source: bytes | tuple[Any, ...]) -> tuple[Plant, float | None]:
    plant = pickle.loads(source) if isinstance(source, bytes) else generate(*source)
    return plant, run(plant, Settings.of(algorithm="greedy")).profit


def _run_own(task: Task, plant: Plant, start_profit: float | None) -> Outcome:
    """Only the order is taken on trust: it is scored here."""
    assert task.entrant.function
    options = {name: value for name, value in task.options.items() if name != "algorithm"}
    began = working_seconds()
    answer = task.entrant.function(plant, task.seed, **options)
    seconds, evaluations = working_seconds() - began, None
    if isinstance(answer, tuple) and len(answer) == 2 and np.ndim(answer[0]) == 1:
        answer, evaluations = answer[0], int(answer[1])
    if np.ndim(answer) != 1:
        raise InputError(f"the search must return an order, not {type(answer).__name__}")
    numbers = range(len(plant.products))
    result = assess(plant, [plant.products[int(i)] if not isinstance(i, str) and i in numbers else i for i in answer])
    outcome = _outcome(task, result, start_profit) | {
        "seconds": round(seconds, 6),
        "evaluations": evaluations,
        "iterations": None,
    }
    return outcome if result.feasible else outcome | {"status": "unknown"}  # one bad order proves nothing


def _outcome(task: Task, result: Result, start_profit: float | None) -> Outcome:
    outcome: Outcome = {
        "status": result.status,
        "start_profit": start_profit and round(start_profit, 4),
        "iterations": result.iterations,
        "evaluations": result.evaluations,
        "seconds": round(result.seconds, 6),
    }
    if result.feasible:
        outcome |= {
            name: round(getattr(result, name), 4) for name in ("profit", "changeover_cost", "holding_cost", "cost")
        }
        outcome["gap"] = round(result.gap or 0.0, 6)
    if task.entrant.reference and result.sequence:
        outcome["sequence"] = " ".join(map(str, result.plant.order_of(result.sequence)))
    if task.budget.traces and len(result.trace):
        best, is_kept = np.fmax(result.trace["best_profit"], -np.inf), np.ones(len(result.trace), bool)
        is_kept[1:-1] = best[1:-1] > best[:-2]
        outcome["trace"] = " ".join(
            f"{iteration},{evaluations},{seconds:.4g},{result.plant.margin - best_profit:.4f}"
            for iteration, evaluations, seconds, _, best_profit in result.trace[is_kept].tolist()
        )
    return outcome


def warm_up(kinds: list[tuple[str | OwnCode, str]]) -> None:
    """Compile the kernels of each (algorithm, shipping), so that other workers find them on disk."""
    for algorithm, shipping in kinds:
        run(generate("uniform", 6, 1, shipping), Settings.of(algorithm=algorithm, max_iterations=1, time_limit=10))
