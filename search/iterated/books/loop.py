"""This is the loop of `hybrid` on an order book: propose a move, and make it if the temperature allows."""

import numpy as np

from spinplan.kernels.arrays import signed, unsigned
from spinplan.kernels.compiling.decorators import helper, inline, kernel, span
from spinplan.kernels.orders.operators.relinks import propose_relink
from spinplan.kernels.orders.pricing import price
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.proposal import clear_proposal, make_proposal, write_sequence
from spinplan.kernels.orders.retiming import true_cost
from spinplan.kernels.orders.targets import draw_target
from spinplan.search.iterated.books.cooling import begin, calibrate, cool, note_rise, threshold
from spinplan.search.iterated.books.episodes import next_episode
from spinplan.search.iterated.books.selection import learn, propose, select
from spinplan.search.iterated.books.state import CALIBRATING, DESCENDING, MOVES, Annealing, activate
from spinplan.search.running.agenda import take
from spinplan.search.running.tracker import below, end_iteration, is_lower, may_go_on, offer, uniform

_MOVE_NS = 100  # of choosing and proposing a move
_ITERATION_NS = 2 * _MOVE_NS * MOVES
_BATCH = 8  # moves in a row from one neighbourhood while it is warm. The processor then foresees its branches.
_TRYING_NS = 1600  # a descent tries random moves of an order for so long
_RELINK_NS = 5000  # and where no relink follows, also for as long as that would take
_RELINK_REACH = 48
_SHAKING_SPREAD = 20
_MOST_SCORE = 10  # temperatures


@kernel
def search_book(problem: BookProblem, annealing: Annealing) -> None:
    """Search until a rule stops the tracker or it pauses."""
    state, counters = annealing.state, annealing.tracker.counters
    if counters.iterations == 0:
        begin(problem, annealing)
    while may_go_on(annealing.tracker):
        while _work(problem, annealing) < counters.work + _ITERATION_NS:
            if annealing.active.state.waiting == 0:
                next_episode(problem, annealing)
                _offer(problem, annealing)
            if state.tried < _TRYING_NS + _RELINK_NS * (not annealing.settings.relinks):
                _try_neighbourhood(problem, annealing)
            else:
                _finish_order(problem, annealing)
        if state.phase == CALIBRATING:
            calibrate(problem, annealing)
        elif state.phase != DESCENDING:
            cool(problem, annealing)
        counters.evaluations = annealing.schedule.work.places + int(state.work / _MOVE_NS)
        counters.work = _work(problem, annealing)
        end_iteration(annealing.tracker, _offer(problem, annealing))


@inline
def _work(problem: BookProblem, annealing: Annealing) -> float:
    """Give the work so far in about nanoseconds. Counting it, and not the time, lets a seed fix the result."""
    work = annealing.schedule.work
    step_ns = 10 + 5 * problem.stages + 15 * problem.has_pauses + 10 * problem.has_packs
    timing = step_ns * (work.steps + 1.5 * work.retimed)
    return float(annealing.state.work + timing + 3 * work.places)


@inline
def _try_neighbourhood(problem: BookProblem, annealing: Annealing) -> None:
    """Draw a neighbourhood, and try it on any active orders, or in a descent on the first."""
    state, schedule, tracker = annealing.state, annealing.schedule, annealing.tracker
    active, candidates = annealing.active, annealing.settings.candidates
    is_descent = state.phase == DESCENDING
    neighbourhood = select(annealing.selection, uniform(tracker))
    begun, score = _work(problem, annealing), 0.0
    for _ in range(1 if is_descent else _BATCH):
        state.work += _MOVE_NS
        order = unsigned(active.products[0 if is_descent else below(tracker, active.state.waiting)])
        reach, spread = neighbourhood.reach + below(tracker, neighbourhood.reach + 1), neighbourhood.spread
        if state.shakes:
            reach, spread = 0, _SHAKING_SPREAD
        target = draw_target(problem, schedule, candidates, order, neighbourhood.aim, spread, uniform(tracker))
        if propose(problem, schedule, neighbourhood.operator, order, target, reach):
            score += _try_proposal(problem, annealing)
    if is_descent:
        state.tried += _work(problem, annealing) - begun
    else:
        learn(annealing.selection, neighbourhood, score, _work(problem, annealing) - begun)


@inline
def _try_proposal(problem: BookProblem, annealing: Annealing) -> float:
    """Make the move in hand if it is accepted, and give its score, which grows with its effect on the cost."""
    state = annealing.state
    draw = annealing.exponentials[unsigned(below(annealing.tracker, len(annealing.exponentials)))]
    limit = threshold(problem, annealing, draw)
    state.shakes = max(state.shakes - 1, 0)
    change = price(problem, annealing.schedule, limit) if limit > -np.inf else np.inf
    if not change < limit:
        return 0.0
    if state.phase == CALIBRATING and change >= 0:
        return 1.0 if note_rise(annealing, change) else 0.0
    _make(problem, annealing)
    return 1.0 if state.phase == CALIBRATING else float(min(abs(change) / annealing.heat.temperature, _MOST_SCORE))


@inline
def _finish_order(problem: BookProblem, annealing: Annealing) -> None:
    """End a descent's turn of the first active order with its best relink. Random moves overlook too many of those."""
    order = unsigned(take(annealing.active, 0))
    annealing.state.tried = 0.0
    reach = signed(_RELINK_REACH)
    if annealing.settings.relinks and propose_relink(problem, annealing.schedule, order, signed(0), reach):
        _make(problem, annealing)


@helper
def _make(problem: BookProblem, annealing: Annealing) -> None:
    """Make the move in hand. A descent then looks again at the orders on either side of each cut."""
    schedule = annealing.schedule
    for number in span(0, schedule.proposal.parts if annealing.state.phase == DESCENDING else 0):
        start = schedule.parts[number].start
        activate(problem, annealing, schedule.items[start - 1])
        activate(problem, annealing, schedule.items[start])
    make_proposal(problem, schedule)
    _offer(problem, annealing)


@helper
def _offer(problem: BookProblem, annealing: Annealing) -> float:
    """Keep the schedule if it is the best so far, and give its true cost."""
    schedule = annealing.schedule
    cost = true_cost(problem, schedule, annealing.settings.strict)
    if problem.has_crew and schedule.prices.ignores_queue:
        return cost
    if is_lower(cost, annealing.tracker.counters.best_cost):
        clear_proposal(schedule)
        write_sequence(schedule, schedule.order)
        offer(annealing.tracker, schedule.order, cost)
    return cost
