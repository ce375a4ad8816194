"""its-vds for order books: kick the schedule, and improve it by trades.

In a *trade* two stretches of orders change places, on one line or between two. One of them may be
empty, so inserts, swaps and block moves are all trades.
"""

import numpy as np

from spinplan.kernels.arrays import Products, signed
from spinplan.kernels.compiling.decorators import inline, kernel
from spinplan.kernels.orders.problem import NOTHING, BookProblem
from spinplan.kernels.orders.tour import BookTour, refresh_within
from spinplan.kernels.rearranging import copy_into, reverse_stretch
from spinplan.search.iterated.elite import Elite, cross, ends_episode
from spinplan.search.iterated.episodes import Episodes, accepts, next_on_agenda, rest_if_back, wake
from spinplan.search.iterated.trades import Candidates, Cuts, best_trade, gap_at, listed_trade, parts_fixed_orders
from spinplan.search.running.tracker import Tracker, below, count_evaluations, end_iteration, may_go_on, offer, uniform


@kernel
def search_book(
    problem: BookProblem, tour: BookTour, candidates: Candidates, episodes: Episodes, elite: Elite, tracker: Tracker
) -> None:
    """Search until a rule stops `tracker` or it pauses."""
    state, sums = episodes.state, tour.sums
    while may_go_on(tracker):
        if state.waiting:
            row = best_trade(problem, tour, candidates, tracker, next_on_agenda(episodes))
            if row >= 0:
                before = sums.cost
                _trade(problem, tour, episodes, listed_trade(candidates, row))
                offer(tracker, tour.order, sums.cost - sums.guide)
                # A gain that was only rounding could be made and undone for ever.
                rest_if_back(episodes, sums.cost if sums.cost < before else state.kept_cost)
            continue
        if sums.cost - state.kept_cost < candidates.most_worsening and accepts(episodes, tracker, sums.cost):
            copy_into(candidates.kept_order, tour.order)
        else:
            _go_back(problem, tour, candidates.kept_order)
        state.kept_cost = sums.cost
        offer(tracker, tour.order, sums.cost - sums.guide)
        end_iteration(tracker, sums.cost - sums.guide)
        kicks = 1
        if ends_episode(elite, tour.order, sums.cost - sums.guide):
            state.kept_cost = np.inf
            kicks = episodes.tuning.restart_kicks
            tour.penalty.guide = candidates.most_guide * uniform(tracker) ** 2  # no one weight suits every book
            if cross(elite, tracker, tour.trial):
                kicks = 0
                _put_fixed_first(problem, candidates, tour.trial, tour.order)
                for item in tour.order:
                    wake(episodes, item)
            refresh_within(problem, tour, signed(0), problem.size)
        for _ in range(kicks):
            cuts = _kick(problem, tour, candidates, tracker)
            if cuts[0] == NOTHING or parts_fixed_orders(problem, tour, cuts):
                count_evaluations(tracker, 1)  # or a book without any move would never meet a limit on them
            else:
                _trade(problem, tour, episodes, cuts)


@inline
def _trade(problem: BookProblem, tour: BookTour, episodes: Episodes, cuts: Cuts) -> None:
    i, j, k, stop = cuts
    for gap in cuts:
        wake(episodes, tour.gaps[gap].before)
        wake(episodes, tour.gaps[gap].after)
    for first, last in ((i, j), (j, k), (k, stop), (i, stop)):
        reverse_stretch(tour.order, first, last)
    refresh_within(problem, tour, i, stop)


@inline
def _go_back(problem: BookProblem, tour: BookTour, kept: Products) -> None:
    """Only the lines that differ are refreshed."""
    first, stop = 1, problem.size
    while first < stop and tour.order[first] == kept[first]:
        first += 1
    while first < stop and tour.order[stop - 1] == kept[stop - 1]:
        stop -= 1
    copy_into(tour.order, kept)
    refresh_within(problem, tour, first, stop)


@inline
def _put_fixed_first(problem: BookProblem, candidates: Candidates, source: Products, target: Products) -> None:
    """Copy a schedule, with each line's fixed orders behind its marker."""
    filled = 0
    for item in source:
        follower = signed(item) if problem.leader[item] == NOTHING else NOTHING
        while follower != NOTHING:
            target[filled] = follower
            filled += 1
            follower = candidates.fixed_follower[follower]


@inline
def _kick(problem: BookProblem, tour: BookTour, candidates: Candidates, tracker: Tracker) -> Cuts:
    """A random trade, of any scale, at a random order. It puts no order on a line that may not make it."""
    place = signed(tour.position[candidates.free[below(tracker, len(candidates.free))]])
    line = signed(tour.gaps[place].line)
    other = below(tracker, len(tour.spans))
    first, line_stop = _free_part(tour, candidates, line)
    count = line_stop - first
    if other != line and (count < 2 or uniform(tracker) < 0.8):
        first_there, stop_there = _free_part(tour, candidates, other)
        stop = min(place + 1 + below(tracker, 3), line_stop)
        offset = int((uniform(tracker) - 0.5) * 2 * count ** uniform(tracker))
        gap = min(max(gap_at(tour, other, tour.gaps[place].free) + offset, first_there), stop_there)
        until = min(gap + below(tracker, 4), stop_there)
        if _may_run(problem, tour, place, stop, other) and _may_run(problem, tour, gap, until, line):
            return (place, stop, gap, until) if place < gap else (gap, until, place, stop)
    if count < 2:
        return NOTHING, NOTHING, NOTHING, NOTHING
    window = min(1 + int(4 * (count / 4) ** uniform(tracker)), count)
    i = min(max(place - window // 2, first), line_stop - window)
    j = i + 1 + below(tracker, window - 1)
    k = i + 1 + below(tracker, window - 1)
    if uniform(tracker) < 0.6:  # two short stretches
        j = i + 1 + below(tracker, min(3, window // 2))
        k = i + window - 1 - below(tracker, min(3, window // 2))
    return i, min(j, k), max(j, k), i + window


@inline
def _free_part(tour: BookTour, candidates: Candidates, line: int) -> tuple[int, int]:
    """The positions of a line after its fixed orders."""
    own = tour.spans[line]
    return min(own.first + 1 + candidates.fixed_count[line], own.stop), own.stop


@inline
def _may_run(problem: BookProblem, tour: BookTour, start: int, stop: int, line: int) -> bool:
    may = True
    for position in range(start, stop):
        may &= problem.fixed[line, tour.order[position]] < problem.ceiling
    return may
