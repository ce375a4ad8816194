"""`price` tells what the proposal in hand would change in the cost. It is the only function that does.

It begins with a filter's floor for each part of the proposal, and then puts the exact cost in the place of one floor
after another. It stops as soon as their sum shows that the proposal is too dear.

With a crew, a move also shifts the lines that it does not edit, so nothing short of merging all lines is exact.
"""

import numpy as np

from spinplan.kernels.arrays import Record, signed, unsigned
from spinplan.kernels.compiling.decorators import helper, inline, span
from spinplan.kernels.orders.cost import next_marker
from spinplan.kernels.orders.filters.paid import paid_floor, surely_paid
from spinplan.kernels.orders.filters.slopes import slope_floor
from spinplan.kernels.orders.prices import end_charge, overall_cost, priced_changeover, priced_step
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.proposal import write_sequence
from spinplan.kernels.orders.retiming import first_change, has_queue, is_short, try_crew
from spinplan.kernels.orders.schedule import Schedule, slot_at
from spinplan.kernels.orders.shifting import dated_floor, is_alike, passed_on, shift_range, shift_state, shifted_cost
from spinplan.kernels.orders.step import close_line, copy_state, step
from spinplan.kernels.orders.waiting import holding_after_waiting
from spinplan.kernels.orders.wear import item_after

_SAME = 1e-12  # times that differ by this share are equal but for rounding


@inline
def price(problem: BookProblem, schedule: Schedule, limit: float) -> float:
    """Give the change in cost that the proposal would make. If that is not below `limit`, it may give infinity."""
    if problem.has_crew and has_queue(schedule):
        return _price_with_crew(problem, schedule, limit)
    return _price_edits(problem, schedule, limit)


@helper
def _price_with_crew(problem: BookProblem, schedule: Schedule, limit: float) -> float:
    widest = limit + schedule.prices.leeway
    if widest < np.inf and _price_edits(problem, schedule, widest) >= widest:
        return np.inf
    sequence, state, waits = schedule.trial_items, schedule.state, schedule.extras.trial_waits
    write_sequence(schedule, sequence)
    try_crew(problem, schedule, sequence)
    change = spent = length = 0.0
    first = 0
    for line in span(0, len(schedule.rows)):
        row, stop = schedule.rows[line], next_marker(problem, sequence, first)
        offset, same = row.first - first, first_change(problem, schedule, sequence, first, stop)
        same -= is_short(problem, schedule, same + offset - 1)
        kept = slot_at(schedule, same + offset - 1)
        copy_state(problem, state, schedule.states[unsigned(same + offset - 1)])
        cost = kept.paid + kept.dated
        spent += kept.spent
        for k in span(same, stop):
            after = item_after(problem, sequence, k, stop)
            made = step(problem, state, line, sequence[k - unsigned(1)], sequence[k], after, waits)
            cost += priced_step(problem, schedule, sequence[k], made)
            spent += made.spent
        schedule.work.steps += stop - same
        closing = close_line(problem, state, line, sequence[stop - 1], waits)
        cost += priced_changeover(problem, schedule, closing.changeover) + end_charge(problem, schedule, closing.end)
        change += cost - row.cost
        spent += closing.spent
        length = max(length, closing.end)
        first = stop
    return float(change + (overall_cost(problem, schedule, spent, length) - schedule.sums.overall))


@helper
def _price_edits(problem: BookProblem, schedule: Schedule, limit: float) -> float:
    """Price the lines that the proposal edits, as if they were the only ones to need a crew."""
    floor = 0.0
    for number in span(0, schedule.proposal.edits):
        edit = schedule.edits[number]
        kept = slot_at(schedule, edit.kept - 1)
        floor += (kept.paid + kept.dated - schedule.rows[edit.line].cost) + _filter(problem, schedule, edit, limit)
        if problem.has_packs and is_short(problem, schedule, edit.kept - 1):
            floor -= _unsure_cost(schedule, edit.kept - 1)
    room = limit - floor - _change_by_ends(problem, schedule, 0.0)
    if room <= 0:
        return np.inf
    change, spent = floor, schedule.sums.spent
    for number in span(0, schedule.proposal.edits):
        above_floor, more_spent = _walk(problem, schedule, schedule.edits[number], room)
        if above_floor >= room:
            return np.inf
        room -= above_floor
        change += above_floor
        spent += more_spent
    return change + _change_by_ends(problem, schedule, spent)


@inline
def _filter(problem: BookProblem, schedule: Schedule, edit: Record, limit: float) -> float:
    """Give the sum of the floors of an edit's parts. They are 0 where no filter is valid or of use."""
    if limit < np.inf and problem.has_slope_filter:
        return slope_floor(problem, schedule, edit)
    if problem.has_packs and problem.has_paid_filter:
        return paid_floor(problem, schedule, edit)
    for number in span(edit.first, edit.stop):
        schedule.parts[number].floor = 0.0
    edit.end = 0.0
    return 0.0


@inline
def _walk(problem: BookProblem, schedule: Schedule, edit: Record, room: float) -> tuple[float, float]:
    """Time an edit, and give how far its cost lies above its floors, and how much more it spends of the budget.

    It gives up once the first of these is sure to reach `room`.
    """
    line, state = edit.line, schedule.state
    before = schedule.items[unsigned(edit.kept - 1)]
    copy_state(problem, state, schedule.states[unsigned(edit.kept - 1)])
    count = _begin_trial(problem, schedule, edit) if problem.just_in_time else 0
    spent = slot_at(schedule, edit.kept - 1).spent - slot_at(schedule, schedule.rows[line].stop).spent
    cost = 0.0
    if problem.has_packs and is_short(problem, schedule, edit.kept - 1):
        cost = _redo_last_kept(problem, schedule, edit)
    for number in span(edit.first, edit.stop):
        part = schedule.parts[number]
        last = part.stop - 1
        shifts = is_alike(problem, schedule, line, last)
        cost -= part.floor
        for k in range(part.start, part.stop):
            order = schedule.items[unsigned(k)]
            after = _item_at(problem, schedule, edit, number, k + 1) if problem.has_packs else order
            made = step(problem, state, line, before, order, after, None)
            schedule.work.steps += 1
            cost += priced_step(problem, schedule, order, made)
            spent += made.spent
            before = order
            if problem.just_in_time:
                schedule.trial_items[unsigned(count)] = order
                copy_state(problem, schedule.trial_states[unsigned(count)], state)
                count += 1
            rest, is_exact = _rest_of_part(problem, schedule, k, last) if shifts and k < last else (0.0, False)
            if cost + rest >= room:
                return np.inf, 0.0
            if is_exact:
                cost += rest
                spent += slot_at(schedule, last).spent - slot_at(schedule, k).spent
                before = schedule.items[unsigned(last)]
                break
    closing = close_line(problem, state, line, before, None)
    edit.end = closing.end
    cost += priced_changeover(problem, schedule, closing.changeover)
    if problem.just_in_time:
        cost += holding_after_waiting(problem, schedule.trial_items, schedule.trial_states, signed(0), count, state)
        schedule.work.steps += count
    return cost, spent + closing.spent


@inline
def _item_at(problem: BookProblem, schedule: Schedule, edit: Record, part: int, slot: int) -> int:
    """Give the order in a slot of this part. Past its end, give the first of the next part, or else a marker."""
    if slot == schedule.parts[part].stop:
        if signed(part) + 1 == edit.stop:
            return unsigned(problem.movable)
        slot = schedule.parts[part + unsigned(1)].start
    return unsigned(schedule.items[unsigned(slot)])


@inline
def _unsure_cost(schedule: Schedule, slot: int) -> float:
    """Give what the order in a slot pays for its dates, its pack changes and its top-up."""
    one, other = slot_at(schedule, slot - 1), slot_at(schedule, slot)
    return float(other.paid + other.dated - one.paid - one.dated - surely_paid(schedule, slot - 1, slot))


@helper
def _redo_last_kept(problem: BookProblem, schedule: Schedule, edit: Record) -> float:
    """Time the last order that the edit keeps, which may gain or lose a top-up, and give its new `_unsure_cost`."""
    slot, state = edit.kept - 1, schedule.state
    before, order = schedule.items[slot - 1], schedule.items[slot]
    after = schedule.items[schedule.parts[edit.first].start] if edit.first < edit.stop else problem.movable
    copy_state(problem, state, schedule.states[slot - 1])
    made = step(problem, state, edit.line, before, order, unsigned(after), None)
    if problem.just_in_time:
        copy_state(problem, schedule.trial_states[slot - schedule.rows[edit.line].first], state)
    return priced_step(problem, schedule, order, made) - surely_paid(schedule, slot - 1, slot)


@inline
def _rest_of_part(problem: BookProblem, schedule: Schedule, slot: int, last: int) -> tuple[float, bool]:
    """Give a floor for the orders after `slot` up to `last`, and whether it is their exact cost.

    It is if the line's state is what it was, or if they all shift alike. The state then moves on to after `last`.
    """
    one, other, state = slot_at(schedule, slot), slot_at(schedule, last), schedule.state
    least, most = shift_range(problem, schedule, state, slot)
    rounding = _SAME * state[problem.stages - 1]
    paid = other.paid - one.paid
    may_skip = not problem.just_in_time  # the backward pass needs every order's state
    if problem.has_packs:
        may_skip &= not is_short(problem, schedule, last)
    if may_skip and max(most, -least) <= rounding:
        shift_state(problem, schedule, state, last, 0.0)
        return paid + (other.dated - one.dated), True
    if problem.has_packs:
        return surely_paid(schedule, slot, last) * problem.has_paid_filter, False
    if not problem.has_shifts:
        overdue = other.overdue - one.overdue if least >= 0 else 0.0
        return paid + overdue if problem.has_slope_filter else 0.0, False
    least, most = passed_on(problem, schedule, slot, last, least, most)
    if may_skip and most - least <= rounding and not problem.has_deadlines:
        shift_state(problem, schedule, state, last, least)
        if problem.dated:
            paid += shifted_cost(schedule, slot + 1, last + 1, least)
        return paid, True
    return paid + dated_floor(problem, schedule, slot, last, least, most), False


@helper
def _begin_trial(problem: BookProblem, schedule: Schedule, edit: Record) -> int:
    """Copy the slots that the line keeps into the workspace of the backward pass, and give their number."""
    first = schedule.rows[edit.line].first
    for k in span(0, edit.kept - first):
        schedule.trial_items[k] = schedule.items[unsigned(first) + k]
        copy_state(problem, schedule.trial_states[k], schedule.states[unsigned(first) + k])
    return signed(edit.kept - first)


@inline
def _change_by_ends(problem: BookProblem, schedule: Schedule, spent: float) -> float:
    """Give the charges for the edited lines' ends, and the change in the cost that belongs to no single line."""
    charges = length = 0.0
    if problem.timed:
        had_longest = False
        for number in span(0, schedule.proposal.edits):
            edit = schedule.edits[number]
            charges += end_charge(problem, schedule, edit.end)
            length = max(length, edit.end)
            had_longest |= schedule.rows[edit.line].end == schedule.sums.length
        length = max(length, _longest_unedited(schedule) if had_longest else schedule.sums.length)
    return float(charges + (overall_cost(problem, schedule, spent, length) - schedule.sums.overall))


@helper
def _longest_unedited(schedule: Schedule) -> float:
    length = 0.0
    for line in span(0, len(schedule.rows)):
        is_edited = False
        for number in span(0, schedule.proposal.edits):
            is_edited |= schedule.edits[number].line == line
        length = length if is_edited else max(length, schedule.rows[line].end)
    return length
