"""Where compiled code is kept.

Numba checks only the file that defines a function, so a change to a callee in another file
would leave a stale kernel. Here the folder is named after the contents of every kernel file:
after any edit or upgrade it is another folder.
"""

import hashlib
import os
import shutil
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
import platformdirs
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

_SOURCES = Path(__file__).parent
_KEEP_UNUSED_S = 14 * 24 * 3600


def _digest() -> str:
    digest = hashlib.sha256(f"{numba.__version__} {llvmlite.__version__} {np.__version__}".encode())
    # Numba's own key leaves out bounds checking, which changes the code.
    digest.update(os.environ.get("NUMBA_BOUNDSCHECK", "").encode())
    for path in sorted(_SOURCES.glob("*.py")):
        digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest()[:16]


def cache_folder() -> Path | None:
    """The first candidate that can be written, or None: then every process compiles."""
    roots = [platformdirs.user_cache_path("spinplan", appauthor=False), _SOURCES / "__pycache__"]
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        roots.insert(0, Path(chosen) / "spinplan")
    name = f"kernels-{_digest()}"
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


class _LoadOnlyCache(FunctionCache):  # type: ignore[misc]
    """Numba imports its whole compiler and SciPy before it loads a function: a third of a short run."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)  # all that loaded code needs of that
        with suppress(OSError):
            return self._load_overload(signature, context)


def keep_in(folder: Path, dispatcher: Any) -> None:
    """Cache a jitted function in `folder`."""
    # Numba reads the setting when a cache is made, so the user's own functions keep theirs.
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        dispatcher.enable_caching()
        # Private to Numba: should it change, we are only slower.
        if isinstance(getattr(dispatcher, "_cache", None), FunctionCache) and hasattr(FunctionCache, "_load_overload"):
            dispatcher._cache = _LoadOnlyCache(dispatcher.py_func)
    finally:
        numba.config.CACHE_DIR = usual
