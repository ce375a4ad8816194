"""When compiling makes the program go quiet, a line on standard error says what is being compiled."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event

_subjects = ["kernels"]  # the last is the present one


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
