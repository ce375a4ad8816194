"""A cycle's `Terms` and limits are turned here into arrays for the kernels.

Whatever adds up changeover by changeover goes into `arc` and `delay`. The rest is the *coupling*:
the cycle time of several stages, slower runs, and the penalties for broken limits.
"""

import math
from typing import NamedTuple

import numpy as np

from spinplan.kernels.arrays import Floats, Products
from spinplan.kernels.compiling.by_reference import by_reference
from spinplan.kernels.cycle.terms import limits_of_a_cycle, terms_of
from spinplan.plant.model import Plant

_DWARFS = 1000
_NO_MATRIX = np.zeros((0, 0))


@by_reference
class Problem(NamedTuple):
    size: int
    movable: int  # all of them
    first_free: int  # 1 where position 0 is pinned
    positional: bool  # whether there are delays; if not, rotating a sequence changes nothing
    coupled: bool  # whether there is a coupling
    constant: float
    ceiling: float  # every feasible sequence costs less, every other one at least this
    tie_break: float
    changeover_cost: Floats  # (n, n) as the plant's, or hours if the aim is time; `ceiling` where forbidden
    arc: Floats  # (n, n) all that a changeover costs wherever it stands
    arc_t: Floats  # transposed, so that scans read along rows
    delay: Floats  # (n, n) hours from the end of i to the end of j on the last stage
    delay_t: Floats
    least_arc: Floats  # (n,) into each product, from any other
    least_delay: Floats
    weight: Floats  # (n,) cost of each hour that a product waits for the last run
    usage: Floats  # (n, n, 1 + M) changeover cost, then changeover hours by stage; empty unless coupled
    fixed_usage: Floats  # (1 + M,) zero, then hours of runs by stage
    budget: float
    max_cycle: float
    cycle_rate: float  # cost of one more hour of cycle
    slowdown: Floats  # (pieces + 1, 3) from which spare hour on, the saving there, its slope
    slowdown_piece: Products  # the piece at each point of an even grid of spare hours
    slowdown_scale: float  # grid points per hour


def cycle_problem(plant: Plant) -> Problem:
    (n, stages), terms = plant.run_time_h.shape, terms_of(plant)
    weight = terms.per_waiting_hour
    cycle_rate = float(terms.per_cycle_hour)
    constant = terms.constant
    positional = terms.positional
    limited = plant.max_cycle_h is not None or plant.changeover_budget is not None
    coupled = limited or (stages > 1 and cycle_rate > 0)

    arc, time = terms.per_changeover, plant.changeover_time_h
    fixed_usage = np.concatenate(((0.0,), plant.run_time_h.sum(axis=0)))
    budget, max_cycle = limits_of_a_cycle(plant)
    # A changeover that alone dwarfs a limit is as good as forbidden, and would swamp every sum that it is in.
    forbidden = (
        (arc == np.inf)
        | (plant.whole_changeover_cost > _DWARFS * (budget or np.inf))
        | (time.max(axis=0) > _DWARFS * (max_cycle or np.inf))
    )
    time = np.where(forbidden, np.minimum(time, 2 * max_cycle), time) if (time > _DWARFS * max_cycle).any() else time
    arc[forbidden] = 0.0
    # No product is held for longer than the longest cycle.
    longest_cycle = (fixed_usage[1:] + time.max(axis=2).sum(axis=1)).max()
    ceiling = 2 * float(arc.max(axis=1).sum() + (weight.sum() + 2 * cycle_rate) * longest_cycle)
    ceiling += min(ceiling, 1.0) or 1.0
    arc[forbidden] = ceiling
    cost = np.where(forbidden, ceiling, plant.whole_changeover_cost)
    cost = arc if np.array_equal(cost, arc) else cost  # shared, where it can be
    usage = np.stack((cost, *time), axis=2) if coupled else np.zeros((0, 0, 1 + stages))
    if plant.chosen_aim == "time":
        cost = np.where(forbidden, ceiling, time.max(axis=0))

    delay = time[-1] + plant.run_time_h[:, -1] if positional else _NO_MATRIX
    if not coupled and cycle_rate > 0:  # with one stage, the cycle time is a sum over changeovers too
        arc = arc + cycle_rate * time[0]
        running = cycle_rate * float(fixed_usage[1])
        # A lone product never waits. Its two terms cancel, and what rounding leaves of them is no cost.
        constant = 0.0 if math.isclose(-constant, running, rel_tol=1e-14) else constant + running
        cycle_rate = 0.0
    return Problem(
        n,
        n,
        int(positional and plant.first is not None),
        positional,
        coupled,
        constant,
        ceiling,
        0.0,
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
        budget,
        max_cycle,
        cycle_rate,
        *_slowdown_table(plant, terms.per_slower_hour, stages > 1),
    )


def _least_into(matrix: Floats) -> Floats:
    least: Floats = matrix.min(axis=0, initial=matrix.max(), where=~np.eye(len(matrix), dtype=bool))
    return least


def _slowdown_table(plant: Plant, saving: Floats, has_spare_time: bool) -> tuple[Floats, Products, float]:
    """Tabulate the holding cost that spare hours on the last stage save. It is concave, and linear in pieces."""
    if not (has_spare_time and saving.any() and plant.slowdown_room_h.any()):
        return np.array([[0.0, 0.0, 0.0], [np.inf, 0.0, 0.0]]), np.zeros(1, np.uint32), 0.0
    dearest = np.argsort(-saving, kind="stable")
    dearest = dearest[plant.slowdown_room_h[dearest] > 0]
    room, slope = plant.slowdown_room_h[dearest], saving[dearest]
    table = np.zeros((len(room) + 2, 3))
    table[1:-1, 0], table[-1, 0] = np.cumsum(room), np.inf
    table[1:-1, 1] = np.cumsum(room * slope)
    table[:-2, 2] = slope
    points = 4 * len(room)
    scale = points / float(table[-2, 0])
    piece = np.searchsorted(table[:, 0], np.arange(points + 1) / scale, side="right") - 1
    return table, piece.astype(np.uint32), scale
