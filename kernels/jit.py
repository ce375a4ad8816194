"""The decorators that every kernel uses, and the account of time spent compiling."""

import sys
import threading
import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

from spinplan.kernels.cache import cache_folder, keep_in
from spinplan.kernels.types import unsigned

Function = TypeVar("Function", bound=Callable[..., Any])

# Without Numba's runtime a kernel cannot allocate (it would not compile), and passing a tuple
# of arrays costs no reference counting. No fastmath: results must not depend on the processor.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_FOLDER = cache_folder()


def kernel(function: Function) -> Function:
    """Compile for calls from Python or compiled code: cached on disk, and free of the GIL."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    if _FOLDER and dispatcher is not function:  # it is, under NUMBA_DISABLE_JIT
        keep_in(_FOLDER, dispatcher)
    return cast(Function, dispatcher)


def helper(function: Function) -> Function:
    """Compile as part of the kernels that call it. From Python it runs as plain Python."""
    return cast(Function, register_jitable(forceinline=False, **_OPTIONS)(function))


def inline(function: Function) -> Function:
    """A helper so small that a call would cost more than its work."""
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))


@inline
def span(start: int, stop: int) -> range:
    """An unsigned range. Numba tests a signed index for being negative, which prevents vectorising."""
    return range(unsigned(start), unsigned(stop))


class _Compiling(event.Listener):  # type: ignore[misc]
    """Adds up the time in which any thread compiles or loads compiled code."""

    def __init__(self) -> None:
        self._guard = threading.Lock()
        self._depth = 0
        self._since = 0.0
        self._total = 0.0

    def on_start(self, _: object) -> None:
        with self._guard:
            if self._depth == 0:
                self._since = time.perf_counter()
            self._depth += 1

    def on_end(self, _: object) -> None:
        with self._guard:
            if self._depth == 1:
                self._total += time.perf_counter() - self._since
            self._depth = max(self._depth - 1, 0)

    def working_seconds(self) -> float:
        """A clock that stands still meanwhile."""
        with self._guard:
            return (self._since if self._depth else time.perf_counter()) - self._total


class _Notice(event.Listener):  # type: ignore[misc]
    """Says once why the program has gone quiet."""

    said = False

    def on_start(self, started: Any) -> None:
        if not self.said and started.data["dispatcher"].py_func.__module__.startswith("spinplan.kernels"):
            self.said = True
            kept = "only needed once" if _FOLDER else "no cache folder is writable; set NUMBA_CACHE_DIR"
            print(f"spinplan: compiling kernels ({kept}) ...", file=sys.stderr, flush=True)

    def on_end(self, _: object) -> None:
        pass


_compiling = _Compiling()
working_seconds = _compiling.working_seconds
event.register("numba:compiler_lock", _compiling)
event.register("numba:compile", _Notice())
