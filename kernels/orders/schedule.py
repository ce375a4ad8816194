"""A schedule has a row of *slots* for each line, so that a change retimes only the lines that it touches.

A row's first slot holds the line's marker, then come its orders, and a *closing* slot stands for its final product. A
*place* between two slots has the number of the later one. A *segment* is a run of slots on one row.
"""

from typing import cast

import numpy as np

from spinplan.kernels import interface
from spinplan.kernels.arrays import Products, Record, Structure, new_record, record_type, signed, unsigned
from spinplan.kernels.compiling.decorators import implements, inline
from spinplan.kernels.orders.crew import ENTRY
from spinplan.kernels.orders.problem import BookProblem

Segment = tuple[int, int]  # its first slot, and the slot after its last

_SLOT = record_type(
    product=np.uint32,
    line=np.uint32,
    distance=np.float64,  # of the changeover into it; see distances.py
    changeover=np.float64,  # and the cost of that
    start=np.float64,  # the hour at which that would end on a single stage that never waits
    done=np.float64,  # the real hour at which its order may ship
    late=np.float64,  # the hours by which that is past its due date
    tardy=np.float64,  # and the prices of an hour late and of an hour early
    early=np.float64,
    # These are sums along the row, up to and with this slot.
    paid=np.float64,  # the costs of the changeovers and the orders, whatever their dates are
    dated=np.float64,  # the costs of being early or late
    slope=np.float64,  # by how much `dated` grows for each hour by which all orders end later
    early_slope=np.float64,  # the part of `slope` that falls, as a positive number
    overdue=np.float64,  # the part of `dated` that is for being late
    waived=np.float64,  # by how much the prices keep `paid` and `dated` below the true costs
    spent=np.float64,  # against the budget
    idle=np.float64,  # the hours of waiting for releases
    # From this slot on, the row could run so many hours sooner before a release held it up.
    slack=np.float64,
)
_ROW = record_type(
    first=np.int64,  # the slot of its marker
    movable=np.int64,  # the first slot after its fixed orders
    stop=np.int64,  # its closing slot
    end=np.float64,  # in real hours
    cost=np.float64,  # at the schedule's prices, with the charge for its end
    true_cost=np.float64,  # without that charge
    position=np.int64,  # of its marker in `order`
)
_SUMS = record_type(
    cost=np.float64,  # at the schedule's prices
    guide=np.float64,  # the part of that which only breaks ties
    overall=np.float64,  # the part that belongs to no single line
    spent=np.float64,
    length=np.float64,
)
# A search may lower these, so that it can pass through schedules that break a rule. They begin as the true ones.
_PRICES = record_type(
    forbidden=np.float64,  # the share of a forbidden changeover's cost that is charged
    firm=np.float64,  # for each hour past a firm date
    per_hour=np.float64,  # of the length
    # Each line pays `steepness` times the square of its hours past `base`, `surcharge` for each hour past `record`,
    # and `overrun` for each hour past the limit.
    steepness=np.float64,
    base=np.float64,
    surcharge=np.float64,
    record=np.float64,
    overrun=np.float64,
    # With a crew, a search may pass over a move that would cost this much too much if the crew had no other lines.
    leeway=np.float64,
    ignores_queue=np.int64,  # and while this is 1, every line has a team at hand; see `set_queue`
)
_WORK = record_type(places=np.int64, steps=np.int64, retimed=np.int64)  # so many have been looked at, made and stored
# The proposal in hand has an *edit* for each line that it changes; see proposal.py.
_PROPOSAL = record_type(edits=np.int64, parts=np.int64, distance=np.float64, longest=np.float64, product=np.uint32)
_EDIT = record_type(line=np.uint64, kept=np.int64, first=np.int64, stop=np.int64, end=np.float64, gathered=np.int64)
_PART = record_type(start=np.int64, stop=np.int64, floor=np.float64)
_PLACE = record_type(before=np.uint32, after=np.uint32, line=np.uint32)
_SPARE = 8  # entries that keep the workspaces of two threads off one cache line


class Extras(Structure):
    """Only the schedule of a book with packs, minimum campaigns or a crew has these."""

    def __init__(self, problem: BookProblem) -> None:
        lines = len(problem.lines)
        self.paid = np.zeros(lines * (problem.movable + 2))  # the part of a slot's `paid` for packs and top-ups
        self.waits = np.zeros((problem.size, 2))  # for the crew, by order or marker; see crew.py
        # These are the workspace for finding the waits of another sequence.
        self.trial_waits = np.zeros((problem.size, 2))
        self.queue = np.zeros(lines + _SPARE, ENTRY)
        self.states = np.zeros((lines + _SPARE, problem.state_size))


@implements(interface.new_tour, BookProblem)
class Schedule(Structure):
    """A new one has the true prices. Its rows are not yet filled from `order`."""

    def __init__(self, problem: BookProblem, order: Products) -> None:
        n, lines, size = problem.movable, len(problem.lines), problem.size
        width = n + 2
        self.rows = np.zeros(lines, _ROW)
        self.rows["first"] = self.rows["stop"] = first = width * np.arange(lines)
        self.rows["movable"] = first + 1 + problem.lines["fixed"]
        self.slot_of = np.append(np.zeros(n, np.int64), first)  # each order's and each marker's
        self.sums = new_record(_SUMS)
        self.work = new_record(_WORK)
        # These have an entry for each slot.
        self.items = np.zeros(lines * width, np.uint32)  # the order or marker
        self.items[first] = n + np.arange(lines)
        self.slots = np.zeros(lines * width, _SLOT)
        self.slots["line"][first] = np.arange(lines)
        self.slots["product"][first] = problem.product[n:]
        self.slots["done"][first] = problem.lines["available_h"]
        self.states = np.zeros((lines * width, problem.state_size))  # the line's state after it
        self.states[first] = problem.opening
        self.extras = cast(Extras, Extras(problem) if problem.has_packs else None)
        # These set the prices.
        self.penalty = problem.strict_penalty()
        self.prices = new_record(
            _PRICES, forbidden=1.0, firm=problem.firm_weight, per_hour=problem.per_hour, leeway=np.inf
        )
        self.late_share = np.ones(n)  # of each order's late cost that is charged
        # These hold the proposal in hand, and the workspace for pricing and making it.
        self.proposal = new_record(_PROPOSAL)
        self.edits = np.zeros(lines + _SPARE, _EDIT)
        self.parts = np.zeros(size + _SPARE, _PART)
        self.state = np.zeros(problem.state_size + _SPARE)
        self.trial_items = np.zeros(size, np.uint32)
        self.trial_states = np.zeros((size, problem.state_size))
        # These show the schedule as one sequence, as kernels/interface.py describes; see tour_view.py.
        self.order = order
        self.position = np.zeros(size, np.uint32)
        self.places = np.zeros(size + 1, _PLACE)
        self.deltas = np.zeros(size + 1)
        self.floors = np.zeros(size + 1)  # by position, for the filters of a scan
        self.scratch = np.zeros((7, size + 1))


@inline
def slot_at(schedule: Schedule, number: int) -> Record:
    """Give the slot of this number. An unsigned index spares Numba the test for a negative one."""
    return schedule.slots[unsigned(number)]


@inline
def row_at(schedule: Schedule, number: int) -> Record:
    """Give the row that the slot of this number is on."""
    return schedule.rows[slot_at(schedule, number).line]


@inline
def length_without(schedule: Schedule, one: int, other: int) -> float:
    """Give a floor for the latest end of all lines but these two. It is exact unless one of them ends last."""
    length = schedule.sums.length
    return float(length * (max(schedule.rows[one].end, schedule.rows[other].end) < length))


@inline
def is_rejected(problem: BookProblem, schedule: Schedule, number: int) -> bool:
    """Tell whether the slot of this number is on the row of the rejected orders."""
    return signed(slot_at(schedule, number).line) == problem.rejects
