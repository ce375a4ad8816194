"""Late costs begin low, so that campaigns can move past due dates. This is a form of strategic oscillation.

Each order is charged a share of its late cost. The share rises while the order is late and falls while it is not, and
the least share rises to the whole as the search goes on.
"""

import numpy as np

from spinplan.kernels.arrays import Record, new_record, record_type
from spinplan.kernels.compiling.decorators import helper
from spinplan.kernels.orders.prices import adapt_late_shares
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.retiming import reprice
from spinplan.kernels.orders.schedule import Schedule
from spinplan.search.declaring.parameters import Number
from spinplan.search.running.context import Context
from spinplan.search.running.tracker import Tracker
from spinplan.search.tabu.memory import Memory
from spinplan.search.tabu.progress import PERIOD, advance, evaluations_of

SERVES = "order books"
PARAMETERS = {
    "late_share": Number(
        0.02, least=1e-6, most=1, tune=(0.005, 1), log=True, help="At first this share of the late costs is charged."
    ),
    "period": PERIOD,
}
_PRICINGS = 100  # in a period
_STATE = record_type(first_share=np.float64, period=np.float64, pricing=np.int64)


def prepare(context: Context, late_share: float, period: float) -> Record:
    return new_record(_STATE, first_share=late_share, period=evaluations_of(context, period), pricing=_PRICINGS + 1)


@helper
def begin(problem: BookProblem, tour: Schedule, memory: Memory, tracker: Tracker, state: Record) -> None:
    advance(memory, tracker, state.period)
    pricing = int(_PRICINGS * memory.step.progress)
    if pricing != state.pricing:
        for order in range(problem.movable * (pricing < state.pricing)):  # at the start, and after a restart
            tour.late_share[order] = 0.0
        adapt_late_shares(problem, tour, state.first_share, memory.step.progress, max(pricing - state.pricing, 0))
        reprice(problem, tour)
        state.pricing = pricing
