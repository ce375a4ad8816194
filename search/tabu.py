"""The paper's searches: TS, and TS with ejection chains or with filter-and-fan."""

from collections.abc import Callable
from functools import partial

from spinplan.kernels.chain import tabu_search
from spinplan.kernels.fan import filter_and_fan, make_beam
from spinplan.kernels.tabu import make_memory
from spinplan.kernels.tour import make_tour
from spinplan.kernels.walk import Walk
from spinplan.search.bounds import relax
from spinplan.search.driver import drive
from spinplan.search.job import Job
from spinplan.search.settings import tenure_range
from spinplan.search.stopping import PAPER_STOP

_BEAM_WIDTH = 4


def run_tabu(job: Job) -> None:
    settings, problem = job.settings, job.problem
    least, most = tenure_range(settings.tenure, problem.size)
    depth = 1 if settings.algorithm == "ts" else min(settings.chain_depth, problem.size)

    def prepare(walk: Walk) -> Callable[[], None]:
        tour = make_tour(problem, walk.best_order)
        memory = make_memory(
            problem.size,
            least_tenure=least,
            most_tenure=most,
            inserts="insert" in settings.neighbourhoods,
            swaps="swap" in settings.neighbourhoods,
            blocks="block" in settings.neighbourhoods,
            aspiration=settings.aspiration,
            chain_depth=depth,
        )
        if settings.algorithm == "ts-ff":
            return partial(filter_and_fan, problem, tour, memory, make_beam(depth, _BEAM_WIDTH), walk)
        return partial(tabu_search, problem, tour, memory, walk)

    relax(job, time_share=0.1)  # for the result's gap only: these searches know nothing of bounds
    drive(job, settings.stop.or_else(PAPER_STOP), prepare)
