"""The settings file: TOML, format 1. `spinplan tune` writes it; `solve --config` and studies read it."""

import json
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from spinplan.plant import disk
from spinplan.plant.encoding import decode
from spinplan.plant.errors import InputError, check_format, located
from spinplan.search.settings import Settings

FORMAT = 1


def read_toml(path: Path, newest_format: int) -> dict[str, Any]:
    """The file's table, without its `format`, which may be left out and then is 1."""
    try:
        data = tomllib.loads(decode(disk.read_bytes(path)).replace("\r\n", "\n").replace("\r", "\n"))
    except InputError:
        raise
    except ValueError as error:
        advice = "; write a path with / or in 'single quotes'" if "\\" in str(error) or "hex" in str(error) else ""
        raise InputError(f"not valid TOML: {error}{advice}") from None
    except RecursionError:
        raise InputError("the TOML is nested too deeply") from None
    check_format(data.pop("format", 1), newest_format)
    return data


def read_config(path: Path) -> dict[str, Any]:
    """Checked options for `Settings.of`."""
    with located(path):
        options = read_toml(path, FORMAT)
        Settings.of(**options)
    return options


def write_config(options: Mapping[str, Any], path: Path, comment: str) -> None:
    # These values are spelt alike in JSON and TOML.
    lines = [
        f"# {comment}",
        f"format = {FORMAT}",
        *(f"{name} = {json.dumps(value)}" for name, value in options.items()),
    ]
    disk.write_text(path, "\n".join(lines) + "\n")
