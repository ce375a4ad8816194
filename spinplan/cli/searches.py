"""These are the commands `spinplan searches` and `spinplan compile`."""

import textwrap
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from spinplan.plant.errors import InputError

if TYPE_CHECKING:
    from spinplan.search.declaring.search import Search


def searches(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="[NAME]...", help="Built-in names, or FILE.py:NAME, which runs that file."),
    ] = None,
) -> None:
    """List the searches, with their parameters and defaults."""
    from spinplan.search.choosing.registry import built_in, find_search

    for search in [find_search(name) for name in names or built_in()]:
        print(search.name)
        for line in filter(None, _lines_of(search, in_full=bool(names))):
            print(textwrap.fill(line, 100, initial_indent="  ", subsequent_indent="      ", break_on_hyphens=False))
        print()


def _lines_of(search: "Search", in_full: bool) -> Iterator[str]:
    """Describe a search. Unless that is `in_full`, leave out the parameters of parts that it does not have."""
    from spinplan.search.declaring.parameters import spelt

    yield search.summary
    if callable(search.stop):
        yield search.stop.__doc__ or "Its default stop depends on the plant."
    elif search.stop is not None:
        yield f"Stops by default at {search.stop}."
    shown = {
        name: kind
        for name, kind in search.parameters.items()
        if in_full or (kind.is_needed(search.arguments({})) and not search.presets)
    }
    for mode, preset in search.presets.items():
        yield f"On {mode} plants its defaults are: {' '.join(f'{key}={spelt(one)}' for key, one in preset.items())}"
    for name, kind in shown.items():
        default = "..." if any(name in preset for preset in search.presets.values()) else spelt(kind.default)
        needs = f" It is for {kind.owners}." if kind.needs else ""
        yield f"--set {name}={default}  {kind.help} It takes {kind.describe()}.{needs}"
    if len(shown) < len(search.parameters):
        yield f"`spinplan searches {search.name}` describes all its parameters."


def compile(
    workers: Annotated[
        int | None,
        typer.Option(metavar="N", help="How many processes share the work: one for each core by default."),
    ] = None,
) -> None:
    """Compile all built-in searches now, so that no later run waits for it. This suits a cluster or a container."""
    from spinplan.experiments.running.compiling import compile_everything
    from spinplan.experiments.running.pools import open_pool
    from spinplan.kernels.compiling.cache import cache_folder

    if (folder := cache_folder()) is None:
        raise InputError("no cache folder is writable, so nothing could be kept; set NUMBA_CACHE_DIR")
    with open_pool(workers) as pool:
        compile_everything(pool)
    print(f"All built-in searches are compiled, and kept in {folder}")
