"""A schedule as a planning board: a row of slots for each line, so that a change retimes only its own lines.

A row opens with a slot for the line's current product, and ends with one for its final product. Its cost is that of
`sequence_cost`, except that broken rules have prices which a search may set as low as it likes.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from spinplan.kernels.arrays import Floats, Integers, Products, Record, new_record, record_type, signed, unsigned
from spinplan.kernels.compiling.by_reference import by_reference
from spinplan.kernels.compiling.decorators import helper, inline, span
from spinplan.kernels.orders.burdens import Burdens
from spinplan.kernels.orders.cost import overall_cost, priced_dates
from spinplan.kernels.orders.problem import NOTHING, BookProblem
from spinplan.kernels.orders.timing import real_end
from spinplan.kernels.orders.vector_sum import LANES

SAME = 1e-12  # times that differ by this share are equal but for rounding
BENCH = 32  # slots behind the last row, for orders that are off the board
_MOST_PACE = 7.0  # a slower one comes from a long stop, which few orders cross
_SLOT = record_type(
    product=np.uint32,
    line=np.uint32,
    burden=np.float32,  # of the changeover into it
    arc=np.float64,
    done=np.float64,  # the real hour
    # A rough clock, on which a run takes its mean hours over the stages.
    start=np.float64,
    free=np.float64,
    release=np.float64,  # on the rough clock
    waits=np.uint32,  # for its release or for a window
    until=np.uint32,  # the last slot before the next that waits
    # Sums along the row, up to and with this slot.
    paid=np.float64,  # what does not depend on time
    dated=np.float64,
    slope=np.float64,  # of `dated`, for each hour by which all come later
    if_late=np.float64,  # `dated` and its slope, if all count as late
    late_slope=np.float64,
    waived=np.float64,  # by how much `paid` and `dated` are below the true costs
    spent=np.float64,
    # Just in time; see waiting.py.
    wait=np.float64,  # the real hours by which it ends later than it could
    is_chained=np.bool_,  # it waits, but the next order keeps it from ending at its date
    held=np.float64,  # the holding cost from this slot on
    held_slope=np.float64,  # of the row's holding cost, for each hour that is added before this slot
)
_ROW = record_type(
    first=np.int64,  # its opening slot
    movable=np.int64,  # the first slot after its fixed orders
    stop=np.int64,  # its closing slot
    matrix=np.uint64,  # of `burden`
    end=np.float64,  # in real hours
    cost=np.float64,
    changed=np.int64,  # the first slot that may differ from `saved`; 0 if none does
    saved_stop=np.int64,
)
_PRICES = record_type(
    late_share=np.float64,  # of the late costs that is charged, at least
    forbidden=np.float64,  # for such a changeover
    firm=np.float64,  # for an hour past a firm date
    overrun=np.float64,  # for an hour past `max_length`
    overspent=np.float64,  # for a unit of money beyond the budget
    # The length is a plateau. In its place, each line pays `steepness` times the square of its hours past `base`.
    steepness=np.float64,
    base=np.float64,
    surcharge=np.float64,  # and this for each hour past `knee`
    knee=np.float64,
)
# The cuts looked at, the gaps weighed, and the orders timed.
_WORK = record_type(cuts=np.int64, gaps=np.int64, timed=np.int64, retimed=np.int64)
# One line's part in a move. From the slot `at` on come three stretches, and then the rest of the row from `resume` on.
_EDIT = record_type(
    line=np.uint64,
    at=np.int64,
    front=np.int64,  # the first and the third stretch may be from any row
    front_stop=np.int64,
    kept=np.int64,  # the second is from this row
    kept_stop=np.int64,
    back=np.int64,
    back_stop=np.int64,
    resume=np.int64,
    guess=np.float64,  # at the change in the row's cost
    new=np.int64,  # the part of `spare` that holds the row from `at` on
    new_stop=np.int64,
)


@by_reference
class Board(NamedTuple):
    rows: NDArray[Any]  # (L,)
    prices: Record
    work: Record
    edits: NDArray[Any]  # (2,)
    has_pulls: bool  # the guesses are those of pulls.py
    pace: float  # the real hours to a working hour, on average
    slot_of: Integers  # (n,)
    tardy_of: Floats  # (n,) `problem.tardy`, at the present prices
    late_share: Floats  # (n,) of its late cost that is charged, if that is more than `prices.late_share`
    mean_run: Floats  # (L, n) over the stages
    burden: NDArray[np.float32]  # (matrices, P + 1, P + 1)
    burden_t: NDArray[np.float32]
    # By slot:
    slots: NDArray[Any]
    order: Products  # an opening slot has its line's marker
    saved: Products  # `order` as it was before the edits in hand
    clocks: Floats  # (slots, M) after it
    pulls: Floats  # (slots, M) see pulls.py
    late: Floats
    tardy: Floats
    early: Floats
    # Workspace.
    clock: Floats
    spare: Products


def new_board(problem: BookProblem, burdens: Burdens) -> Board:
    """Still empty, and with the true prices. `lay_out` fills it."""
    n, count = problem.movable, len(problem.lines)
    width = n + 2 + LANES
    size = count * width + BENCH
    rows = np.zeros(count, _ROW)
    rows["first"] = width * np.arange(count)
    rows["movable"] = rows["first"] + 1 + _fixed_counts(problem)
    rows["matrix"] = burdens.matrix_of
    slots = np.zeros(size, _SLOT)
    slots["line"][rows["first"]] = np.arange(count)
    slots["product"][rows["first"]] = problem.product[n:]
    slots["free"][rows["first"]] = problem.lines["available"]
    slots["done"][rows["first"]] = problem.lines["available_h"]
    clocks = np.zeros((size, problem.stages))
    clocks[rows["first"]] = problem.lines["available"][:, None]
    return Board(
        rows=rows,
        prices=new_record(
            _PRICES,
            late_share=1.0,
            forbidden=problem.ceiling,
            firm=problem.firm_weight,
            overrun=problem.ceiling,
            overspent=problem.ceiling,
        ),
        work=new_record(_WORK),
        edits=np.zeros(4, _EDIT)[1:3],  # padded, so that two threads never share a cache line
        has_pulls=_has_pulls(problem),
        pace=_pace(problem),
        slot_of=np.zeros(n, np.int64),
        tardy_of=np.zeros(n),
        late_share=np.zeros(n),
        mean_run=problem.run.mean(axis=2),
        burden=burdens.burden,
        burden_t=burdens.burden_t,
        slots=slots,
        order=np.zeros(size, np.uint32),
        saved=np.zeros(size, np.uint32),
        clocks=clocks,
        pulls=np.zeros(clocks.shape),
        late=np.zeros(size),
        tardy=np.zeros(size),
        early=np.zeros(size),
        clock=np.zeros(problem.stages + 8),
        spare=np.zeros(width, np.uint32),
    )


def _has_pulls(problem: BookProblem) -> bool:
    changes_over = problem.hours.any() or problem.arc.any()
    return problem.stages > 1 and problem.dated and problem.shifts_rigidly and not (problem.timed or changes_over)


def _pace(problem: BookProblem) -> float:
    lines = range(len(problem.lines) - (problem.rejects != NOTHING))
    load = float(problem.run[0].mean(axis=1).sum()) / len(lines)
    if not (problem.has_pauses and load):
        return 1.0
    spans = [real_end(problem, k, problem.lines[k].available + load) - problem.lines[k].available_h for k in lines]
    return float(np.clip(np.median(spans) / load, 1.0, _MOST_PACE))


def _fixed_counts(problem: BookProblem) -> list[int]:
    follower = {leader: order for order, leader in enumerate(problem.leader.tolist())}
    counts = []
    for item in range(problem.movable, problem.size):
        counts.append(0)
        while item in follower:
            item = follower[item]
            counts[-1] += 1
    return counts


@inline
def line_at(board: Board, slot: int) -> int:
    return signed(board.slots[unsigned(slot)].line)


@inline
def slot_at(board: Board, row: Record, hour: float) -> int:
    """The first slot that is not done before `hour`."""
    low, size = row.movable, row.stop + 1 - row.movable
    while size > 1:
        half = size // 2
        low += half * (board.slots[unsigned(low + half - 1)].done < hour)
        size -= half
    return signed(low)


@inline
def priced_arc(problem: BookProblem, board: Board, arc: float) -> float:
    return float(arc if arc < problem.ceiling else arc * (board.prices.forbidden / problem.ceiling))


@inline
def dated_on(problem: BookProblem, board: Board, line: int, order: int, done: float) -> float:
    if signed(line) == problem.rejects:
        return 0.0
    return priced_dates(problem, order, done, board.tardy_of[order], board.prices.firm)


@inline
def slope_on(problem: BookProblem, board: Board, line: int, order: int, done: float) -> float:
    """Of `dated_on`, for each working hour."""
    if signed(line) == problem.rejects:
        return 0.0
    slope = board.tardy_of[order] if done > problem.due[order] else -problem.early[order]
    if problem.has_deadlines and done > problem.deadline[order]:
        slope += board.prices.firm
    return float(slope * board.pace)


@inline
def charge(problem: BookProblem, board: Board, end: float) -> float:
    """What a line pays for ending at this hour."""
    if not problem.timed:
        return 0.0
    prices = board.prices
    beyond = max(end - prices.base, 0.0)
    stand_in = prices.steepness * beyond * beyond + prices.surcharge * max(end - prices.knee, 0.0)
    return float(stand_in + prices.overrun * max(end - problem.max_length, 0.0))


@helper
def priced_cost(problem: BookProblem, board: Board) -> float:
    cost = spent = 0.0
    for row in board.rows:
        cost += row.cost + charge(problem, board, row.end)
        spent += board.slots[unsigned(row.stop)].spent
    return float(cost + board.prices.overspent * max(spent - problem.budget, 0.0))


@helper
def true_cost(problem: BookProblem, board: Board, penalty: Record) -> float:
    """That of `sequence_cost`."""
    cost = spent = length = 0.0
    for row in board.rows:
        last = board.slots[unsigned(row.stop)]
        cost += row.cost + last.waived
        spent += last.spent
        length = max(length, row.end)
    return cost + overall_cost(problem, penalty, spent, length)


@helper
def write_down(board: Board, sequence: Products) -> None:
    """The board as one sequence of markers and orders."""
    filled = 0
    for row in board.rows:
        for k in span(row.first, row.stop):
            sequence[unsigned(filled)] = board.order[k]
            filled += 1


@helper
def lay_out(problem: BookProblem, board: Board, sequence: Products) -> None:
    """The reverse of `write_down`. The rows are still to be retimed."""
    row = board.rows[0]
    for item in sequence:
        if item >= problem.movable:
            row = board.rows[item - problem.movable]
            row.stop = row.first
        else:
            board.slot_of[item] = row.stop
            board.slots[row.stop].line = board.slots[row.first].line
        board.order[row.stop] = item
        row.stop += 1
