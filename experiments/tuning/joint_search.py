"""All settings of a search at once, by Optuna's tree-structured Parzen estimator.

A longer search is always better, so settings compete at no more than a given effort: a multiple
of the evaluations that the baseline makes.
"""

import json
from contextlib import closing
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from spinplan.experiments.running.journal import Journal
from spinplan.experiments.running.pools import Pool
from spinplan.experiments.running.runner import Progress
from spinplan.experiments.studies.study import Entrant, Instance, Study
from spinplan.experiments.tuning.space import Space
from spinplan.plant.checks import Floats
from spinplan.plant.errors import InputError
from spinplan.plant.files import disk
from spinplan.plant.files.csv_text import csv_text
from spinplan.search.signals import raise_if_terminated

_SEEDS = (0, 1)


def require_optuna() -> None:
    if find_spec("optuna") is None:
        raise InputError("tuning needs Optuna: in the project's folder, pip install '.[tune]'")


def _measure(entrant: Entrant, instances: tuple[Instance, ...], journal: Journal, pool: Pool) -> tuple[Floats, Floats]:
    """The cost of every run, NaN where it found no order, and its evaluations."""
    tasks = list(Study("trial", "", instances, (entrant,), seeds=_SEEDS).tasks())
    for task, outcome in pool.run([task for task in tasks if task.key not in journal.succeeded]):
        journal.add(task.key, outcome)
        raise_if_terminated()
        if "error" in outcome:
            raise InputError(
                f"a run failed on {task.instance.name} with {json.dumps(entrant.options)}: {outcome['error']}"
            )
    outcomes = [journal[task.key] for task in tasks]
    # A thousandth of an hour by which firm orders are late counts as doubling the cost.
    costs = [outcome.get("cost", np.nan) * (1 + 1000 * outcome.get("firm_late_h", 0.0)) for outcome in outcomes]
    return np.array(costs), np.array([outcome["evaluations"] for outcome in outcomes], float)


def search_settings(
    space: Space,
    instances: tuple[Instance, ...],
    trials: int,
    seed: int,
    out: Path,
    pool: Pool,
    progress: Progress | None,
) -> dict[str, Any]:
    """The best settings found. The first trial has the defaults, and trials.csv lists them all."""
    import optuna

    optuna.logging.set_verbosity(optuna.logging.WARNING)
    search = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    search.enqueue_trial(space.first_trial())
    tried: list[tuple[int, float, float, dict[str, Any]]] = []
    with closing(Journal(out)) as journal:
        usual_costs, usual_evaluations = _measure(Entrant.of("trial", space.baseline), instances, journal, pool)
        for number in range(trials):
            trial = search.ask()
            options = space.suggest(trial)
            costs, evaluations = _measure(Entrant.of("trial", options), instances, journal, pool)
            # No order counts as twice the other side's cost, as in the reports.
            ours, theirs = (
                np.where(np.isnan(costs), 2 * usual_costs, costs),
                np.where(np.isnan(usual_costs), 2 * costs, usual_costs),
            )
            change = 100 * float(np.nan_to_num(np.log((ours + 1e-9) / (theirs + 1e-9))).mean())
            ratio = float(np.exp(np.log((evaluations + 1) / (usual_evaluations + 1)).mean()))
            tried.append((number, round(change, 6), round(ratio, 4), options))
            # Going over the effort is steeply but smoothly worse, which leads the sampler back.
            search.tell(trial, change if space.allows(ratio) else change + 10 * np.log(ratio / space.effort))
            if progress:
                progress("joint search", number + 1, trials)
    lines = [(*figures, json.dumps(options | {"algorithm": options["algorithm"].name})) for *figures, options in tried]
    disk.write_text(
        out / "trials.csv", csv_text([("trial", "cost_change_percent", "effort_ratio", "settings"), *lines])
    )
    if not (affordable := [entry for entry in tried if space.allows(entry[2])]):
        raise InputError(
            f"effort: none of {trials} trials stayed within {space.effort:g}; allow more effort or more trials"
        )
    return min(affordable, key=lambda entry: entry[1:3])[3]
