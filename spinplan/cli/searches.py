"""These are the commands `spinplan searches` and `spinplan compile`."""

import textwrap
from typing import Annotated

import typer

from spinplan.plant.errors import InputError


def searches(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="[NAME]...", help="Built-in names, or FILE.py:NAME, which runs that file."),
    ] = None,
) -> None:
    """List the searches, with their parameters and defaults."""
    from spinplan.search.choosing.registry import built_in, find_search
    from spinplan.search.declaring.parameters import spelt

    for search in [find_search(name) for name in names or built_in()]:
        lines = [search.summary]
        if search.stop is not None:
            rules = (search.stop.__doc__ or "limits that depend on the plant") if callable(search.stop) else search.stop
            lines.append(f"Stops by default at {str(rules).removesuffix('.')}.")
        for name, kind in search.parameters.items():
            lines.append(f"--set {name}={spelt(kind.default)}  {kind.help} It takes {kind.describe()}.")
        print(search.name)
        for line in filter(None, lines):
            print(textwrap.fill(line, 100, initial_indent="  ", subsequent_indent="      ", break_on_hyphens=False))
        print()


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
