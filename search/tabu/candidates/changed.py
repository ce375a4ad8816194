"""Only the products whose changeovers have changed have a turn, until one has an admissible move that gains.

If none has, the search is at a local optimum. It then makes the best move of a few products that are drawn at random.
"""

import numpy as np

from spinplan.kernels.arrays import Record, new_record, record_type
from spinplan.kernels.compiling.decorators import inline
from spinplan.kernels.interface import AnyProblem, AnyTour
from spinplan.search.declaring.parameters import Whole
from spinplan.search.running.agenda import Agenda, next_position, wake_changed
from spinplan.search.running.context import Context
from spinplan.search.running.tracker import Tracker
from spinplan.search.tabu.memory import Memory
from spinplan.search.tabu.steps import draw_position
from spinplan.search.tabu.weighing import clear_choice

PARAMETERS = {
    "draws": Whole(3, least=1, most=10_000, tune=(1, 30), log=True, help="At a local optimum, so many are drawn.")
}
_DRAWS = record_type(most=np.int64, made=np.int64)
State = tuple[Agenda, Record]


def prepare(context: Context, draws: int) -> State:
    return Agenda(context.problem.size), new_record(_DRAWS, most=draws)


@inline
def pick(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, position: int, state: State) -> int:
    agenda, draws = state
    if memory.step.turn == 0:
        draws.made = 0
        wake_changed(problem, tour, agenda)
    if memory.step.has_gain or draws.made == draws.most:
        return -1
    position = next_position(problem, tour, tracker, agenda)
    if position >= 0:
        return position
    if draws.made == 0:
        clear_choice(memory)
    draws.made += 1
    return draw_position(problem, tracker)
