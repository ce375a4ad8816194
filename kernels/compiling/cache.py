"""These functions decide where compiled code is kept.

Numba checks only the file that defines a function, so a change to a callee in another file
would leave a stale kernel. Here the folder is named after the contents of every file that
compiled code can come from: after any edit or upgrade it is another folder.
"""

import os
import shutil
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
import platformdirs
from numba.core.caching import FunctionCache, IndexDataCacheFile, NullCache
from numba.core.runtime import rtsys

from spinplan.plant.digests import DIGEST_LENGTH, digest, files_digest, source_files

_KERNELS = Path(__file__).resolve().parents[1]
# All layers that hold compiled code, and those whose constants it may take in.
_LAYERS = ("plant", "kernels", "search")
# They change the compiled code, and Numba's own key leaves them out.
_CODE_SETTINGS = ("NUMBA_BOUNDSCHECK", "NUMBA_OPT")
_KEEP_UNUSED_S = 14 * 24 * 3600


def is_ours(function: Callable[..., Any]) -> bool:
    """Tell whether an edit to the file of `function` changes `cache_folder()`."""
    path = Path(function.__code__.co_filename).resolve()
    return any(path.is_relative_to(_KERNELS.parent / layer) for layer in _LAYERS)


@cache
def _digest() -> str:
    settings = [f"{name}={os.environ.get(name, '')}" for name in _CODE_SETTINGS]
    versions = numba.__version__, llvmlite.__version__, np.__version__
    return digest(files_digest(source_files(*_LAYERS)), *settings, *versions)


def cache_folder(own_code: str = "") -> Path | None:
    """Give the first candidate that can be written. If that is None, every process compiles.

    A user's code gets a folder of its own, for its digest `own_code` and the kernels that it calls.
    """
    roots = [platformdirs.user_cache_path("spinplan", appauthor=False), _KERNELS / "__pycache__"]
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        roots.insert(0, Path(chosen) / "spinplan")
    name = f"kernels-{digest(_digest(), own_code)}"
    for root in roots:
        folder = root / name
        with suppress(OSError):
            is_new = not folder.exists()
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            os.utime(folder)
            if is_new:
                _drop_unused(root)
            return folder
    return None


def _drop_unused(root: Path) -> None:
    for folder in root.glob("kernels-*"):
        with suppress(OSError):
            if time.time() - folder.stat().st_mtime > _KEEP_UNUSED_S:
                shutil.rmtree(folder)


class _CheckedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """A damaged file counts as a missing one, and is replaced once the function is compiled again."""

    def _load_index(self) -> Any:
        try:
            return super()._load_index()
        except Exception:  # unpickling a damaged file may raise anything
            return {}

    def save(self, key: Any, data: Any) -> None:
        # Numba numbers the files in turn, so two processes could give one name to two signatures.
        name = self._data_name(int(digest(self._dump(key))[:12], 16))
        content = self._dump(data)
        with self._open_for_write(self._data_path(name)) as file:
            file.write(content + digest(content).encode())
        self._save_index(self._load_index() | {key: name})

    def _load_data(self, name: str) -> Any:
        content = Path(self._data_path(name)).read_bytes()
        is_whole = digest(content[:-DIGEST_LENGTH]).encode() == content[-DIGEST_LENGTH:]
        return super()._load_data(name) if is_whole else None


class _Cache(FunctionCache):  # type: ignore[misc]
    """This cache never fails a run: what cannot be loaded is compiled, and what cannot be saved is not."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        # The folder's name stands for the source, so the file's date does not matter.
        self._cache_file = _CheckedFiles(self._cache_path, self._impl.filename_base, source_stamp=0)

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Numba would first import its whole compiler and SciPy: a third of a short run. Loaded code needs only this.
        rtsys.initialize(context)
        with suppress(Exception):
            return self._load_overload(signature, context)

    def save_overload(self, signature: Any, data: Any) -> None:
        with suppress(OSError):
            self._save_overload(signature, data)


@contextmanager
def caching_in(folder: Path | None) -> Iterator[None]:
    """Numba reads this setting when a function's cache is made, so functions made elsewhere keep theirs."""
    usual = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or usual)
    try:
        yield
    finally:
        numba.config.CACHE_DIR = usual


def keep_in(folder: Path | None, dispatcher: Any) -> None:
    """Cache a jitted function in `folder`, or nowhere."""
    dispatcher._cache = NullCache()
    if folder:
        with caching_in(folder), suppress(RuntimeError, OSError):  # Numba's answer to a folder that it cannot write
            cached = _Cache(dispatcher.py_func)
            if Path(cached.cache_path).is_relative_to(folder):  # else it has fallen back on a place of its own
                dispatcher._cache = cached
