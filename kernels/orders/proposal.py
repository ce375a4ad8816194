"""A *proposal* describes a move without making it. A schedule holds one at a time.

It has an *edit* for each line that changes. The line keeps its slots before `edit.kept`, and goes on with some
segments of the present schedule, which are the `parts` from `edit.first` to `edit.stop`.
"""

from spinplan.kernels.arrays import Products, Record, signed, unsigned
from spinplan.kernels.compiling.decorators import helper, inline, span
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.retiming import add_up, has_queue, load, reprice, retime
from spinplan.kernels.orders.schedule import Schedule, Segment, row_at, slot_at
from spinplan.kernels.orders.step import NOT_FOUND


@inline
def clear_proposal(schedule: Schedule) -> None:
    proposal = schedule.proposal
    proposal.edits = proposal.parts = 0
    proposal.distance = proposal.longest = 0.0


@inline
def keep_until(schedule: Schedule, place: int) -> None:
    """Begin the edit of the line that `place` is on. It keeps all that comes before that place."""
    proposal, last = schedule.proposal, slot_at(schedule, place - 1)
    edit = schedule.edits[unsigned(proposal.edits)]
    edit.line = last.line
    edit.kept = place
    edit.first = edit.stop = proposal.parts
    proposal.edits += 1
    proposal.product = last.product


@inline
def append(problem: BookProblem, schedule: Schedule, start: int, stop: int) -> None:
    """Let the line in hand go on with the slots from `start` to `stop`, and note the distance that this adds."""
    if start < stop:
        proposal, first = schedule.proposal, slot_at(schedule, start)
        edit, part = schedule.edits[unsigned(proposal.edits - 1)], schedule.parts[unsigned(proposal.parts)]
        part.start, part.stop = start, stop
        edit.stop = proposal.parts = proposal.parts + 1
        distances = problem.lines[edit.line].distances
        distance = problem.distance[distances, proposal.product, first.product]
        proposal.distance += distance - first.distance
        proposal.longest = max(proposal.longest, distance, first.distance)
        proposal.product = slot_at(schedule, stop - 1).product


@helper
def edit_line(problem: BookProblem, schedule: Schedule, leaving: Segment, coming: Segment, place: int) -> None:
    """Add an edit in which one segment leaves a line, and another comes in at `place`. Either may be empty."""
    start, stop = leaving
    keep_until(schedule, min(place, start))
    append(problem, schedule, stop, place)
    append(problem, schedule, coming[0], coming[1])
    append(problem, schedule, place, start)
    append(problem, schedule, max(place, stop), row_at(schedule, place).stop)


@inline
def move_segment(problem: BookProblem, schedule: Schedule, segment: Segment, place: int) -> None:
    """Propose that a segment goes to `place`, which lies on any line but not within the segment."""
    exchange_segments(problem, schedule, (place, place), segment)


@helper
def exchange_segments(problem: BookProblem, schedule: Schedule, one: Segment, other: Segment) -> None:
    """Propose that two segments change places. Either may be empty, and they must not overlap."""
    clear_proposal(schedule)
    if slot_at(schedule, one[0]).line != slot_at(schedule, other[0]).line:
        edit_line(problem, schedule, one, other, one[0])
        edit_line(problem, schedule, other, one, other[0])
        return
    earlier, later = (one, other) if one[1] <= other[0] else (other, one)
    keep_until(schedule, earlier[0])
    append(problem, schedule, later[0], later[1])
    append(problem, schedule, earlier[1], later[0])
    append(problem, schedule, earlier[0], earlier[1])
    append(problem, schedule, later[1], row_at(schedule, later[0]).stop)


@helper
def make_proposal(problem: BookProblem, schedule: Schedule) -> None:
    """Change the rows as the proposal says, and clear it. The view of them as one sequence is left as it was."""
    if problem.has_crew and has_queue(schedule):  # any line may change
        write_sequence(schedule, schedule.trial_items)
        load(problem, schedule, schedule.trial_items, signed(0), problem.size)
        clear_proposal(schedule)
        return
    edits, gathered = schedule.edits[: schedule.proposal.edits], schedule.trial_items
    filled = taken = 0
    for edit in edits:
        filled = edit.gathered = _copy_parts(schedule, edit, gathered, filled)
    for edit in edits:
        schedule.rows[edit.line].stop = _copy(schedule.items, edit.kept, gathered, taken, edit.gathered)
        taken = edit.gathered
        retime(problem, schedule, edit.line, edit.kept)
    add_up(problem, schedule)
    clear_proposal(schedule)


@helper
def set_queue(problem: BookProblem, schedule: Schedule, is_ignored: bool) -> None:
    """Say whether the lines wait only for the crew's shifts, and not for one another. No cost is then the true one."""
    if is_ignored != schedule.prices.ignores_queue:
        schedule.prices.ignores_queue = is_ignored
        schedule.extras.waits[:] = NOT_FOUND
        clear_proposal(schedule)
        if is_ignored:
            reprice(problem, schedule)
        else:
            make_proposal(problem, schedule)


@helper
def write_sequence(schedule: Schedule, sequence: Products) -> None:
    """Write down the markers and orders of all lines as they would be after the proposal, which may be empty."""
    filled = 0
    for line, row in enumerate(schedule.rows):
        for edit in schedule.edits[: schedule.proposal.edits]:
            if signed(edit.line) == line:
                filled = _copy(sequence, filled, schedule.items, row.first, edit.kept)
                filled = _copy_parts(schedule, edit, sequence, filled)
                break
        else:
            filled = _copy(sequence, filled, schedule.items, row.first, row.stop)


@inline
def _copy_parts(schedule: Schedule, edit: Record, target: Products, at: int) -> int:
    for part in schedule.parts[edit.first : edit.stop]:
        at = _copy(target, at, schedule.items, part.start, part.stop)
    return at


@inline
def _copy(target: Products, at: int, source: Products, start: int, stop: int) -> int:
    """Copy some entries of `source` to `target` from `at` on, and give the index after the last."""
    for k in span(0, stop - start):
        target[unsigned(at) + k] = source[unsigned(start) + k]
    return at + stop - start
