"""These functions tune a search on training plants, and report on plants that played no part in it."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from spinplan.experiments.report.document import Report, check_report_folder, write_report
from spinplan.experiments.running.journal import Journal
from spinplan.experiments.running.pools import open_pool
from spinplan.experiments.running.results_folder import claimed, mark_as
from spinplan.experiments.running.runner import Progress, Tally, kinds_of, run_study
from spinplan.experiments.studies.budgets import Budget, in_words
from spinplan.experiments.studies.resizing import quick
from spinplan.experiments.studies.study import Entrant, Instance, Question, Study, plant_of
from spinplan.experiments.studies.study_file import BY_NAME, read_study
from spinplan.experiments.tuning.race import Options, Race, Track, race, save_trials
from spinplan.experiments.tuning.space import Space
from spinplan.experiments.tuning.training import plan_training
from spinplan.kernels.models import make_problem
from spinplan.plant import checks
from spinplan.plant.errors import InputError
from spinplan.plant.files import disk
from spinplan.search.choosing.options import write_config
from spinplan.search.declaring.search import Stop
from spinplan.search.tabu.declaration import ts_vds, ts_vds_plus

_DEPTHS = (1, 2, 3, 4, 10, 20)
_FINALISTS = 4  # of each shipping mode, which are tried on the others
_EVALUATIONS = 1_000_000  # are an effort of 1, for a search whose default stop depends on the plant


def tune(
    sources: Sequence[str],
    out: Path,
    *,
    algorithm: str | None = None,
    trials: int,
    effort: float | None = None,
    seed: int = 0,
    is_trial: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress,
) -> tuple[Report, dict[Path, dict[str, Any]], list[Tally]]:
    """Write the sweeps, the settings files and the report. Give the report, each file's settings and the tallies."""
    if find_spec("optuna") is None:
        raise InputError("tuning needs Optuna: in the project's folder, pip install '.[tune]'")
    checks.whole("trials", trials, 1)
    checks.whole("seed", seed, 0, 2**32 - 1)
    if checks.limit("effort", effort) == 0:
        raise InputError("effort: must be above zero")
    baseline, seen, unseen = plan_training(sources, algorithm, effort, seed)
    if is_trial:
        seen, unseen = quick(seen), quick(unseen)
    check_report_folder(out, [study.name for study in (*_sweeps(baseline, seen), unseen)])
    with claimed(out, is_trial) as folder, open_pool(workers, scheduler) as pool, closing(Journal(folder)) as journal:
        disk.make_folder(folder / unseen.name)
        mark_as(folder / unseen.name, is_trial)
        pool.compile(kinds_of([*_sweeps(baseline, seen), _test(baseline, {}, unseen)]))
        if effort:
            seen, unseen = (_at_effort(effort, baseline, Track(one, journal, pool)) for one in (seen, unseen))
        tallies = [run_study(sweep, folder / sweep.name, pool, progress) for sweep in _sweeps(baseline, seen)]

        track, races = Track(seen, journal, pool), {}
        for mode, instances in _by_mode(seen).items():
            space = Space.of(baseline, [make_problem(plant_of(instance.source)) for instance in instances])
            races[mode] = race(space, instances, track, trials, seed, progress)
        save_trials(races, folder / "trials.csv")
        tuned = {"": _best(races, baseline, track)}
        tuned |= {mode: _best({mode: own}, baseline, track) for mode, own in races.items() if len(races) > 1}
        files = dict(_write_settings(options, mode, seen, folder) for mode, options in tuned.items())

        importance = {mode: own.importance for mode, own in races.items() if own.importance}
        test = replace(_test(baseline, tuned, unseen), importance=importance)
        tallies.append(run_study(test, folder / test.name, pool, progress))
        return write_report(folder, for_each=pool.map), files, tallies


def _by_mode(study: Study) -> dict[str, list[Instance]]:
    modes = dict.fromkeys(instance.shipping for instance in study.instances)
    return {mode: [instance for instance in study.instances if instance.shipping == mode] for mode in modes}


def _sweeps(baseline: Options, seen: Study) -> Iterator[Study]:
    """Give the studies of one setting at a time, for a tabu search."""
    search = baseline["algorithm"]
    if "attribute" not in search.parameters:
        return
    seen = replace(seen, is_appendix=True)
    tenure, stopping = (read_study(BY_NAME[name]) for name in ("tenure", "stopping"))
    tenures = [entrant.options["tenure"] for entrant in tenure.entrants]
    entrants = tuple(Entrant.of(f"tenure {one}", {**baseline, "tenure": one}) for one in tenures)
    yield replace(seen, name="tenure", title=f"Which tenure suits {search.name}?", report="tenure", entrants=entrants)
    untuned = Entrant.of(search.name, baseline)
    unruled = tuple(replace(instance, rules={}) for instance in seen.instances)
    long_runs = replace(seen, instances=unruled, entrants=(untuned,), budgets=stopping.budgets)
    yield replace(long_runs, name="stopping", title=f"When should {search.name} stop?", report="stopping")
    if "chain_depth" in search.parameters:
        depths = [Entrant.of(f"chain depth {depth}", {**baseline, "chain_depth": depth}) for depth in _DEPTHS]
        yield replace(seen, name="depth", title="How deep should a chain go?", entrants=(untuned, *depths))


def _at_effort(effort: float, baseline: Options, track: Track) -> Study:
    """Give each instance so many times the evaluations that the untuned search makes there by its own rules."""
    study, instances = replace(track.study, budgets=(Budget("", {}),)), []
    for instance in study.instances:
        usual: float = _EVALUATIONS
        if isinstance(baseline["algorithm"].stop, Stop):
            runs = track._replace(study=study).outcomes(baseline, [instance])
            usual = sum(run["evaluations"] for run in runs) / len(runs)
        instances.append(replace(instance, rules={"max_evaluations": max(round(effort * usual), 1)}))
    budget = Budget(f"{effort:g} times the usual evaluations", {})
    return replace(study, instances=tuple(instances), budgets=(budget,))


def _best(races: Mapping[str, Race], baseline: Options, track: Track) -> Options:
    """Of the leading settings of these shipping modes and the untuned ones, give those whose worst mode is best.

    Savings differ greatly from mode to mode, so each counts as a share of the greatest in its mode.
    """
    winners = [own.leaders()[0] for own in races.values()]
    leaders = [own.space.widened(one, winners) for own in races.values() for one in own.leaders()[:_FINALISTS]]
    finalists = [*leaders, baseline]
    modes = [_by_mode(track.study)[mode] for mode in races]
    savings = np.array([[-track.against(one, baseline, own)[0].mean() for own in modes] for one in finalists])
    shares = savings / np.maximum(savings.max(axis=0), 1e-9)
    return finalists[int(shares.min(axis=1).argmax())]


def _write_settings(options: Options, mode: str, seen: Study, folder: Path) -> tuple[Path, dict[str, Any]]:
    """The file has the stopping rules of the largest training plant. An empty `mode` stands for all of them."""
    search, budget = options["algorithm"], seen.budgets[0]
    largest = max((one for one in seen.instances if mode in ("", one.shipping)), key=lambda one: one.products)
    source = f"{Path(os.path.relpath(search.origin.path, folder.resolve())).as_posix()}:" if search.origin else ""
    written = {**options, "algorithm": source + search.name, **budget.rules_at(largest.products), **largest.rules}
    path = folder / (f"settings-{mode}.toml" if mode else "settings.toml")
    comment = f"Tuned for a budget of {in_words(budget.label)}. The stopping rule is that for the largest plant."
    write_config(written, path, "A trial run. " * seen.is_trial + comment)
    return path, written


def _test(baseline: Options, tuned: Mapping[str, Options], unseen: Study) -> Study:
    """Set the tuned settings against the untuned search. Those of the paper's also meet our own preset."""
    search = baseline["algorithm"]
    untuned = Entrant.of(f"untuned {search.name}", baseline)
    entrants = [
        Entrant.of(f"tuned for {mode}" if mode else "tuned", options, shipping=mode) for mode, options in tuned.items()
    ]
    for_all = ("tuned",)
    for_each = tuple(entrant.label for entrant in entrants if entrant.shipping) or for_all
    questions = [Question(unseen.title, untuned.label, for_each)]
    if for_each != for_all:
        questions.append(Question("Does one setting do for all kinds of plant?", untuned.label, for_all))
    if search is ts_vds:
        entrants.append(Entrant.of(ts_vds_plus.name, {"algorithm": ts_vds_plus}))
        questions.append(Question("Do they beat our own preset?", ts_vds_plus.name, for_each))
    return replace(unseen, entrants=(untuned, *entrants), questions=tuple(questions))
