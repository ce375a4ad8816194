"""On a cycle, a product's *near neighbours* are those that it had best follow or lead to."""

from typing import NamedTuple

import numpy as np

from spinplan.kernels.arrays import Floats, Products
from spinplan.search.bounds.assignment import best_neighbours
from spinplan.search.bounds.relaxation import Relaxation, relax, smith_order
from spinplan.search.running.context import Context

MOST_NEAR = 40


class NearLists(NamedTuple):
    leaders: Products  # (n, k) each product's most promising predecessors, the best first
    followers: Products  # (n, k) and successors


def near_lists(context: Context) -> NearLists:
    """Rank the changeovers by their reduced costs in the assignment bound, and by where Smith's order has them."""
    relaxation = relax(context, time_share=0.1)
    return lists_by(pairing_cost(context, relaxation) if context.cycle.positional else relaxation.reduced)


def lists_by(score: Floats) -> NearLists:
    return NearLists(best_neighbours(np.ascontiguousarray(score.T), MOST_NEAR)[0], best_neighbours(score, MOST_NEAR)[0])


def smith_start(context: Context) -> tuple[Products, Floats]:
    """Give Smith's order, and the hours that it takes each product to need."""
    hours = context.plant.run_time_h[:, -1] + context.plant.changeover_time_h[-1].mean()
    return smith_order(context.cycle, context.plant.first, hours).astype(np.uint32), hours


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
