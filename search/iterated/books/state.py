"""This is where one thread's search stands: its phase, its temperature, and the orders that it is working on."""

from collections.abc import Collection

import numpy as np

from spinplan.kernels.arrays import Products, Structure, new_record, record_type
from spinplan.kernels.compiling.decorators import helper, inline
from spinplan.kernels.orders.operators import relinks
from spinplan.kernels.orders.problem import NOTHING, BookProblem
from spinplan.kernels.orders.schedule import Schedule
from spinplan.kernels.orders.targets import Candidates
from spinplan.search.iterated.books.selection import Selection
from spinplan.search.iterated.parameters import MOST_MEMBERS, Parameters
from spinplan.search.running.agenda import Agenda, wake
from spinplan.search.running.context import Context
from spinplan.search.running.population import Population
from spinplan.search.running.tracker import Tracker

# The search measures its temperature, cools all orders, anneals some of them again, or keeps only gains.
CALIBRATING, COOLING, REHEATING, DESCENDING = range(4)
MOVES = 128  # an iteration takes about as long as so many usual moves

_HEAT = record_type(
    temperature=np.float64,
    first=np.float64,  # temperature of a cooling
    small_rise=np.float64,  # few of the moves that raise the cost do so by less
    rise_per_distance=np.float64,
    usual_distance=np.float64,  # of the changeovers in a good schedule
    first_late_share=np.float64,
    learning_rate=np.float64,  # of the calibration
    progress=np.float64,  # of the cooling, from 0 to 1
    length=np.float64,  # the iterations that it takes, if there is time
    share=np.float64,  # the most that it may take of those that are left
)
_STATE = record_type(
    phase=np.int64,
    shakes=np.int64,  # so many more moves are made at any cost
    caution=np.float64,  # the least prices of the rules are multiplied by this
    least_length=np.float64,  # of any schedule so far
    work=np.float64,  # of choosing and proposing moves, in about nanoseconds
    tried=np.float64,  # the work that a descent has spent on the first active order
    newcomer=np.int64,  # its kind; see episodes.py
    begun=np.float64,  # the work at which that was begun
)
_ROUND = record_type(
    number=np.int64,
    members=np.int64,
    coolings=np.int64,  # that are still to come
    length=np.float64,  # of each in iterations, or infinite if they share the budget
    end=np.float64,  # the iteration at which it is cut short
)


class Settings(Structure):
    """All threads share these. A search that `revises` begins by mending the best schedule, without a cooling."""

    def __init__(self, context: Context, parameters: Parameters, revises: bool = False) -> None:
        problem, n = context.book, context.book.movable
        self.temperature = float(parameters.temperature)
        self.final_temperature = float(parameters.final_temperature)
        self.late_share = float(parameters.late_share)
        self.population = parameters.population
        self.relinks = "relink" in parameters.operators and relinks.serves(problem)
        self.revises = revises
        self.candidates = Candidates(problem)
        self.strict = context.strict  # the penalties by which the best schedule is judged
        self.least_temperature = 1e-15 * problem.on_time_ceiling
        self.most_temperature = problem.on_time_ceiling
        self.least_price = 1.0  # of breaking a rule by a typical order's worth, as a share of the first temperature
        # This is the iterations of a cooling in the first round. Large books gain nothing from quick ones.
        self.first_length = 2 * n * max(n / 60, 0.5) ** 3 / MOVES
        # These are the book's own scales.
        runs = np.where(problem.own_cost < problem.ceiling, problem.run.mean(axis=2), np.inf)
        runs = runs[: problem.real_lines].min(axis=0)
        self.order_h = runs[runs < np.inf].sum() / n + problem.setup[0].mean() / 2 or 1.0
        self.dearest_arc = problem.arc.max(initial=0.0, where=problem.arc < problem.ceiling)
        self.dearest_spent = problem.spent.max() or 1.0


class Annealing(Structure):
    """A new one has yet to calibrate. It starts from the tracker's best cost, and a first guess at the temperature."""

    def __init__(
        self, problem: BookProblem, settings: Settings, start: Products, operators: Collection[str], tracker: Tracker
    ) -> None:
        self.settings = settings
        self.tracker = tracker
        self.schedule = Schedule(problem, start.copy())
        self.selection = Selection(problem, operators)
        self.population = Population(problem, MOST_MEMBERS)
        self.state = new_record(_STATE, phase=CALIBRATING, caution=1.0, least_length=np.inf, newcomer=NOTHING)
        guess = min(tracker.counters.best_cost, problem.on_time_ceiling) / problem.movable / 10
        guess = min(max(guess, settings.least_temperature), settings.most_temperature)
        guesses = dict.fromkeys(("temperature", "first", "small_rise", "rise_per_distance"), guess)
        self.heat = new_record(_HEAT, learning_rate=0.2, **guesses)
        self.round = new_record(_ROUND, end=np.inf)
        self.outcomes = np.zeros((2, 2))  # the recent gains and work of children and of reheated members
        is_free = problem.leader[: problem.movable] == NOTHING
        self.free: Products = np.flatnonzero(is_free).astype(np.uint32)  # the orders that are not fixed
        self.active = Agenda(problem.movable)  # the *active* orders are the ones whose moves are tried
        # Random numbers are drawn beforehand, since a logarithm would take a tenth of a move's time.
        self.exponentials = np.random.default_rng(int(tracker.counters.random)).exponential(size=1024)


@helper
def activate(problem: BookProblem, annealing: Annealing, item: int) -> None:
    """Make an order active, unless it is fixed. A marker is passed over."""
    if item < problem.movable and problem.leader[item] == NOTHING:
        wake(annealing.active, item)


@inline
def activate_all(problem: BookProblem, annealing: Annealing) -> None:
    for order in annealing.free:
        activate(problem, annealing, order)
