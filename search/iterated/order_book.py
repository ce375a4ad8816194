"""its-vds for order books: kick the schedule, and improve it by trades.

In a *trade* two stretches of orders change places, on one line or between two. One of them may be
empty, so inserts, swaps and block moves are all trades.
"""

import numpy as np

from spinplan.kernels.arrays import signed
from spinplan.kernels.compiling.decorators import helper, inline, kernel
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.tour import BookTour, refresh_book
from spinplan.kernels.rearranging import copy_into, reverse_stretch
from spinplan.search.iterated.elite import Elite, cross, ends_episode
from spinplan.search.iterated.episodes import Episodes, accepts, next_on_agenda, rest_if_back, wake
from spinplan.search.iterated.trades import Candidates, best_trade, gap_at
from spinplan.search.running.tracker import Tracker, below, end_iteration, may_go_on, offer, uniform


@kernel
def search_book(
    problem: BookProblem, tour: BookTour, candidates: Candidates, episodes: Episodes, elite: Elite, tracker: Tracker
) -> None:
    """Search until a rule stops `tracker` or it pauses."""
    state = episodes.state
    while may_go_on(tracker):
        if state.waiting:
            before, row = tour.sums.cost, best_trade(problem, tour, candidates, tracker, next_on_agenda(episodes))
            if row >= 0:
                cuts = candidates.trades[row]
                _trade(problem, tour, episodes, signed(cuts[0]), signed(cuts[1]), signed(cuts[2]), signed(cuts[3]))
                offer(tracker, tour.order, tour.sums.cost - tour.sums.guide)
                # A gain that was only rounding could be made and undone for ever.
                rest_if_back(episodes, tour.sums.cost if tour.sums.cost < before else state.kept_cost)
            continue
        if accepts(episodes, tracker, tour.sums.cost):
            copy_into(candidates.kept_order, tour.order)
        else:
            copy_into(tour.order, candidates.kept_order)
            refresh_book(problem, tour)
        state.kept_cost = tour.sums.cost
        offer(tracker, tour.order, tour.sums.cost - tour.sums.guide)
        end_iteration(tracker, tour.sums.cost - tour.sums.guide)
        kicks = 1
        if ends_episode(elite, tour.order, tour.sums.cost - tour.sums.guide):
            state.kept_cost, kicks = np.inf, episodes.tuning.restart_kicks
            tour.penalty.guide = candidates.most_guide * uniform(tracker) ** 2  # no one weight suits every book
            if cross(elite, tracker, tour.order):
                kicks = 0
                for item in tour.order:
                    wake(episodes, item)
            refresh_book(problem, tour)
        for _ in range(kicks):
            _kick(problem, tour, candidates, episodes, tracker)


@helper
def _trade(problem: BookProblem, tour: BookTour, episodes: Episodes, i: int, j: int, k: int, stop: int) -> None:
    for gap in (i, j, k, stop):
        wake(episodes, tour.gaps[gap].before)
        wake(episodes, tour.gaps[gap].after)
    for first, last in ((i, j), (j, k), (k, stop), (i, stop)):
        reverse_stretch(tour.order, first, last)
    refresh_book(problem, tour)


@helper
def _kick(problem: BookProblem, tour: BookTour, candidates: Candidates, episodes: Episodes, tracker: Tracker) -> None:
    """A random trade, of any scale, at a random order. It puts no order on a line that may not make it."""
    place = signed(tour.position[below(tracker, problem.movable)])
    line, other = signed(tour.gaps[place].line), below(tracker, len(tour.spans))
    own = tour.spans[line]
    count = own.stop - own.first - 1
    if other != line and (count < 2 or uniform(tracker) < 0.8):
        there, stop = tour.spans[other], min(place + 1 + below(tracker, 3), own.stop)
        gap = gap_at(tour, other, tour.gaps[place].free)
        gap = min(max(gap + int((uniform(tracker) - 0.5) * 2 * count ** uniform(tracker)), there.first + 1), there.stop)
        until = min(gap + below(tracker, 4), there.stop)
        if _may_run(problem, tour, place, stop, other) and _may_run(problem, tour, gap, until, line):
            i, j, k, stop = (place, stop, gap, until) if place < gap else (gap, until, place, stop)
            _trade(problem, tour, episodes, i, j, k, stop)
            return
    if count < 2:
        return
    window = min(1 + int(4 * (count / 4) ** uniform(tracker)), count)
    i = min(max(place - window // 2, own.first + 1), own.stop - window)
    j, k = i + 1 + below(tracker, window - 1), i + 1 + below(tracker, window - 1)
    if uniform(tracker) < 0.6:  # two short stretches
        j, k = i + 1 + below(tracker, min(3, window // 2)), i + window - 1 - below(tracker, min(3, window // 2))
    _trade(problem, tour, episodes, i, min(j, k), max(j, k), i + window)


@inline
def _may_run(problem: BookProblem, tour: BookTour, start: int, stop: int, line: int) -> bool:
    may = True
    for position in range(start, stop):
        may &= problem.fixed[line, tour.order[position]] < problem.ceiling
    return may
