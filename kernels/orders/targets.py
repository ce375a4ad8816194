"""A *target* is the slot at which an operator aims an order. These functions choose one in four ways."""

import numpy as np

from spinplan.kernels.arrays import Floats, Products, Structure, signed, unsigned
from spinplan.kernels.compiling.decorators import helper, inline
from spinplan.kernels.orders.cuts import slot_done_at
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.schedule import Schedule, is_rejected, row_at, slot_at

# An order is aimed along its own line, at its present hour on any line, at its date, or at an order like itself.
AIMS = ALONG, ACROSS, DATE, NEIGHBOUR = range(4)

_NEIGHBOURS = 18
_NEAR_IN_DATE = 600  # orders to either side, among which neighbours are sought
_BATCH = 200
_TICKETS = 144  # in the list of an order's lines
_REDRAWS = 3  # while the draw falls on the line that it should leave
_GOLDEN = (5**0.5 - 1) / 2  # its multiples spread evenly between whole numbers
_HASTE = 6  # a line that takes twice as long is drawn 2 to this power times less often
_LEAST_SHARE = 0.015  # but even the slowest is drawn about so often
_SLOTS_A_CHANGEOVER = 24  # being due so many slots apart counts as much as a typical changeover


class Candidates(Structure):
    """These lists say where each order might best go."""

    def __init__(self, problem: BookProblem) -> None:
        self.dates = np.minimum(problem.due, problem.firm_date)  # the hour at which it had best be done
        self.lines = _lines(problem)  # those that may make it, in random turn, and the more often the quicker they are
        self.neighbours = _neighbours(problem, self.dates)  # the orders nearest to it in distance and date, in turn


make_candidates = Candidates  # its public name, for calls from Python


def _lines(problem: BookProblem) -> Products:
    may_run = problem.ceiling > problem.own_cost[: problem.real_lines].T
    hours = problem.run[: problem.real_lines].mean(axis=2).T + problem.setup[0].mean() / 4 + 1e-9
    weights = may_run * (hours.min(axis=1, keepdims=True, where=may_run, initial=hours.max()) / hours) ** _HASTE
    weights += may_run * weights.sum(axis=1, keepdims=True) * _LEAST_SHARE + 1e-300
    bounds = weights.cumsum(axis=1) / weights.sum(axis=1, keepdims=True)
    draws = (np.arange(_TICKETS) + 0.5) * _GOLDEN % 1
    return np.array([np.searchsorted(own, draws) for own in bounds], np.uint32)


def _neighbours(problem: BookProblem, dates: Floats) -> Products:
    n, making = problem.movable, problem.real_lines
    count = max(min(_NEIGHBOURS, n - 1), 1)
    product = problem.product[:n]
    distance = problem.distance[np.unique(problem.lines["distances"][:making])].min(axis=0)
    distance = np.minimum(distance, distance.T)
    distance /= np.median(distance) or 1.0
    # Dates count by their rank, so that one that lies far off does not make all the others seem equal.
    moments = np.searchsorted(np.sort(dates), dates) / (_SLOTS_A_CHANGEOVER * making)
    by_date = np.lexsort((product, dates))
    neighbours = np.zeros((n, count), np.uint32)
    for first in range(0, n, _BATCH):
        own = by_date[first : first + _BATCH]
        near = by_date[max(first - _NEAR_IN_DATE, 0) : first + _BATCH + _NEAR_IN_DATE]
        apart = distance[np.ix_(product[own], product[near])] + np.abs(moments[own, None] - moments[near])
        apart += 1e-9 * ((near - own[:, None]) % n)  # or equals would all choose the same
        apart[own[:, None] == near] = np.inf
        nearest = np.argpartition(apart, count - 1, axis=1)[:, :count]
        ranks = np.take_along_axis(apart, nearest, axis=1).argsort(axis=1)
        neighbours[own] = near[np.take_along_axis(nearest, ranks, axis=1)]
    return neighbours


@helper
def draw_target(
    problem: BookProblem, tour: Schedule, candidates: Candidates, order: int, aim: int, spread: int, draw: float
) -> int:
    """Choose a slot for the order by one of the `AIMS`, and miss that by up to `spread` slots to either side.

    `draw` is a random number from 0 to below 1. Small ones choose the quickest lines and the nearest neighbours.
    """
    slot = tour.slot_of[order]
    scaled = draw * (2 * spread + 1)
    offset, draw = int(scaled) - spread, scaled - int(scaled)
    if aim == NEIGHBOUR:
        rank = unsigned(draw * draw * candidates.neighbours.shape[1])
        slot = tour.slot_of[candidates.neighbours[order, rank]]
    elif aim == ALONG and not is_rejected(problem, tour, slot):
        offset += 1 if draw < 0.5 else -1
    else:
        line = _draw_line(tour, candidates, order, draw, aim == ACROSS)
        by_date = aim == DATE or is_rejected(problem, tour, slot)
        slot = slot_done_at(tour, tour.rows[line], candidates.dates[order] if by_date else slot_at(tour, slot).done)
    row = row_at(tour, slot)
    slot += offset
    slot = max(slot, 2 * row.movable - slot)  # what overshoots an end of the row is reflected
    return signed(max(min(slot, 2 * row.stop - slot), row.movable))


@inline
def _draw_line(tour: Schedule, candidates: Candidates, order: int, draw: float, avoids_own: bool) -> int:
    ticket, own = int(draw * (_TICKETS - _REDRAWS)), slot_at(tour, tour.slot_of[order]).line
    for _ in range(_REDRAWS * avoids_own):
        ticket += candidates.lines[order, unsigned(ticket)] == own
    return unsigned(candidates.lines[order, unsigned(ticket)])
