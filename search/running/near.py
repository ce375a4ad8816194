"""On a cycle, a product's *near neighbours* are those that it had best follow or lead to."""

import numpy as np

from spinplan.kernels.arrays import Floats, Products, Structure, signed, unsigned
from spinplan.kernels.compiling.decorators import inline, span
from spinplan.kernels.cycle.problem import Problem
from spinplan.kernels.cycle.tour import Tour
from spinplan.search.bounds.assignment import best_neighbours
from spinplan.search.bounds.relaxation import Relaxation, relax, smith_order
from spinplan.search.running.context import Context

MOST_NEAR = 40
_SHORT = 3  # a relink always tries blocks up to this length


class NearLists(Structure):
    def __init__(self, score: Floats) -> None:
        self.leaders = best_neighbours(score.T, MOST_NEAR)  # each product's most promising predecessors, the best first
        self.followers = best_neighbours(score, MOST_NEAR)  # and successors


def near_lists(context: Context) -> NearLists:
    """Rank the changeovers by their reduced costs in the assignment bound, and by where Smith's order has them."""
    relaxation = relax(context, time_share=0.1)
    return NearLists(pairing_cost(context, relaxation) if context.cycle.positional else relaxation.reduced)


def smith_start(context: Context) -> tuple[Products, Floats]:
    """Give Smith's order, and the hours that it takes each product to need."""
    hours = context.plant.run_time_h[:, -1] + context.plant.changeover_time_h[-1].mean()
    return smith_order(context.cycle.weight, hours, context.plant.first).astype(np.uint32), hours


def pairing_cost(context: Context, relaxation: Relaxation) -> Floats:
    """Give roughly what it costs to make j right after i.

    That is the changeover, with the stock that Smith's order has there, and the holding lost
    by bringing one of the two from its place in that sequence to the other's.
    """
    weight = context.cycle.weight
    order, hours = smith_start(context)
    stock, elapsed = np.empty_like(weight), np.empty_like(weight)
    stock[order], elapsed[order] = np.cumsum(weight[order]), np.cumsum(hours[order])
    score = np.abs(weight[:, None] * (elapsed - elapsed[:, None]) - hours[:, None] * (stock - stock[:, None]))
    score = np.minimum(score, score.T)
    # Where all products are alike Smith's order says nothing, and the mean stock is the best guess.
    alike = score.max() <= 1e-9 * weight.sum() * hours.sum()
    held = weight.sum() / 2 if alike else stock[:, None]
    score += relaxation.reduced
    score += context.plant.changeover_time_h[-1] * held
    return score


class Relinks(Structure):
    """A *relink* makes one changeover, by letting two neighbouring segments change places. That fixes two of its cuts.

    The third moves a short block, lies at an end of the sequence, or gives one of the two products that have lost a
    neighbour one of its `count` nearest.
    """

    def __init__(self, lists: NearLists, count: int) -> None:
        self.leaders, self.followers = (near[:, :count].copy() for near in lists)
        self.cuts = np.zeros(2 * (_SHORT + self.leaders.shape[1] + 1), np.int64)


@inline
def find_third_cuts(problem: Problem, tour: Tour, relinks: Relinks, place: int, other: int) -> None:
    """Fill in the cuts for the changeover from the product before `place` to the one after `other`."""
    cuts = relinks.cuts
    cuts[0], cuts[1] = problem.first_free, problem.size
    for k in range(_SHORT):
        cuts[2 + 2 * k], cuts[3 + 2 * k] = other + 1 + k, place - 1 - k
    follower, leader = tour.places[unsigned(place)].after, tour.places[unsigned(other)].before
    for k in span(0, relinks.leaders.shape[1]):
        at = unsigned(2 * (_SHORT + 1 + signed(k)))
        cuts[at] = signed(tour.position[relinks.leaders[follower, k]]) + 1
        cuts[at + unsigned(1)] = tour.position[relinks.followers[leader, k]]


@inline
def joining_cuts(place: int, other: int, third: int) -> tuple[int, int, int]:
    """Order the cuts of the exchange after which the product before `place` leads to the one after `other`.

    If they do not ascend, there is no such exchange.
    """
    if other < place:
        return other, third, place
    if third < place:
        return third, place, other
    return place, other, third
