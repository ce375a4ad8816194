"""The version of a user's code is a digest that changes with anything that could change what it does."""

import inspect
import sysconfig
from contextlib import suppress
from importlib import metadata
from numbers import Number
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
from numba.core.dispatcher import Dispatcher

from spinplan.plant.digests import digest

_LIBRARIES = [Path(sysconfig.get_path(kind)).resolve() for kind in ("stdlib", "platstdlib", "purelib", "platlib")]


class Ingredients:
    """This gathers all that compiling may freeze into a module's code: its globals and the modules that it uses."""

    def __init__(self, module: ModuleType) -> None:
        self.jitted: list[Any] = []  # the user's compiled functions
        self._modules: list[bytes] = []
        self._values: list[str] = []
        self._seen: set[int] = set()
        self._add(module)

    def version(self, own_text: str) -> str:
        return f"{digest(*self._modules, own_text)}-{digest(*self._values)}"

    def _add(self, value: object) -> None:
        if isinstance(value, Number | str | bytes | np.generic):
            self._values.append(repr(value))
        elif isinstance(value, np.ndarray):
            self._values.append(digest(repr((value.shape, value.dtype)), value.tobytes()))
        elif id(value) not in self._seen:
            self._seen.add(id(value))
            for part in self._parts(value):
                self._add(part)

    def _parts(self, value: Any) -> list[object]:
        if isinstance(value, tuple | list | dict):
            return list(value.values() if isinstance(value, dict) else value)
        if isinstance(value, Dispatcher):
            self.jitted += [value] * _is_users(inspect.getmodule(value.py_func))
            return [value.py_func]
        if isinstance(value, ModuleType):
            self._modules.append(_identity(value))
            return [item for name, item in vars(value).items() if not name.startswith("__")] * _is_users(value)
        if not (inspect.isfunction(value) or inspect.isclass(value)):
            return []
        parts: list[object] = [home := inspect.getmodule(value)]
        if _is_users(home) and inspect.isclass(value):  # such as an enum
            return parts + [item for name, item in vars(value).items() if not name.startswith("_")]
        if _is_users(home) and inspect.isfunction(value):
            with suppress(ValueError):  # an empty cell
                parts += [value.__defaults__, *(cell.cell_contents for cell in value.__closure__ or ())]
        return parts


def _identity(module: ModuleType) -> bytes:
    """Give a library's version, or the text of a user's module.

    Those that travel with the search are counted already.
    """
    with suppress(metadata.PackageNotFoundError, ValueError, OSError):
        if not _is_users(module):
            return metadata.version(module.__name__.partition(".")[0]).encode()
        if not getattr(module.__loader__, "travels", False):
            return Path(str(module.__file__)).read_bytes()
    return b""


def _is_users(module: ModuleType | None) -> bool:
    path = getattr(module, "__file__", None)
    if module is None or path is None or module.__name__.partition(".")[0] == "spinplan":
        return False
    return not any(map(Path(path).resolve().is_relative_to, _LIBRARIES)) and "site-packages" not in Path(path).parts
