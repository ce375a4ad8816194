"""A proven optimum, by the quickest method that fits."""

from contextlib import closing

from spinplan.kernels.problem import Problem
from spinplan.search.bounds import relax
from spinplan.search.iterated import run_iterated
from spinplan.search.job import Job
from spinplan.search.milp_process import findings_within
from spinplan.search.small import MOST_FOR_SUBSETS, can_enumerate, enumerate_orders, solve_subsets
from spinplan.search.stopping import Stop

_INSTANT_SUBSETS = 16  # products
# Beyond this HiGHS needs gigabytes and does not finish its first relaxation.
MOST_FOR_MILP = {"continuous": 1000, "period-end": 300}


def is_instant(problem: Problem) -> bool:
    return can_enumerate(problem) if problem.coupled else problem.size <= _INSTANT_SUBSETS


def run_exact(job: Job) -> None:
    problem = job.problem
    if problem.size < 3 or (problem.coupled and can_enumerate(problem)):
        enumerate_orders(job)
        return
    if is_instant(problem):
        relax(job, time_share=0.1)
    else:
        # A good order and a bound to show for it, should time run out.
        run_iterated(job, Stop(max_stall=20 * problem.size, max_evaluations=20_000_000))
    # The table leaves the coupling out. If that is only penalties, its order may well keep the limits.
    if problem.size <= MOST_FOR_SUBSETS and problem.cycle_rate == 0 and not job.settled():
        solve_subsets(job)
        if not problem.coupled and job.stopped_by == "proof":
            job.least_cost = job.cost
    if job.least_cost >= problem.ceiling or job.settled():
        return
    if problem.size > MOST_FOR_MILP[job.plant.shipping]:
        run_iterated(job)
        job.stopped_by += " (too large for the MILP)"
    else:
        _run_milp(job)


def _run_milp(job: Job) -> None:
    with closing(findings_within(job.plant, job.seconds_left)) as findings:
        for least_cost, order in findings:
            if order is not None:
                job.offer(order)
            if least_cost < job.problem.ceiling or not job.feasible:
                job.least_cost = max(job.least_cost, least_cost)
            if job.least_cost >= job.problem.ceiling or job.settled():
                return
            job.tick()
    job.stopped_by = "a failure of HiGHS" if job.settings.stop.time_limit is None else "time limit"
