"""An *elite* holds the best sequences of some *episodes*, which are the stretches of a search between its restarts."""

import numpy as np

from spinplan.kernels.arrays import Structure, new_record, record_type
from spinplan.kernels.compiling.decorators import helper, inline
from spinplan.kernels.interface import AnyProblem, AnyTour, real_cost
from spinplan.kernels.rearranging import copy_into
from spinplan.search.declaring.parameters import Number, Whole
from spinplan.search.running.context import Context
from spinplan.search.running.population import Population, admit
from spinplan.search.running.tracker import Tracker, is_lower
from spinplan.search.tabu.memory import Memory
from spinplan.search.tabu.steps import kick, take_sequence

PARAMETERS = {
    "elite_size": Whole(5, least=1, most=100, tune=(1, 30), log=True, help="The elite has so many sequences."),
    "patience": Whole(
        100,
        least=1,
        tune=(3, 3000),
        log=True,
        help="A restart follows so many iterations without a gain on an episode's best.",
    ),
    "kicks": Whole(0, least=0, most=10_000, tune=(0, 8), help="After a restart, so many random moves are made."),
    "regrowth": Number(
        0.5,
        least=0,
        most=1,
        tune=(0, 1),
        help="After a restart, a sample goes through this last share of its growth again.",
    ),
}
_EPISODE = record_type(cost=np.float64, stall=np.int64)  # of its best sequence, which is the population's newcomer


class Elite(Structure):
    def __init__(self, context: Context, elite_size: int, patience: int, kicks: int, regrowth: float) -> None:
        self.members = elite_size
        self.patience = patience
        self.kicks = kicks
        self.regrowth = regrowth
        self.population = Population(context.problem, elite_size)
        self.episode = new_record(_EPISODE, cost=np.inf)


@inline
def begin(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, elite: Elite) -> None:
    if elite.episode.cost == np.inf and elite.population.state.count:
        kick(problem, tour, memory, tracker, elite.kicks)


@helper
def ends_episode(problem: AnyProblem, tour: AnyTour, memory: Memory, elite: Elite) -> bool:
    """Follow the episode, and tell whether it is over. Its best sequence has then been offered to the elite."""
    population, episode, step, cost = elite.population, elite.episode, memory.step, real_cost(problem, tour)
    episode.stall += 1
    if episode.cost == np.inf or is_lower(cost, episode.cost):
        episode.stall, episode.cost = 0, cost
        copy_into(population.sequences[-1], tour.order)
    if (step.has_progress and step.progress < 1) or episode.stall < elite.patience:
        return False
    take_sequence(problem, tour, population.sequences[-1])
    admit(problem, population, elite.members, tour, episode.cost)
    episode.cost = np.inf
    step.progress = 1 - elite.regrowth if population.state.count == elite.members else 0.0
    return True
