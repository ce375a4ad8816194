"""The crew serves the lines' jobs, first come, first served. kernels/orders/crew.py is the compiled twin."""

import math
from collections.abc import Generator
from typing import NamedTuple, TypeVar

from spinplan.plant.model import Plant

SAME_TIME_H = 1e-6
Outcome = TypeVar("Outcome")


class Job(NamedTuple):
    """This is a changeover or a pack change on the first stage, or both. Its times are its line's working hours."""

    position: int  # of the order that it belongs to; the changeover to a final product comes after the last
    is_within: bool  # whether it is a pack change within that order's run
    ready: float
    hours: float
    start: float
    end: float
    team: int | None = None  # from 1; None if it needs none

    @property
    def wait(self) -> float:
        """By so many hours it ends later than it would with a team at hand."""
        return 0.0 if self.team is None else max(self.end - self.ready - self.hours, 0.0)


# A line's timing stops at each job for the crew. It goes on once it is sent that job as a team has done it.
Timing = Generator[Job, Job, Outcome]


def serve(plant: Plant, timings: dict[int, Timing[Outcome]]) -> list[Outcome]:
    """Run the timings of these lines to their ends, and give what each of them returns."""
    book = plant.book
    outcomes: dict[int, Outcome] = {}
    waiting: dict[int, tuple[Job, float, float]] = {}  # with the real hours at which it is ready, and could begin

    def go_on(line: int, done: Job | None) -> None:
        try:
            job = timings[line].send(done) if done else next(timings[line])
        except StopIteration as end:
            outcomes[line] = end.value
            return
        ready_h = float(book.calendars[line].real_end(job.ready))
        waiting[line] = job, ready_h, begin_h(line, ready_h)

    def begin_h(line: int, hour: float) -> float:
        return float(book.crew_calendars[line].real_start(book.crew_calendars[line].worked(hour)))

    for line in timings:
        go_on(line, None)
    free_h = [0.0] * (plant.crew.teams if plant.crew else 0)
    while waiting:
        team = free_h.index(min(free_h))
        ranks = {}
        for line, (job, ready_h, soonest_h) in sorted(waiting.items()):
            start_h = soonest_h if soonest_h >= free_h[team] else begin_h(line, free_h[team])
            ranks[line] = start_h, min(ready_h, book.waiting_since_h[line]) if job.ready <= SAME_TIME_H else ready_h
        line = _first(ranks)
        job, own, joint = waiting.pop(line)[0], book.calendars[line], book.crew_calendars[line]
        start_h = ranks[line][0]
        free_h[team] = float(joint.real_end(joint.worked(start_h) + job.hours))
        go_on(line, job._replace(start=float(own.worked(start_h)), end=float(own.worked(free_h[team])), team=team + 1))
    return [outcomes[line] for line in timings]


def _first(ranks: dict[int, tuple[float, float]]) -> int:
    """Give the line whose job can begin first. Ties go to the job that was ready first, and then to the first line."""
    if under_way := [line for line in ranks if ranks[line][1] == -math.inf]:
        return under_way[0]  # it has its team already
    lines = list(ranks)
    for key in range(2):
        least = min(ranks[line][key] for line in lines)
        lines = [line for line in lines if ranks[line][key] <= least + SAME_TIME_H]
    return lines[0]
