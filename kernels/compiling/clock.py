"""This clock leaves out the time spent compiling."""

import threading
import time

from numba.core import event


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
