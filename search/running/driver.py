"""Run a compiled search in short slices, on one thread or several.

Each thread searches on its own, from its own seed. The best one wins, so the result does not
depend on how the threads interleave.
"""

import math
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from copy import deepcopy
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from spinplan.kernels.arrays import new_record
from spinplan.kernels.models import make_tour
from spinplan.search.bounds.any_plant import find_bound
from spinplan.search.declaring.search import Stop
from spinplan.search.outcomes.plan import TRACE
from spinplan.search.running import tracker as tracking
from spinplan.search.running.context import Context
from spinplan.search.running.tracker import Tracker

# Builds a thread's own state, and returns the call that advances its search.
Prepare = Callable[[Tracker], Callable[[], object]]

_SLICE_S = 0.02
_FIRST_SLICE = 1000  # evaluations. A search learns its pace from them, so they must be few beside a short time limit.
_UNLIMITED = 2**62
_REASONS = {
    tracking.RUNNING: "time limit",
    tracking.TARGET: "target profit",
    tracking.BOUND: "proof",
    tracking.ITERATIONS: "iteration limit",
    tracking.STALL: "stall limit",
    tracking.EVALUATIONS: "evaluation limit",
    tracking.NO_MOVES: "having no move",
    tracking.FINISHED: "finishing",
    tracking.WORK: "work limit",
}


class Work(NamedTuple):
    """This is a limit for each thread of a search that counts its work, in units of about a nanosecond."""

    usual: float = np.inf
    most: float = 0.0  # it goes on up to this, as long as it has not got below `content_cost`
    content_cost: float = np.inf


def drive(context: Context, loop: Callable[..., object], *arguments: Any) -> None:
    """Run `loop(problem, tour, tracker, *arguments)` on every thread, from the best sequence so far.

    The loop must return as soon as `may_go_on(tracker)` is false, and is then called again until a
    stopping rule is met. If it returns earlier, it has finished. Each thread has its own copy of
    the `arguments`, so an array among them can carry the loop's state from call to call.
    """

    def prepare(tracker: Tracker) -> Callable[[], object]:
        tour = make_tour(context.problem, tracker.best_order)
        return partial(loop, context.problem, tour, tracker, *map(own_copy, arguments))

    find_bound(context, time_share=0.1)  # for the result's gap only
    Race(context, context.stop, prepare).run()


def own_copy(value: Any) -> Any:
    """Untouched pages of zeros take no memory, and a padded record shares no cache line. A plain copy loses both."""
    if isinstance(value, np.ndarray) and value.dtype.kind in "biuf" and not value.any():
        return np.zeros(value.shape, value.dtype)
    if isinstance(value, np.void):
        return new_record(value.dtype, **{name: value[name] for name in value.dtype.names or ()})
    if isinstance(value, tuple) and hasattr(value, "_fields"):
        return value._make(map(own_copy, value))  # type: ignore[attr-defined]
    return deepcopy(value)


def _part(limit: int, share: float) -> int:
    return min(math.ceil(limit * share), limit)


def random_state(seed: int, thread: int) -> int:
    return int(np.random.SeedSequence([seed, thread]).generate_state(1, np.uint64)[0])


@dataclass
class Race:
    """The threads search from `context.order`. The outcome is written to `context`, also after Ctrl-C."""

    context: Context
    stop: Stop
    prepare: Prepare
    stop_at_bound: bool = False
    # This is called once, with the best sequence in `context`: at half the time limit, or when the search has ended.
    # Where a target is set, it is never called before the end.
    interlude: Callable[[], None] | None = None
    share: float = 1.0  # of the limits on iterations, evaluations, work and time, which is all that the search takes
    work: Work = field(default_factory=Work)

    def __post_init__(self) -> None:
        context, stop, share, work = self.context, self.stop, self.share, self.work
        threads = context.settings.threads
        limits = {
            "max_iterations": stop.max_iterations and _part(stop.max_iterations, share),
            "max_stall": stop.max_stall,
            "max_evaluations": stop.max_evaluations and _part(stop.max_evaluations, share / threads),
        }
        rules = {name: _UNLIMITED if limit is None else limit for name, limit in limits.items()}
        self.trackers = [
            Tracker(
                context.order,
                best_cost=context.cost,
                random=random_state(context.settings.seed, thread),
                affordable=np.inf,
                max_work=share * work.usual,
                most_work=share * work.most,
                content_cost=work.content_cost,
                target_cost=context.target_cost,
                bound_cost=context.optimal_cost if self.stop_at_bound else -np.inf,
                **rules,
            )
            for thread in range(threads)
        ]
        self.traces: list[list[NDArray[Any]]] = [[] for _ in self.trackers]
        # The fewest evaluations in which a thread has met the target. The others go on that far:
        # the winner is the one that needed fewest, not the one that the system ran first.
        self.finish_line = _UNLIMITED
        self.guard = threading.Lock()
        self.cancelled = False

    def run(self) -> None:
        context, has_interlude = self.context, self.interlude is not None
        try:
            self.run_threads()
        finally:
            self.report()
        if self.interlude and context.cost > context.target_cost:
            self.interlude()
        if has_interlude and context.cost <= context.optimal_cost:
            context.stopped_by = "proof"

    def run_threads(self) -> None:
        if len(self.trackers) == 1:
            self.advance(0)
            return
        with ThreadPoolExecutor(len(self.trackers) - 1) as pool:
            try:
                others = [pool.submit(self.advance, thread) for thread in range(1, len(self.trackers))]
                self.advance(0)
                for other in others:
                    other.result()
            finally:
                self.cancelled = True

    def advance(self, thread: int) -> None:
        context, tracker = self.context, self.trackers[thread]
        counters = tracker.counters
        step = self.prepare(tracker)
        size = _FIRST_SLICE
        tracking.apply_stopping_rules(counters)
        while counters.stopped == tracking.RUNNING and counters.evaluations <= self.finish_line:
            if self.cancelled or context.seconds_left(self.share) <= 0:
                return
            began, before = context.seconds, int(counters.evaluations)
            iterations = int(counters.iterations)
            work = before + iterations
            counters.pause_at = work + min(size, self.finish_line + 1 - before)
            step()
            if tracking.may_go_on(tracker):
                counters.stopped = tracking.FINISHED
            ended = context.seconds
            done = int(counters.evaluations + counters.iterations) - work
            self.take_trace(thread, work, began, (ended - began) / max(done, 1))
            wanted_s = min(_SLICE_S, context.seconds_left(self.share) / 2 + 1e-4)
            size = max(min(4 * size, int(done * wanted_s / max(ended - began, 1e-6))), 100)
            if thread == 0:
                if self.interlude and context.seconds_left(0.5) <= 0 and context.target_cost == -np.inf:
                    self.hold_interlude()
                self.report_best()
                context.tick()
            pace = max(counters.iterations - iterations, 1) / max(ended - began, 1e-6)
            counters.affordable = counters.iterations + pace * context.seconds_left(self.share)
        if counters.stopped in (tracking.TARGET, tracking.BOUND):
            with self.guard:
                self.finish_line = min(self.finish_line, int(counters.evaluations))

    def hold_interlude(self) -> None:
        """Hold it on the first thread. The others search on, so only its own sequence is safe to read."""
        context = self.context
        interlude = self.interlude
        self.interlude = None
        assert interlude
        context.cost = context.cost_of(context.order)
        context.offer(self.trackers[0].best_order)
        interlude()
        for tracker in self.trackers:
            tracker.counters.bound_cost = np.inf if context.cost <= context.optimal_cost else context.optimal_cost
        tracking.apply_stopping_rules(self.trackers[0].counters)

    def take_trace(self, thread: int, work: int, seconds: float, seconds_each: float) -> None:
        """Compiled code has no clock, so times within a slice are interpolated by the work done."""
        tracker = self.trackers[thread]
        if tracker.counters.traced:
            rows = tracker.trace[: tracker.counters.traced]
            trace = np.empty(len(rows), TRACE)
            trace["iteration"], trace["evaluations"] = rows[:, 0], rows[:, 1]
            trace["seconds"] = seconds + (rows[:, 0] + rows[:, 1] - work) * seconds_each
            trace["profit"], trace["best_profit"] = rows[:, 2:].T
            self.traces[thread].append(trace)
            tracker.counters.traced = 0

    def report_best(self) -> None:
        """Show the best cost to the watcher only. `report` puts the sequence that goes with it."""
        self.context.cost = min(float(tracker.counters.best_cost) for tracker in self.trackers)
        self.context.iterations = int(self.trackers[0].counters.iterations)

    def report(self) -> None:
        def rank(thread: int) -> tuple[bool, float]:
            counters = self.trackers[thread].counters
            arrived = counters.stopped in (tracking.TARGET, tracking.BOUND)
            return not arrived, counters.evaluations if arrived else counters.best_cost

        context = self.context
        winner = min(range(len(self.trackers)), key=rank)
        counters = self.trackers[winner].counters
        # Scored afresh: a search may have offered a sequence at a cost that is not its own.
        context.cost = context.cost_of(context.order)
        context.offer(self.trackers[winner].best_order)
        context.iterations = int(counters.iterations)
        context.stopped_by = _REASONS[counters.stopped]
        if counters.stopped == tracking.TARGET and context.plant.chosen_aim == "time":
            context.stopped_by = "target length"
        made = (int(tracker.counters.evaluations) for tracker in self.trackers)
        context.evaluations += sum(min(count, self.finish_line) for count in made)
        context.trace += self.traces[winner]
