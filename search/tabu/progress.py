"""Some parts change as a search goes on. They follow `memory.step.progress`, which rises from 0 to 1.

It takes a period to do so, or what is left of the budget if that is less. A restart may set it back.
"""

from spinplan.kernels.compiling.decorators import helper
from spinplan.search.declaring.parameters import Number
from spinplan.search.running.context import Context
from spinplan.search.running.tracker import Tracker, iterations_left
from spinplan.search.tabu.memory import Memory

PERIOD = Number(
    1000,
    least=1e-3,
    tune=(1, 10_000),
    log=True,
    help="A sample grows, and late costs rise, for this many evaluations times n squared, or until the search stops.",
)


def evaluations_of(context: Context, period: float) -> float:
    return period * context.problem.movable**2


@helper
def advance(memory: Memory, tracker: Tracker, period: float) -> None:
    """Bring the progress up to date, unless another part has done so in this iteration. `period` is in evaluations."""
    step, counters = memory.step, tracker.counters
    step.has_progress = True
    if counters.evaluations > step.progressed_at:
        by_period = (counters.evaluations - step.progressed_at) / period
        by_limits = (1 - step.progress) / (iterations_left(counters) + 1)
        step.progress = min(step.progress + max(by_period, by_limits), 1.0)
    step.progressed_at = counters.evaluations
