"""A pool executes runs: in this process, on this machine's cores, or on a Dask cluster."""

import gc
import os
import queue
import signal
import threading
import time
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import loky

from spinplan.experiments.running.fingerprints import code_digest
from spinplan.experiments.running.worker import Kind, Outcome, execute, failure, warm_up
from spinplan.experiments.studies.study import Task
from spinplan.kernels.compiling.clock import working_seconds
from spinplan.plant import checks
from spinplan.plant.errors import InputError
from spinplan.plant.fields import TO_ORDER

Finished = Iterator[tuple[Task, Outcome]]
_CONNECT_S = 10
_BATCH_S = 0.03

# Compiling and drawing take memory, which loky takes for a leak. It then replaces the worker, and loses no work.
warnings.filterwarnings("ignore", "A worker (was restarted|stopped) while some jobs", UserWarning)


class Pool:
    """This executes runs in this process, one after another."""

    workers = 1

    def run(self, tasks: Iterable[Task]) -> Finished:
        """Give each task with its outcome, in any order. Tasks are drawn only as there is room for them."""
        for task in tasks:
            yield task, execute(task, code_digest())

    def compile(self, kinds: Collection[Kind], wait: bool = True) -> None:
        """Prepare for runs of these kinds."""

    def map(self, function: Callable[[Any], Any], items: Iterable[Any]) -> Iterable[Any]:
        """Apply a function to each item on this machine, for work that needs its disk."""
        return map(function, items)

    def close(self) -> None:
        pass


class _Remote(Pool):
    def __init__(self) -> None:
        self._seconds: dict[tuple[str, str, int], float] = {}  # of the latest run of each kind

    def _submit(self, batch: list[Task]) -> Any:
        """Send a batch off, and give the future of its outcomes."""
        raise NotImplementedError

    def _room(self) -> int:
        return 2 * self.workers

    def _batches(self, tasks: Iterable[Task]) -> Iterator[list[Task]]:
        """Runs that are known to be very short travel together: sending one costs about a millisecond."""
        batch, seconds = list[Task](), 0.0
        for task in tasks:
            expected = self._seconds.get(_kind(task), _BATCH_S)
            if batch and seconds + expected > _BATCH_S:
                yield batch
                batch, seconds = [], 0.0
            batch.append(task)
            seconds += expected
        if batch:
            yield batch

    def _outcomes(self, batch: list[Task], future: Any) -> Finished:
        for task, outcome in zip(batch, future.result(), strict=True):
            self._seconds[_kind(task)] = max(outcome.get("seconds", _BATCH_S), _BATCH_S / 50)
            yield task, outcome

    def _futures(self, tasks: Iterable[Task]) -> Iterator[tuple[list[Task], Any]]:
        """Give each batch with its future, once that is done."""
        done: queue.SimpleQueue[tuple[list[Task], Any]] = queue.SimpleQueue()
        in_flight: dict[int, Any] = {}  # Dask cancels a future that nobody holds

        def finished() -> tuple[list[Task], Any]:
            batch, future = done.get()
            del in_flight[id(batch)]
            return batch, future

        for batch in self._batches(tasks):
            in_flight[id(batch)] = future = self._submit(batch)
            future.add_done_callback(lambda future, batch=batch: done.put((batch, future)))
            while len(in_flight) >= self._room():
                yield finished()
        while in_flight:
            yield finished()


def _kind(task: Task) -> tuple[str, str, int]:
    return repr(task.entrant.options), repr(task.budget.rules), task.instance.products


class _Call:
    """This is a batch's work. It is an object, since Dask would look into lists and tuples for tasks of its own."""

    def __init__(self, batch: list[Task]) -> None:
        self.batch, self.code, self.__name__ = batch, code_digest(), "spinplan"

    def __call__(self) -> list[Outcome]:
        return [execute(task, self.code) for task in self.batch]


def _serve(parent: int) -> None:
    """A worker leaves Ctrl-C and SIGTERM to its parent, and does not outlive it."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    warnings.formatwarning = lambda message, *_, **__: f"warning: {message}\n"

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _call_and_freeze(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call a function in a worker. If that compiled or loaded code, hide the code's objects from the collector.

    Without psutil, loky collects garbage every second, and going through them took a seventh of a study's time.
    """
    began, working = time.perf_counter(), working_seconds()
    result = function(*arguments)
    if (time.perf_counter() - began) - (working_seconds() - working) > 0.01:
        gc.collect()
        gc.freeze()
    return result


class _Processes(_Remote):
    """This runs on loky, which can send a function from a script or a notebook, and can kill its workers."""

    def __init__(self, workers: int) -> None:
        super().__init__()
        self.workers = workers
        self._executor = self._start()
        self._compiling: dict[Kind, Any] = {}  # futures

    def _start(self) -> Any:
        return loky.ProcessPoolExecutor(self.workers, initializer=_serve, initargs=(os.getpid(),))

    def _submit(self, batch: list[Task]) -> Any:
        return self._submit_call(_Call(batch))

    def _submit_call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return self._executor.submit(_call_and_freeze, function, *arguments)
        except loky.BrokenProcessPool:
            self._executor = self._start()
            return self._submit_call(function, *arguments)

    def run(self, tasks: Iterable[Task]) -> Finished:
        # A crash takes all runs in flight with it. Alone, only the guilty one crashes again.
        suspects = []
        for batch, future in self._futures(tasks):
            if future.exception():
                suspects += batch
            else:
                yield from self._outcomes(batch, future)
        for task in suspects:
            future = self._submit([task])
            error = future.exception()
            died = isinstance(error, loky.BrokenProcessPool) and "terminated" in str(error)
            yield task, failure("the worker process died" if died else error) if error else future.result()[0]

    def compile(self, kinds: Collection[Kind], wait: bool = True) -> None:
        # Left to the runs, every worker would compile the same kernels at once.
        # The searches of one model share much of their code, so they stay together.
        jobs: dict[bool, list[Kind]] = {}
        for kind in kinds:
            if kind not in self._compiling:
                jobs.setdefault(kind.shipping == TO_ORDER, []).append(kind)
        for job in jobs.values():
            self._compiling |= dict.fromkeys(job, self._submit_call(warm_up, job))
        for kind in kinds if wait else ():
            self._compiling[kind].exception()  # whatever went wrong will do so again in a run, and be reported there

    def map(self, function: Callable[[Any], Any], items: Iterable[Any]) -> Iterable[Any]:
        futures = [self._submit_call(function, item) for item in items]
        return [future.result() for future in futures]

    def close(self) -> None:
        self._executor.shutdown(kill_workers=True)


class _Dask(_Remote):
    """Dask gives the runs of a lost worker to another."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError("--scheduler needs Dask: in the project's folder, pip install '.[dask]'") from None
        try:
            self._client = distributed.Client(address, timeout=_CONNECT_S, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"--scheduler: cannot reach {address}: {error}") from None
        super().__init__()
        self._counted = 0.0

    def _room(self) -> int:
        if time.monotonic() - self._counted > 2:  # workers come and go
            self._counted = time.monotonic()
            with suppress(OSError):
                self.workers = max(sum(self._client.nthreads().values()), 1)
        return 4 * self.workers

    def _submit(self, batch: list[Task]) -> Any:
        return self._client.submit(_Call(batch), pure=False)

    def run(self, tasks: Iterable[Task]) -> Finished:
        for batch, future in self._futures(tasks):
            try:
                outcomes = list(self._outcomes(batch, future))
            except Exception as error:
                if self._client.status != "running" or future.cancelled():
                    raise InputError("--scheduler: the connection is lost; run again to resume") from None
                outcomes = [(task, failure(error)) for task in batch]
            yield from outcomes

    def close(self) -> None:
        self._client.close()


@contextmanager
def open_pool(workers: int | None = None, scheduler: str | None = None) -> Iterator[Pool]:
    """Start a worker on every core by default. No workers at all means this process, which suits a debugger."""
    count = loky.cpu_count() if workers is None else checks.whole("workers", workers, 0, 1024)
    pool = _Dask(scheduler) if scheduler else _Processes(count) if count else Pool()
    try:
        yield pool
    finally:
        pool.close()
