"""The command line. Commands import what they need when they run, so that `--help` is quick."""

import atexit
import gc
import io
import os
import sys
import warnings
from typing import NoReturn

import typer

import spinplan
from spinplan.cli import laboratory, plants, schedules, searches
from spinplan.cli.declaring import flattened, option
from spinplan.cli.terminal import note, silence
from spinplan.plant.errors import CostMismatch, InputError
from spinplan.search.running.signals import handling_signals

app = typer.Typer(
    help="Find the most profitable order in which to make products on a continuous plant.\n\n"
    "Try `spinplan solve polyamide`, or `spinplan template my.xlsx` for a plant of your own.\n\n"
    "The exit status is 0 when done, 2 for bad input, and 3 if there is no feasible schedule.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    schedules.solve,
    schedules.evaluate,
    schedules.promise,
    searches.searches,
    searches.compile,
    plants.check,
    plants.template,
    plants.convert,
    plants.generate,
    laboratory.experiments,
    laboratory.benchmarks,
    laboratory.tune,
    laboratory.report,
):
    app.command()(flattened(command))


def _print_version(asked: bool) -> None:
    if asked:
        print(f"spinplan {spinplan.__version__}")
        raise typer.Exit


@app.callback()
def _common(
    version: bool = option("--version", "Show the version.", False, callback=_print_version, is_eager=True),
) -> None:
    pass


def main() -> None:
    # We call no BLAS worth a thread, and its idle threads would spin beside the search.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Importing Numba makes a great many lasting objects. Going through them again and again, and
    # once more on the way out, would take a quarter of a short run.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for names that the terminal's code page lacks
    with warnings.catch_warnings(), handling_signals():
        warnings.showwarning = lambda message, *_, **__: note(f"warning: {message}")
        try:
            try:
                app(prog_name="spinplan")
            finally:
                print(end="", flush=True)
        except InputError as error:
            _fail(error, 2)
        except CostMismatch as error:
            _fail(error, 1)
        except MemoryError:
            _fail("there is not enough memory", 1)
        except OSError as error:  # the faults of files are InputErrors, which name them
            silence(sys.stdout)
            _fail(error, 2)


def _fail(cause: object, status: int) -> NoReturn:
    note(f"error: {cause}")
    sys.exit(status)
