"""Settings race against the best so far, plant by plant, and one that is clearly behind drops out.

Optuna's tree-structured Parzen estimator proposes them, and its Wilcoxon pruner judges the race.
"""

import json
import warnings
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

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
from spinplan.search.running.signals import raise_if_interrupted

_LEVEL = 0.1  # of the one-sided test by which a setting drops out
_LAP = 4  # plants between two tests. Losing on all of them is just significant.
Options = Mapping[str, Any]
_FEWEST_TRIALS = 10


class Track(NamedTuple):
    """This runs settings under the budget and the seeds of a study. The journal spares it all runs that are done."""

    study: Study
    journal: Journal
    pool: Pool

    def outcomes(self, options: Options, instances: Sequence[Instance]) -> list[dict[str, Any]]:
        study = replace(self.study, instances=tuple(instances), entrants=(Entrant.of("trial", options),))
        tasks = list(study.tasks())
        for task, outcome in self.pool.run([task for task in tasks if task.key not in self.journal.succeeded]):
            self.journal.add(task.key, outcome)
            raise_if_interrupted()
            if "error" in outcome:
                raise InputError(f"a run failed on {task.instance.name} with {_spelt(options)}: {outcome['error']}")
        return [self.journal[task.key] for task in tasks]

    def against(self, options: Options, baseline: Options, instances: Sequence[Instance]) -> tuple[Floats, Floats]:
        """Give the change of the cost in percent, and the ratio of the efforts, for each instance."""
        runs = [self.outcomes(one, instances) for one in (options, baseline)]
        ours, theirs = (np.array([_cost(outcome) for outcome in own]) for own in runs)
        # No feasible sequence counts as twice the other side's cost, as in the reports.
        ours, theirs = np.where(np.isnan(ours), 2 * theirs, ours), np.where(np.isnan(theirs), 2 * ours, theirs)
        changes = 100 * np.nan_to_num(np.log((ours + 1e-9) / (theirs + 1e-9)))
        measure = "seconds" if "time_limit" in self.study.budgets[0].rules else "evaluations"
        spent, usual = (np.array([outcome[measure] + 1e-6 for outcome in own]) for own in runs)
        by_instance = len(instances), -1
        return changes.reshape(by_instance).mean(axis=1), (spent / usual).reshape(by_instance).mean(axis=1)


def _cost(outcome: dict[str, Any]) -> float:
    """A thousandth of an hour by which firm orders are late counts as doubling the cost."""
    return float(outcome.get("cost", np.nan) * (1 + 1000 * outcome.get("firm_late_h", 0.0)))


def _spelt(options: Options) -> str:
    return json.dumps({**options, "algorithm": options["algorithm"].name})


class Trial(NamedTuple):
    """Its figures are against the untuned search, on the instances that it ran."""

    options: Options
    change: float  # of the cost, in percent
    effort: float
    instances: int


class Race(NamedTuple):
    space: Space
    trials: list[Trial]
    importance: dict[str, float]

    def leaders(self) -> list[Options]:
        """Give the settings that ran all instances, as the first trial did. The best come first."""
        finishers = [trial for trial in self.trials if trial.instances == self.trials[0].instances]
        return [trial.options for trial in sorted(finishers, key=lambda trial: trial.change)]


def race(space: Space, instances: Sequence[Instance], track: Track, trials: int, seed: int, progress: Progress) -> Race:
    """Try so many settings, the untuned ones first."""
    import optuna

    optuna.logging.set_verbosity(optuna.logging.WARNING)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
        pruner = optuna.pruners.WilcoxonPruner(p_threshold=_LEVEL)
    search = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed), pruner=pruner)
    search.enqueue_trial(space.first_trial())
    random, tried = np.random.default_rng(seed), []
    for number in range(trials):
        trial = search.ask()
        options = space.suggest(trial)
        waiting, changes, efforts = random.permutation(len(instances)).tolist(), dict[int, float](), list[float]()
        while waiting and not trial.should_prune():
            size = max(_LAP, track.pool.workers)
            lap, waiting = waiting[:size], waiting[size:]
            found, spent = track.against(options, space.given, [instances[k] for k in lap])
            efforts += spent.tolist()
            for k, change in zip(lap, found.tolist(), strict=True):
                changes[k] = change
                trial.report(change, k)
        mean = float(np.mean(list(changes.values())))
        search.tell(trial, _estimate(changes, search.best_trial) if waiting else mean)
        tried.append(Trial(options, round(mean, 6), round(float(np.mean(efforts)), 4), len(changes)))
        progress(f"race for {instances[0].shipping}", number + 1, trials)
    return Race(space, tried, importance_of(search, space.parameters))


def _estimate(changes: Mapping[int, float], best: Any) -> float:
    """Guess the mean over all instances of a trial that has dropped out, from how far it was behind the best."""
    behind = np.mean([change - best.intermediate_values[k] for k, change in changes.items()])
    return float(best.value + max(behind, 1e-9))


def save_trials(races: Mapping[str, Race], path: Path) -> None:
    lines: list[list[object]] = [["trial", "cost_change_percent", "effort_ratio", "settings", "shipping", "instances"]]
    for mode, own in races.items():
        for number, trial in enumerate(own.trials):
            lines.append([number, trial.change, trial.effort, _spelt(trial.options), mode, trial.instances])
    disk.write_text(path, csv_text(lines))


def importance_of(search: Any, settings: Collection[str]) -> dict[str, float]:
    """Give shares that add up to 1, or none if the trials of the Optuna study `search` say nothing.

    The method is PED-ANOVA (Watanabe, Bansal and Hutter, 2023). One of the `settings` may be asked for in several
    parts, named as `tenure_kind` is. Their importances are added up.
    """
    from optuna.importance import PedAnovaImportanceEvaluator, get_param_importances

    if len(search.trials) < _FEWEST_TRIALS or len({trial.value for trial in search.trials}) == 1:
        return {}
    shares: dict[str, float] = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that it is experimental, and of parts that few trials asked for
        evaluator = PedAnovaImportanceEvaluator()
        for part in dict.fromkeys(name for trial in search.trials for name in trial.params):
            found = get_param_importances(search, evaluator=evaluator, params=[part], normalize=False)
            owner = max((name for name in settings if f"{part}_".startswith(f"{name}_")), key=len, default=part)
            shares[owner] = shares.get(owner, 0.0) + found.get(part, 0.0)
    total = sum(shares.values())
    return {name: round(share / total, 4) for name, share in shares.items()} if total > 0 else {}
