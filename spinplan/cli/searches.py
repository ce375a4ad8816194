"""`spinplan searches`."""

import textwrap
from typing import Annotated

import typer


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
