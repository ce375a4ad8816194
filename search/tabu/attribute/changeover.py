"""No move may bring back a changeover that a recent one has ended, or the product that was first.

In an order book, changeovers are between orders. There a move is also stale if it joins two products that a recent
move has parted, whichever orders it uses.
"""

from spinplan.kernels.arrays import signed
from spinplan.kernels.compiling.decorators import inline
from spinplan.kernels.interface import AnyProblem, AnyTour
from spinplan.search.running.tracker import Tracker
from spinplan.search.tabu.memory import STALE, TABU, Memory, brings, changeovers, ends


@inline
def describe(problem: AnyProblem, tour: AnyTour, memory: Memory, tracker: Tracker) -> None:
    n, first = problem.size, signed(tour.order[0])
    if problem.positional and memory.move.first != first:
        brings(memory, memory.move.first * (n + 1), TABU)
        ends(memory, first * (n + 1))
    for changeover in changeovers(memory):
        origin, old, new = signed(changeover.origin), signed(changeover.old), signed(changeover.new)
        brings(memory, origin * n + new, TABU)
        ends(memory, origin * n + old)
        if memory.shuns_idle_moves:
            one, parted, joined = memory.keys[origin, 0], memory.keys[old, 0], memory.keys[new, 0]
            if one != joined:
                brings(memory, (n + min(one, joined)) * n + max(one, joined), STALE)
            if one != parted:
                ends(memory, (n + min(one, parted)) * n + max(one, parted))
