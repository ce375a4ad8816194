"""A *job* is a changeover or a pack change that needs the crew. These functions tell when one is ready and done.

They are called while an order is in hand: its top-up and its wear are in the line's state, but not yet its ends.
"""

from spinplan.kernels.arrays import Floats
from spinplan.kernels.compiling.decorators import helper, inline
from spinplan.kernels.orders.packs import BEFORE, NEEDS_CREW, WITHIN, WORN
from spinplan.kernels.orders.pauses import real_end, real_hour, worked_by
from spinplan.kernels.orders.problem import NOTHING, BookProblem
from spinplan.kernels.orders.runs import changeover_hours, run_stages
from spinplan.kernels.orders.wear import first_stage_hours
from spinplan.plant.books.calendar import ON_PAUSE_H

Job = tuple[float, float]  # the working hour at which it is ready, and its hours. These are 0 if there is none.


@inline
def opening_job(problem: BookProblem, state: Floats, line: int, origin: int, order: int) -> Job:
    """Give the job before an order's run: its changeover, and a pack change if the run must stay whole."""
    pack_h = state[problem.stages + BEFORE]
    if not (pack_h or _needs_crew(problem, line, origin, problem.product[order])):
        return 0.0, 0.0
    ready = max(state[0], problem.release[line, order]) if problem.changeover_waits else state[0]
    return ready, changeover_hours(problem, line, origin, order, 0) + pack_h


@inline
def first_pack_change(problem: BookProblem, state: Floats, line: int, origin: int, order: int, changes: float) -> float:
    """Give the working hour at which the first of so many pack changes within the order's run is ready."""
    start = run_stages(problem, state, line, origin, order, problem.release[line, order], False)[0]
    on_later_packs = (changes - 1 + state[problem.stages + WORN]) * problem.packs.orders[order].life
    return float(start + max(first_stage_hours(problem, state, line, order) - on_later_packs, 0.0))


@inline
def closing_job(problem: BookProblem, state: Floats, line: int, last: int) -> Job:
    """Give the changeover to the line's final product."""
    own, origin = problem.lines[line], problem.product[last]
    if not problem.has_finals or last >= problem.movable or own.final == NOTHING:
        return 0.0, 0.0
    return state[0], problem.hours[own.times, origin, own.final, 0] * _needs_crew(problem, line, origin, own.final)


@inline
def _needs_crew(problem: BookProblem, line: int, origin: int, product: int) -> bool:
    return bool(problem.packs.bits[problem.packs.lines[line].bits, origin, product] & NEEDS_CREW)


@inline
def first_chance(problem: BookProblem, line: int, hour: float) -> tuple[float, float]:
    """Give the first hour from this one on in which both the line and the crew work: as a real one, and as theirs."""
    joint = problem.packs.calendars[line]
    worked = worked_by(problem, joint, hour)
    return real_hour(problem, joint, worked, ON_PAUSE_H), worked


@inline
def job_end(problem: BookProblem, line: int, job: Job, begin: float) -> tuple[float, float]:
    """Give the real hour at which a job ends if it begins at this joint working hour, and how long its line waits."""
    ready, hours = job
    end_h = real_hour(problem, problem.packs.calendars[line], begin + hours, -ON_PAUSE_H)
    end = worked_by(problem, problem.lines[line], end_h) if problem.has_pauses else end_h
    return end_h, max(end - ready - hours, 0.0)


@helper
def least_wait(problem: BookProblem, line: int, job: Job) -> float:
    """Give the hours that a line waits for the crew's shifts, if no other line needs the crew."""
    begin = worked_by(problem, problem.packs.calendars[line], real_end(problem, line, job[0]))
    return job_end(problem, line, job, begin)[1]


@inline
def add_least_waits(problem: BookProblem, state: Floats, line: int, origin: int, order: int, changes: float) -> None:
    """Add to `state` how long the order's jobs wait for the crew's shifts."""
    job = opening_job(problem, state, line, origin, order)
    if job[1]:
        state[problem.stages + BEFORE] += least_wait(problem, line, job)
    if state[problem.stages + WITHIN]:
        ready = first_pack_change(problem, state, line, origin, order, changes)
        hours = problem.packs.lines[line].change_h
        for _ in range(int(changes)):
            wait = least_wait(problem, line, (ready, hours))
            state[problem.stages + WITHIN] += wait
            ready += wait + hours + problem.packs.orders[order].life
