"""What a run depends on, in short: a saved run is reused only if all of it is the same."""

import hashlib
import inspect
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

import spinplan.plant
from spinplan.plant.model import Plant

_HERE = Path(__file__).parent
_LIBRARIES = ("spinplan", "numba", "llvmlite", "numpy", "scipy")


def digest(*parts: str | bytes) -> str:
    hashed = hashlib.blake2b(digest_size=10)
    for part in parts:
        data = part.encode() if isinstance(part, str) else part
        hashed.update(len(data).to_bytes(8) + data)
    return hashed.hexdigest()


def _files_digest(paths: Iterable[Path]) -> str:
    return digest(*(path.read_bytes() for path in sorted(paths)))


def plant_digest(plant: Plant) -> str:
    values = (getattr(plant, field.name) for field in fields(plant))
    return digest(*(value.tobytes() if isinstance(value, np.ndarray) else repr(value) for value in values))


@cache
def code_digest() -> str:
    """Of every file that can change a run's row, and of the libraries' versions. Reports cannot."""
    root = Path(spinplan.plant.__file__).parent.parent
    files = [path for folder in ("plant", "kernels", "search") for path in (root / folder).glob("*.py")]
    own = [_HERE / name for name in ("generators.py", "worker.py", "rows.py")]
    return digest(_files_digest([*files, *own, *root.glob("plant/bundled/*.json")]), repr(versions()))


def function_digest(function: Callable[..., Any]) -> str:
    """Of a researcher's search: its bound values, and the Python files in its folder.

    Where those cannot be had, as in a notebook, it is random, and no run is ever reused.
    """
    with suppress(Exception):
        if isinstance(function, partial):
            return digest(function_digest(function.func), pickle.dumps((function.args, function.keywords)))
        source = Path(inspect.getfile(function))
        used = inspect.getclosurevars(function)
        values = {
            name: value for name, value in {**used.globals, **used.nonlocals}.items() if not inspect.ismodule(value)
        }
        bound = [getattr(value, "__qualname__", None) or pickle.dumps(value) for value in values.values()]
        return digest(
            inspect.getsource(function),
            _files_digest({source, *source.parent.glob("*.py")}),
            pickle.dumps((function.__defaults__, function.__kwdefaults__, getattr(function, "__self__", None))),
            *bound,
        )
    return secrets.token_hex(10)


def versions(libraries: Iterable[str] = _LIBRARIES) -> dict[str, str]:
    return {"python": platform.python_version()} | {name: metadata.version(name) for name in libraries}


def processor() -> str:
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        return next(line for line in lines if line.startswith("model name")).partition(":")[2].strip()
    return platform.processor() or platform.machine()


def commit() -> str | None:
    """Of the clone that this runs from, if it does; marked if the source has been edited."""
    if not (_HERE.parent / ".git").exists():
        return None
    with suppress(OSError, subprocess.SubprocessError):
        git = partial(subprocess.run, cwd=_HERE.parent, capture_output=True, text=True, check=True)
        edited = git(["git", "status", "--porcelain", "--", "plant", "kernels", "search", "experiments"]).stdout
        return git(["git", "rev-parse", "HEAD"]).stdout.strip() + "-edited" * bool(edited)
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
