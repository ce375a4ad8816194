"""What every compiled search keeps: counters, stopping rules, random state, best order and trace.

Compiled code does not see Ctrl-C or the clock, so a search returns whenever its evaluations
pass `pause_at`, and goes on from this state when called again. Where it pauses never changes
what it does.
"""

from typing import NamedTuple

import numpy as np

from spinplan.kernels.jit import helper, inline
from spinplan.kernels.reference import by_reference
from spinplan.kernels.tour import copy_into
from spinplan.kernels.types import Floats, Products, Record, record_type

# Why a search has stopped.
RUNNING, TARGET, BOUND, ITERATIONS, STALL, EVALUATIONS, NO_MOVES = range(7)

# Costs closer than this share of their size are the same cost, added up in another order.
ROUNDING = 1e-12
# After this many iterations the trace takes only those that find a new best.
FULL_TRACE_ITERATIONS = 2000

PROGRESS = record_type(
    iterations=np.int64,
    evaluations=np.int64,
    stall=np.int64,
    best_cost=np.float64,
    random=np.uint64,
    traced=np.int64,
    stopped=np.int64,
    pause_at=np.int64,
    max_iterations=np.int64,
    max_stall=np.int64,
    max_evaluations=np.int64,
    target_cost=np.float64,
    bound_cost=np.float64,
)


@by_reference
class Walk(NamedTuple):
    progress: Record
    best_order: Products
    trace: Floats  # (rows, 4) iteration, evaluations, cost, best cost; the caller empties it


@inline
def is_lower(cost: float, than: float) -> bool:
    return cost < than - ROUNDING * abs(than)


@inline
def may_go_on(walk: Walk) -> bool:
    progress = walk.progress
    return bool(
        progress.stopped == RUNNING and progress.evaluations < progress.pause_at and progress.traced < len(walk.trace)
    )


@inline
def offer(walk: Walk, order: Products, cost: float) -> None:
    """Keep `order` if it is the best so far."""
    if is_lower(cost, walk.progress.best_cost):
        walk.progress.best_cost = cost
        walk.progress.stall = -1  # `end_iteration` makes it 0
        copy_into(walk.best_order, order)


@helper
def end_iteration(walk: Walk, cost: float) -> None:
    """Count an iteration that ended at `cost`, trace it, and apply the stopping rules."""
    progress = walk.progress
    progress.iterations += 1
    progress.stall += 1
    if progress.stall == 0 or progress.iterations <= FULL_TRACE_ITERATIONS:
        row = walk.trace[progress.traced]
        row[0], row[1], row[2], row[3] = progress.iterations, progress.evaluations, cost, progress.best_cost
        progress.traced += 1
    apply_stopping_rules(progress)


@inline
def apply_stopping_rules(progress: Record) -> None:
    if progress.best_cost <= progress.bound_cost:
        progress.stopped = BOUND
    elif progress.best_cost <= progress.target_cost:
        progress.stopped = TARGET
    elif progress.iterations >= progress.max_iterations:
        progress.stopped = ITERATIONS
    elif progress.stall >= progress.max_stall:
        progress.stopped = STALL
    elif progress.evaluations >= progress.max_evaluations:
        progress.stopped = EVALUATIONS


@helper
def uniform(progress: Record) -> float:
    """The next number in [0, 1), from the top 53 bits of a 64-bit linear congruential generator (Knuth's MMIX)."""
    progress.random = progress.random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(progress.random >> np.uint64(11)) * 2.0**-53


@inline
def below(progress: Record, count: int) -> int:
    """The next whole number in [0, count)."""
    return int(uniform(progress) * count)
