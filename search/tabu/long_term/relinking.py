"""A search that has stalled goes on from the path between two members of the elite. This is path relinking.

The path leads from one member towards the other, its *guide*. At each step a window of time grows, within which the
sequence does what the guide does. The search goes on from the best sequence on the first half of the path.
"""

import numpy as np

from spinplan.kernels.compiling.decorators import helper
from spinplan.kernels.interface import AnyProblem, AnyTour, real_cost
from spinplan.kernels.rearranging import copy_into
from spinplan.search.running.population import cross, draw_parents, time_span
from spinplan.search.running.tracker import Tracker, below, count_evaluations, is_lower
from spinplan.search.tabu import episodes
from spinplan.search.tabu.episodes import Elite, ends_episode
from spinplan.search.tabu.memory import Memory
from spinplan.search.tabu.steps import restart, take_sequence

PARAMETERS, prepare, begin = episodes.PARAMETERS, Elite, episodes.begin
_STEPS = 8


@helper
def after(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, elite: Elite) -> None:
    population = elite.population
    if not ends_episode(problem, tour, memory, elite) or population.state.count < elite.members:
        return
    one, guide = draw_parents(population, tracker)
    hours, own_cost, least = population.hours[guide], population.costs[one], np.inf
    middle, half = hours[below(tracker, problem.movable)], time_span(hours) / 4
    copy_into(memory.trial, population.sequences[one])
    for step in range(1, _STEPS + 1):
        cross(problem, population, guide, one, middle, half * step / _STEPS)
        take_sequence(problem, tour, population.sequences[-1])
        cost = real_cost(problem, tour)
        if cost < least and (is_lower(cost, own_cost) or is_lower(own_cost, cost)):
            least = cost
            copy_into(memory.trial, tour.order)
    count_evaluations(tracker, _STEPS)
    restart(problem, tour, memory, memory.trial)
