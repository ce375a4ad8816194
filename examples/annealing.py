"""Simulated annealing, as an example of a search of your own. Copy this file and change it.

spinplan solve polyamide --algorithm examples/annealing.py:annealing --set temperature=0.05
"""

import math

import numpy as np

from spinplan.kernels import apply_block, apply_swap, block_delta, kernel, swap_delta
from spinplan.search import Number, Stop, Whole, declare, drive
from spinplan.search import below, count_evaluations, end_iteration, may_go_on, offer, uniform


@kernel
def anneal(problem, tour, tracker, temperature, cooling, longest_block, scale):
    """One iteration tries ten moves for each product. `scale[0]` is the mean rise in cost of a worse move."""
    first, free = problem.first_free, problem.size - problem.first_free
    while may_go_on(tracker) and free > 1:
        # The temperature falls, and starts again once it is a hundredth of what it was.
        period = math.ceil(math.log(0.01) / math.log(cooling))
        heat = temperature * cooling ** (tracker.counters.iterations % period)
        for _ in range(10 * free):
            length = 1 + below(tracker, min(longest_block, free - 1))
            start, to = first + below(tracker, free - length + 1), first + below(tracker, free - length + 1)
            is_swap = uniform(tracker) < 0.25
            delta = swap_delta(problem, tour, start, to) if is_swap else block_delta(problem, tour, start, length, to)
            if 0 < delta < problem.ceiling / 2:  # a broken limit would swamp the mean
                scale[0] += (delta - scale[0]) * (0.001 if scale[0] else 1.0)
            if start == to or delta > -heat * scale[0] * math.log(1 - uniform(tracker)):
                continue
            if is_swap:
                apply_swap(problem, tour, start, to)
            else:
                apply_block(problem, tour, start, length, to)
            offer(tracker, tour.order, tour.sums.cost)
        count_evaluations(tracker, 10 * free)
        end_iteration(tracker, tour.sums.cost)


@declare(
    "annealing",
    stop=Stop(max_iterations=1000),
    temperature=Number(0.05, least=0, tune=(0.001, 1), log=True, help="At first, as a share of a typical rise."),
    cooling=Number(0.995, least=0.5, most=0.99999, tune=(0.9, 0.999), help="What each iteration leaves of it."),
    longest_block=Whole(3, least=1, tune=(1, 10), help="The most products that move at once."),
)
def annealing(context, temperature, cooling, longest_block):
    """Simulated annealing: random moves, of which the worse are made less and less often."""
    drive(context, anneal, temperature, cooling, longest_block, np.zeros(1))
