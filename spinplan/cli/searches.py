"""These options choose a search, and the commands `spinplan searches` and `spinplan compile` list and compile them."""

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from spinplan.cli.declaring import argument, option
from spinplan.plant.errors import InputError, located, shown

if TYPE_CHECKING:
    from spinplan.search.declaring.search import Search


@dataclass
class SearchOptions:
    """The fields are named as in a settings file."""

    algorithm: str | None = option(
        "NAME",
        "The search: auto (the default), exact, greedy, hybrid, ts, ts-vds, ts-ff, ts-plus, ts-vds-plus, sa or ils. "
        "For one of your own write FILE.py:NAME, which runs that file's code.",
    )
    seed: int | None = option("N", "The seed of the random choices, 0 by default.")
    threads: int | None = option("N", "Run N searches side by side and keep the best; 1 by default.")
    time_limit: float | None = option(
        "SECONDS", "Stop after this long. This limit, or any of the next three, replaces the search's default limits."
    )
    max_iterations: int | None = option("N", "Stop after N iterations.")
    max_stall: int | None = option("N", "Stop after N iterations in a row that find no better order.")
    max_evaluations: int | None = option("N", "Stop after evaluating N moves.")
    target_profit: float | None = option("X", "Stop as soon as the profit reaches X.")
    target_length_h: float | None = option(
        "--target-length HOURS", "Where the aim is time, stop as soon as the schedule is this short."
    )
    tenure: str | None = option("N", "Short for --set tenure=N.")
    neighbourhoods: str | None = option("LIST", "Short for --set neighbourhoods=LIST.")
    chain_depth: int | None = option("N", "Short for --set chain_depth=N.")
    aspiration: bool | None = option(
        "--aspiration/--no-aspiration", "Short for --set aspiration=true or false.", show_default=False
    )


def search_options(config: Path | None, flags: dict[str, Any], assignments: list[str]) -> dict[str, Any]:
    """Give the options for `settings_of`, from a settings file, the flags that were given, and --set."""
    from spinplan.search.choosing.options import parameter_of, read_config
    from spinplan.search.choosing.registry import find_search
    from spinplan.search.declaring.search import COMMON_OPTIONS

    given = {name: value for name, value in flags.items() if value is not None}
    saved = read_config(config) if config else {}
    search = given["algorithm"] = find_search((saved | given).get("algorithm", "auto"))
    with located(config):
        for name in saved.keys() - COMMON_OPTIONS:
            parameter_of(search, name).check(name, saved[name])
    with located("--set"):
        for assignment in assignments:
            name, equals, text = (part.strip() for part in assignment.partition("="))
            name = name.replace("-", "_")
            if not (name and equals):
                raise InputError(f"must be NAME=VALUE, as in tenure=5, not {shown(assignment)}")
            if name in COMMON_OPTIONS:
                flag = f"--{name.replace('_', '-')}"
                raise InputError(f"{name} is no parameter of a search, and has an option of its own: {flag}")
            if name in given:
                raise InputError(f"{name} is given twice")
            given[name] = parameter_of(search, name).parse(text)
    return saved | given


def searches(
    names: list[str] | None = argument("[NAME]...", "Built-in names, or FILE.py:NAME, which runs that file.", None),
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
    usual = search.arguments({})
    needed = {name: kind for name, kind in search.parameters.items() if kind.is_needed(usual) and not search.presets}
    shown = search.parameters if in_full else needed
    for mode, preset in search.presets.items():
        yield f"On {mode} plants its defaults are: {' '.join(f'{key}={spelt(one)}' for key, one in preset.items())}"
    for name, kind in shown.items():
        default = "..." if any(name in preset for preset in search.presets.values()) else spelt(kind.default)
        needs = f" It is for {kind.owners}." if kind.needs else ""
        yield f"--set {name}={default}  {kind.help} It takes {kind.describe()}.{needs}"
    if len(shown) < len(search.parameters):
        yield f"`spinplan searches {search.name}` describes all its parameters."


def compile(
    workers: int | None = option("N", "How many processes share the work: one for each core by default."),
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
