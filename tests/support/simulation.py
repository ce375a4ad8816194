"""A line followed hour by hour on the real clock, for books in which every time is a whole number of hours.

It knows nothing of working hours as a clock of their own: a run is the list of the real hours in which it goes on.
"""

import itertools
from functools import cache

from rules import at_work, jobs_of


def simulate(plant, line, orders):
    """By order and stage, the hours in which it runs. Every run must take at least one."""
    works = cache(lambda hour: hour >= 0 and at_work(plant, line, hour + 0.5))

    def take(hours, since, step=1):
        """The next so many hours of work, or the last before `since`."""
        ticks = itertools.count(since) if step > 0 else range(since - 1, -1, -1)
        return sorted(itertools.islice(filter(works, ticks), int(hours)))

    def may_follow(upstream, run):
        return run[0] >= upstream[0] and run[-1] >= upstream[-1] if plant.stages_overlap else run[0] > upstream[-1]

    def is_broken(runs):
        return not plant.interrupt_runs and not all(map(works, range(runs[0][0], runs[-1][-1])))

    def earliest(job, ready, since):
        runs = []
        for hour, hours in zip(ready, job["hours"], strict=True):
            tries = (take(hours, begin) for begin in itertools.count(max(hour, since)))
            runs.append(next(run for run in tries if not runs or may_follow(runs[-1], run)))
        return runs

    def latest(job, needed, until):
        runs = []
        for hour, hours in zip(needed[::-1], job["hours"][::-1], strict=True):
            tries = (take(hours, end, -1) for end in range(min(hour, until), 0, -1))
            runs.insert(0, next(run for run in tries if not runs or may_follow(run, runs[0])))
        return runs

    jobs, free = jobs_of(plant, line, orders)[0], [int(line.available_from_h)] * len(plant.stages)
    for job in jobs:
        release = int(job["release"])
        free = [max(hour, release * plant.changeover_waits_for_release) for hour in free]
        ready = [take(setup, hour)[-1] + 1 if setup else hour for hour, setup in zip(free, job["setup"], strict=True)]
        ready = [max(hour, int(frozen)) for hour, frozen in zip(ready, job["frozen"], strict=True)]
        tries = (earliest(job, ready, since) for since in itertools.count(max(release, ready[0])))
        job["runs"] = next(runs for runs in tries if not is_broken(runs))
        free = [run[-1] + 1 for run in job["runs"]]
    needed = [10**6] * len(plant.stages)
    for job in reversed(jobs):
        if job["wanted"] is not None:
            last = min(max(int(job["wanted"]), job["runs"][-1][-1] + 1), needed[-1])
            tries = (latest(job, needed, until) for until in range(last, 0, -1))
            job["runs"] = next(runs for runs in tries if not is_broken(runs))
        starts = [run[0] for run in job["runs"]]
        needed = [take(setup, hour, -1)[0] if setup else hour for hour, setup in zip(starts, job["setup"], strict=True)]
    return {
        (job["order"].name, stage): run for job in jobs for stage, run in zip(plant.stages, job["runs"], strict=True)
    }
