"""A study's manifest records where it ran, and with which versions."""

import json
import os
import platform
import subprocess
from contextlib import suppress
from functools import partial
from importlib import metadata
from pathlib import Path
from typing import Any

from spinplan.experiments.running.fingerprints import code_digest, versions

_ROOT = Path(__file__).parents[2]  # of a clone, or of the installed package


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
