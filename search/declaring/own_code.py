"""A user's Python file is read once, with the modules beside it that it imports, and run wherever it is needed.

The code travels as text, so a worker needs no shared disk, and an edit during a study changes nothing. Its *version*
is a digest that changes with anything that could change what it does.
"""

import ast
import atexit
import inspect
import os
import shutil
import sys
import sysconfig
import tempfile
import threading
import traceback
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from importlib import metadata
from importlib.abc import MetaPathFinder, SourceLoader
from importlib.machinery import ModuleSpec
from importlib.util import module_from_spec, spec_from_loader
from numbers import Number
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
from numba.core.caching import NullCache
from numba.core.dispatcher import Dispatcher

from spinplan.kernels.compiling.cache import cache_folder, caching_in, keep_in
from spinplan.plant.digests import digest
from spinplan.plant.errors import InputError, located
from spinplan.plant.files import disk

_RUNNING = threading.RLock()
_LIBRARIES = [Path(sysconfig.get_path(kind)).resolve() for kind in ("stdlib", "platstdlib", "purelib", "platlib")]


@dataclass(frozen=True)
class OwnCode:
    path: Path  # absolute
    name: str  # of the search in it; empty for its only one
    files: tuple[tuple[str, bytes], ...]  # by their paths from the folder of `path`, which comes first
    version: str = ""  # known once it has run: a digest of its modules, a dash, and one of its global values


def read_own_code(path: Path, name: str) -> OwnCode:
    folder = path.absolute().parent
    files = dict[str, bytes]()
    waiting = [path.name]
    while waiting:
        if (relative := waiting.pop()) not in files:
            with located(path.parent / relative):
                files[relative] = disk.read_bytes(folder / relative)
                waiting += _imported_files(folder, relative, files[relative])
    return OwnCode(Path(os.path.normpath(path.absolute())), name, tuple(files.items()))


def _imported_files(folder: Path, relative: str, source: bytes) -> Iterator[str]:
    """Find the modules in `folder` that `source` imports, and all files of such packages."""
    try:
        nodes = list(ast.walk(ast.parse(source, relative)))
    except (SyntaxError, ValueError) as error:
        raise InputError(f"line {getattr(error, 'lineno', None) or 1}: {getattr(error, 'msg', error)}") from None
    names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    names += [node.module for node in nodes if isinstance(node, ast.ImportFrom) and node.module and not node.level]
    for name in sorted({name.partition(".")[0] for name in names} - {"spinplan", *sys.stdlib_module_names}):
        if (folder / name / "__init__.py").is_file():
            yield from (path.relative_to(folder).as_posix() for path in sorted((folder / name).rglob("*.py")))
        elif (folder / f"{name}.py").is_file():
            yield f"{name}.py"


class _Importer(MetaPathFinder, SourceLoader):  # type: ignore[misc]
    """This imports from the text that was read. It keeps no bytecode, which can outlive a quick edit."""

    travels = True

    def __init__(self, code: OwnCode, main: str) -> None:
        folder, self.modules, self.sources = _folder_with(code), dict[str, str](), dict[str, bytes]()
        for number, (relative, source) in enumerate(code.files):
            name = relative.removesuffix(".py").removesuffix("/__init__").replace("/", ".") if number else main
            self.modules[name] = str(folder / relative)
            self.sources[self.modules[name]] = source

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return spec_from_loader(name, self) if name in self.modules else None

    def get_filename(self, name: str) -> str:
        return self.modules[name]

    def get_data(self, path: str) -> bytes:
        return self.sources[path] if path in self.sources else Path(path).read_bytes()


def _folder_with(code: OwnCode) -> Path:
    """Give the user's folder if this machine has it, and otherwise a copy, since Numba and tracebacks want files."""
    if code.path.is_file():
        return code.path.parent
    folder = Path(tempfile.mkdtemp(prefix="spinplan-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    for relative, source in code.files:
        (folder / relative).parent.mkdir(parents=True, exist_ok=True)
        (folder / relative).write_bytes(source)
    return folder


_loaded: dict[OwnCode, tuple[ModuleType, str]] = {}


def run_own_code(code: OwnCode) -> tuple[ModuleType, str]:
    """Give the module and its version. Code whose version is known runs once in a process."""
    with _RUNNING:
        if (known := _loaded.get(replace(code, name=""))) is None:
            module, version = _run(code)
            known = _loaded.setdefault(replace(code, name="", version=code.version or version), (module, version))
            sys.modules[module.__name__] = known[0]
        return known


def _run(code: OwnCode) -> tuple[ModuleType, str]:
    text_digest = digest(repr(code.files))
    importer = _Importer(code, main := f"spinplan_own_{text_digest}")
    displaced = {name: sys.modules.pop(name) for name in importer.modules if name in sys.modules}
    sys.meta_path[:] = [importer, *(finder for finder in sys.meta_path if not isinstance(finder, _Importer))]
    try:
        # Functions with a signature are compiled as they are defined. Those must not come from an older cache.
        with tempfile.TemporaryDirectory() as scratch, caching_in(Path(scratch)):
            spec = importer.find_spec(main)
            assert spec
            sys.modules[main] = module = module_from_spec(spec)
            importer.exec_module(module)
    except (Exception, SystemExit) as error:
        raise InputError(describe_fault(error, importer.sources)) from None
    finally:
        # A module that the user's program had imported by itself stays the one that it knows.
        sys.modules.update({name: old for name, old in displaced.items() if not isinstance(old.__loader__, _Importer)})
    found = Ingredients(module)
    version = found.version(text_digest)
    for function in found.jitted:
        if hasattr(function, "wants_cache") or not isinstance(function._cache, NullCache):
            keep_in(cache_folder(version), function)
    return module, version


def describe_fault(error: BaseException, paths: Collection[str]) -> str:
    """Describe an exception in a user's code, with the last line of those files that it passed."""
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename in paths]
    place = f"line {frames[-1].lineno} of {Path(frames[-1].filename).name}: " if frames else ""
    return place + (str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}")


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
