"""An *episode* makes one newcomer to the population, and ends with a descent. A *round* makes a new population.

A round first cools one schedule for each member. From then on a newcomer is a child of two members, or a member of
which a window of time is reheated, whichever has lately brought more for its work. It ends when that gains no more.

Some books are best solved by many small populations of quickly cooled schedules, and others by one slow cooling. So
the rounds begin short, and grow. Once one does not end within its share of the budget, the next takes all the rest.
"""

import numpy as np

from spinplan.kernels.arrays import Floats, Products, signed, unsigned
from spinplan.kernels.compiling.decorators import inline
from spinplan.kernels.interface import predecessor
from spinplan.kernels.orders.problem import NOTHING, BookProblem
from spinplan.kernels.orders.proposal import clear_proposal, write_sequence
from spinplan.kernels.orders.retiming import load, true_cost
from spinplan.search.iterated.books.cooling import start_cooling
from spinplan.search.iterated.books.prices import adapt_prices, apply_prices, relax_prices
from spinplan.search.iterated.books.state import COOLING, MOVES, REHEATING, Annealing, activate, activate_all
from spinplan.search.iterated.parameters import MOST_MEMBERS
from spinplan.search.running.population import admit, cross, draw_parents, time_span
from spinplan.search.running.tracker import Tracker, below, iterations_left, uniform

_CHILD, _REHEATED = range(2)  # the kinds of newcomer that compete
_MEMORY = 0.99  # the share of their past gains and work that is kept after an episode
_EPISODE_NS = 2000
_RELAXED = 100  # a cooling's prices begin at no more than so many times their least
_MOST_CAUTION = 300  # where rules are tight, their least prices are multiplied by up to this
_RISE, _FALL = 1.05, 0.98  # after each newcomer, a price is multiplied by these if its rule is broken or kept
_SHAKES = 0.4  # moves at any cost for each order, so that the members differ
_NARROWEST, _WIDEST = 0.03, 0.53  # the window of a crossing, as a share of the time
_WINDOW = 12  # so many orders are reheated, on average
_REHEATING_MOVES = 100  # for each of them
_MORE_MEMBERS, _SLOWER = 1.2, 1.6  # from round to round
_SHARE = 0.2  # of what is left of the budget
_PATIENCE = 60  # newcomers for each member that bring no new best, and at least one for each order, end a round
_SLOW_MOVES = 50  # times the square of the orders. The last round has fewer members rather than quicker coolings.
_SPARED = 0.1  # coolings, which are left for what follows even a single one


@inline
def next_episode(problem: BookProblem, annealing: Annealing) -> None:
    """Offer the schedule to the population, and begin the next newcomer."""
    population, current = annealing.population, annealing.round
    cost = true_cost(problem, annealing.schedule, annealing.settings.strict)
    clear_proposal(annealing.schedule)
    write_sequence(annealing.schedule, annealing.schedule.order)
    _note_outcome(annealing, admit(problem, population, current.members, annealing.schedule, cost))
    if current.number == 0 and annealing.settings.revises:  # a descent from the best schedule gives the only member
        current.number = current.members = 1
        population.state.count = 0
        _take(problem, annealing, annealing.tracker.best_order)
        activate_all(problem, annealing)
    elif current.coolings or is_over(annealing):
        _cool_member(problem, annealing, cost)
    else:
        adapt_prices(problem, annealing, _RISE, _FALL)
        if population.state.count > 1 and _promise(annealing, _CHILD) >= _promise(annealing, _REHEATED):
            _breed(problem, annealing)
        else:
            _reheat(problem, annealing)
    if annealing.active.state.waiting == 0:
        activate(problem, annealing, annealing.free[below(annealing.tracker, len(annealing.free))])
    apply_prices(problem, annealing)


@inline
def _note_outcome(annealing: Annealing, is_gain: bool) -> None:
    state, work = annealing.state, annealing.tracker.counters.work
    for kind, outcome in enumerate(annealing.outcomes):
        outcome[0] = _MEMORY * outcome[0] + (kind == state.newcomer) * is_gain
        outcome[1] = _MEMORY * outcome[1] + (kind == state.newcomer) * (work - state.begun)
    state.newcomer, state.begun = NOTHING, work
    state.work += _EPISODE_NS


@inline
def _promise(annealing: Annealing, kind: int) -> float:
    """Give the gains of a kind of newcomer for its work. One more is credited, so that none is given up for good."""
    return float((annealing.outcomes[kind, 0] + 1) / (annealing.outcomes[kind, 1] + _EPISODE_NS))


@inline
def _take(problem: BookProblem, annealing: Annealing, sequence: Products) -> None:
    load(problem, annealing.schedule, sequence, signed(0), problem.size)


@inline
def _cool_member(problem: BookProblem, annealing: Annealing, cost: float) -> None:
    """Cool all orders of a schedule of this true cost, for the next member of this round or the first of a new one."""
    state, current = annealing.state, annealing.round
    if current.coolings == 0:
        plan_round(problem, annealing)
    is_alone = current.members == 1
    can_keep_rules = annealing.tracker.counters.best_cost < problem.on_time_ceiling
    if can_keep_rules and cost >= problem.on_time_ceiling:
        # The rules are so tight that the last cooling has not found its way back to them.
        state.caution = _MOST_CAUTION if is_alone else min(4 * state.caution, _MOST_CAUTION)
        _take(problem, annealing, annealing.tracker.best_order)
    else:
        state.caution = max(state.caution / 2, 1.0)
    relax_prices(problem, annealing, _RELAXED if can_keep_rules else 1.0)
    start_cooling(annealing, COOLING, current.length, cooling_share(annealing))
    current.coolings -= 1
    state.shakes = 0 if is_alone else int(_SHAKES * problem.movable)
    activate_all(problem, annealing)


@inline
def _reheat(problem: BookProblem, annealing: Annealing) -> None:
    """Anneal the orders of one member that end within a window of time."""
    population, tracker = annealing.population, annealing.tracker
    annealing.state.newcomer = _REHEATED
    member = below(tracker, population.state.count)
    _take(problem, annealing, population.sequences[member])
    hours = population.hours[member]
    half = time_span(hours) * _WINDOW * (0.3 + 0.4 * uniform(tracker)) / problem.movable
    middle = hours[_troubled_order(problem, hours, tracker)]
    for order in annealing.free:
        if abs(hours[order] - middle) <= half:
            activate(problem, annealing, order)
    start_cooling(annealing, REHEATING, _REHEATING_MOVES * annealing.active.state.waiting / MOVES, 0.95)


@inline
def _troubled_order(problem: BookProblem, hours: Floats, tracker: Tracker) -> int:
    """Draw an order that misses a firm date, if there is one, and otherwise any."""
    chosen, seen = below(tracker, problem.movable), 0
    for order in range(problem.movable):
        if hours[order] > problem.firm_date[order]:
            seen += 1
            chosen = order if below(tracker, seen) == 0 else chosen
    return chosen


@inline
def _breed(problem: BookProblem, annealing: Annealing) -> None:
    """Cross two members. The descent starts from the orders that follow another one than in either parent."""
    population, tracker = annealing.population, annealing.tracker
    annealing.state.newcomer = _CHILD
    one, other = draw_parents(population, tracker)
    middle = population.hours[one, below(tracker, problem.movable)]
    half = time_span(population.hours[one]) * (_NARROWEST + (_WIDEST - _NARROWEST) * uniform(tracker)) / 2
    cross(problem, population, one, other, middle, half)
    _take(problem, annealing, population.sequences[-1])
    for order in annealing.free:
        before = predecessor(problem, annealing.schedule, order)
        if population.before[one, order] != before != population.before[other, order]:
            activate(problem, annealing, order)
            activate(problem, annealing, unsigned(before))


@inline
def is_over(annealing: Annealing) -> bool:
    """Tell whether another round should begin. Near the end of the budget, the present one goes on instead."""
    current, counters = annealing.round, annealing.tracker.counters
    is_worth_it = iterations_left(counters) > _SHARE * counters.iterations
    is_stale = annealing.population.state.idle > max(_PATIENCE * current.members, len(annealing.free))
    return bool(current.number == 0 or counters.iterations > current.end or (is_stale and is_worth_it))


@inline
def plan_round(problem: BookProblem, annealing: Annealing) -> None:
    """Decide how many members the next round has, and how slowly it cools them."""
    current, settings, counters = annealing.round, annealing.settings, annealing.tracker.counters
    left, growth = iterations_left(counters), float(min(current.number, 40))
    members = min(1 + (settings.population - 1) * _MORE_MEMBERS**growth, MOST_MEMBERS)
    was_cut_short = counters.iterations > current.end
    current.length = settings.first_length * _SLOWER**growth
    current.end = counters.iterations + _SHARE * left
    if was_cut_short:  # the fewer rounds have come to their end, the slower breeding is on this book
        members = min(members, 1.0 + current.number)
    if was_cut_short or 2 * members * current.length > _SHARE * left:
        members = min(members, left * MOVES / (2 * _SLOW_MOVES * problem.movable**2))
        current.length = current.end = np.inf
    current.members = current.coolings = max(int(members), 1)
    current.number += 1
    annealing.population.state.count = 0


@inline
def cooling_share(annealing: Annealing) -> float:
    """Give the most that the next cooling may take of what is left. About half of a round is kept for breeding."""
    return float(1 / (annealing.round.coolings + annealing.round.members - 1 + _SPARED))
