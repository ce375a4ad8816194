"""This is a chain on a reference structure, in the manner of Lin and Kernighan.

The dearest changeover that a move has made is taken out, which leaves a path: the *reference structure*. Its last
product takes a near follower, and the one that so loses its follower takes another. That gives a new path, and the
move that closes it is the next in the chain. The cheapest path wins, and it must cost less than every sequence of this
iteration has. No other changeover that the chain has made may be ended.
"""

import numpy as np

from spinplan.kernels.arrays import Structure, signed
from spinplan.kernels.compiling.decorators import helper, inline
from spinplan.kernels.cycle.deltas import block_change
from spinplan.kernels.cycle.problem import Problem
from spinplan.kernels.cycle.tour import Tour
from spinplan.kernels.rearranging import BLOCK
from spinplan.search.declaring.parameters import Whole
from spinplan.search.running.context import Context
from spinplan.search.running.near import MOST_NEAR, near_lists
from spinplan.search.running.tracker import Tracker, count_evaluations
from spinplan.search.tabu.memory import ADMISSIBLE, Memory, changeovers
from spinplan.search.tabu.weighing import weigh

SERVES = "cycles"
PARAMETERS = {
    "chain_breadth": Whole(5, least=1, most=MOST_NEAR, tune=(2, 15), help="A path's end tries so many near followers.")
}


class Path(Structure):
    def __init__(self, context: Context, chain_breadth: int) -> None:
        self.followers = context.once(near_lists).followers[:, :chain_breadth].copy()
        self.made_in = np.zeros(context.problem.size, np.int64)  # the last iteration, from 1, to give each its follower
        self.least_cost = np.zeros(1)  # of this iteration's sequences


prepare = Path


@inline
def begin(problem: Problem, tour: Tour, memory: Memory, tracker: Tracker, path: Path) -> None:
    path.least_cost[0] = tour.sums.cost


@helper
def extend(problem: Problem, tour: Tour, memory: Memory, tracker: Tracker, path: Path) -> None:
    n, places, now = problem.size, tour.places, tracker.counters.iterations + 1
    opened = _open_path(tour, memory, path, now)
    path.least_cost[0] = min(path.least_cost[0], tour.sums.cost)
    bar = path.least_cost[0] - tour.sums.cost
    for follower in path.followers[places[opened].before, : n * (opened > 0)]:
        second = signed(tour.position[follower]) or n
        if second == opened:  # the others promise less than the present one
            break
        for next_follower in path.followers[places[second].before]:
            third = signed(tour.position[next_follower]) or n
            is_free = path.made_in[places[second].before] < now and path.made_in[places[third].before] < now
            if is_free and (third - opened) % n > (second - opened) % n:
                left, right = min(opened, second, third), max(opened, second, third)
                middle = opened + second + third - left - right
                move = BLOCK, left, middle - left, left + right - middle
                count_evaluations(tracker, 1)
                delta = block_change(problem, tour, move[1], move[2], move[3])
                on_path = delta - _closing_cost(problem, tour, third, opened)
                if on_path < bar:
                    memory.choice.score = np.inf  # so that it is chosen if it is admissible, whatever its delta
                    weigh(problem, tour, memory, tracker, move, delta)
                    bar = on_path if memory.move.grade == ADMISSIBLE else bar


@inline
def _open_path(tour: Tour, memory: Memory, path: Path, now: int) -> int:
    """Note the changeovers that the last move has made, and give the place of the dearest, or 0 if there is none."""
    opened, dearest = signed(0), -np.inf
    for changeover in changeovers(memory):
        path.made_in[changeover.origin] = now
        place = signed(tour.position[changeover.origin]) + 1
        if tour.places[place].cost > dearest:
            opened, dearest = place, tour.places[place].cost
    return opened


@inline
def _closing_cost(problem: Problem, tour: Tour, last: int, first: int) -> float:
    """Give about what a changeover costs from the product before the place `last` to the one after `first`."""
    origin, target = tour.places[last].before, tour.places[first].after
    held = problem.delay[origin, target] * tour.places[first].carried if problem.positional else 0.0
    return float(problem.arc[origin, target] + held)
