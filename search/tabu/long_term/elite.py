"""A search that has stalled goes back to a member of the elite, drawn at random."""

from spinplan.kernels.compiling.decorators import inline
from spinplan.kernels.interface import AnyProblem, AnyTour
from spinplan.search.running.tracker import Tracker, below
from spinplan.search.tabu import episodes
from spinplan.search.tabu.episodes import Elite, ends_episode
from spinplan.search.tabu.memory import Memory
from spinplan.search.tabu.steps import restart

PARAMETERS, prepare, begin = episodes.PARAMETERS, Elite, episodes.begin


@inline
def after(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker, elite: Elite) -> None:
    if ends_episode(problem, tour, memory, elite):
        restart(problem, tour, memory, elite.population.sequences[below(tracker, elite.population.state.count)])
