"""Only some products, drawn at random, have a turn. With few the search roams, and with many it settles."""

import numpy as np

from spinplan.kernels.arrays import Record, new_record, record_type
from spinplan.kernels.compiling.decorators import inline
from spinplan.kernels.interface import AnyProblem, AnyTour
from spinplan.search.declaring.parameters import Number
from spinplan.search.running.context import Context
from spinplan.search.running.tracker import Tracker, uniform
from spinplan.search.tabu.memory import Memory
from spinplan.search.tabu.progress import PERIOD, advance, evaluations_of
from spinplan.search.tabu.steps import draw_position

PARAMETERS = {
    "sample_size": Number(3, least=1, most=1e4, tune=(1, 100), log=True, help="So many products are drawn at first."),
    "sample_growth": Number(10, least=1, most=1e4, tune=(1, 100), log=True, help="The sample grows by this factor."),
    "period": PERIOD,
}
_SAMPLE = record_type(first_size=np.float64, growth=np.float64, period=np.float64, size=np.int64)


def prepare(context: Context, sample_size: float, sample_growth: float, period: float) -> Record:
    return new_record(_SAMPLE, first_size=sample_size, growth=sample_growth, period=evaluations_of(context, period))


@inline
def begin(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, sample: Record) -> None:
    """A size that is no whole number is rounded at random."""
    if sample.growth > 1:
        advance(memory, tracker, sample.period)
    sample.size = int(sample.first_size * sample.growth**memory.step.progress + uniform(tracker))


@inline
def pick(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, position: int, sample: Record) -> int:
    if memory.step.turn >= sample.size:
        return -1
    return draw_position(problem, tracker)
