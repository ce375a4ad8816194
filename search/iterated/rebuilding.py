"""its-vds where only the length counts and no order has a date: take a few orders out, and put each where it fits best.

Without dates a line is only the sum of its hours, so an iteration needs no timetable. The length alone
is a plateau. What is annealed is the sum of the lines' ends, with a surcharge on those near or above the best length.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from spinplan.kernels.arrays import Flags, Floats, Integers, Products, Record, new_record, record_type, unsigned
from spinplan.kernels.compiling.by_reference import by_reference
from spinplan.kernels.compiling.decorators import helper, inline, kernel
from spinplan.kernels.orders.cost import sequence_cost
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.rearranging import copy_into
from spinplan.search.running.context import Context
from spinplan.search.running.driver import Prepare
from spinplan.search.running.tracker import Tracker, below, end_iteration, may_go_on, offer, uniform

_STRETCHES, _LONGEST = 3, 4  # the most that an iteration takes out
_SURCHARGE = 2.5
_COLDEST = 0.3  # as a share of the first temperature
_BLINK = 0.02  # the chance of overlooking a line
_STATE = record_type(
    cap=np.float64,  # the best length
    step=np.float64,  # the surcharge begins this far below it
    temperature=np.float64,
    hot=np.float64,
    cooling=np.float64,
    left=np.int64,  # iterations of this cooling
    epoch=np.int64,
    taken=np.int64,
    touched=np.int64,
)


@by_reference
class Loads(NamedTuple):
    state: Record
    quickest_lines: Integers  # (n, L) each order's lines by its run time there
    hours: Floats  # (n, L) infinite where it may not run
    setup: Floats  # (matrices, P + 1, P + 1) a forbidden changeover takes very long
    setup_t: Floats
    matrix_of: Integers  # (L,)
    items: Products  # (L, n + 2) by line: its marker, its orders, and an end that has no product
    product: Products  # (n + L + 1,)
    counts: Integers  # (L,)
    end: Floats
    line_of: Integers  # (n,)
    # The lines that this iteration has touched, as they were.
    touched: Integers
    is_touched: Flags
    kept_items: Products
    kept_count: Integers
    kept_end: Floats
    taken: Products
    order: Products
    clocks: Floats


def prepare_rebuilding(context: Context) -> Prepare:
    problem, book = context.book, context.plant.book
    n, count = problem.movable, len(problem.lines)
    hours = np.ascontiguousarray(np.where(book.may_run, problem.run[:, :, 0], np.inf).T)
    pairs, kinds = np.unique(
        np.column_stack((problem.lines["times"], problem.lines["costs"])), axis=0, return_inverse=True
    )
    never = 10 * float(problem.run.max(axis=0).sum() + n * problem.setup.max() + book.available_from_h.max())
    setup = np.stack(
        [np.where(problem.arc[costs] < problem.ceiling, problem.setup[times], never) for times, costs in pairs]
    )
    setup_t = np.ascontiguousarray(setup.transpose(0, 2, 1))
    typical = float(hours.min(axis=1).mean() + problem.setup.mean() / (n / count) ** 0.5)
    by_line = book.split(context.order)

    def prepare(tracker: Tracker) -> Callable[[], None]:
        items = np.full((count, n + 2), problem.size, np.uint32)
        for line, orders in enumerate(by_line):
            items[line, : len(orders) + 1] = n + line, *orders
        state = new_record(_STATE, cap=np.inf, step=0.12 * typical, hot=0.5 * typical, epoch=10 * n)
        loads = Loads(
            state=state,
            quickest_lines=np.argsort(hours, axis=1, kind="stable"),
            hours=hours,
            setup=setup,
            setup_t=setup_t,
            matrix_of=kinds.ravel(),
            items=items,
            product=np.append(problem.product, len(setup[0]) - 1).astype(np.uint32),
            counts=np.array([len(orders) for orders in by_line]),
            end=np.zeros(count),
            line_of=np.zeros(n, np.int64),
            touched=np.zeros(count, np.int64),
            is_touched=np.zeros(count, np.bool_),
            kept_items=items.copy(),
            kept_count=np.zeros(count, np.int64),
            kept_end=np.zeros(count),
            taken=np.zeros(_STRETCHES * _LONGEST, np.uint32),
            order=context.order.copy(),
            clocks=np.zeros((problem.size, 1)),
        )
        return partial(rebuild, problem, loads, context.strict, tracker)

    return prepare


@kernel
def rebuild(problem: BookProblem, loads: Loads, strict: Record, tracker: Tracker) -> None:
    """Search until a rule stops `tracker` or it pauses. Each cooling is longer than the one before."""
    state = loads.state
    while may_go_on(tracker):
        if state.left == 0:
            state.left = state.epoch = 2 * state.epoch
            state.temperature = state.hot
            state.cooling = _COLDEST ** (1 / state.epoch)
            for line in range(len(loads.end)):
                _add_up(problem, loads, line)
            state.cap = min(state.cap, _longest(loads))
        state.left, state.temperature = state.left - 1, state.temperature * state.cooling
        _take_out(problem, loads, tracker)
        room = -state.temperature * np.log(1 - uniform(tracker))
        for line in loads.touched[: state.touched]:
            room += _charged(loads, loads.kept_end[line]) - _charged(loads, loads.end[line])
        while state.taken and room > -np.inf:
            pick = below(tracker, state.taken)
            state.taken -= 1
            order, loads.taken[pick] = loads.taken[pick], loads.taken[state.taken]
            room -= _put_in(problem, loads, tracker, order, room if room >= 0 else np.inf)
        for line in loads.touched[: state.touched]:
            loads.is_touched[line] = False
            if room < 0:
                loads.counts[line], loads.end[line] = loads.kept_count[line], loads.kept_end[line]
                for k in range(1, loads.counts[line] + 1):
                    loads.items[line, k] = loads.kept_items[line, k]
                    loads.line_of[loads.items[line, k]] = line
                loads.items[line, loads.counts[line] + 1] = problem.size
        state.touched, state.taken, length = 0, 0, _longest(loads)
        if length < state.cap * (1 - 1e-9):
            state.cap, place = length, 0
            for line in range(len(loads.end)):
                copy_into(loads.order[place:], loads.items[line, : loads.counts[line] + 1])
                place += loads.counts[line] + 1
            offer(tracker, loads.order, sequence_cost(problem, strict, loads.order, loads.clocks))
        end_iteration(tracker, length)


@inline
def _longest(loads: Loads) -> float:
    length = 0.0
    for line in range(len(loads.end)):
        length = max(length, loads.end[line] * (loads.counts[line] > 0))
    return length


@inline
def _charged(loads: Loads, end: float) -> float:
    return float(end + _SURCHARGE * max(end - loads.state.cap + loads.state.step, 0.0))


@helper
def _add_up(problem: BookProblem, loads: Loads, line: int) -> None:
    items = loads.items[line]
    setup = loads.setup[loads.matrix_of[line]]
    end = problem.lines[line].available if loads.counts[line] else 0.0
    for k in range(loads.counts[line]):
        end += setup[loads.product[items[k]], loads.product[items[k + 1]]] + problem.run[line, items[k + 1], 0]
        loads.line_of[items[k + 1]] = line
    loads.end[line] = end


@inline
def _touch(loads: Loads, line: int) -> None:
    if not loads.is_touched[line]:
        loads.is_touched[line] = True
        loads.touched[loads.state.touched] = line
        loads.state.touched += 1
        loads.kept_count[line], loads.kept_end[line] = loads.counts[line], loads.end[line]
        copy_into(loads.kept_items[line], loads.items[line, : loads.counts[line] + 1])


@helper
def _take_out(problem: BookProblem, loads: Loads, tracker: Tracker) -> None:
    """Short stretches: the first often from a line that is too long, the next from lines that suit its orders."""
    state, lines = loads.state, len(loads.end)
    line = loads.line_of[below(tracker, problem.movable)]
    for step in range(lines if uniform(tracker) < 0.3 else 0):
        if loads.end[(line + step) % lines] > state.cap - state.step:
            line = (line + step) % lines
            break
    for _ in range(1 + below(tracker, _STRETCHES)):
        count, items = loads.counts[line], loads.items[line]
        if count:
            _touch(loads, line)
            length = 1 + below(tracker, min(count, _LONGEST))
            first = 1 + below(tracker, count - length + 1)
            copy_into(loads.taken[state.taken :], items[first : first + length])
            copy_into(items[first:], items[first + length : count + 2])
            state.taken, loads.counts[line] = state.taken + length, count - length
            _add_up(problem, loads, line)
        if state.taken:
            line = loads.quickest_lines[
                loads.taken[below(tracker, state.taken)], int(lines ** uniform(tracker) * uniform(tracker))
            ]


@helper
def _put_in(problem: BookProblem, loads: Loads, tracker: Tracker, order: int, room: float) -> float:
    """Gives the rise in what is annealed, which is infinite if no place keeps it within `room`."""
    best = room
    best_line = -1
    best_place = 0
    best_hours = 0.0
    product = loads.product[order]
    for line in loads.quickest_lines[order]:
        hours = loads.hours[order, line]
        end = loads.end[line]
        items = loads.items[line]
        if hours > best or hours == np.inf:
            break
        hours += 0.0 if loads.counts[line] else problem.lines[line].available
        now = _charged(loads, end)
        if _charged(loads, end + hours) - now > best or uniform(tracker) < _BLINK:
            continue
        times = loads.matrix_of[line]
        setup = loads.setup[times]
        into = loads.setup_t[times, product]
        out = loads.setup[times, product]
        least = np.inf
        place = 0
        before = loads.product[items[0]]
        for k in range(1, loads.counts[line] + 2):
            after = loads.product[items[unsigned(k)]]
            added = into[before] + out[after] - setup[before, after]
            least, place, before = min(least, added), k if added < least else place, after
        tracker.counters.evaluations += loads.counts[line] + 1
        rise = _charged(loads, end + hours + least) - now
        if rise <= best:
            best = rise
            best_line = line
            best_place = place
            best_hours = hours + least
    if best_line < 0:
        return np.inf
    _touch(loads, best_line)
    items = loads.items[best_line]
    for k in range(loads.counts[best_line] + 1, best_place - 1, -1):
        items[k + 1] = items[k]
    items[best_place], loads.line_of[order] = order, best_line
    loads.counts[best_line] += 1
    loads.end[best_line] += best_hours
    return best
