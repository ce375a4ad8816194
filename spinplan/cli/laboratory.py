"""These are the commands `spinplan experiments`, `benchmarks`, `tune` and `report`."""

import textwrap
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from spinplan.cli.declaring import argument, option
from spinplan.cli.searches import search_options
from spinplan.cli.terminal import note, print_table, study_progress

if TYPE_CHECKING:
    from spinplan.experiments.report.document import Report
    from spinplan.experiments.running.runner import Tally

_WIDTH = 110
_WORKERS = option("N", "How many processes share the runs: one for each core by default. 0 runs them in this one.")
_SCHEDULER = option("ADDRESS", "Send the runs to this Dask scheduler.")
_QUICK = option("--quick", "A trial run, on a few small plants. It never replaces full results.", False)


def experiments(
    studies: list[str] | None = argument(
        "[STUDY]...",
        "Study files (TOML), or built-in studies: table5, searches, parts, tenure, stopping, ablation, cycles, packs. "
        "Without any, all built-in studies run.",
        None,
    ),
    out: Path | None = option("DIR", "The folder to write to: results by default, or results-quick or results-full."),
    quick: bool = _QUICK,
    full: bool = option(
        "--full", "Run each study at its full size. The built-in ones then take about an hour on two cores.", False
    ),
    scale: int = option(
        "N",
        "Run N times as many generated instances. That takes N times as long, and shows smaller differences.",
        1,
        min=1,
        max=1000,
    ),
    workers: int | None = _WORKERS,
    scheduler: str | None = _SCHEDULER,
) -> None:
    """Run studies and write their report. Run it again to resume."""
    from spinplan.experiments.studies import resizing, study_file

    planned = [study_file.read_study(source, full=full) for source in studies or study_file.BUILT_IN]
    planned = [resizing.scaled(resizing.quick(study) if quick else study, scale) for study in planned]
    folder = out or Path("results-quick" if quick else "results-full" if full else "results")

    from spinplan.experiments.running.laboratory import conduct
    from spinplan.export.gantt import plot_schedule

    with _resumable() as progress:
        written, tallies = conduct(planned, folder, workers, scheduler, progress, plot_schedule, _print_table5)
    _conclude(tallies, folder, written, quick)


def _print_table5(folder: Path) -> None:
    """Print the main table of the study that is saved there, if that is Table 5."""
    from spinplan.experiments.report.table5 import headline_table
    from spinplan.experiments.running.saved_study import load_manifest, load_study

    if load_manifest(folder)["report"] == "table5" and (table := headline_table(load_study(folder))):
        print(f"\n{textwrap.fill(table.caption, _WIDTH)}")
        print_table([table.header, *table.rows])
        print(flush=True)


def benchmarks(
    data: Path | None = argument(
        None, "A folder with public instances, in any subfolders. Without it, only our own sets run.", None
    ),
    algorithms: list[str] | None = option(
        "--algorithm NAME",
        "A search to run, hybrid by default; FILE.py:NAME runs that file's code. May be given several times.",
    ),
    assignments: list[str] | None = option("--set NAME=VALUE", "Set a parameter of the searches."),
    only: list[str] | None = option(
        "SET",
        "Run only this set: limits, factory, nylon, atsp, tsp, latency, tardiness, parallel-tardiness, "
        "makespan, time-windows, acceptance or flow-tardiness. May be given several times.",
    ),
    most: int | None = option("N", "Run at most N instances of each set, evenly spread.", min=1),
    seeds: int = option("N", "How many runs of each search on each instance.", 10, min=1, max=10_000),
    time_limit: float | None = option("SECONDS", "For each run. By default each set has its own, of 1 to 10 s."),
    out: Path = option("DIR", "The folder to write to.", Path("results/benchmarks")),
    workers: int | None = _WORKERS,
    scheduler: str | None = _SCHEDULER,
) -> None:
    """Run searches on public benchmarks, and report how often and how soon they reach the best known costs."""
    from spinplan.experiments.benchmarks.catalogue import find_benchmarks
    from spinplan.experiments.benchmarks.suite import save_schedules_below, studies_of
    from spinplan.experiments.running.laboratory import conduct

    searches = [search_options(None, {"algorithm": name}, assignments or []) for name in algorithms or ["hybrid"]]
    found = find_benchmarks(data, only or (), most)
    with _resumable() as progress:
        written, tallies = conduct(studies_of(found, searches, seeds, time_limit), out, workers, scheduler, progress)
    for path in save_schedules_below(found, written.folder):
        print(f"Below the published value: {path}")
    _conclude(tallies, out, written, is_trial=False)


def tune(
    plants: list[str] | None = argument(
        "[PLANT]...",
        "The plants to tune on, or one study file (TOML) with plants and a budget. "
        "Without any, generated plants are used.",
        None,
    ),
    out: Path | None = option("DIR", "The folder to write to, tuning by default."),
    algorithm: str | None = option(
        "NAME",
        "The search to tune; FILE.py:NAME runs that file's code. By default it is the study's first, or ts-vds, "
        "whose parts include those of ts and ts-ff.",
    ),
    trials: int | None = option(
        "N", "How many settings race in each shipping mode: 120 by default, or 10 with --quick."
    ),
    effort: float | None = option(
        "X",
        "Give every setting X times the evaluations that the untuned search makes by its own stopping rules. "
        "By default each gets the study's budget, or 1 ms of CPU time for each product or order.",
    ),
    seed: int = option("N", "The seed that splits the plants into training and test, and picks the combinations.", 0),
    quick: bool = _QUICK,
    workers: int | None = _WORKERS,
    scheduler: str | None = _SCHEDULER,
) -> None:
    """Find good settings for a search, and write them for `solve --config`."""
    from spinplan.experiments.tuning import procedure

    folder = out or Path("tuning")
    with _resumable() as progress:
        count = (10 if quick else 120) if trials is None else trials
        written, best, tallies = procedure.tune(
            plants or (),
            folder,
            algorithm=algorithm,
            trials=count,
            effort=effort,
            seed=seed,
            is_trial=quick,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    for path, options in best.items():
        print(f"Settings: {path}", *(f"  {name} = {value}" for name, value in options.items()), sep="\n")
    _conclude(tallies, folder, written, quick)


def report(folder: Path = argument("DIR", "A folder that `experiments` or `tune` has written.")) -> None:
    """Redraw all tables and figures from the saved rows, without searching."""
    from spinplan.experiments.report.document import studies_in, write_report
    from spinplan.experiments.running.results_folder import locked
    from spinplan.export.gantt import plot_schedule

    studies_in(folder)
    with locked(folder):
        _conclude([], folder, write_report(folder, plot_schedule), is_trial=False)


@contextmanager
def _resumable() -> Iterator[Callable[[str, int, int], None]]:
    try:
        with study_progress() as progress:
            yield progress
    except KeyboardInterrupt:
        note("Interrupted. Finished runs are kept: the same command resumes.")
        raise typer.Exit(130) from None


def _conclude(tallies: "list[Tally]", asked: Path, written: "Report", is_trial: bool) -> None:
    from spinplan.experiments.report.figures.style import KINDS

    for tally in tallies:
        print(f"{tally.study}: {tally.runs:,} runs, {tally.reused:,} reused, {len(tally.failures):,} failed")
        for failure in tally.failures[:5]:
            note(f"  failed: {failure}")
    for study in written.studies:
        for caution in study.cautions:
            _print_wrapped(f"Caution on {study.name}: {caution}", "\n")
        for answer in study.answers:
            _print_wrapped(answer.question, "\n")
            _print_wrapped(answer.text, "  ")
            for mode, evidence in answer.evidence.items():
                _print_wrapped(f"On {KINDS[mode]}, {'; '.join(evidence.splitlines())}.", "  - ")
    if written.limits and not is_trial:
        _print_wrapped(written.limits, "\n")
    if written.folder != asked:
        note(f"{asked} holds full results, which are left as they are. The trial run went to {written.folder}.")
    print(f"\n{'Report of the trial run' if is_trial else 'Report'}: {written.folder / 'README.md'}")
    if any(tally.failures for tally in tallies):
        raise typer.Exit(1)


def _print_wrapped(text: str, opening: str) -> None:
    indent = " " * len(opening.lstrip("\n"))
    print(textwrap.fill(text, _WIDTH, initial_indent=opening, subsequent_indent=indent, break_on_hyphens=False))
