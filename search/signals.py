"""SIGTERM, which cluster schedulers send, treated as Ctrl-C. Only the command line sets this up."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType


class Terminated(KeyboardInterrupt):
    pass


class _State:
    asked = False
    is_shielded = False


def _on_sigterm(number: int, frame: FrameType | None) -> None:
    # A second signal must not cut short what the first has set going.
    is_first, _State.asked = not _State.asked, True
    if is_first and not _State.is_shielded:
        raise Terminated


def raise_if_terminated() -> None:
    """Python drops an exception that is raised in a callback, as during compiling. So long work asks again."""
    if _State.asked and not _State.is_shielded:
        raise Terminated


@contextmanager
def sigterm_as_ctrl_c() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():  # no other may set a handler
        yield
        return
    usual = signal.signal(signal.SIGTERM, _on_sigterm)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, usual)
        _State.asked = _State.is_shielded = False


def finish_despite_sigterm() -> None:
    """From here on the command only delivers what it has, which is all that SIGTERM would make it do."""
    _State.is_shielded = True
