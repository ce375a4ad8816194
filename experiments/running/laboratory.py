"""Run studies and report on them."""

import os
from collections.abc import Iterable
from pathlib import Path

from spinplan.experiments.report.document import check_report_folder, write_report
from spinplan.experiments.report.table5 import DrawSchedule
from spinplan.experiments.running.pools import open_pool
from spinplan.experiments.running.results_folder import claimed
from spinplan.experiments.running.runner import Progress, Tally, compile_for, run_study
from spinplan.experiments.studies.study import Study
from spinplan.plant.errors import InputError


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
) -> tuple[Path, list[Tally]]:
    """`run_studies`, which also tells the folder that it wrote to."""
    names = [study.name.lower() for study in studies]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"two studies are named {twice[0]!r}, and would share a folder; give each its own name")
    check_report_folder(out, [study.name for study in studies])
    with claimed(out, any(study.is_trial for study in studies)) as folder:
        with open_pool(workers, scheduler) as pool:
            compile_for(studies, pool)
            tallies = [run_study(study, folder / study.name, pool, progress) for study in studies]
        write_report(folder, draw_schedule)
    return folder, tallies
