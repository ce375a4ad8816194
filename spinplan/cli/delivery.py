"""A result on its way to the terminal and to files. One that fails costs none of the others."""

import sys
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

import typer

from spinplan.cli.terminal import note, print_doubts, print_table, silence
from spinplan.plant.errors import InputError
from spinplan.search.running.signals import finish_despite_signals

if TYPE_CHECKING:
    from spinplan.search.outcomes.result import Result

_MOST_RUNS_SHOWN = 40
CHARTS = (".png", ".svg", ".pdf")  # these come last: without memory, their libraries may end the process


def deliver(
    result: "Result", current: "Result | None", out: list[Path], as_json: bool, watch: Path | None = None
) -> NoReturn:
    from spinplan.export.files import save_result

    finish_despite_signals()
    status = 0 if result.feasible else 3
    try:
        (_print_json if as_json else _print_summary)(result, current)
        print(end="", flush=True)
    except BrokenPipeError:  # the reader has seen enough
        silence(sys.stdout)
    except Exception as error:
        silence(sys.stdout)
        status = _failed("standard output", error)
    for path in sorted(out, key=lambda path: path.suffix.lower() in CHARTS):
        try:
            is_saved = save_result(result, path, current)
        except Exception as error:
            status = _failed(path, error)
        else:
            note(f"wrote {path}" if is_saved else f"{path} is not written: there is no feasible schedule")
    if watch:
        status = _save_run(result, watch) or status
    print_doubts(result.doubts, also_in_output=not as_json)
    raise typer.Exit(status)


def _save_run(result: "Result", path: Path) -> int:
    """Plot the run, and give the exit status of a failure, or else 0."""
    from spinplan.experiments.report.figures.style import save
    from spinplan.export.run_plot import plot_log

    if result.log is None or not len(result.log):
        note(f"{path} is not written: the search made no iteration")
        return 0
    try:
        save(plot_log(result), path)
    except Exception as error:
        return _failed(path, error)
    note(f"wrote {path}")
    return 0


def _failed(place: object, error: Exception) -> int:
    """Say why in one line, and give the exit status."""
    cause = getattr(error, "strerror", None) or f"{type(error).__name__}: {error}"
    if isinstance(error, MemoryError):
        cause = "there is not enough memory"
    note(f"error: {error}" if isinstance(error, InputError) else f"error: {place}: cannot be written: {cause}")
    return 2


def _print_json(result: "Result", current: "Result | None") -> None:
    from spinplan.export.files import json_text

    print(json_text(result, current, escaped=True), end="", flush=True)
    for violation in result.violations:
        note(violation)


def _print_summary(result: "Result", current: "Result | None") -> None:
    from spinplan.export.order_lists import OrderLists
    from spinplan.export.tables import comparison_note, cost_rows
    from spinplan.export.timetable import activities, brief_rows
    from spinplan.plant.dates import spelt
    from spinplan.search.outcomes.summary import summary_text

    print(summary_text(result, with_doubts=False), flush=True)
    if (runs := len(result.sequence or ()) * len(result.plant.stages)) > _MOST_RUNS_SHOWN:
        print(f"\nThe timetable has {runs:,} runs: --out saves it.")
    elif runs:
        print_table(brief_rows(result), text_columns=4 if result.lines else 2)
    if result.lines and 0 < len({*result.plant.whole_orders.values(), *result.from_stock}) <= _MOST_RUNS_SHOWN:
        rows = OrderLists(result, activities(result)).whole_orders()
        print_table([[spelt(cell) if isinstance(cell, date) else cell for cell in row] for row in rows])
    if current is not None:
        print_table(cost_rows(result, current))
        if text := comparison_note(current):
            print(f"\n{text}")
        for violation in current.violations:
            print(f"The current order breaks a limit: {violation}")
