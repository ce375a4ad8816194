"""Tune the tabu searches on training instances, and report on instances that played no part in it."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from spinplan.experiments.generators import vary
from spinplan.experiments.joint_search import PAPER, require_optuna, search_settings
from spinplan.experiments.pools import open_pool
from spinplan.experiments.report.document import check_report_folder, write_report
from spinplan.experiments.runner import Progress, Tally, compile_for, run_study
from spinplan.experiments.study import Entrant, Instance, Study
from spinplan.experiments.study_file import quick, read_study
from spinplan.plant import checks
from spinplan.plant.errors import InputError
from spinplan.plant.model import Plant
from spinplan.search.config import write_config

SETTINGS_FILE = "settings.toml"
_FEWEST = 12  # instances on either side: with under six, no test can reach significance
_DEPTHS = (1, 2, 3, 4, 10, 20)
_REFERENCE = Entrant("its-vds", {"algorithm": "its-vds", "max_evaluations": 5_000_000}, reference=True)


def split(plants: Sequence[tuple[str, Plant]], seed: int) -> tuple[tuple[Instance, ...], tuple[Instance, ...]]:
    """Training and test instances. A side that has too few is filled up with variations of its plants.

    A lone plant can only be split by varying it: the plant itself is then among the test instances.
    """
    distinct = list({plant: (name, plant) for name, plant in plants}.values())
    shuffled = [distinct[i] for i in np.random.default_rng(seed).permutation(len(distinct))]
    sides = []
    for side, own in enumerate((shuffled[1::2], shuffled[::2])):
        instances, sources = [Instance.of(plant, name) for name, plant in own], own or shuffled
        for number in range(_FEWEST - len(own)):
            name, plant = sources[number % len(sources)]
            variation = 2 * (seed * _FEWEST + number) + side
            instances.append(Instance.of(vary(plant, variation), f"{name} variation {variation}"))
        sides.append(tuple(instances))
    return sides[0], sides[1]


def _studies(plants: Sequence[tuple[str, Plant]], seed: int, is_quick: bool) -> tuple[list[Study], Study]:
    """The sweeps on the training instances, and the test as yet without entrants."""
    tenure, stopping, scaling = map(read_study, ("tenure", "stopping", "scaling"))
    train, test = (
        tenure.instances,
        tuple(instance for instance in scaling.instances if instance not in tenure.instances),
    )
    if plants:
        train, test = split(plants, seed)
    depths = [
        Entrant(f"chain depth {depth}", {"algorithm": "ts-vds", "chain_depth": depth})
        for depth in (PAPER["chain_depth"], *_DEPTHS)
    ]
    depth = Study("depth", "How deep should a chain go?", train, (*depths, _REFERENCE), seeds=(0, 1, 2))
    sweeps = [replace(tenure, instances=train), replace(stopping, instances=train), depth]
    held_out = Study("unseen", "Do the tuned settings hold on unseen instances?", test, (), seeds=(10, 11, 12, 13, 14))
    return ([*map(quick, sweeps)], quick(held_out)) if is_quick else (sweeps, held_out)


def tune(
    plants: Sequence[tuple[str, Plant]],
    out: Path,
    *,
    trials: int,
    effort: float,
    seed: int = 0,
    is_quick: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> tuple[dict[str, Any], list[Tally]]:
    """Write the sweeps, `SETTINGS_FILE` and the report to `out`. Without plants, tune on generated ones."""
    require_optuna()
    checks.whole("trials", trials, 1)
    checks.whole("seed", seed, 0, 2**32 - 1)
    if not checks.limit("effort", effort):
        raise InputError("effort: must be above zero")
    check_report_folder(out)
    sweeps, held_out = _studies(plants, seed, is_quick)
    with open_pool(workers, scheduler) as pool:
        compile_for(sweeps, pool)
        tallies = [run_study(study, out / study.name, pool, progress) for study in sweeps]
        best = search_settings(sweeps[0].instances, trials, effort, seed, out, pool, progress)
        write_config(
            best,
            out / SETTINGS_FILE,
            f"Tuned for at most {effort:g} times the evaluations of the paper's TS/VDS.",
        )
        entrants = (
            Entrant("paper's ts-vds", {"algorithm": "ts-vds"}),
            Entrant("tuned", best),
            Entrant("paper's ts", {"algorithm": "ts"}),
        )
        tallies.append(
            run_study(replace(held_out, entrants=(*entrants, _REFERENCE)), out / held_out.name, pool, progress)
        )
    write_report(out)
    return best, tallies
