"""A schedule has a row of *slots* for each line, so that a change retimes only the lines that it touches.

A row's first slot holds the line's marker, then come its orders, and a *closing* slot stands for its final product. A
*place* between two slots has the number of the later one. A *segment* is a run of slots on one row.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from spinplan.kernels import interface
from spinplan.kernels.arrays import Floats, Integers, Products, Record, new_record, record_type, signed, unsigned
from spinplan.kernels.compiling.by_reference import by_reference
from spinplan.kernels.compiling.decorators import implements, inline
from spinplan.kernels.orders.cost import book_penalty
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
)
_WORK = record_type(places=np.int64, steps=np.int64, retimed=np.int64)  # so many have been looked at, made and stored
# The proposal in hand has an *edit* for each line that it changes; see proposal.py.
_PROPOSAL = record_type(edits=np.int64, parts=np.int64, distance=np.float64, longest=np.float64, product=np.uint32)
_EDIT = record_type(line=np.uint64, kept=np.int64, first=np.int64, stop=np.int64, end=np.float64, gathered=np.int64)
_PART = record_type(start=np.int64, stop=np.int64, floor=np.float64)
_PLACE = record_type(before=np.uint32, after=np.uint32, line=np.uint32)
_SPARE = 8  # entries that keep the workspaces of two threads off one cache line


@by_reference
class Schedule(NamedTuple):
    rows: NDArray[Any]  # (L,)
    slot_of: Integers  # (n + L,) of each order and marker
    sums: Record
    work: Record
    # These have an entry for each slot.
    items: Products  # the order or marker
    slots: NDArray[Any]
    states: Floats  # the line's state after it
    # These set the prices.
    penalty: Record
    prices: Record
    late_share: Floats  # (n,) of each order's late cost that is charged
    # These hold the proposal in hand, and the workspace for pricing and making it.
    proposal: Record
    edits: NDArray[Any]
    parts: NDArray[Any]
    state: Floats
    trial_items: Products
    trial_states: Floats
    # These show the schedule as one sequence, as kernels/interface.py describes; see tour_view.py.
    order: Products
    position: Products
    places: NDArray[Any]
    deltas: Floats
    floors: Floats  # by position, for the filters of a scan
    scratch: Floats


@implements(interface.new_tour, BookProblem)
def new_schedule(problem: BookProblem, order: Products) -> Schedule:
    """Make a schedule with the true prices. Its rows are not yet filled from `order`."""
    n, lines, size = problem.movable, len(problem.lines), problem.size
    width = n + 2
    rows = np.zeros(lines, _ROW)
    rows["first"] = rows["stop"] = first = width * np.arange(lines)
    rows["movable"] = first + 1 + problem.lines["fixed"]
    items = np.zeros(lines * width, np.uint32)
    items[first] = n + np.arange(lines)
    slots = np.zeros(len(items), _SLOT)
    slots["line"][first] = np.arange(lines)
    slots["product"][first] = problem.product[n:]
    slots["done"][first] = problem.lines["available_h"]
    states = np.zeros((len(items), problem.state_size))
    states[first] = problem.opening
    return Schedule(
        rows=rows,
        slot_of=np.append(np.zeros(n, np.int64), first),
        sums=new_record(_SUMS),
        work=new_record(_WORK),
        items=items,
        slots=slots,
        states=states,
        penalty=book_penalty(problem),
        prices=new_record(_PRICES, forbidden=1.0, firm=problem.firm_weight, per_hour=problem.per_hour),
        late_share=np.ones(n),
        proposal=new_record(_PROPOSAL),
        edits=np.zeros(lines + _SPARE, _EDIT),
        parts=np.zeros(size + _SPARE, _PART),
        state=np.zeros(problem.state_size + _SPARE),
        trial_items=np.zeros(size, np.uint32),
        trial_states=np.zeros((size, problem.state_size)),
        order=order,
        position=np.zeros(size, np.uint32),
        places=np.zeros(size + 1, _PLACE),
        deltas=np.zeros(size + 1),
        floors=np.zeros(size + 1),
        scratch=np.zeros((7, size + 1)),
    )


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
