"""A settings file is TOML of format 1. `spinplan tune` writes it, and `solve --config` and studies read it."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from spinplan.plant.errors import located
from spinplan.plant.files import disk
from spinplan.plant.files.toml_file import read_toml
from spinplan.search.choosing.options import settings_of
from spinplan.search.choosing.registry import find_search, names_a_file
from spinplan.search.declaring.search import COMMON_OPTIONS

FORMAT = 1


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
