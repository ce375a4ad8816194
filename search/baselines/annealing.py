"""This is simulated annealing: Metropolis' rule, at a temperature that falls geometrically over the whole budget.

The first iteration makes only gains, and measures the unit of temperature: the geometric mean of the rises in cost.
"""

import numpy as np

from spinplan.kernels.arrays import Record, record_type
from spinplan.kernels.compiling.decorators import kernel
from spinplan.kernels.interface import AnyProblem, AnyTour, real_cost
from spinplan.search.running.tracker import Tracker, end_iteration, is_lower, may_go_on, uniform
from spinplan.search.tabu.memory import Memory
from spinplan.search.tabu.progress import advance
from spinplan.search.tabu.steps import draw_position, find_move, make_move

HEAT = record_type(first=np.float64, final=np.float64, log_rise=np.float64, rises=np.int64)
_MOVES = 200  # in an iteration


@kernel
def anneal(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, heat: Record) -> None:
    """Search until a rule stops `tracker` or it pauses."""
    while may_go_on(tracker):
        advance(memory, tracker, np.inf)
        measures = tracker.counters.iterations == 0
        temperature = np.exp(heat.log_rise) * heat.first * heat.final**memory.step.progress
        for _ in range(_MOVES):
            limit = problem.ceiling / 2 if measures else -temperature * np.log(1 - uniform(tracker))
            if not find_move(problem, tour, memory, tracker, draw_position(problem, tracker), limit, True):
                continue
            if measures and is_lower(tour.sums.cost, tour.sums.cost + memory.choice.delta):
                heat.rises += 1
                heat.log_rise += (np.log(memory.choice.delta) - heat.log_rise) / heat.rises
            else:
                make_move(problem, tour, memory, tracker)
        end_iteration(tracker, real_cost(problem, tour))
