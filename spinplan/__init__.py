"""Sequence products on a continuous plant.

>>> import spinplan
>>> print(spinplan.solve(spinplan.read("polyamide")))  # doctest: +SKIP
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from spinplan.api import evaluate, solve
    from spinplan.plant.errors import InputError
    from spinplan.plant.files import read, write
    from spinplan.plant.model import Plant
    from spinplan.search.result import Result

__all__ = ["InputError", "Plant", "Result", "evaluate", "read", "solve", "write"]
__version__ = "0.1.0"

# Imported on first use, so that `spinplan --help` does not wait for NumPy and Numba.
_HOMES = {
    "InputError": "plant.errors",
    "Plant": "plant.model",
    "Result": "search.result",
    "evaluate": "api",
    "read": "plant.files",
    "solve": "api",
    "write": "plant.files",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'spinplan' has no attribute {name!r}")
        return globals().setdefault(name, getattr(import_module(f"spinplan.{_HOMES[name]}"), name))

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
