"""Run a compiled search in short slices, on one thread or several.

Each thread walks on its own, from its own seed. The best walk wins, so the result does not
depend on how the threads interleave.
"""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spinplan.kernels import walk as walks
from spinplan.kernels.types import new_record
from spinplan.kernels.walk import Walk
from spinplan.search.job import Job
from spinplan.search.result import TRACE
from spinplan.search.stopping import Stop

# Builds a thread's own state, and returns the call that advances its walk.
Prepare = Callable[[Walk], Callable[[], None]]

_SLICE_S = 0.02
_FIRST_SLICE = 20_000  # evaluations
_UNLIMITED = 2**62
_REASONS = {
    walks.RUNNING: "time limit",
    walks.TARGET: "target profit",
    walks.BOUND: "proof",
    walks.ITERATIONS: "iteration limit",
    walks.STALL: "stall limit",
    walks.EVALUATIONS: "evaluation limit",
    walks.NO_MOVES: "having no move",
}


def drive(job: Job, stop: Stop, prepare: Prepare, stop_at_bound: bool = False) -> None:
    """Search from `job.order`, and write the outcome to `job`, also after Ctrl-C."""
    race = _Race(job, stop, prepare, stop_at_bound)
    try:
        race.run()
    finally:
        race.report()


def random_state(seed: int, thread: int) -> int:
    return int(np.random.SeedSequence([seed, thread]).generate_state(1, np.uint64)[0])


class _Race:
    def __init__(self, job: Job, stop: Stop, prepare: Prepare, stop_at_bound: bool) -> None:
        self.job, self.prepare, threads = job, prepare, job.settings.threads
        limits = {
            "max_iterations": stop.max_iterations,
            "max_stall": stop.max_stall,
            "max_evaluations": stop.max_evaluations and -(-stop.max_evaluations // threads),
        }
        rules = {name: _UNLIMITED if limit is None else limit for name, limit in limits.items()}
        self.walks = [
            Walk(
                new_record(
                    walks.PROGRESS,
                    best_cost=job.cost,
                    random=random_state(job.settings.seed, thread),
                    target_cost=job.target_cost,
                    bound_cost=job.optimal_cost if stop_at_bound else -np.inf,
                    **rules,
                ),
                job.order.copy(),
                np.empty((512, 4)),
            )
            for thread in range(threads)
        ]
        self.traces: list[list[NDArray[Any]]] = [[] for _ in self.walks]
        # The fewest evaluations in which a walk has met the target. The others go on that far:
        # the winner is the one that needed fewest, not the one that the system ran first.
        self.finish_line = _UNLIMITED
        self.guard = threading.Lock()
        self.cancelled = False

    def run(self) -> None:
        if len(self.walks) == 1:
            self.advance(0)
            return
        with ThreadPoolExecutor(len(self.walks) - 1) as pool:
            try:
                others = [pool.submit(self.advance, thread) for thread in range(1, len(self.walks))]
                self.advance(0)
                for other in others:
                    other.result()
            finally:
                self.cancelled = True

    def advance(self, thread: int) -> None:
        job, walk = self.job, self.walks[thread]
        progress, step, size = walk.progress, self.prepare(walk), _FIRST_SLICE
        walks.apply_stopping_rules(progress)
        while progress.stopped == walks.RUNNING and progress.evaluations <= self.finish_line:
            if self.cancelled or job.seconds_left() <= 0:
                return
            began, before = job.seconds, int(progress.evaluations)
            progress.pause_at = min(before + size, self.finish_line + 1)
            step()
            ended, done = job.seconds, int(progress.evaluations) - before
            self.take_trace(thread, before, began, (ended - began) / max(done, 1))
            wanted_s = min(_SLICE_S, job.seconds_left() / 2 + 1e-4)
            size = max(min(4 * size, int(done * wanted_s / max(ended - began, 1e-6))), 100)
            if thread == 0 and job.watcher:
                self.report_best()
                job.tick()
        if progress.stopped in (walks.TARGET, walks.BOUND):
            with self.guard:
                self.finish_line = min(self.finish_line, int(progress.evaluations))

    def take_trace(self, thread: int, evaluations: int, seconds: float, seconds_each: float) -> None:
        """Compiled code has no clock, so times within a slice are interpolated by evaluations."""
        walk = self.walks[thread]
        if walk.progress.traced:
            rows = walk.trace[: walk.progress.traced]
            trace = np.empty(len(rows), TRACE)
            trace["iteration"], trace["evaluations"] = rows[:, 0], rows[:, 1]
            trace["seconds"] = seconds + (rows[:, 1] - evaluations) * seconds_each
            trace["profit"], trace["best_profit"] = self.job.profit_at(rows[:, 2:]).T
            self.traces[thread].append(trace)
            walk.progress.traced = 0

    def report_best(self) -> None:
        """For the watcher only: `report` puts the order that goes with it."""
        self.job.cost = min(float(walk.progress.best_cost) for walk in self.walks)
        self.job.iterations = int(self.walks[0].progress.iterations)

    def report(self) -> None:
        def rank(thread: int) -> tuple[bool, float]:
            progress = self.walks[thread].progress
            arrived = progress.stopped in (walks.TARGET, walks.BOUND)
            return not arrived, progress.evaluations if arrived else progress.best_cost

        job, winner = self.job, min(range(len(self.walks)), key=rank)
        progress = self.walks[winner].progress
        job.order = self.walks[winner].best_order
        job.cost = job.cost_of(job.order)
        job.iterations, job.stopped_by = int(progress.iterations), _REASONS[progress.stopped]
        job.evaluations += sum(min(int(walk.progress.evaluations), self.finish_line) for walk in self.walks)
        job.trace += self.traces[winner]
