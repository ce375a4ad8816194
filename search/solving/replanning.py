"""In a previous plan, new orders go where they fit best, the search mends, and needless moves are undone."""

import itertools
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import cast

import numpy as np
from numpy.typing import NDArray

from spinplan.kernels.compiling.clock import working_seconds
from spinplan.kernels.interface import make_scorer
from spinplan.kernels.models import make_problem, make_tour
from spinplan.kernels.orders.problem import BookProblem
from spinplan.plant.arrays import Permutation
from spinplan.plant.errors import InputError, counted
from spinplan.plant.model import Plant
from spinplan.plant.plans.revision import Freeze, Revision, homes_of, revise
from spinplan.plant.plans.saved_plan import SavedPlan
from spinplan.plant.profit import SAME_COST, breakdown, rank_of, ranks_before, violations
from spinplan.search.outcomes.plan import figures_of, names_of
from spinplan.search.outcomes.result import Interrupted, Result
from spinplan.search.running.context import Settings, Watcher
from spinplan.search.solving.run import run

_MOSTLY_NEW = 0.25  # the share of new orders from which on a plan is searched like any start
_PLACING_SHARE, _UNDOING_SHARE = 0.3, 0.03  # of a time limit, at most
_MOST_TRIALS = 30  # of undoing a move, that are scored in full
_WORK = 1e7  # orders that are timed, for all the orders to place: about a third of a second
_MOST_WORK = 3 * _WORK
_FEWEST_PLACES = 12  # that are tried for each


def check_replanning(plant: Plant, has_previous: bool, has_start: bool, **options: object) -> None:
    """Refuse `options` that need a previous plan, if there is none."""
    if not has_previous and (given := [name for name, value in options.items() if value is not None]):
        raise InputError(f"{given[0]}: needs a previous plan")
    if has_previous and not plant.orders:
        raise InputError("previous: is for order books; a cycle takes a start")
    if has_previous and has_start:
        raise InputError("start: does not go with a previous plan, which is the start")


def replan(
    plant: Plant,
    settings: Settings,
    previous: SavedPlan,
    freeze: Freeze | None = None,
    move_cost: float | None = None,
    watcher: Watcher | None = None,
) -> Result:
    started = working_seconds()
    revision = revise(plant, previous, freeze, move_cost)
    stop = settings.stop
    limit = stop.time_limit or np.inf
    start = revision.plant.book.named(with_new_orders(revision, _PLACING_SHARE * limit))
    is_revised = len(revision.unplaced) < _MOSTLY_NEW * len(revision.plant.orders)
    if stop.time_limit:
        stop = replace(stop, time_limit=max(limit - (working_seconds() - started), limit / 2))
    try:
        result = run(revision.plant, replace(settings, start=start, revises=is_revised, stop=stop), watcher)
    except Interrupted as interruption:
        raise Interrupted(_with_changes(interruption.result, revision)) from None
    if result.feasible:
        with suppress(KeyboardInterrupt):  # it comes too late to stop the search, and must not cost its result
            result = _without_needless_moves(result, revision, _UNDOING_SHARE * limit)
    return replace(_with_changes(result, revision), seconds=working_seconds() - started)


def _with_changes(result: Result, revision: Revision) -> Result:
    if result.lines is None:
        count = len(revision.frozen)
        hint = f"freeze: the plan must begin with {counted(count, 'frozen order')}; a shorter freeze may help"
        return replace(result, violations=(*result.violations, *[hint] * bool(count)))
    return replace(result, changes=revision.changes(result.order, [late.order for late in result.late_orders]))


def with_new_orders(revision: Revision, seconds: float) -> Permutation:
    """New orders first wait at the end of the shortest line that may make them.

    Then the most urgent is placed first.
    """
    book = revision.plant.book
    by_line = [[book.numbers[name] for name in names] for names in revision.kept.values()]
    unplaced = sorted((book.numbers[name] for name in revision.unplaced), key=lambda i: book.first_date_h[i])
    for i in unplaced:
        min((by_line[line] for line in np.flatnonzero(book.may_run[:, i])), key=len).append(i)
    schedule = book.join(by_line)
    if not unplaced:
        return schedule
    placer = Placer(revision.plant, len(unplaced), seconds)
    for i in placer.within_budget(unplaced):
        schedule = min(schedule, placer.placed(schedule, i, book.may_run[:, i]), key=placer.cost)
    return schedule


def _without_needless_moves(result: Result, revision: Revision, seconds: float) -> Result:
    """Lines may have traded all their orders, and single orders may have moved, without any gain."""
    plant, book = result.plant, result.plant.book
    homes = homes_of(revision.previous.lines)
    home = np.array([book.lines.index(homes[name]) if homes.get(name) in book.lines else -1 for name in book.names])
    schedule = first = result.order
    if not (strays := _strays(plant, schedule, home)):
        return result
    rank = rank_of(plant, breakdown(plant, schedule))

    def is_as_good(other: Permutation) -> bool:
        figures = breakdown(plant, other)
        return not violations(plant, figures) and not ranks_before(rank, rank_of(plant, figures))

    if len(_strays(plant, traded := _traded_back(plant, schedule, home), home)) < len(strays) and is_as_good(traded):
        schedule = traded
    placer, trials = Placer(plant, 3 * len(strays), seconds), 0  # most moves had a reason, so each gets less
    for i in placer.within_budget([i for i in _strays(plant, schedule, home) if book.may_run[home[i], i]]):
        back = placer.placed(schedule, i, np.arange(len(book.lines)) == home[i])
        if placer.cost(back) <= placer.cost(schedule) * (1 + SAME_COST) and trials < _MOST_TRIALS:
            trials += 1
            schedule = back if is_as_good(back) else schedule
    if schedule is first:
        return result
    return replace(result, **figures_of(breakdown(plant, schedule)), **names_of(plant, schedule))


def _strays(plant: Plant, schedule: Permutation, home: Permutation) -> list[int]:
    """Give the orders that are made on another line than their `home`."""
    by_line = enumerate(plant.book.split(schedule))
    return [i for line, orders in by_line for i in orders[(home[orders] != line) & (home[orders] >= 0)].tolist()]


def _traded_back(plant: Plant, schedule: Permutation, home: Permutation) -> Permutation:
    """Whole sequences go to the lines that most of their orders come from, the largest such groups first."""
    sequences = plant.book.split(schedule)
    shared = np.array([np.bincount(home[orders] + 1, minlength=len(sequences) + 1)[1:] for orders in sequences])
    shared = 2 * shared + np.eye(len(sequences), dtype=int)  # in a tie, a sequence stays
    by_line = list(sequences)
    for _ in sequences:
        origin, line = np.unravel_index(shared.argmax(), shared.shape)
        by_line[line] = sequences[origin]
        shared[origin] = shared[:, line] = -1
    return plant.book.join(by_line)


class Placer:
    """This finds the best place for a single order, by scoring whole schedules.

    The tabu scans would be quicker, but a planner's first revision would then wait some seconds for them to compile.
    """

    def __init__(self, plant: Plant, count: int, seconds: float) -> None:
        """Prepare to place so many orders within so many seconds."""
        self.book, self.problem = plant.book, cast(BookProblem, make_problem(plant))
        self.score = make_scorer(self.problem, self.problem.strict_penalty())
        self.most = max(int(_WORK / (count * self.problem.size)), _FEWEST_PLACES)
        self.affordable = int(_MOST_WORK / (self.most * self.problem.size))
        self.until = working_seconds() + seconds

    def within_budget(self, orders: list[int]) -> Iterator[int]:
        """Give the first of these orders, as long as work and time last."""
        return itertools.takewhile(lambda _: working_seconds() < self.until, orders[: self.affordable])

    def cost(self, schedule: Permutation) -> float:
        return self.score(schedule.astype(np.uint32))

    def placed(self, schedule: Permutation, order: int, lines: NDArray[np.bool_]) -> Permutation:
        """Give the schedule with `order` at its best place on those of the `lines` that are true.

        At least one must be.
        """
        tour = make_tour(self.problem, schedule)
        rest = schedule[schedule != order]
        slots = tour.slot_of[rest]
        before, after = tour.slots[slots], tour.slots[slots + 1]  # the two sides of the place after each of the rest
        places = np.flatnonzero(np.append(lines, False)[before["line"]])
        if len(places) > self.most:  # half beside its product and half anywhere, nearest to its date
            date_h = min(self.book.first_date_h[order], before["done"].max())
            places = places[np.argsort(np.abs(before["done"][places] - date_h), kind="stable")]
            product = self.book.product[order]
            is_beside = (before["product"] == product) | (after["product"] == product)
            places = np.union1d(places[is_beside[places]][: self.most // 2], places[: self.most // 2])
        trials = (np.concatenate((rest[: place + 1], [order], rest[place + 1 :])) for place in places.tolist())
        return min(trials, key=self.cost)
