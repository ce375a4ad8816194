"""Flat options become settings here, and every one is checked before anything runs.

A settings file holds options as TOML of format 1. `spinplan tune` writes it, and `solve --config` and studies read it.
"""

import json
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from spinplan.plant.errors import InputError, located, unknown
from spinplan.plant.files import disk
from spinplan.plant.files.toml_file import read_toml
from spinplan.search.choosing.registry import built_in, find_search, names_a_file
from spinplan.search.declaring.parameters import Parameter
from spinplan.search.declaring.search import COMMON_OPTIONS, STOP_OPTIONS, Search, Stop
from spinplan.search.running.context import Settings

FORMAT = 1


class UnusedSetting(UserWarning):
    """A setting was given to a search that does not take it."""


def settings_of(**options: Any) -> Settings:
    """Make settings from the options of every search and the parameters of this one. None stands for the default.

    A parameter of another built-in search is checked, and gets a remark. Any other name is an error.
    """
    given = {name: value for name, value in options.items() if value is not None}
    search = find_search(given.pop("algorithm", "auto"))
    stop = Stop(**{name: given.pop(name) for name in STOP_OPTIONS if name in given})
    common = {name: given.pop(name) for name in COMMON_OPTIONS if name in given}
    values = {name: parameter_of(search, name).check(name, value) for name, value in given.items()}
    taken = {name: value for name, value in values.items() if name in search.parameters}
    remarks = tuple(_remark(search, name) for name in values if name not in taken)
    return Settings(search, stop=stop, values=taken, remarks=remarks, **common)


def _remark(search: Search, name: str) -> str:
    owners = ", ".join(owner.name for owner in built_in().values() if name in owner.parameters)
    return f"{search.name} takes no {name}, so it is ignored; it is a parameter of {owners}"


def warn_of_unused(settings: Settings) -> None:
    for remark in settings.remarks:
        warnings.warn(remark, UnusedSetting, stacklevel=3)


def known_parameters(search: Search) -> dict[str, Parameter]:
    """Give the parameters of `search`, and those of the built-in searches."""
    return {name: kind for owner in (*built_in().values(), search) for name, kind in owner.parameters.items()}


def parameter_of(search: Search, name: str) -> Parameter:
    known = known_parameters(search)
    if name not in known:
        takes = f"{search.name} takes {', '.join(search.parameters) or 'no parameters'}"
        raise InputError(f"{unknown('setting', name, [*known, *COMMON_OPTIONS])} ({takes})")
    return known[name]


def read_config(path: Path) -> dict[str, Any]:
    """Give checked options for `settings_of`. A search's own file is found from the folder of `path`, and run."""
    with located(path):
        options = read_toml(path, FORMAT)
        if names_a_file(options.get("algorithm")):
            options["algorithm"] = find_search(options["algorithm"], path.parent)
        for name, value in options.items():
            # Without an algorithm, the command line or the study says whose parameters these are.
            if "algorithm" in options or name in (*COMMON_OPTIONS, *find_search("ts-vds").parameters):
                settings_of(**{"algorithm": options.get("algorithm"), name: value})
    return options


def write_config(options: Mapping[str, Any], path: Path, comment: str) -> None:
    # These values are spelt alike in JSON and TOML.
    lines = [
        f"# {comment}",
        f"format = {FORMAT}",
        *(f"{name} = {json.dumps(value, ensure_ascii=False)}" for name, value in options.items()),
    ]
    disk.write_text(path, "\n".join(lines) + "\n")
