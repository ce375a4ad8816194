"""These functions bring a schedule's times and sums up to date, after its orders or its prices have changed."""

import numpy as np

from spinplan.kernels.arrays import Floats, Products, Record, signed, unsigned
from spinplan.kernels.compiling.decorators import helper, inline, span
from spinplan.kernels.orders.cost import limits_cost, next_marker
from spinplan.kernels.orders.crew import find_waits
from spinplan.kernels.orders.packs import SHORT
from spinplan.kernels.orders.prices import dated_cost, end_charge, overall_cost, priced_changeover, tardy_price
from spinplan.kernels.orders.problem import NOTHING, BookProblem
from spinplan.kernels.orders.schedule import Schedule, slot_at
from spinplan.kernels.orders.step import Step, close_line, copy_state, step
from spinplan.kernels.orders.waiting import holding_after_waiting
from spinplan.kernels.orders.wear import item_after

_STEPS_A_JOB = 5  # serving one takes about as long, and as one more for every eight lines


@helper
def load(problem: BookProblem, schedule: Schedule, sequence: Products, first: int, stop: int) -> None:
    """Take over the lines of `sequence`, from the marker at position `first` until position `stop` is passed."""
    # Without packs there are no `extras`. Only a test of the problem's own field keeps Numba from typing their use.
    if problem.has_crew and has_queue(schedule):
        first, stop = signed(0), problem.size
        try_crew(problem, schedule, sequence)
    while first < stop:
        until = next_marker(problem, sequence, first)
        line = unsigned(sequence[first] - problem.movable)
        row = schedule.rows[line]
        offset = row.first - first
        same = first_change(problem, schedule, sequence, first, until)
        if problem.has_crew and has_queue(schedule):
            for item in sequence[first:until]:
                schedule.extras.waits[item, 0] = schedule.extras.trial_waits[item, 0]
                schedule.extras.waits[item, 1] = schedule.extras.trial_waits[item, 1]
        for position in span(same, until):
            schedule.items[unsigned(signed(position) + offset)] = sequence[position]
        row.stop = until + offset
        retime(problem, schedule, line, same + offset)
        first = until
    add_up(problem, schedule)


@inline
def try_crew(problem: BookProblem, schedule: Schedule, sequence: Products) -> None:
    """Find how long the orders of any sequence would wait for the crew, and keep that as the `trial_waits`."""
    extras = schedule.extras
    jobs = find_waits(problem, sequence, extras.queue, extras.states, extras.trial_waits)
    schedule.work.steps += problem.movable // 2 + (_STEPS_A_JOB + problem.real_lines // 8) * jobs


@inline
def has_queue(schedule: Schedule) -> bool:
    """Tell whether the lines of a book with a crew wait for one another."""
    return not schedule.prices.ignores_queue


@inline
def first_change(problem: BookProblem, schedule: Schedule, sequence: Products, first: int, stop: int) -> int:
    """Find where a line of `sequence` first differs from its row, in an order or in its `trial_waits`."""
    row = schedule.rows[unsigned(sequence[first] - problem.movable)]
    offset, same = row.first - first, first + 1
    while same < stop and same + offset < row.stop and schedule.items[unsigned(same + offset)] == sequence[same]:
        if problem.has_crew and has_queue(schedule):
            now, then = schedule.extras.waits[sequence[same]], schedule.extras.trial_waits[sequence[same]]
            if now[0] != then[0] or now[1] != then[1]:
                break
        same += 1
    return same


@inline
def is_short(problem: BookProblem, schedule: Schedule, slot: int) -> bool:
    """Tell whether the order in this slot is topped up unless its campaign goes on, and so depends on the next."""
    return bool(schedule.states[unsigned(slot), problem.stages + SHORT] > 0)


@helper
def reprice(problem: BookProblem, schedule: Schedule) -> None:
    """Cost all lines anew, at the schedule's present prices."""
    for line in span(0, len(schedule.rows)):
        retime(problem, schedule, line, schedule.rows[line].first + 1)
    add_up(problem, schedule)


@helper
def retime(problem: BookProblem, schedule: Schedule, line: int, start: int) -> None:
    """Bring one row up to date from the slot `start` on. `add_up` must follow."""
    row, state = schedule.rows[line], schedule.state
    waits = schedule.extras.waits if problem.has_packs else None
    if problem.has_packs:
        start -= is_short(problem, schedule, start - 1)
    before = schedule.items[unsigned(start - 1)]
    copy_state(problem, state, schedule.states[unsigned(start - 1)])
    for k in span(start, row.stop):
        slot, order = schedule.slots[k], schedule.items[k]
        after = item_after(problem, schedule.items, k, row.stop) if problem.has_packs else order
        made = step(problem, state, line, before, order, after, waits)
        copy_state(problem, schedule.states[k], state)
        schedule.slot_of[order] = k
        slot.done = made.done
        _fill_slot(problem, schedule, k, unsigned(problem.product[order]), made.changeover, made.spent)
        slot.paid += made.own
        if problem.has_packs:
            schedule.extras.paid[k] = schedule.extras.paid[k - unsigned(1)] + (made.own - problem.own_cost[line, order])
        if problem.dated and signed(line) != problem.rejects:
            _note_dates(problem, schedule, k, made)
        before = order
    schedule.work.retimed += row.stop - start
    _close(problem, schedule, line, waits)
    if problem.has_releases:
        _note_waiting(problem, schedule, line, start)


@helper
def add_up(problem: BookProblem, schedule: Schedule) -> None:
    """Work out the sums over all rows."""
    cost = spent = length = ends = 0.0
    for row in schedule.rows:
        cost += row.cost
        spent += slot_at(schedule, row.stop).spent
        length = max(length, row.end)
        ends += row.end
    sums = schedule.sums
    sums.spent = spent
    sums.length = length
    sums.guide = schedule.penalty.guide * ends
    sums.overall = overall_cost(problem, schedule, spent, length)
    sums.cost = cost + sums.overall


@helper
def true_cost(problem: BookProblem, schedule: Schedule, penalty: Record) -> float:
    """Give what `full_cost` would, whatever the schedule's prices are."""
    sums = schedule.sums
    cost = problem.per_hour * sums.length + limits_cost(problem, penalty, sums.spent, sums.length)
    for row in schedule.rows:
        cost += row.true_cost
    return float(cost)


@inline
def _fill_slot(problem: BookProblem, schedule: Schedule, k: int, product: int, cost: float, spent: float) -> None:
    """Note the product in slot `k`, and the changeover into it, which has this cost."""
    previous, slot = schedule.slots[k - unsigned(1)], schedule.slots[k]
    line = problem.lines[previous.line]
    slot.product = product
    slot.line = previous.line
    slot.distance = problem.distance[line.distances, previous.product, product]
    slot.changeover = priced_changeover(problem, schedule, cost)
    slot.paid = previous.paid + slot.changeover
    slot.waived = previous.waived + (cost - slot.changeover)
    if problem.has_scan_filters:
        slot.start = previous.done + problem.setup[line.times, previous.product, product]
    if problem.budget < np.inf:
        slot.spent = previous.spent + spent


@inline
def _note_dates(problem: BookProblem, schedule: Schedule, k: int, made: Step) -> None:
    previous, slot, order = schedule.slots[k - unsigned(1)], schedule.slots[k], schedule.items[k]
    slot.late = made.done - problem.due[order]
    slot.tardy = tardy_price(problem, schedule, order)
    slot.early = problem.early[order]
    dated = dated_cost(schedule, order, made)
    slot.dated = previous.dated + dated
    slot.slope = previous.slope + (slot.tardy if slot.late > 0 else -slot.early)
    slot.waived += (1 - schedule.late_share[order]) * made.late
    slot.waived += (problem.firm_weight - schedule.prices.firm) * made.firm_h
    if problem.has_deadlines and made.firm_h > 0 and problem.firm_date[order] != problem.due[order]:
        slot.slope += schedule.prices.firm
    if not problem.is_plain:
        slot.early_slope = previous.early_slope + (0.0 if slot.late > 0 else slot.early)
        slot.overdue = previous.overdue + (dated - made.early)


@inline
def _close(problem: BookProblem, schedule: Schedule, line: int, waits: Floats | None) -> None:
    """Fill in the closing slot, which holds the row's totals."""
    row, final = schedule.rows[line], problem.lines[line].final
    previous, slot = slot_at(schedule, row.stop - 1), slot_at(schedule, row.stop)
    closing = close_line(problem, schedule.state, line, schedule.items[unsigned(row.stop - 1)], waits)
    product = unsigned(problem.no_product if final == NOTHING else final)
    _fill_slot(problem, schedule, unsigned(row.stop), product, closing.changeover, closing.spent)
    slot.done = np.inf
    cost = slot.paid + previous.dated
    if problem.just_in_time:
        cost += holding_after_waiting(problem, schedule.items, schedule.states, row.first, row.stop, schedule.state)
    row.end = closing.end
    row.cost = cost + end_charge(problem, schedule, closing.end)
    row.true_cost = cost + slot.waived


@helper
def _note_waiting(problem: BookProblem, schedule: Schedule, line: int, start: int) -> None:
    """Note how long the row waits for releases, and how much sooner it could run before it met one."""
    row, times = schedule.rows[line], problem.lines[line].times
    for k in span(start, row.stop):
        previous, slot = schedule.slots[k - unsigned(1)], schedule.slots[k]
        slot.idle = previous.idle + max(-_lead(problem, schedule, line, times, k), 0.0)
    slack = slot_at(schedule, row.stop).slack = np.inf
    for number in range(row.stop - 1, row.first, -1):
        slot = slot_at(schedule, number)
        slack = min(slack, max(_lead(problem, schedule, line, times, unsigned(number)), 0.0))
        if number < start and slot.slack == slack:
            break
        slot.slack = slack


@inline
def _lead(problem: BookProblem, schedule: Schedule, line: int, times: int, k: int) -> float:
    """Give the hours by which the order in slot `k` is released before the line needs it."""
    previous = k - unsigned(1)
    needed = schedule.states[previous, 0]
    if not problem.changeover_waits:
        needed += problem.hours[times, schedule.slots[previous].product, schedule.slots[k].product, 0]
    return float(needed - problem.release[line, schedule.items[k]])
