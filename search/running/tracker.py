"""Every compiled search tracks its counters, stopping rules, random state, best sequence and trace here.

Compiled code sees neither Ctrl-C nor the clock. So a search returns whenever `may_go_on` says so,
and goes on from the same state when it is called again. Where it pauses never changes what it does.
"""

import numpy as np

from spinplan.kernels.arrays import ROUNDING, Products, Record, Structure, new_record, record_type
from spinplan.kernels.compiling.decorators import helper, inline, kernel
from spinplan.kernels.rearranging import copy_into

# Why a search has stopped.
RUNNING, TARGET, BOUND, ITERATIONS, STALL, EVALUATIONS, NO_MOVES, FINISHED, WORK = range(9)

# After this many iterations the trace takes only those that find a new best.
FULL_TRACE_ITERATIONS = 2000

COUNTERS = record_type(
    iterations=np.int64,
    evaluations=np.int64,
    work=np.float64,  # in about nanoseconds, for a search that counts it
    stall=np.int64,
    best_cost=np.float64,
    random=np.uint64,
    traced=np.int64,
    stopped=np.int64,
    pause_at=np.int64,  # evaluations plus iterations
    affordable=np.float64,  # the iterations that the time limit is likely to allow in all
    max_iterations=np.int64,
    max_stall=np.int64,
    max_evaluations=np.int64,
    max_work=np.float64,
    most_work=np.float64,  # up to which that doubles while the best cost is not below `content_cost`
    content_cost=np.float64,
    target_cost=np.float64,
    bound_cost=np.float64,
)


class Tracker(Structure):
    def __init__(self, start: Products, **counters: float) -> None:
        self.counters = new_record(COUNTERS, **counters)
        self.best_order = start.copy()
        self.trace = np.empty((512, 4))  # iteration, evaluations, cost, best cost; the caller empties it


@inline
def is_lower(cost: float, than: float) -> bool:
    return cost < than - ROUNDING * abs(than)


@inline
def may_go_on(tracker: Tracker) -> bool:
    """Give False once a stopping rule is met, and whenever it is time to look at the clock.

    The loop must then return.
    """
    counters = tracker.counters
    return bool(
        counters.stopped == RUNNING
        and counters.evaluations + counters.iterations < counters.pause_at
        and counters.traced < len(tracker.trace)
    )


@inline
def count_evaluations(tracker: Tracker, moves: int) -> None:
    """Note that so many more moves were evaluated. This is the effort by which searches are compared."""
    tracker.counters.evaluations += moves


@inline
def offer(tracker: Tracker, order: Products, cost: float) -> None:
    """Keep a copy of `order` if its `cost` is the least so far."""
    if is_lower(cost, tracker.counters.best_cost):
        tracker.counters.best_cost = cost
        tracker.counters.stall = -1  # `end_iteration` makes it 0
        copy_into(tracker.best_order, order)


@helper
def end_iteration(tracker: Tracker, cost: float) -> None:
    """Count an iteration that ended at `cost`, trace it, and apply the stopping rules."""
    counters = tracker.counters
    counters.iterations += 1
    counters.stall += 1
    if counters.stall == 0 or counters.iterations <= FULL_TRACE_ITERATIONS:
        row = tracker.trace[counters.traced]
        row[0] = counters.iterations
        row[1] = counters.evaluations
        row[2] = cost
        row[3] = counters.best_cost
        counters.traced += 1
    apply_stopping_rules(counters)


@inline
def apply_stopping_rules(counters: Record) -> None:
    if counters.best_cost <= counters.bound_cost:
        counters.stopped = BOUND
    elif counters.best_cost <= counters.target_cost:
        counters.stopped = TARGET
    elif counters.iterations >= counters.max_iterations:
        counters.stopped = ITERATIONS
    elif counters.stall >= counters.max_stall:
        counters.stopped = STALL
    elif counters.evaluations >= counters.max_evaluations:
        counters.stopped = EVALUATIONS
    elif counters.work > counters.max_work:
        if counters.best_cost >= counters.content_cost and counters.max_work < counters.most_work:
            counters.max_work = min(2 * counters.max_work, counters.most_work)
        else:
            counters.stopped = WORK


@inline
def iterations_left(counters: Record) -> float:
    """Tell about how many more iterations the stopping rules allow, if no new best is found."""
    done = counters.iterations + 1
    by_evaluations = (counters.max_evaluations - counters.evaluations) / (counters.evaluations + 1) * done
    by_work = (counters.max_work - counters.work) / (counters.work + 1) * done
    by_count = min(counters.max_iterations, counters.affordable) - counters.iterations
    return float(max(min(by_count, by_evaluations, by_work, counters.max_stall - counters.stall), 0.0))


@kernel
def _next_uniform(counters: Record) -> float:
    """Take the top 53 bits of a 64-bit linear congruential generator (Knuth's MMIX).

    In plain Python it would overflow.
    """
    counters.random = counters.random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(counters.random >> np.uint64(11)) * 2.0**-53


@inline
def uniform(tracker: Tracker) -> float:
    """Draw a number from 0 to below 1, as the seed and the thread decide."""
    return _next_uniform(tracker.counters)


@inline
def below(tracker: Tracker, count: int) -> int:
    """Draw a whole number from 0 to below `count`."""
    return int(uniform(tracker) * count)
