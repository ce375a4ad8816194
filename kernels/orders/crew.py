"""The crew couples the lines. They are merged here by the time of their next jobs, to find how long each job waits.

plant/books/crew.py has the plain twin. A *queue* has an entry for each line, which tells how far that has been timed,
and holds the job at which it has stopped.
"""

import numpy as np

from spinplan.kernels.arrays import Floats, Products, Record, Records, record_type, signed, unsigned
from spinplan.kernels.compiling.decorators import helper, inline, span
from spinplan.kernels.orders.jobs import closing_job, first_chance, first_pack_change, job_end, opening_job
from spinplan.kernels.orders.packs import BEFORE, WITHIN
from spinplan.kernels.orders.pauses import must_stay_whole, real_end
from spinplan.kernels.orders.problem import NOTHING, BookProblem
from spinplan.kernels.orders.runs import first_whole_start, run_stages
from spinplan.kernels.orders.step import copy_state
from spinplan.kernels.orders.wear import item_after, top_up, wear_pack
from spinplan.plant.books.crew import SAME_TIME_H

ENTRY = record_type(
    position=np.int64,  # of the order in hand, in the sequence
    stop=np.int64,  # and of the line's end
    changes=np.float64,  # of packs, that are still to come within that order's run
    is_within=np.int64,  # 1 if the job is one of them
    ready=np.float64,  # in the line's working hours
    hours=np.float64,
    since_h=np.float64,  # the real hour that is the job's place in the queue
    begin_h=np.float64,  # it cannot begin before this real hour, which is infinite once the line has no more jobs
    begin=np.float64,  # the same in the hours in which both the line and the crew work
    team_free_h=np.float64,  # this is not the line's, but that of the team with its number
)


@helper
def find_waits(problem: BookProblem, sequence: Products, queue: Records, states: Floats, waits: Floats) -> int:
    """Fill in for each order the hours that it waits before its run and within it, and give the number of jobs.

    A marker gets the wait of its line's last changeover. `queue` and `states` are workspace, with a row for each line.
    """
    entry = queue[0]
    for position in span(0, problem.size):
        waits[position, 0] = waits[position, 1] = 0.0
        if sequence[position] >= problem.movable:
            entry = queue[sequence[position] - problem.movable]
            entry.position = position + 1
        entry.stop = position + 1
    for line in span(0, problem.real_lines):
        queue[line].team_free_h = 0.0
        copy_state(problem, states[line], problem.opening[line])
        _go_on(problem, sequence, queue[line], states[line], line, False)
    jobs = 0
    while True:
        team = queue[_first_free(problem, queue)]
        first = _first_in_queue(problem, queue, team.team_free_h)
        if first == NOTHING:
            return jobs
        jobs += 1
        line = unsigned(first)
        entry, state = queue[line], states[line]
        team.team_free_h, wait = job_end(problem, line, (entry.ready, entry.hours), entry.begin)
        if entry.position == entry.stop:
            waits[problem.movable + first, 0] = wait
            entry.since_h = entry.begin_h = np.inf
            continue
        order = sequence[entry.position]
        waits[order, entry.is_within] += wait
        state[problem.stages + (WITHIN if entry.is_within else BEFORE)] += wait
        entry.ready += wait + entry.hours + problem.packs.orders[order].life  # for the next pack change
        _go_on(problem, sequence, entry, state, line, True)


@helper
def _go_on(problem: BookProblem, sequence: Products, entry: Record, state: Floats, line: int, resumes: bool) -> None:
    """Time a line up to its next job. If it `resumes`, a job of the order in hand has just been done."""
    for position in span(entry.position, entry.stop):
        origin, order = problem.product[sequence[position - unsigned(1)]], sequence[position]
        if not resumes:
            top_up(problem, state, line, origin, order, item_after(problem, sequence, position, entry.stop))
            entry.changes = wear_pack(problem, state, line, origin, order)
            entry.is_within = 0
            ready, hours = opening_job(problem, state, line, origin, order)
            if hours:
                _enqueue(problem, entry, line, signed(position), ready, hours)
                return
        if entry.changes and state[problem.stages + WITHIN]:
            if not entry.is_within:
                entry.ready = first_pack_change(problem, state, line, origin, order, entry.changes)
            entry.is_within = 1
            entry.changes -= 1
            _enqueue(problem, entry, line, signed(position), entry.ready, problem.packs.lines[line].change_h)
            return
        not_before = problem.release[line, order] if problem.has_releases else 0.0
        if must_stay_whole(problem, line, order):
            not_before = first_whole_start(problem, state, line, origin, order)
        run_stages(problem, state, line, origin, order, not_before, True)
        resumes = False
    ready, hours = closing_job(problem, state, line, sequence[entry.stop - 1])
    _enqueue(problem, entry, line, entry.stop, ready, hours)


@inline
def _enqueue(problem: BookProblem, entry: Record, line: int, position: int, ready: float, hours: float) -> None:
    entry.position, entry.ready, entry.hours = position, ready, hours
    entry.since_h = entry.begin_h = np.inf
    if hours:
        entry.since_h = real_end(problem, line, ready)
        entry.begin_h, entry.begin = first_chance(problem, line, entry.since_h)
        if ready <= SAME_TIME_H:
            entry.since_h = min(entry.since_h, problem.packs.lines[line].waiting_since)


@inline
def _first_free(problem: BookProblem, queue: Records) -> int:
    first = unsigned(0)
    for team in span(1, problem.packs.teams):
        first = team if queue[team].team_free_h < queue[first].team_free_h else first
    return first


@inline
def _first_in_queue(problem: BookProblem, queue: Records, free_h: float) -> int:
    """Find the line whose job a team can begin first. Ties go to the one that was ready first, then to the first line.

    The next team is never free sooner, so the jobs' beginnings are moved up for good.
    """
    soonest_h = since_h = np.inf
    for line in span(0, problem.real_lines):
        if queue[line].begin_h < free_h:
            queue[line].begin_h, queue[line].begin = first_chance(problem, line, free_h)
        soonest_h = min(soonest_h, queue[line].begin_h)
    first = NOTHING
    for line in span(0, problem.real_lines if soonest_h < np.inf else 0):
        entry = queue[line]
        is_next = entry.begin_h <= soonest_h + SAME_TIME_H or entry.since_h == -np.inf  # one under way has its team
        if is_next and entry.since_h < since_h - SAME_TIME_H:
            first, since_h = signed(line), entry.since_h
    return first
