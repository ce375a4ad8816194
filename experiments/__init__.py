"""Generators, studies, the runner, statistics and figures."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from spinplan.experiments.generators import generate
    from spinplan.experiments.laboratory import run_studies
    from spinplan.experiments.study_file import read_study

__all__ = ["generate", "read_study", "run_studies"]

# Imported on first use: workers and `spinplan generate` have no need of Matplotlib.
_HOMES = {"generate": "generators", "read_study": "study_file", "run_studies": "laboratory"}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
