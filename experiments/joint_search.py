"""All settings of the tabu searches at once, by Optuna's tree-structured Parzen estimator.

A longer search is always better, so settings compete at no more than a given effort: a multiple
of the evaluations that TS/VDS makes with the paper's settings.
"""

import itertools
import json
from contextlib import closing
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from spinplan.experiments.journal import Journal
from spinplan.experiments.pools import Pool
from spinplan.experiments.runner import Progress
from spinplan.experiments.study import Entrant, Instance, Study
from spinplan.plant import disk
from spinplan.plant.checks import Floats
from spinplan.plant.errors import InputError
from spinplan.plant.tables.csv_text import csv_text
from spinplan.search.settings import (
    DEFAULT_CHAIN_DEPTH,
    NEIGHBOURHOODS,
    PAPER_TENURE,
    STARTS,
    TABU_ALGORITHMS,
)
from spinplan.search.stopping import PAPER_ITERATIONS, PAPER_STALL

PAPER: dict[str, Any] = {
    "algorithm": "ts-vds",
    "chain_depth": DEFAULT_CHAIN_DEPTH,
    "tenure_kind": "fixed",
    "tenure": PAPER_TENURE,
    "neighbourhoods": ",".join(NEIGHBOURHOODS),
    "aspiration": True,
    "start": "greedy",
    "max_iterations": PAPER_ITERATIONS,
    "max_stall": PAPER_STALL,
}
_SUBSETS = [",".join(subset) for size in (3, 2, 1) for subset in itertools.combinations(NEIGHBOURHOODS, size)]
_SEEDS = (0, 1)


def require_optuna() -> None:
    if find_spec("optuna") is None:
        raise InputError("tuning needs Optuna: in the project's folder, pip install '.[tune]'")


def _suggest(trial: Any, effort: float) -> dict[str, Any]:
    options = {"algorithm": trial.suggest_categorical("algorithm", TABU_ALGORITHMS)}
    if options["algorithm"] != "ts":
        options["chain_depth"] = trial.suggest_int("chain_depth", 2, 30, log=True)
    kind = trial.suggest_categorical("tenure_kind", ("fixed", "share", "range"))
    if kind == "share":
        options["tenure"] = f"{trial.suggest_float('tenure_share', 0.05, 2, log=True):.2f}n"
    else:
        tenure = trial.suggest_int("tenure", 1, 100, log=True)
        options["tenure"] = (
            tenure if kind == "fixed" else f"{tenure}-{tenure * trial.suggest_int('tenure_spread', 2, 4)}"
        )
    longest = max(round(4 * PAPER_ITERATIONS * effort), PAPER_ITERATIONS)
    return options | {
        "neighbourhoods": trial.suggest_categorical("neighbourhoods", _SUBSETS).split(","),
        "aspiration": trial.suggest_categorical("aspiration", (True, False)),
        "start": trial.suggest_categorical("start", STARTS),
        "max_iterations": trial.suggest_int("max_iterations", 10, longest, log=True),
        "max_stall": trial.suggest_int("max_stall", 2, longest // 2, log=True),
    }


def _measure(
    options: dict[str, Any], instances: tuple[Instance, ...], journal: Journal, pool: Pool
) -> tuple[Floats, Floats]:
    """The cost of every run, NaN where it found no order, and its evaluations."""
    tasks = list(Study("trial", "", instances, (Entrant("trial", options),), seeds=_SEEDS).tasks())
    for task, outcome in pool.run([task for task in tasks if task.key not in journal.succeeded]):
        journal.add(task.key, outcome)
        if "error" in outcome:
            raise InputError(f"a run failed on {task.instance.name} with {json.dumps(options)}: {outcome['error']}")
    outcomes = [journal[task.key] for task in tasks]
    costs = [outcome.get("changeover_cost", np.nan) + outcome.get("holding_cost", np.nan) for outcome in outcomes]
    return np.array(costs), np.array([outcome["evaluations"] for outcome in outcomes], float)


def search_settings(
    instances: tuple[Instance, ...],
    trials: int,
    effort: float,
    seed: int,
    out: Path,
    pool: Pool,
    progress: Progress | None,
) -> dict[str, Any]:
    """The best settings found. The first trial is the paper's, and trials.csv lists them all."""
    import optuna

    optuna.logging.set_verbosity(optuna.logging.WARNING)
    search = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    search.enqueue_trial(PAPER)
    tried: list[tuple[int, float, float, dict[str, Any]]] = []
    with closing(Journal(out)) as journal:
        for number in range(trials):
            trial = search.ask()
            options = _suggest(trial, effort)
            costs, evaluations = _measure(options, instances, journal, pool)
            if number == 0:
                paper_costs, paper_evaluations = costs, evaluations
            # No order counts as twice the other side's cost, as in the reports.
            ours, theirs = (
                np.where(np.isnan(costs), 2 * paper_costs, costs),
                np.where(np.isnan(paper_costs), 2 * costs, paper_costs),
            )
            change = 100 * float(np.nan_to_num(np.log((ours + 1e-9) / (theirs + 1e-9))).mean())
            ratio = float(np.exp(np.log((evaluations + 1) / (paper_evaluations + 1)).mean()))
            tried.append((number, round(change, 6), round(ratio, 4), options))
            # Going over the effort is steeply but smoothly worse, which leads the sampler back.
            search.tell(trial, change + 10 * max(np.log(ratio / effort), 0.0))
            if progress:
                progress("joint search", number + 1, trials)
    lines = [(*figures, json.dumps(options)) for *figures, options in tried]
    disk.write_text(
        out / "trials.csv", csv_text([("trial", "cost_change_percent", "effort_ratio", "settings"), *lines])
    )
    if not (affordable := [entry for entry in tried if entry[2] <= effort]):
        raise InputError(f"effort: none of {trials} trials stayed within {effort:g}; allow more effort or more trials")
    return min(affordable, key=lambda entry: entry[1:3])[3]
