"""The context of one solve holds the plant, the settings, the clock, and all that is known so far.

Searches write to it as they go, so whatever ends them, a result can be made from it.
"""

from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spinplan.kernels.arrays import Products, Record
from spinplan.kernels.compiling.clock import working_seconds
from spinplan.kernels.cycle.problem import Problem
from spinplan.kernels.interface import AnyProblem, Scorer, make_scorer
from spinplan.kernels.models import checked_order, make_problem
from spinplan.plant import checks
from spinplan.plant.books.book import LineSequences
from spinplan.plant.errors import InputError, shown
from spinplan.plant.model import Plant
from spinplan.search.declaring.search import Search, Stop
from spinplan.search.outcomes.plan import TRACE
from spinplan.search.running.signals import raise_if_interrupted

STARTS = ("greedy", "random")
if TYPE_CHECKING:
    from spinplan.kernels.orders.problem import BookProblem

# A cost within this share of a bound or a target meets it.
_TOLERANCE = 1e-11

Watcher = Callable[["Context"], None]
Value = TypeVar("Value")


@dataclass(frozen=True)
class Settings:
    """These say how to search."""

    search: Search
    seed: int = 0
    threads: int = 1
    start: str | LineSequences = "greedy"  # one of STARTS, or names
    stop: Stop = field(default_factory=Stop)
    values: Mapping[str, Any] = field(default_factory=dict)  # of those parameters of the search that were given
    remarks: tuple[str, ...] = ()  # a sentence for each setting that has no effect
    revises: bool = False  # the start is a plan to mend, which hybrid leaves only once that gains no more
    tightens: bool = True  # whether hybrid also works on its bound. Studies compare searches, and turn it off.
    clock: Callable[[], float] = working_seconds  # for `seconds` and the time limit. Studies count CPU time.

    def __post_init__(self) -> None:
        checks.whole("seed", self.seed)
        checks.whole("threads", self.threads, 1, 256)
        first = self.start[0] if isinstance(self.start, list | tuple) and self.start else None
        if isinstance(self.start, Mapping) or isinstance(first, list | tuple):
            return  # each line's orders, which only the plant can check
        if not isinstance(self.start, str):
            object.__setattr__(self, "start", checks.names("start", self.start))
        elif self.start not in STARTS:
            raise InputError(f"start: must be 'greedy', 'random' or a list of products, not {shown(self.start)}")


@dataclass
class Context:
    plant: Plant
    settings: Settings
    watcher: Watcher | None = None  # called every few hundredths of a second
    started: float = field(init=False)
    problem: AnyProblem = field(init=False)
    strict: Record = field(init=False)  # the penalties by which the best sequence is judged
    _score: Scorer = field(init=False)
    search: Search = field(init=False)  # the one that is running: `auto` hands over to another
    stop: Stop = field(init=False)  # the user's rules, or else that search's own

    order: Products = field(init=False)  # the best so far, feasible or not
    cost: float = np.inf
    least_cost: float = 0.0  # a proven lower bound
    is_proven: bool = False  # that `order` is optimal, where `least_cost` alone cannot show it
    impossible: str | None = None  # the proof that no sequence is feasible
    iterations: int = 0
    evaluations: int = 0
    stopped_by: str = "finishing"
    warnings: list[str] = field(default_factory=list)  # for the result, beside the plant's
    trace: list[NDArray[Any]] = field(default_factory=list)  # with the kernels' costs in place of profits
    log: NDArray[Any] | None = None  # of a tabu search that is watched
    _known: dict[Callable[..., Any], Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.started = self.settings.clock()
        self.problem = make_problem(self.plant)
        self.hand_to(self.settings.search)
        self.strict = self.problem.strict_penalty()
        self._score = make_scorer(self.problem, self.strict)

    def with_problem(self, problem: AnyProblem) -> "Context":
        """Make a copy in which sequences have the costs of this variant of the problem."""
        other = copy(self)
        other.problem = problem
        other._score = make_scorer(problem, self.strict)
        return other

    @property
    def cycle(self) -> Problem:
        """This is the problem, for code that knows only this model."""
        return cast(Problem, self.problem)

    @property
    def book(self) -> "BookProblem":
        return cast("BookProblem", self.problem)

    @cached_property
    def margin(self) -> float:
        """The cost is taken from this to give the profit. Where the aim is time, that is minus the length."""
        return self.plant.margin if self.plant.chosen_aim == "profit" else 0.0

    def once(self, function: Callable[["Context"], Value]) -> Value:
        """Give what `function` makes of this context. However many threads or parts ask, it is called only once."""
        if function not in self._known:
            self._known[function] = function(self)
        return cast(Value, self._known[function])

    def hand_to(self, search: Search) -> None:
        self.search = search
        self.stop = self.settings.stop.or_else(search.default_stop(self.problem))

    def run(self, search: Search, given: Mapping[str, Any]) -> None:
        self.hand_to(search)
        search.function(self, **search.arguments(given, self.problem))

    @property
    def seconds(self) -> float:
        return self.settings.clock() - self.started

    def seconds_left(self, share: float = 1.0) -> float:
        """Give the seconds until `share` of the time limit has passed."""
        limit = self.stop.time_limit
        return np.inf if limit is None else limit * share - self.seconds

    def tick(self) -> None:
        """Whatever is at work calls this every few hundredths of a second."""
        raise_if_interrupted()
        if self.watcher:
            self.watcher(self)

    def cost_of(self, order: NDArray[Any]) -> float:
        return self._score(np.ascontiguousarray(order, np.uint32))

    def offer(self, order: ArrayLike) -> None:
        """Keep `order`, given as product numbers, if it is the best so far."""
        checked = checked_order(self.problem, order)
        cost = self.cost_of(checked)
        if cost < self.cost:
            self.order, self.cost = checked, cost

    def take(self, order: Products) -> None:
        """Keep `order`, which is known to rank before the best so far, although its cost may not show that."""
        self.order = order.copy()
        self.cost = self.cost_of(order)

    def mark(self) -> None:
        """Add the present state to the trace."""
        self.trace.append(np.array([(self.iterations, self.evaluations, self.seconds, self.cost, self.cost)], TRACE))

    @property
    def feasible(self) -> bool:
        return self.cost < self.problem.ceiling

    @property
    def optimal_cost(self) -> float:
        """A sequence that costs no more than this is optimal."""
        return min(self.least_cost + _TOLERANCE * abs(self.least_cost), self._dearest_feasible)

    @property
    def target_cost(self) -> float:
        for_money = self.plant.chosen_aim == "profit"
        if (target := self.stop.target_profit if for_money else self.stop.target_length_h) is None:
            return -np.inf
        cost = self.margin - target if for_money else target
        return min(cost + _TOLERANCE * max(abs(cost), abs(target)), self._dearest_feasible, self.dearest_on_time)

    @property
    def dearest_on_time(self) -> float:
        """A cost from here on holds a penalty, for a limit or for a firm date."""
        return min(self.problem.ceiling, self.book.on_time_ceiling) if self.plant.orders else self.problem.ceiling

    @property
    def _dearest_feasible(self) -> float:
        return self.problem.ceiling * 0.75  # feasible sequences cost under half of it

    def must_stop(self) -> bool:
        """Tell whether the user wants no more, even of what a proof leaves open."""
        return self.cost <= self.target_cost or self.seconds_left() <= 0

    def settled(self) -> bool:
        """Tell whether there is nothing left to search for. `stopped_by` then says why."""
        if self.impossible or self.is_proven or self.cost <= self.optimal_cost:
            self.stopped_by = "proof"
        elif self.cost <= self.target_cost:
            self.stopped_by = "target profit" if self.plant.chosen_aim == "profit" else "target length"
        elif self.seconds_left() <= 0:
            self.stopped_by = "time limit"
        else:
            return False
        return True
