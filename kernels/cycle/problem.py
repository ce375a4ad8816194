"""A cycle's `Terms` and limits are turned here into arrays for the kernels.

Whatever adds up changeover by changeover goes into `arc` and `delay`. The rest is the *coupling*:
the cycle time of several stages, slower runs, and the penalties for broken limits.
"""

import math

import numpy as np

from spinplan.kernels.arrays import PENALTY, Floats, Products, Record, Structure, new_record
from spinplan.kernels.cycle.terms import Terms, limits_of_a_cycle
from spinplan.plant.model import Plant

_DWARFS = 1000


class Problem(Structure):
    """It has n products and M stages. Its matrices are (n, n), and lead from the row's product to the column's."""

    def __init__(self, plant: Plant) -> None:
        (n, stages), terms = plant.run_time_h.shape, Terms(plant)
        self.size: int = n
        self.movable = self.size
        self.positional = terms.positional  # whether there are delays; if not, rotating a sequence changes nothing
        self.first_free = int(self.positional and plant.first is not None)  # 1 where position 0 is pinned
        self.tie_break = 0.0
        self.constant = terms.constant
        self.weight = terms.per_waiting_hour  # (n,) the cost of each hour that a product waits for the last run
        self.cycle_rate = float(terms.per_cycle_hour)  # the cost of one more hour of cycle
        self.budget, self.max_cycle = limits_of_a_cycle(plant)
        limited = plant.max_cycle_h is not None or plant.changeover_budget is not None
        self.coupled = limited or (stages > 1 and self.cycle_rate > 0)  # whether there is a coupling
        self.fixed_usage = np.concatenate(((0.0,), plant.run_time_h.sum(axis=0)))  # zero, then hours of runs by stage
        time = self._price_changeovers(plant, terms.per_changeover)
        if not self.coupled and self.cycle_rate > 0:  # with one stage, the cycle time is a sum over changeovers too
            self.arc: Floats = self.arc + self.cycle_rate * time[0]
            running = self.cycle_rate * float(self.fixed_usage[1])
            # A lone product never waits. Its two terms cancel, and what rounding leaves of them is no cost.
            self.constant = 0.0 if math.isclose(-self.constant, running, rel_tol=1e-14) else self.constant + running
            self.cycle_rate = 0.0
        # A delay is the hours from the end of one product to the end of the next on the last stage.
        self.delay = time[-1] + plant.run_time_h[:, -1] if self.positional else np.zeros((0, 0))
        self.arc_t = np.ascontiguousarray(self.arc.T)  # transposed, so that scans read along rows
        self.delay_t = np.ascontiguousarray(self.delay.T)
        self.least_arc = least_into(self.arc)  # (n,) into each product, from any other
        self.least_delay = least_into(self.delay) if self.positional else np.zeros(n)
        self.slowdown, self.slowdown_piece, self.slowdown_scale = _slowdown_table(plant, terms.per_slower_hour)

    def strict_penalty(self) -> Record:
        """Give prices at which any feasible sequence beats any other, and a smaller excess a larger one."""
        if not self.coupled:
            return new_record(PENALTY)
        spent = min(max(self.budget, 1e-6), self.ceiling)
        per_hour = self.ceiling / max(float(self.usage[:64, :, 1:].max()), 1e-6)
        return new_record(PENALTY, flat=self.ceiling, per_cost=self.ceiling * self.size / spent, per_hour=per_hour)

    def _price_changeovers(self, plant: Plant, arc: Floats) -> Floats:
        """Give forbidden changeovers a finite price. Return the hours of all changeovers, by stage."""
        time, max_cycle = plant.changeover_time_h, self.max_cycle
        # A changeover that alone dwarfs a limit is as good as forbidden, and would swamp every sum that it is in.
        forbidden = (
            (arc == np.inf)
            | (plant.whole_changeover_cost > _DWARFS * (self.budget or np.inf))
            | (time.max(axis=0) > _DWARFS * (max_cycle or np.inf))
        )
        if (time > _DWARFS * max_cycle).any():
            time = np.where(forbidden, np.minimum(time, 2 * max_cycle), time)
        arc[forbidden] = 0.0
        # No product is held for longer than the longest cycle.
        longest_cycle = (self.fixed_usage[1:] + time.max(axis=2).sum(axis=1)).max()
        dearest = 2 * float(arc.max(axis=1).sum() + (self.weight.sum() + 2 * self.cycle_rate) * longest_cycle)
        self.ceiling = dearest + (min(dearest, 1.0) or 1.0)  # feasible sequences cost less, and others at least this
        arc[forbidden] = self.ceiling
        self.arc = arc  # all that a changeover costs wherever it stands
        cost = np.where(forbidden, self.ceiling, plant.whole_changeover_cost)
        self.changeover_cost = arc if np.array_equal(cost, arc) else cost  # shared, where it can be
        # A changeover's usage, (n, n, 1 + M), is its cost and then its hours by stage.
        self.usage = np.stack((cost, *time), axis=2) if self.coupled else np.zeros((0, 0, 1 + len(time)))
        if plant.chosen_aim == "time":  # hours then stand in for the plant's changeover costs
            self.changeover_cost = np.where(forbidden, self.ceiling, time.max(axis=0))
        return time


def least_into(matrices: Floats) -> Floats:
    """Give the cheapest way into each product from any other, along the last two axes. It is zero for a lone one."""
    n = matrices.shape[-1]
    least: Floats = matrices.min(axis=-2, where=~np.eye(n, dtype=bool), initial=np.inf if n > 1 else 0.0)
    return least


def _slowdown_table(plant: Plant, saving: Floats) -> tuple[Floats, Products, float]:
    """Tabulate the holding cost that spare hours on the last stage save. It is concave, and linear in pieces.

    A row has the spare hour from which on a piece holds, the saving there, and its slope. With the table come the
    piece at each point of an even grid of spare hours, and the grid's points per hour.
    """
    if not (len(plant.stages) > 1 and saving.any() and plant.slowdown_room_h.any()):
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
