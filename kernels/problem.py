"""A plant as the kernels see it. This is the one place where they learn what an order costs.

    cost = constant + sum of arc[i, j] over the n changeovers
                    + sum of delay[i, j] x (weight made up to i) over all but the closing one
                    + coupling(changeover cost, stage loads)

The second sum is period-end holding. The coupling holds what does not add up changeover by
changeover: the cycle time of several stages, slower runs, and the penalties for limits.
"""

from typing import NamedTuple

import numpy as np

from spinplan.kernels.jit import inline
from spinplan.kernels.reference import by_reference
from spinplan.kernels.types import Floats, Products, Record, signed
from spinplan.plant.model import Plant
from spinplan.plant.profit import allowance

_NO_MATRIX = np.zeros((0, 0))


@by_reference
class Problem(NamedTuple):
    size: int
    first_free: int  # 1 where position 0 is pinned
    positional: bool  # whether there are delays; if not, rotating an order changes nothing
    coupled: bool  # whether there is a coupling; if not, the vectorised scans apply
    constant: float
    ceiling: float  # every feasible order costs less, every other one at least this
    changeover_cost: Floats  # (n, n) as the plant's, but `ceiling` where forbidden
    arc: Floats  # (n, n)
    arc_t: Floats  # transposed, so that scans read along rows
    delay: Floats  # (n, n) hours from the end of i to the end of j on the last stage
    delay_t: Floats
    least_arc: Floats  # (n,) into each product, from any other
    least_delay: Floats
    weight: Floats  # (n,) holding cost per hour
    usage: Floats  # (n, n, 1 + M) changeover cost, then changeover hours by stage; empty unless coupled
    fixed_usage: Floats  # (1 + M,) zero, then hours of runs by stage
    budget: float
    max_cycle: float
    cycle_rate: float  # holding cost of one more hour of cycle
    slowdown: Floats  # (pieces + 1, 3) from which spare hour on, the saving there, its slope
    slowdown_piece: Products  # the piece at each point of an even grid of spare hours
    slowdown_scale: float  # grid points per hour


def make_problem(plant: Plant) -> Problem:
    """The arrays of `plant`. A plant is valid by construction, so they need no check."""
    if not isinstance(plant, Plant):
        raise TypeError(f"expected a Plant, not {type(plant).__name__}")
    n, stages = plant.run_time_h.shape
    weight, hours = plant.holding_per_h.copy(), plant.run_time_h[:, -1]
    positional = plant.shipping == "period-end"
    limited = plant.max_cycle_h is not None or plant.changeover_budget is not None
    cycle_rate = 0.0 if positional else float(weight.sum()) / 2
    coupled = limited or (stages > 1 and cycle_rate > 0)

    cost, time = plant.changeover_cost.copy(), plant.changeover_time_h
    fixed_usage = np.concatenate(((0.0,), plant.run_time_h.sum(axis=0)))
    forbidden = cost == np.inf
    cost[forbidden] = 0.0
    # No product is held for longer than the longest cycle.
    longest_cycle = (fixed_usage[1:] + time.max(axis=2).sum(axis=1)).max()
    ceiling = 2 * float(cost.max(axis=1).sum() + weight.sum() * longest_cycle) + 1
    cost[forbidden] = ceiling
    usage = np.stack((cost, *time), axis=2) if coupled else np.zeros((0, 0, 1 + stages))

    arc, delay = cost, _NO_MATRIX
    own_run = float((weight * hours).sum()) / 2
    constant = own_run if positional else -own_run
    if positional:
        delay = time[-1] + hours
    elif not coupled and cycle_rate > 0:
        # One stage: the cycle time is a sum over changeovers too, and the plant is an ATSP.
        arc = arc + cycle_rate * time[0]
        constant += cycle_rate * float(fixed_usage[1])
        cycle_rate = 0.0
    return Problem(
        n,
        int(positional and plant.first is not None),
        positional,
        coupled,
        constant,
        ceiling,
        cost,
        arc,
        np.ascontiguousarray(arc.T),
        delay,
        np.ascontiguousarray(delay.T),
        _least_into(arc),
        _least_into(delay) if positional else np.zeros(n),
        weight,
        usage,
        fixed_usage,
        allowance(plant.changeover_budget),
        allowance(plant.max_cycle_h),
        cycle_rate,
        *_slowdown_table(plant, cycle_rate > 0 and stages > 1),
    )


def _least_into(matrix: Floats) -> Floats:
    least: Floats = matrix.min(axis=0, initial=matrix.max(), where=~np.eye(len(matrix), dtype=bool))
    return least


def _slowdown_table(plant: Plant, applies: bool) -> tuple[Floats, Products, float]:
    """The holding cost that spare hours on the last stage save: concave, and linear in pieces."""
    if not applies or not plant.slowdown_room_h.any():
        return np.array([[0.0, 0.0, 0.0], [np.inf, 0.0, 0.0]]), np.zeros(1, np.uint32), 0.0
    dearest = np.argsort(-plant.holding_per_h, kind="stable")
    dearest = dearest[plant.slowdown_room_h[dearest] > 0]
    room, slope = plant.slowdown_room_h[dearest], plant.holding_per_h[dearest] / 2
    table = np.zeros((len(room) + 2, 3))
    table[1:-1, 0], table[-1, 0] = np.cumsum(room), np.inf
    table[1:-1, 1] = np.cumsum(room * slope)
    table[:-2, 2] = slope
    points = 4 * len(room)
    scale = points / float(table[-2, 0])
    piece = np.searchsorted(table[:, 0], np.arange(points + 1) / scale, side="right") - 1
    return table, piece.astype(np.uint32), scale


@inline
def slowdown_saving(problem: Problem, spare_h: float) -> float:
    """The grid finds the piece in a step or two, whatever n."""
    table = problem.slowdown
    point = min(spare_h * problem.slowdown_scale, float(len(problem.slowdown_piece) - 1))
    piece = signed(problem.slowdown_piece[signed(point)])
    while spare_h >= table[piece + 1, 0]:
        piece += 1
    saving: float = table[piece, 1] + table[piece, 2] * (spare_h - table[piece, 0])
    return saving


@inline
def coupling(problem: Problem, penalty: Record, spent: float, cycle_h: float, last_load_h: float) -> float:
    """The coupled part of the cost, given the changeover cost, the cycle and the last stage's load."""
    value = problem.cycle_rate * cycle_h - slowdown_saving(problem, cycle_h - last_load_h)
    if spent > problem.budget:
        value += penalty.fixed + penalty.per_cost * (spent - problem.budget)
    if cycle_h > problem.max_cycle:
        value += penalty.fixed + penalty.per_hour * (cycle_h - problem.max_cycle)
    return value


@inline
def coupling_of(problem: Problem, penalty: Record, totals: Floats) -> float:
    """`coupling`, from the totals of `usage`."""
    cycle_h = 0.0
    for m in range(1, len(totals)):
        cycle_h = max(cycle_h, totals[m])
    return coupling(problem, penalty, totals[0], cycle_h, totals[len(totals) - 1])
