"""An order book gets its first schedule here. After the fixed orders, the line that is free first takes the next."""

import numpy as np

from spinplan.kernels.arrays import Floats, Products, Structure, unsigned
from spinplan.kernels.compiling.decorators import inline, kernel
from spinplan.kernels.orders.pauses import real_end
from spinplan.kernels.orders.problem import NOTHING, BookProblem, tardy_costs
from spinplan.kernels.orders.step import copy_state, step, total_cost
from spinplan.plant.books.book import Book
from spinplan.search.running.context import Context


class _Dispatching(Structure):
    def __init__(self, context: Context, urgency: float, late_weight: float, rejects: bool) -> None:
        problem, book = context.book, context.plant.book
        self.rejects = rejects
        self.urgency = float(urgency)
        # These have an entry for each order.
        dates = book.first_date_h
        after_all = dates.max(initial=0.0, where=dates < np.inf) + float(problem.run.sum(axis=1).max()) + 1
        self.due = np.minimum(dates, after_all)  # the earlier of its dates
        self.quickest = quickest_hours(book)  # its run on the last stage
        mean_setup, mean_run = float(problem.setup[0].mean()), float(self.quickest.mean())
        tardy = tardy_costs(problem)
        dearness = np.log(np.maximum(tardy, 1e-9 * tardy.max() or 1.0) / (self.quickest + 1e-9))
        self.handicap = -late_weight * (mean_setup + 0.05 * mean_run) * dearness
        self.line_of = np.zeros(problem.movable, np.int64)
        self.waiting = np.flatnonzero(~book.is_fixed).astype(np.uint32)  # the orders that are left, at the front
        self.turns = self.waiting.copy()  # and those that have been dealt with
        # These have one for each line.
        self.states, self.last = after_fixed_orders(context)  # and its last order or marker
        self.is_stuck = np.zeros(problem.real_lines, np.bool_)  # it has nothing to take

        self.trial_state = np.zeros(problem.state_size)
        allowed = problem.arc[0][problem.arc[0] < problem.ceiling]
        self.hours_per_cost = float((mean_setup or mean_run / 10) / allowed.mean()) if allowed.any() else 0.0


def dispatch(context: Context, urgency: float = np.inf, late_weight: float = 0.0) -> Products:
    """Build a schedule. With an infinite `urgency`, the earliest due date goes first, and then the cheapest changeover.

    Otherwise a line takes the order for which the hours that it would waste, plus `urgency` times the
    hours until the due date, are least. With `late_weight`, orders whose lateness is dear for their length come sooner.

    Where orders may be rejected, it is the better of two schedules: one makes them all, and the other rejects each that
    would cost more in its turn.
    """
    schedule = _dispatched(context, urgency, late_weight, rejects=False)
    if context.book.rejects == NOTHING:
        return schedule
    return min(schedule, _dispatched(context, urgency, late_weight, rejects=True), key=context.cost_of)


def quickest_hours(book: Book) -> Floats:
    """Give each order's run on the last stage of its quickest line."""
    hours: Floats = np.where(book.may_run, book.run_time_h[:, :, -1], np.inf).min(axis=0)
    return hours


def after_fixed_orders(context: Context) -> tuple[Floats, Products]:
    """Give each line's state after its fixed orders, and the last of those or else its marker."""
    problem, book = context.book, context.plant.book
    states = problem.opening[: len(book.lines)].copy()
    last = problem.movable + np.arange(len(book.lines), dtype=np.uint32)
    for line, fixed in enumerate(book.fixed):
        for order in fixed:
            step(problem, states[line], line, last[line], order, order, None)
            last[line] = order
    return states, last


def _dispatched(context: Context, urgency: float, late_weight: float, rejects: bool) -> Products:
    book, state = context.plant.book, _Dispatching(context, urgency, late_weight, rejects)
    _dispatch(context.book, state)
    taken = [state.turns[state.line_of[state.turns] == line].tolist() for line in range(len(book.lines))]
    return book.join(fixed + others for fixed, others in zip(book.fixed, taken, strict=True)).astype(np.uint32)


@kernel
def _dispatch(problem: BookProblem, state: _Dispatching) -> None:
    """Fill in `line_of` and `turns`. A forbidden changeover is the last resort."""
    count = len(state.waiting)
    may_break = False
    while count:
        line, now = _first_free(problem, state)
        if line == NOTHING:
            may_break = True
            state.is_stuck[:] = False
            continue
        pick = _pick(problem, state, line, now, count, may_break)
        if pick == NOTHING:
            state.is_stuck[line] = True
            continue
        order = state.waiting[pick]
        state.turns[len(state.turns) - count] = order
        count -= 1
        for k in range(pick, count):  # ties go to the order that is listed first
            state.waiting[k] = state.waiting[k + 1]
        _make_or_reject(problem, state, unsigned(line), order)
        if may_break:
            may_break = False
            state.is_stuck[:] = False


@inline
def _first_free(problem: BookProblem, state: _Dispatching) -> tuple[int, float]:
    first, now = NOTHING, np.inf
    for line in range(len(state.states)):
        free = real_end(problem, unsigned(line), state.states[line, problem.stages - 1])
        if free < now and not state.is_stuck[line]:
            first, now = line, free
    return first, now


@inline
def _pick(problem: BookProblem, state: _Dispatching, line: int, now: float, count: int, may_break: bool) -> int:
    """Choose the next order, and give its index in `waiting`."""
    origin = problem.product[state.last[line]]
    arcs = problem.arc[problem.lines[line].costs, origin]
    setups = problem.setup[problem.lines[line].times, origin]
    pick, best = NOTHING, (np.inf, np.inf, np.inf)
    for k in range(count):
        order = state.waiting[k]
        arc = arcs[problem.product[order]]
        if problem.own_cost[line, order] >= problem.ceiling or (arc >= problem.ceiling and not may_break):
            continue
        until_release = problem.release[line, order] - state.states[line, 0]
        hours = max(setups[problem.product[order]], until_release) + problem.run[line, order, -1]
        wasted = hours - state.quickest[order]
        if state.urgency == np.inf:
            rank = state.due[order], arc, wasted
        else:
            haste = state.urgency * max(state.due[order] - now, hours)
            rank = wasted + state.handicap[order] + state.hours_per_cost * arc + haste, state.due[order], 0.0
        if rank < best:
            pick, best = k, rank
    return pick


@inline
def _make_or_reject(problem: BookProblem, state: _Dispatching, line: int, order: int) -> None:
    copy_state(problem, state.trial_state, state.states[line])
    cost = total_cost(problem, step(problem, state.trial_state, line, state.last[line], order, order, None))
    if state.rejects and problem.own_cost[problem.rejects, order] < min(cost, problem.ceiling):
        state.line_of[order] = problem.rejects
        return
    state.line_of[order] = line
    state.last[line] = order
    copy_state(problem, state.states[line], state.trial_state)
