"""These functions handle Ctrl-C, and SIGTERM, which cluster schedulers send. Only the command line sets this up.

The first of them ends the work. Later ones are ignored, so that they cannot cut short the saving of its result.
"""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType


class Terminated(KeyboardInterrupt):
    pass


class _State:
    asked: type[KeyboardInterrupt] | None = None
    is_shielded = False


def _on_signal(number: int, frame: FrameType | None) -> None:
    if _State.asked is None:
        _State.asked = Terminated if number == signal.SIGTERM else KeyboardInterrupt
        raise_if_interrupted()


def raise_if_interrupted() -> None:
    """Python drops an exception that is raised in a callback, as during compiling. So long work asks again."""
    if _State.asked and not _State.is_shielded:
        raise _State.asked


def name_of(interruption: KeyboardInterrupt) -> str:
    return "SIGTERM" if isinstance(interruption, Terminated) else "Ctrl-C"


@contextmanager
def handling_signals() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():  # no other may set a handler
        yield
        return
    numbers = [signal.SIGTERM]
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:  # as it is for a job in the background
        numbers.append(signal.SIGINT)
    usual = {number: signal.signal(number, _on_signal) for number in numbers}
    try:
        yield
    finally:
        for number, handler in usual.items():
            signal.signal(number, handler)
        _State.asked = None
        _State.is_shielded = False


def finish_despite_signals() -> None:
    """From here on the command only delivers what it has, which is all that a signal would make it do."""
    _State.is_shielded = True
