"""Settings files and study files are TOML."""

import tomllib
from pathlib import Path
from typing import Any

from spinplan.plant.errors import InputError, check_format
from spinplan.plant.files import disk
from spinplan.plant.files.encoding import decode


def read_toml(path: Path, newest_format: int) -> dict[str, Any]:
    """Give the file's table without its `format`, which may be left out and then is 1."""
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
