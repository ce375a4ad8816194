"""A fingerprint stands for all that a run depends on. A saved run is reused only if it is the same.

A study's manifest records the code's fingerprint, with the versions and the machine.
"""

import inspect
import json
import os
import pickle
import platform
import secrets
import subprocess
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import fields
from functools import cache, partial
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np

from spinplan.plant.digests import digest, files_digest, source_files
from spinplan.plant.fields import NEWER_FIELDS
from spinplan.plant.files.any_form import BUNDLED
from spinplan.plant.model import Plant
from spinplan.plant.orders import stated
from spinplan.search.tabu.design import PRESETS_FILE

_LIBRARIES = ("spinplan", "numba", "llvmlite", "numpy", "scipy", "highspy")
_ROOT = Path(__file__).parents[2]  # of a clone, or of the installed package


def plant_digest(plant: Plant) -> str:
    """A plant that format 1 can hold keeps the digest that saved studies know it by."""
    names = [field.name for field in fields(plant) if field.name not in NEWER_FIELDS]
    values = [getattr(plant, name) for name in names]
    for name in plant.newer_fields:
        value = getattr(plant, name)
        values += [name, *([part for line in value for part in stated(line).values()] if name == "lines" else [value])]
    return digest(*(value.tobytes() if isinstance(value, np.ndarray) else repr(value) for value in values))


@cache
def code_digest() -> str:
    """Digest the libraries' versions, and every file that can change a run's row. Reports cannot."""
    layers = ("plant", "kernels", "search", "experiments/studies", "experiments/benchmarks", "experiments/running")
    return digest(files_digest([*source_files(*layers), *BUNDLED.values(), PRESETS_FILE]), repr(versions()))


def function_digest(function: Callable[..., Any]) -> str:
    """Digest a researcher's search: its bound values, and the Python files in its folder.

    Where those cannot be had, as in a notebook, it is random, and no run is ever reused.
    """
    with suppress(Exception):
        if isinstance(function, partial):
            return digest(function_digest(function.func), pickle.dumps((function.args, function.keywords)))
        source = Path(inspect.getfile(function))
        used = inspect.getclosurevars(function)
        variables = {**used.globals, **used.nonlocals}
        values = {name: value for name, value in variables.items() if not inspect.ismodule(value)}
        bound = [getattr(value, "__qualname__", None) or pickle.dumps(value) for value in values.values()]
        files = files_digest({source, *source.parent.glob("*.py")})
        defaults = function.__defaults__, function.__kwdefaults__, getattr(function, "__self__", None)
        return digest(inspect.getsource(function), files, pickle.dumps(defaults), *bound)
    return secrets.token_hex(10)


def versions(libraries: Iterable[str] = _LIBRARIES) -> dict[str, str]:
    return {"python": platform.python_version()} | {name: metadata.version(name) for name in libraries}


def processor() -> str:
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        return next(line for line in lines if line.startswith("model name")).partition(":")[2].strip()
    return platform.processor() or platform.machine()


def commit() -> str | None:
    """Give the commit of this clone, marked if the source has been edited, or the one that pip installed."""
    if (_ROOT / ".git").exists():
        with suppress(OSError, subprocess.SubprocessError):
            git = partial(subprocess.run, cwd=_ROOT, capture_output=True, text=True, check=True)
            edited = git(["git", "status", "--porcelain", "--", "plant", "kernels", "search", "experiments"]).stdout
            return git(["git", "rev-parse", "HEAD"]).stdout.strip() + "-edited" * bool(edited)
    with suppress(metadata.PackageNotFoundError, ValueError, KeyError):
        origin = json.loads(metadata.distribution("spinplan").read_text("direct_url.json") or "{}")
        return str(origin["vcs_info"]["commit_id"])
    return None


def environment() -> dict[str, Any]:
    return {
        "versions": versions(),
        "commit": commit(),
        "code": code_digest(),
        "cpu": processor(),
        "cores": os.cpu_count(),
        "system": platform.system(),
    }
