"""These functions measure the first temperature from the book, lower it, and tell how much it lets a move cost.

The search begins with a descent, and notes by how much the moves that it refuses would raise the cost. The first
temperature lets a small rise pass often, and now and then the cost of one more changeover.
"""

import numpy as np

from spinplan.kernels.arrays import ROUNDING, signed
from spinplan.kernels.compiling.decorators import helper, inline
from spinplan.kernels.orders.prices import adapt_late_shares
from spinplan.kernels.orders.problem import BookProblem
from spinplan.kernels.orders.proposal import set_queue
from spinplan.kernels.orders.retiming import load
from spinplan.kernels.orders.schedule import Schedule, slot_at
from spinplan.kernels.orders.wear import renewal_worth
from spinplan.search.iterated.books.prices import adapt_prices, apply_prices, relax_prices
from spinplan.search.iterated.books.state import CALIBRATING, COOLING, DESCENDING, Annealing, activate_all
from spinplan.search.running.tracker import iterations_left

_SMALL = 0.05  # the quantile of the rises that counts as small
_PER_DISTANCE = 0.3  # the quantile of the rises per distance that counts as the cost of a changeover
_CHANGEOVER = 0.4  # the first temperature is at least this share of that cost
_MONEY = 0.7  # and this share of what a usual changeover costs in money
_FIRST_SHARE = 0.03  # of the budget goes to the first cooling, so that there soon is a good schedule
_FIRST_RELAXED = 3.0  # prices then begin at no more than so many times their least
_PRICINGS = 100  # in a cooling
_RISE, _FALL = 1.035, 0.96  # at each, a price is multiplied by these if its rule is broken or kept
_LAST_CALL, _LAST_RISE = 0.8, 1.3  # from this part of a cooling on, it rises faster
# For this part of a cooling, lines do not wait for one another. That gains a tenth on 2,000 orders, and nothing on 200.
_WITHOUT_QUEUE = 0.6
_LENGTH_PERIOD = 8  # iterations, after which the stand-in for the length follows the lines
SAME_DISTANCE = 1e-6
_MOST_DISTANCE = 5  # usual changeovers that a move may add, on average. Longer ones are hardly worth pricing,
_RARE = 3  # but from this draw on, which is one in twenty, every move is priced
_LONG_CHANGEOVER = 1.5  # usual ones. A move that makes or ends such a changeover gets the whole temperature.
_SHUFFLING = 0.35  # a move that changes no distance gets this share of the temperature of small moves
_SHUFFLING_GAIN = 0.03  # and has to gain up to this share of the temperature
_SHAKING = 1000  # times the first temperature


@inline
def begin(problem: BookProblem, annealing: Annealing) -> None:
    """Start from the schedule's `order`."""
    schedule = annealing.schedule
    load(problem, schedule, schedule.order, signed(0), problem.size)
    schedule.prices.per_hour = 0.0
    schedule.prices.leeway = 0.0  # on generated nylon books, this gains 5% in the same time
    apply_prices(problem, annealing)
    activate_all(problem, annealing)


@inline
def note_rise(annealing: Annealing, rise: float) -> bool:
    """Learn from a proposal that would raise the cost so much, and tell whether that is a small rise."""
    heat, distance = annealing.heat, annealing.schedule.proposal.distance
    if rise <= 1e-9 * heat.small_rise + ROUNDING * annealing.schedule.sums.cost:
        return False
    heat.small_rise = _toward_quantile(heat.small_rise, rise, _SMALL, heat.learning_rate)
    if distance > SAME_DISTANCE:
        usual = heat.rise_per_distance
        heat.rise_per_distance = _toward_quantile(usual, rise / distance, _PER_DISTANCE, heat.learning_rate)
    return bool(rise < heat.small_rise)


@inline
def _toward_quantile(estimate: float, value: float, quantile: float, rate: float) -> float:
    """Take a step of stochastic approximation, which settles where that share of the values lies below."""
    return float(estimate * np.exp(rate * (quantile - (value < estimate)) / quantile))


@helper
def calibrate(problem: BookProblem, annealing: Annealing) -> None:
    """Learn more slowly after each iteration, and begin the first cooling within a tenth of the budget."""
    heat, settings, counters = annealing.heat, annealing.settings, annealing.tracker.counters
    length = min(60 + problem.movable // 2, (counters.iterations + iterations_left(counters)) / 10)
    left = max(1 - counters.iterations / length, 0.0) if length else 0.0
    heat.learning_rate = 0.002 + 0.1 * left**4
    if not left:
        heat.usual_distance, money = _usual_changeover(problem, annealing.schedule)
        first = max(heat.small_rise, _CHANGEOVER * heat.rise_per_distance * heat.usual_distance, _MONEY * money)
        heat.first = min(max(settings.temperature * first, settings.least_temperature), settings.most_temperature)
        # Low late costs let changeover costs shape the campaigns. Without those, they would only be more heat.
        heat.first_late_share = settings.late_share ** min(money / first, 1.0)
        relax_prices(problem, annealing, _FIRST_RELAXED)
        start_cooling(annealing, COOLING, settings.first_length, _FIRST_SHARE)
    if not left or problem.per_hour:
        apply_prices(problem, annealing)


@inline
def _usual_changeover(problem: BookProblem, schedule: Schedule) -> tuple[float, float]:
    """Give the mean distance and cost of the schedule's allowed changeovers. Each counts as much as it is long."""
    weights, distance, cost = 1e-9, 1e-18, 0.0
    for row in schedule.rows:
        for k in range(row.first + 1, row.stop):
            slot = slot_at(schedule, k)
            weight = slot.distance * (slot.changeover < problem.ceiling)
            weights += weight
            distance += weight * slot.distance
            cost += weight * slot.changeover
            if problem.has_packs:  # a new pack takes the place of a worn one, which would have had to be paid for
                worth = renewal_worth(problem, schedule.states[k - 1], slot.line, schedule.items[k - 1], slot.product)
                cost -= weight * min(worth, slot.changeover)
    return distance / weights, cost / weights


@inline
def start_cooling(annealing: Annealing, phase: int, length: float, share: float) -> None:
    """Cool the active orders for so many iterations, or for this share of those that are left if that is less."""
    heat = annealing.heat
    annealing.state.phase = phase
    heat.temperature, heat.progress, heat.length, heat.share = heat.first, 0.0, length, share
    if phase == COOLING:
        annealing.schedule.late_share[:] = heat.first_late_share


@helper
def cool(problem: BookProblem, annealing: Annealing) -> None:
    """Lower the temperature after an iteration, adapt the prices, and begin the descent at the end."""
    state, heat, counters = annealing.state, annealing.heat, annealing.tracker.counters
    before = heat.progress
    affordable = iterations_left(counters) * heat.share / (1 - heat.share * before)
    heat.progress = min(before + 1 / max(min(heat.length, affordable), 1.0), 1.0)
    heat.temperature = heat.first * annealing.settings.final_temperature**heat.progress
    if problem.has_crew:
        set_queue(problem, annealing.schedule, state.phase == COOLING and heat.progress < _WITHOUT_QUEUE)
    pricings = (int(_PRICINGS * heat.progress) - int(_PRICINGS * before)) * (state.phase == COOLING)
    if pricings:
        rise = _RISE if heat.progress < _LAST_CALL else _LAST_RISE
        adapt_prices(problem, annealing, rise**pricings, _FALL**pricings)
        adapt_late_shares(problem, annealing.schedule, heat.first_late_share, heat.progress, pricings)
    if pricings or (problem.per_hour and counters.iterations % _LENGTH_PERIOD == 0):
        apply_prices(problem, annealing)
    if heat.progress == 1:
        state.phase = DESCENDING
        state.shakes = 0


@inline
def threshold(problem: BookProblem, annealing: Annealing, draw: float) -> float:
    """Give the change in cost below which the proposal is made. `draw` is an exponential random number.

    This is Metropolis' rule, except that small moves are colder than large ones. At the temperature at which campaigns
    move, shuffling their orders would otherwise take most of the time, and undo their sorting by date.
    """
    state, heat, proposal = annealing.state, annealing.heat, annealing.schedule.proposal
    if state.phase == CALIBRATING:
        return problem.on_time_ceiling
    if state.shakes:
        return float(_SHAKING * heat.first)
    if draw < _RARE and proposal.distance > SAME_DISTANCE + _MOST_DISTANCE * heat.usual_distance * draw:
        return -np.inf
    if state.phase == DESCENDING:
        return float(-ROUNDING * abs(annealing.schedule.sums.cost))
    small = min(heat.small_rise * annealing.settings.temperature / heat.first, 1.0)
    if abs(proposal.distance) < SAME_DISTANCE:
        return float(heat.temperature * (draw * _SHUFFLING * small - _SHUFFLING_GAIN * (1 - small)))
    size = min(proposal.longest / (_LONG_CHANGEOVER * heat.usual_distance), 1.0)
    return float(heat.temperature * draw * max(size, small))
