"""This filter bounds a move in which two neighbouring segments change places, before it is even proposed."""

import numpy as np

from spinplan.kernels.arrays import Record
from spinplan.kernels.compiling.decorators import inline
from spinplan.kernels.orders.prices import end_charge, priced_changeover
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.schedule import Schedule, row_at, slot_at


@inline
def neighbours_floor(problem: BookProblem, schedule: Schedule, first: int, middle: int, stop: int) -> float:
    """Bound the change in cost if the slots from `first` to `middle` and those from there to `stop` change places."""
    if not problem.has_scan_filters:
        return -np.inf
    row = row_at(schedule, first)
    front, early, late = slot_at(schedule, first - 1), slot_at(schedule, middle - 1), slot_at(schedule, stop - 1)
    one, shift = _joined(problem, schedule, front, 0.0, slot_at(schedule, middle))
    one += max((late.slope - early.slope) * shift, early.dated - late.dated)
    two, shift = _joined(problem, schedule, late, shift, slot_at(schedule, first))
    two += max((early.slope - front.slope) * shift, front.dated - early.dated)
    rest, shift = _joined(problem, schedule, early, shift, slot_at(schedule, stop))
    last = slot_at(schedule, row.stop - 1)
    rest += max((last.slope - late.slope) * shift, late.dated - last.dated)
    ends = end_charge(problem, schedule, row.end + shift) - end_charge(problem, schedule, row.end)
    return float(one + two + rest + ends - schedule.sums.overall)


@inline
def _joined(problem: BookProblem, tour: Schedule, left: Record, shift: float, right: Record) -> tuple[float, float]:
    """Give the change in the changeover's cost and the shift of `right`, if it follows `left`, which shifts so much."""
    line = problem.lines[left.line]
    cost = priced_changeover(problem, tour, problem.arc[line.costs, left.product, right.product])
    start = left.done + shift + problem.setup[line.times, left.product, right.product]
    return cost - right.changeover, start - right.start
