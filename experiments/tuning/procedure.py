"""Tune a search on training instances, and report on instances that played no part in it."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from spinplan.experiments.report.document import Report, check_report_folder, write_report
from spinplan.experiments.running.pools import open_pool
from spinplan.experiments.running.results_folder import claimed, mark_as
from spinplan.experiments.running.runner import Progress, Tally, kinds_of, run_study
from spinplan.experiments.studies.generators import vary
from spinplan.experiments.studies.resizing import fresh_instances, quick
from spinplan.experiments.studies.study import Entrant, Instance, Study
from spinplan.experiments.studies.study_file import read_study
from spinplan.experiments.tuning.joint_search import at_equal_effort, require_optuna, search_settings
from spinplan.experiments.tuning.space import Space
from spinplan.plant import checks
from spinplan.plant.errors import InputError
from spinplan.plant.files import disk
from spinplan.plant.model import Plant
from spinplan.search.choosing.settings_file import write_config
from spinplan.search.tabu.declaration import is_tabu_search
from spinplan.search.tabu.parameters import CHAIN_DEPTH

_FEWEST = 12  # instances on either side: with under six, no test can reach significance
_DEPTHS = (1, 2, 3, 4, 10, 20)
_REFERENCE = Entrant("hybrid", {"algorithm": "hybrid", "max_evaluations": 5_000_000}, reference=True)


def split(plants: Sequence[tuple[str, Plant]], seed: int) -> tuple[tuple[Instance, ...], tuple[Instance, ...]]:
    """Training and test instances. A side that has too few is filled up with variations of its plants.

    A lone plant can only be split by varying it: the plant itself is then among the test instances.
    """
    distinct = list({plant: (name, plant) for name, plant in plants}.values())
    shuffled = [distinct[i] for i in np.random.default_rng(seed).permutation(len(distinct))]
    sides = []
    for side, own in enumerate((shuffled[1::2], shuffled[::2])):
        instances = [Instance.of(plant, name) for name, plant in own]
        sources = own or shuffled
        for number in range(_FEWEST - len(own)):
            name, plant = sources[number % len(sources)]
            variation = 2 * (seed * _FEWEST + number) + side
            instances.append(Instance.of(vary(plant, variation), f"{name} variation {variation}"))
        sides.append(tuple(instances))
    return sides[0], sides[1]


def _studies(space: Space, plants: Sequence[tuple[str, Plant]], seed: int) -> tuple[Study, list[Study], Study]:
    """Training and test, as yet without entrants, and between them the sweeps of one setting at a time."""
    tenure, stopping = map(read_study, ("tenure", "stopping"))
    train, test = split(plants, seed) if plants else (tenure.instances, tuple(fresh_instances(tenure, 1)))
    seeds = (0, 1, 2) if plants else (0,)  # generated instances are many, and independent
    search, sweeps = space.searches[0], []
    if is_tabu_search(search.name):
        if len(space.searches) == 1:
            own = [{**entrant.options, "algorithm": search.name} for entrant in tenure.entrants]
            entrants = tuple(Entrant(f"{search.name} tenure={options['tenure']}", options) for options in own)
            tenure = replace(tenure, entrants=entrants)
            stopping = replace(stopping, entrants=(Entrant.of(search.name, space.baseline),))
        sweeps += [replace(sweep, instances=train, seeds=seeds) for sweep in (tenure, stopping)]
    if is_tabu_search(search.name) and "chain_depth" in search.parameters:
        depths = [
            Entrant.of(f"chain depth {depth}", space.baseline | {"chain_depth": depth})
            for depth in (CHAIN_DEPTH.default, *_DEPTHS)
        ]
        sweeps.append(Study("depth", "How deep should a chain go?", train, (*depths, _REFERENCE), seeds=seeds))
    held_out = Study(
        "unseen",
        "Do the tuned settings hold on unseen instances?",
        test,
        (),
        seeds=(10, 11, 12, 13, 14) if plants else (10, 11),
    )
    return Study("training", "", train, (), seeds=seeds[:2]), sweeps, held_out


def _as_written(options: dict[str, Any], folder: Path) -> dict[str, Any]:
    """For a settings file in `folder`."""
    search = options["algorithm"]
    path = f"{Path(os.path.relpath(search.origin.path, folder.resolve())).as_posix()}:" if search.origin else ""
    return options | {"algorithm": path + search.name}


def tune(
    plants: Sequence[tuple[str, Plant]],
    out: Path,
    *,
    algorithm: str | None = None,
    trials: int,
    effort: float,
    seed: int = 0,
    is_trial: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> tuple[Report, dict[Path, dict[str, Any]], list[Tally]]:
    """Write the sweeps, the settings files and the report; give the report, each file's settings and the tallies.

    Without plants, tune on generated ones. Without an algorithm, tune the paper's three together.
    """
    require_optuna()
    checks.whole("trials", trials, 1)
    checks.whole("seed", seed, 0, 2**32 - 1)
    if not checks.limit("effort", effort):
        raise InputError("effort: must be above zero")
    space = Space.of(algorithm, effort, [plant for _, plant in plants])
    training, sweeps, held_out = _studies(space, plants, seed)
    if is_trial:
        training, held_out, *sweeps = map(quick, (training, held_out, *sweeps))
    name = space.searches[0].name
    usual = [Entrant.of(f"default {name}" if algorithm else f"paper's {name}", space.baseline)]
    usual += [] if algorithm else [Entrant("paper's ts", {"algorithm": "ts"})]
    check_report_folder(out, [study.name for study in (*sweeps, held_out)])
    with claimed(out, is_trial) as folder, open_pool(workers, scheduler) as pool:
        disk.make_folder(folder / held_out.name)
        mark_as(folder / held_out.name, is_trial)
        pool.compile(kinds_of([*sweeps, replace(held_out, entrants=(*usual, _REFERENCE))]))
        tallies = [run_study(study, folder / study.name, pool, progress) for study in sweeps]
        tuned = search_settings(space, training, trials, seed, folder, pool, progress)
        entrants = [Entrant.of("tuned", tuned.for_all)]
        files = {folder / "settings.toml": tuned.for_all}
        for mode, options in tuned.by_mode.items():
            files[folder / f"settings-{mode}.toml"] = options
            entrants.append(Entrant.of(f"tuned for {mode}", options))
        files = {path: _as_written(options, folder) for path, options in files.items()}
        comment = f"Tuned for at most {effort:g} times the evaluations of the {usual[0].label}."
        for path, options in files.items():
            write_config(options, path, "A trial run. " * is_trial + comment)
        if effort != 1:
            usual = at_equal_effort(usual, entrants, held_out, folder / held_out.name, pool)
        held_out = replace(
            held_out, entrants=(usual[0], *entrants, *usual[1:], _REFERENCE), importance=tuned.importance
        )
        tallies.append(run_study(held_out, folder / held_out.name, pool, progress))
        return write_report(folder, for_each=pool.map), files, tallies
