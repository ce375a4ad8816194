"""Run studies and report on them."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path

from spinplan.experiments.report.document import Report, check_report_folder, write_report
from spinplan.experiments.report.table5 import DrawSchedule
from spinplan.experiments.running.pools import open_pool
from spinplan.experiments.running.results_folder import claimed
from spinplan.experiments.running.runner import Progress, Tally, kinds_of, run_study
from spinplan.experiments.running.saved_study import MANIFEST, load_manifest
from spinplan.experiments.studies.study import FULL, SHORT, Study
from spinplan.plant.errors import InputError
from spinplan.plant.fields import TO_ORDER


def run_studies(
    studies: Iterable[Study],
    out: str | os.PathLike[str],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> list[Tally]:
    """Run each study into its own folder under `out`, resuming where it stopped, and write the report.

    `workers` is all cores by default; `scheduler` is a Dask scheduler's address. A failed run
    raises nothing: it is in its study's `Tally.failures`, and in the rows.
    """
    return conduct(list(studies), Path(out), workers, scheduler, progress)[1]


def conduct(
    studies: list[Study],
    out: Path,
    workers: int | None,
    scheduler: str | None,
    progress: Progress | None,
    draw_schedule: DrawSchedule | None = None,
    on_saved: Callable[[Path], None] | None = None,
) -> tuple[Report, list[Tally]]:
    """Run the studies, and give their report too. `on_saved` is called with the folder of each as it ends."""
    names = [study.name.lower() for study in studies]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"two studies are named {twice[0]!r}, and would share a folder; give each its own name")
    check_report_folder(out, [study.name for study in studies])
    for study in (study for study in studies if study.size == SHORT and not study.is_trial):
        if (out / study.name / MANIFEST).exists() and load_manifest(out / study.name).get("size") == FULL:
            raise InputError(f"{out}: holds {study.name} at its full size; add --full, or choose another folder")
    tallies = []
    with claimed(out, any(study.is_trial for study in studies)) as folder, open_pool(workers, scheduler) as pool:
        if pool.workers > 1:  # the longest job can run beside the first studies
            pool.compile([kind for kind in kinds_of(studies) if kind.shipping == TO_ORDER], wait=False)
        for study in studies:
            tallies.append(run_study(study, folder / study.name, pool, progress))
            if on_saved:
                on_saved(folder / study.name)
        return write_report(folder, draw_schedule, pool.map), tallies
