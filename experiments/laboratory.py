"""Run studies and report on them."""

import os
from collections.abc import Iterable
from pathlib import Path

from spinplan.experiments.pools import open_pool
from spinplan.experiments.report.document import check_report_folder, write_report
from spinplan.experiments.runner import Progress, Tally, compile_for, run_study
from spinplan.experiments.study import Study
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
    planned, folder = list(studies), Path(out)
    names = [study.name.lower() for study in planned]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"two studies are named {twice[0]!r}, and would share a folder; give each its own name")
    check_report_folder(folder)
    with open_pool(workers, scheduler) as pool:
        compile_for(planned, pool)
        tallies = [run_study(study, folder / study.name, pool, progress) for study in planned]
    write_report(folder)
    return tallies
