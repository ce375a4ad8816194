"""While Numba compiles, the clock of the searches stands still, and a line on standard error says what is compiled."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event

_subjects = ["kernels"]  # the last is the present one


class _Compiling(event.Listener):  # type: ignore[misc]
    """This adds up the time in which any thread compiles or loads compiled code."""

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
        """Read a clock that stands still while code is compiled or loaded."""
        with self._guard:
            return (self._since if self._depth else time.perf_counter()) - self._total


_compiling = _Compiling()
working_seconds = _compiling.working_seconds
event.register("numba:compiler_lock", _compiling)


@contextmanager
def compiling_for(subject: str) -> Iterator[None]:
    """Name whatever is compiled meanwhile after this subject."""
    _subjects.append(subject)
    try:
        yield
    finally:
        _subjects.remove(subject)


def announce_compiling(is_kept: bool) -> None:
    """From now on, say once for each subject that its kernels are being compiled."""
    fate = "it is kept for later runs" if is_kept else "no cache folder is writable; set NUMBA_CACHE_DIR"
    said = set()

    class Notice(event.Listener):  # type: ignore[misc]
        def on_start(self, started: Any) -> None:
            if _subjects[-1] not in said and hasattr(started.data["dispatcher"], "wants_cache"):
                said.add(_subjects[-1])
                print(f"spinplan: compiling {_subjects[-1]} ({fate}) ...", file=sys.stderr, flush=True)

        def on_end(self, _: object) -> None:
            pass

    event.register("numba:compile", Notice())
