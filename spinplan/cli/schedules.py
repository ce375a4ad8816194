"""`spinplan solve` and `spinplan evaluate`."""

from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from spinplan.cli import options as common
from spinplan.cli.terminal import note, print_table, search_progress

if TYPE_CHECKING:
    from spinplan.search.result import Result

_TABU_ONLY = ("tenure", "neighbourhoods", "aspiration")
_MOST_RUNS_SHOWN = 40


def solve(
    plant: common.PlantArgument,
    algorithm: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="auto (default), exact, greedy, its-vds, ts, ts-vds or ts-ff."),
    ] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Of the random choices; 0 by default.")] = None,
    threads: Annotated[int | None, typer.Option(metavar="N", help="Searches side by side; 1 by default.")] = None,
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Stop after this long. Any such limit replaces the algorithm's own."),
    ] = None,
    max_iterations: Annotated[int | None, typer.Option(metavar="N", help="Stop after N iterations.")] = None,
    max_stall: Annotated[
        int | None, typer.Option(metavar="N", help="Stop after N iterations in a row with no new best.")
    ] = None,
    max_evaluations: Annotated[int | None, typer.Option(metavar="N", help="Stop after evaluating N moves.")] = None,
    target_profit: Annotated[float | None, typer.Option(metavar="X", help="Stop at this profit.")] = None,
    start: Annotated[
        str | None,
        typer.Option(metavar="ORDER", help="greedy (default), random, or A,F,B,...; never made worse."),
    ] = None,
    tenure: Annotated[
        str | None, typer.Option(metavar="N", help="Tabu tenure: 7 (default), 0.5n, or a range such as 5-10.")
    ] = None,
    neighbourhoods: Annotated[
        str | None, typer.Option(metavar="LIST", help="Any of insert,swap,block; all by default.")
    ] = None,
    chain_depth: Annotated[int | None, typer.Option(metavar="N", help="Most moves in a chain; 6 by default.")] = None,
    aspiration: Annotated[
        bool | None,
        typer.Option(
            "--aspiration/--no-aspiration",
            help="Allow a tabu move that beats the best; on by default.",
            show_default=False,
        ),
    ] = None,
    config: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Settings, as `spinplan tune` writes them; options override it."),
    ] = None,
    shipping: common.Shipping = None,
    holding_rate: common.HoldingRate = None,
    max_cycle: common.MaxCycle = None,
    first: common.First = None,
    compare: Annotated[
        str | None, typer.Option(metavar="A,F,B,...", help="Show the saving against this order.")
    ] = None,
    out: common.Outputs = None,
    start_date: common.StartDate = None,
    as_json: common.AsJson = False,
) -> None:
    """Find the most profitable order of products."""
    from spinplan.export.files import check_output
    from spinplan.search.config import read_config
    from spinplan.search.settings import STARTS, TABU_ALGORITHMS, Settings

    given: dict[str, Any] = {
        "algorithm": algorithm,
        "seed": seed,
        "threads": threads,
        "time_limit": time_limit,
        "max_iterations": max_iterations,
        "max_stall": max_stall,
        "max_evaluations": max_evaluations,
        "target_profit": target_profit,
        "tenure": tenure,
        "neighbourhoods": neighbourhoods,
        "chain_depth": chain_depth,
        "aspiration": aspiration,
    }
    chosen = (read_config(config) if config else {}) | {
        name: value for name, value in given.items() if value is not None
    }
    algorithm, hour_zero = Settings.of(**chosen).algorithm, common.date_of(start_date)
    data, files, _ = common.load_plant(plant, shipping, holding_rate, max_cycle, first)
    for path in out or ():
        check_output(path, [*files, *filter(None, [config])])
    if start is not None:
        chosen["start"] = start if start in STARTS else common.sequence_of(start, data, "--start")
    present = None if compare is None else common.sequence_of(compare, data, "--compare")
    if algorithm not in TABU_ALGORITHMS and (unused := [name for name in _TABU_ONLY if name in chosen]):
        note(f"note: {algorithm} takes no {' or '.join(unused)}; --algorithm ts or ts-vds does")

    from spinplan.search.run import Interrupted, assess, run

    current = None if present is None else assess(data, present)
    if current and current.feasible and algorithm in ("auto", "exact", "its-vds"):
        chosen.setdefault("start", present)  # so that the saving is never negative
    try:
        with search_progress() as watcher:
            result = run(data, Settings.of(**chosen), watcher)
    except Interrupted as interruption:
        result = interruption.result
    _deliver(result, current, out or [], hour_zero, as_json)


def evaluate(
    plant: common.PlantArgument,
    sequence: Annotated[str, typer.Option(metavar="A,F,B,...", help="Every product once.")],
    shipping: common.Shipping = None,
    holding_rate: common.HoldingRate = None,
    max_cycle: common.MaxCycle = None,
    first: common.First = None,
    out: common.Outputs = None,
    start_date: common.StartDate = None,
    as_json: common.AsJson = False,
) -> None:
    """Show the profit and the timetable of a given order."""
    from spinplan.export.files import check_output

    hour_zero = common.date_of(start_date)
    data, files, _ = common.load_plant(plant, shipping, holding_rate, max_cycle, first)
    names = common.sequence_of(sequence, data, "--sequence")
    for path in out or ():
        check_output(path, files)

    from spinplan.search.run import assess

    _deliver(assess(data, names), None, out or [], hour_zero, as_json)


def _deliver(
    result: "Result", current: "Result | None", out: list[Path], start: datetime | None, as_json: bool
) -> None:
    """Print first: a file that fails to save must not cost the schedule, nor a closed pipe the files."""
    from spinplan.export.files import json_text, save_result

    try:
        if as_json:
            print(json_text(result, current, start, escaped=True), end="", flush=True)
            for violation in result.violations:
                note(violation)
        else:
            _print_summary(result, current, start)
    finally:
        for path in out:
            saved = save_result(result, path, current, start)
            with suppress(BrokenPipeError):
                note(f"wrote {path}" if saved else f"{path} is not written: there is no feasible schedule")
    raise typer.Exit(0 if result.feasible else 3)


def _print_summary(result: "Result", current: "Result | None", start: datetime | None) -> None:
    from spinplan.export.tables import calendar, cost_rows

    print(result)
    if len(result.runs) > _MOST_RUNS_SHOWN:
        print(f"\nThe timetable has {len(result.runs):,} runs: --out saves it.")
    elif result.runs:

        def when(hours: float) -> object:
            return hours if start is None else f"{calendar(start, hours):%Y-%m-%d %H:%M}"

        unit = " (h)" * (start is None)
        rows = [
            [run.stage, run.product, when(run.start_h), when(run.end_h), f"{run.rate_t_h:.4g}"] for run in result.runs
        ]
        print_table([["Stage", "Product", f"Start{unit}", f"End{unit}", "Rate (t/h)"], *rows], text_columns=2)
    if current is not None:
        print_table(cost_rows(result, current))
        for violation in current.violations:
            print(f"The current order breaks a limit: {violation}")
    print(end="", flush=True)
