"""The MILP in a process of its own.

HiGHS cannot be interrupted, may overrun its time limit, and sometimes prints to standard
output. A process can be ended at any moment, and its output kept apart.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Generator
from contextlib import suppress

from spinplan.plant.arrays import Permutation
from spinplan.plant.model import Plant

_POLL_S = 0.02


def findings_within(
    plant: Plant, seconds_left: Callable[[], float]
) -> Generator[tuple[float, Permutation | None], None, None]:
    """What `milp.findings` yields, until it ends or `seconds_left()` is used up. Close it when done."""
    # -P: a folder named spinplan in the working directory must not shadow the package.
    command = [sys.executable, "-P", "-m", __name__]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    inbox: queue.SimpleQueue[tuple[float, Permutation | None] | None] = queue.SimpleQueue()
    pipe = subprocess.PIPE
    with subprocess.Popen(
        command, stdin=pipe, stdout=pipe, env=environment, start_new_session=True, bufsize=0
    ) as child:

        def converse() -> None:
            assert child.stdin and child.stdout
            reader = open(child.stdout.fileno(), "rb", closefd=False)  # noqa: SIM115
            with suppress(EOFError, OSError, pickle.UnpicklingError), reader:
                reader.read(1)  # it has imported SciPy
                with open(child.stdin.fileno(), "wb", closefd=False) as writer:
                    # HiGHS must stop a little early for its bound to arrive in time.
                    pickle.dump((plant, 0.9 * seconds_left() - 0.05), writer)
                while True:
                    inbox.put(pickle.load(reader))
            inbox.put(None)

        listener = threading.Thread(target=converse, daemon=True)
        listener.start()
        try:
            while seconds_left() > 0:
                try:
                    finding = inbox.get(timeout=_POLL_S)
                except queue.Empty:
                    finding = (float("-inf"), None)  # lets the caller show progress
                if finding is None:
                    return
                yield finding
        finally:
            child.kill()
            listener.join()


def _serve() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    from spinplan.search.exact.milp import findings

    answers.write(b".")
    answers.flush()
    plant, seconds = pickle.load(sys.stdin.buffer)

    def leave_with_parent() -> None:
        os.read(0, 1)
        os._exit(1)

    threading.Thread(target=leave_with_parent, daemon=True).start()
    for finding in findings(plant, seconds):
        pickle.dump(tuple(finding), answers)
        answers.flush()
    os._exit(0)


if __name__ == "__main__":
    _serve()
