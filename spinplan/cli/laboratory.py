"""`spinplan experiments`, `tune` and `report`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spinplan.cli.terminal import note, study_progress

if TYPE_CHECKING:
    from spinplan.experiments.runner import Tally

Workers = Annotated[
    int | None, typer.Option(metavar="N", help="Processes; all cores by default, and 0 for this one only.")
]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Send the runs to this Dask scheduler.")]
Quick = Annotated[bool, typer.Option("--quick", help="A trial run: small plants and two seeds.")]


def experiments(
    studies: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[STUDY]...",
            help="TOML files, or any of table5, scaling, tenure, stopping, ablation, budgets; all six by default.",
        ),
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="results by default, or results-quick.")] = None,
    quick: Quick = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Run studies and write their report. Run it again to resume."""
    from spinplan.experiments import study_file

    planned = [study_file.read_study(source) for source in studies or study_file.BUILT_IN]
    folder = out or Path("results" + "-quick" * quick)

    from spinplan.experiments.laboratory import run_studies

    with _resumable() as progress:
        tallies = run_studies(
            map(study_file.quick, planned) if quick else planned,
            folder,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    _conclude(tallies, folder)


def tune(
    plants: Annotated[
        list[str] | None,
        typer.Argument(metavar="[PLANT]...", help="Your own plants; generated ones by default."),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="tuning by default."),
    ] = None,
    trials: Annotated[int | None, typer.Option(metavar="N", help="Of the joint search; 200 by default, or 10.")] = None,
    effort: Annotated[
        float, typer.Option(metavar="X", help="Allow X times the evaluations of the paper's TS/VDS.")
    ] = 1.0,
    seed: Annotated[int, typer.Option(metavar="N", help="Of the split and the joint search.")] = 0,
    quick: Quick = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Tune tenure, stopping rules and the rest; write settings for `solve --config`."""
    from spinplan.plant.files import read

    own = [(source, read(source)) for source in plants or ()]
    folder = out or Path("tuning")

    from spinplan.experiments import tuning

    with _resumable() as progress:
        count = (10 if quick else 200) if trials is None else trials
        best, tallies = tuning.tune(
            own,
            folder,
            trials=count,
            effort=effort,
            seed=seed,
            is_quick=quick,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    print(
        f"Settings: {folder / tuning.SETTINGS_FILE}",
        *(f"  {name} = {value}" for name, value in best.items()),
        sep="\n",
    )
    _conclude(tallies, folder)


def report(folder: Annotated[Path, typer.Argument(metavar="DIR", help="What --out was.")]) -> None:
    """Redraw all tables and figures from the saved rows, without searching."""
    from spinplan.experiments.report.document import write_report

    print(f"Report: {write_report(folder)}")


@contextmanager
def _resumable() -> Iterator[Callable[[str, int, int], None]]:
    try:
        with study_progress() as progress:
            yield progress
    except KeyboardInterrupt:
        note("Interrupted. Finished runs are kept: the same command resumes.")
        raise typer.Exit(130) from None


def _conclude(tallies: "list[Tally]", folder: Path) -> None:
    for tally in tallies:
        print(f"{tally.study}: {tally.runs:,} runs, {tally.reused:,} reused, {len(tally.failures):,} failed")
        for failure in tally.failures[:5]:
            note(f"  failed: {failure}")
    print(f"Report: {folder / 'README.md'}")
    if any(tally.failures for tally in tallies):
        raise typer.Exit(1)
