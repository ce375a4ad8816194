"""What the terminal shows. Users' text is never read as markup."""

import os
import sys
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, TextIO

from spinplan.plant.errors import Doubt, counted

if TYPE_CHECKING:
    from spinplan.search.running.context import Context

_QUIET_S = 0.5  # a shorter search shows no progress
_LOGGED_S = 5.0  # between two lines, at least, where there is no terminal


def note(text: str) -> None:
    """A remark that cannot be shown is no reason to stop."""
    try:
        print(text, file=sys.stderr, flush=True)
    except OSError:
        silence(sys.stderr)


def warn(warnings: Sequence[str], told: Collection[str] = ()) -> None:
    """Of all that are not `told` yet, except the doubts."""
    for warning in warnings:
        if not isinstance(warning, Doubt) and warning not in told:
            note(f"warning: {warning}")


def print_doubts(doubts: Sequence[str], also_in_output: bool = True) -> None:
    """To standard error. Where the output goes elsewhere, as to a file, it must not lack them either."""
    if doubts:
        text = f"\n{counted(len(doubts), 'doubt')} could make the plan wrong:"
        text += "".join(f"\nwarning: {doubt}" for doubt in doubts)
        with suppress(OSError):
            print(f"{text}\n" * (also_in_output and not _shares_one_stream()), end="", flush=True)
        note(text)


def _shares_one_stream() -> bool:
    try:
        return os.path.sameopenfile(sys.stdout.fileno(), sys.stderr.fileno())
    except (OSError, ValueError):
        return False


def silence(stream: TextIO) -> None:
    """Let a stream that has failed drop what it holds. Python would otherwise try it again on the way out."""
    with suppress(OSError, ValueError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
        os.dup2(nowhere.fileno(), stream.fileno())


def print_table(rows: Sequence[Sequence[object]], text_columns: int = 1) -> None:
    """The first row is the header. Nothing is cut or wrapped, whatever the terminal's width."""
    from rich.cells import cell_len

    texts = [
        ["" if value is None else f"{value + 0.0:,.2f}" if isinstance(value, float) else str(value) for value in row]
        for row in rows
    ]
    widths = [max(map(cell_len, column)) for column in zip(*texts, strict=True)]
    print()
    for row in texts:
        gaps = [" " * (width - cell_len(text)) for text, width in zip(row, widths, strict=True)]
        cells = (text + gaps[k] if k < text_columns else gaps[k] + text for k, text in enumerate(row))
        print("  ".join(cells).rstrip())


def _best_so_far(context: "Context") -> str:
    if context.cost >= context.dearest_on_time:
        return "firm dates are still missed" if context.feasible else "no feasible order yet"
    if context.plant.chosen_aim == "time":
        return f"least length {context.cost:,.2f} h"
    profit = context.margin - context.cost
    return f"best profit {profit:,.2f}" if context.plant.revenue else f"least cost {0.0 - profit:,.2f}"


def _progress(context: "Context") -> str:
    return f"{context.seconds:.1f} s, {context.iterations:,} iterations, {_best_so_far(context)}"


def _logger() -> Callable[["Context"], None]:
    """The lines come further apart as the run goes on, so that a night's log stays short."""
    due = _LOGGED_S

    def watch(context: "Context") -> None:
        nonlocal due
        if context.seconds >= due:
            due = context.seconds + max(_LOGGED_S, context.seconds / 5)
            note(f"spinplan: {_progress(context)}")

    return watch


@contextmanager
def search_progress() -> Iterator[Callable[["Context"], None]]:
    """A watcher that keeps one line up to date on a terminal, and otherwise prints one now and then."""
    if not sys.stderr.isatty():
        yield _logger()
        return
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    live = Live(console=Console(stderr=True), transient=True, auto_refresh=False, redirect_stdout=False)
    due = _QUIET_S

    def watch(context: "Context") -> None:
        nonlocal due
        if context.seconds >= due:
            due = context.seconds + 0.1
            live.start()
            live.update(Text(f"{_progress(context)} (Ctrl-C stops and keeps it)"), refresh=True)

    try:
        yield watch
    finally:
        live.stop()


@contextmanager
def study_progress() -> Iterator[Callable[[str, int, int], None]]:
    """A bar for each study on a terminal, and otherwise a line for each quarter."""
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TaskID, TextColumn, TimeElapsedColumn

    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
    )
    bars = Progress(*columns, console=Console(stderr=True), refresh_per_second=4, redirect_stdout=sys.stdout.isatty())
    is_live = sys.stderr.isatty()
    tasks: dict[str, TaskID] = {}
    quarters: dict[str, int] = {}

    def show(study: str, done: int, total: int) -> None:
        if is_live:
            if study not in tasks:
                bars.start()
                tasks[study] = bars.add_task(study, total=total)
            bars.update(tasks[study], completed=done)
        elif quarters.get(study) != (quarter := 4 * done // max(total, 1)):
            quarters[study] = quarter
            note(f"{study}: {done:,} of {total:,}")

    try:
        yield show
    finally:
        if tasks:
            bars.stop()
