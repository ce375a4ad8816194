"""All settings of a search at once, by Optuna's tree-structured Parzen estimator.

A longer search is always better, so settings compete at no more than a given effort: a multiple
of the evaluations that the baseline makes. Shipping modes are never pooled: each is an objective of its own.
"""

import json
from collections.abc import Collection
from contextlib import closing
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from spinplan.experiments.running.journal import Journal
from spinplan.experiments.running.pools import Pool
from spinplan.experiments.running.runner import Progress
from spinplan.experiments.studies.study import Entrant, Study
from spinplan.experiments.tuning.importance import importance_of
from spinplan.experiments.tuning.space import Space
from spinplan.plant.checks import Floats
from spinplan.plant.errors import InputError
from spinplan.plant.files import disk
from spinplan.plant.files.csv_text import csv_text
from spinplan.search.running.signals import raise_if_interrupted


def require_optuna() -> None:
    if find_spec("optuna") is None:
        raise InputError("tuning needs Optuna: in the project's folder, pip install '.[tune]'")


def _measure(entrant: Entrant, training: Study, journal: Journal, pool: Pool) -> tuple[Floats, Floats]:
    """The cost of every run, NaN where it found no order, and its evaluations."""
    tasks = list(replace(training, entrants=(entrant,)).tasks())
    for task, outcome in pool.run([task for task in tasks if task.key not in journal.succeeded]):
        journal.add(task.key, outcome)
        raise_if_interrupted()
        if "error" in outcome:
            raise InputError(
                f"a run failed on {task.instance.name} with {json.dumps(entrant.options)}: {outcome['error']}"
            )
    outcomes = [journal[task.key] for task in tasks]
    # A thousandth of an hour by which firm orders are late counts as doubling the cost.
    costs = [outcome.get("cost", np.nan) * (1 + 1000 * outcome.get("firm_late_h", 0.0)) for outcome in outcomes]
    return np.array(costs), np.array([outcome["evaluations"] for outcome in outcomes], float)


def at_equal_effort(
    baselines: list[Entrant], tuned: list[Entrant], study: Study, out: Path, pool: Pool
) -> list[Entrant]:
    """Let the `baselines` run, on each instance, for as many evaluations as the busiest of the `tuned` makes there."""
    with closing(Journal(out)) as journal:
        evaluations = np.array([_measure(entrant, study, journal, pool)[1] for entrant in tuned])
    most = evaluations.reshape(len(tuned), len(study.instances), -1).mean(axis=2).max(axis=0)
    rules = {
        instance.name: {"max_evaluations": max(round(count), 1)}
        for instance, count in zip(study.instances, most.tolist(), strict=True)
    }
    return [replace(entrant, label=f"{entrant.label} at equal effort", rules=rules) for entrant in baselines]


class _Trial(NamedTuple):
    """Against the baseline, by shipping mode."""

    options: dict[str, Any]
    changes: dict[str, float]  # of the cost, in percent
    efforts: dict[str, float]  # the ratio of the evaluations

    def rank(self, modes: Collection[str]) -> tuple[float, float]:
        """By the worst of these modes."""
        return max(self.changes[mode] for mode in modes), max(self.efforts[mode] for mode in modes)


class Tuned(NamedTuple):
    for_all: dict[str, Any]  # the settings whose worst shipping mode is best
    by_mode: dict[str, dict[str, Any]]  # where there are several
    importance: dict[str, dict[str, float]]


def search_settings(
    space: Space,
    training: Study,
    trials: int,
    seed: int,
    out: Path,
    pool: Pool,
    progress: Progress | None,
) -> Tuned:
    """The best settings found. The first trial has the defaults, and trials.csv lists them all."""
    import optuna

    shipping = np.repeat([instance.shipping for instance in training.instances], len(training.seeds))
    modes = list(dict.fromkeys(shipping.tolist()))
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    search = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed), directions=["minimize"] * len(modes))
    search.enqueue_trial(space.first_trial())
    tried: list[_Trial] = []
    with closing(Journal(out)) as journal:
        usual = _measure(Entrant.of("trial", space.baseline), training, journal, pool)
        for number in range(trials):
            trial = search.ask()
            options = space.suggest(trial)
            measured = _measure(Entrant.of("trial", options), training, journal, pool)
            tried.append(_compared(options, measured, usual, shipping))
            search.tell(trial, [_objective(space, *tried[-1].rank([mode])) for mode in modes])
            if progress:
                progress("joint search", number + 1, trials)
    _save_trials(tried, modes, out / "trials.csv")
    settings = {name for trial in tried for name in trial.options}
    importance = {mode: importance_of(search, number, settings) for number, mode in enumerate(modes)}
    return Tuned(
        _best(space, tried, modes),
        {mode: _best(space, tried, [mode]) for mode in modes} if len(modes) > 1 else {},
        {mode: shares for mode, shares in importance.items() if shares},
    )


def _compared(
    options: dict[str, Any], measured: tuple[Floats, Floats], usual: tuple[Floats, Floats], shipping: NDArray[Any]
) -> _Trial:
    (costs, evaluations), (usual_costs, usual_evaluations) = measured, usual
    # No order counts as twice the other side's cost, as in the reports.
    ours = np.where(np.isnan(costs), 2 * usual_costs, costs)
    theirs = np.where(np.isnan(usual_costs), 2 * costs, usual_costs)
    changes = 100 * np.nan_to_num(np.log((ours + 1e-9) / (theirs + 1e-9)))
    efforts = np.log((evaluations + 1) / (usual_evaluations + 1))
    modes = dict.fromkeys(shipping.tolist())
    return _Trial(
        options,
        {mode: round(float(changes[shipping == mode].mean()), 6) for mode in modes},
        {mode: round(float(np.exp(efforts[shipping == mode].mean())), 4) for mode in modes},
    )


def _objective(space: Space, change: float, effort: float) -> float:
    """Going over the effort is steeply but smoothly worse, which leads the sampler back."""
    return change if space.allows(effort) else max(change, 0.0) + 10 * float(np.log(effort / space.effort))


def _best(space: Space, tried: list[_Trial], modes: list[str]) -> dict[str, Any]:
    if not (affordable := [trial for trial in tried if space.allows(trial.rank(modes)[1])]):
        raise InputError(
            f"effort: none of {len(tried)} trials stayed within {space.effort:g}; allow more effort or more trials"
        )
    return min(affordable, key=lambda trial: trial.rank(modes)).options


def _save_trials(tried: list[_Trial], modes: list[str], path: Path) -> None:
    """The first two figures are those of the worst shipping mode."""
    figures = "cost_change_percent", "effort_ratio"
    lines: list[list[object]] = [
        ["trial", *figures, "settings", *(f"{name} {mode}" for mode in modes for name in figures)]
    ]
    for number, trial in enumerate(tried):
        settings = json.dumps(trial.options | {"algorithm": trial.options["algorithm"].name})
        lines.append([number, *trial.rank(modes), settings, *(value for mode in modes for value in trial.rank([mode]))])
    disk.write_text(path, csv_text(lines))
