"""A search is declared here. Everything else that spinplan knows of it follows from that."""

import inspect
import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from numbers import Real
from typing import Any

from spinplan.kernels.interface import AnyProblem
from spinplan.plant import checks
from spinplan.plant.errors import InputError, located, shown
from spinplan.search.declaring.own_code import OwnCode
from spinplan.search.declaring.parameters import Parameter


@dataclass(frozen=True)
class Stop:
    """These are stopping rules. A search ends at the first that is met, and None means no such rule."""

    max_iterations: int | None = None  # for each thread
    max_stall: int | None = None  # iterations in a row without a new best
    max_evaluations: int | None = None  # moves evaluated, over all threads
    time_limit: float | None = None  # seconds
    target_profit: float | None = None
    target_length_h: float | None = None  # where the aim is time

    def __post_init__(self) -> None:
        for rule, least in (("max_iterations", 0), ("max_stall", 1), ("max_evaluations", 0)):
            if getattr(self, rule) is not None:
                checks.whole(rule, getattr(self, rule), least)
        if checks.limit("time_limit", self.time_limit) == 0:
            raise InputError("time_limit: must be above zero")
        checks.limit("target_length_h", self.target_length_h)
        target = self.target_profit
        is_finite = isinstance(target, Real) and not isinstance(target, bool) and math.isfinite(target)
        if target is not None and not is_finite:
            raise InputError(f"target_profit: must be a finite number, not {shown(target)}")

    @property
    def is_sure_to_end(self) -> bool:
        """Tell whether some rule will be met in the end. A target alone may never be."""
        budgets = (self.max_iterations, self.max_stall, self.max_evaluations, self.time_limit)
        return any(budget is not None for budget in budgets)

    def or_else(self, default: "Stop | None") -> "Stop":
        """These rules, or `default` if they may never end a search."""
        if self.is_sure_to_end or default is None:
            return self
        targets = {"target_profit": self.target_profit, "target_length_h": self.target_length_h}
        return replace(default, **{name: value for name, value in targets.items() if value is not None})  # type: ignore[arg-type]

    def __str__(self) -> str:
        return ", ".join(f"{name} = {value:,}" for name, value in vars(self).items() if value is not None)


PAPER_STOP = Stop(max_iterations=99, max_stall=16)


STOP_OPTIONS = tuple(rule.name for rule in fields(Stop))
COMMON_OPTIONS = ("algorithm", "seed", "threads", "start", *STOP_OPTIONS)
# Settings files and study files have keys of their own beside a search's parameters.
_RESERVED = (*COMMON_OPTIONS, "plant", "format", "label", "config", "reference", "max_products", "function")

Presets = Mapping[str, dict[str, Any]]  # values of parameters, by shipping mode


@dataclass(frozen=True, eq=False)
class Search:
    """This is what `declare` makes of a function."""

    name: str
    function: Callable[..., None]
    parameters: Mapping[str, Parameter]
    stop: Stop | Callable[[AnyProblem], Stop] | None
    origin: OwnCode | None = None  # the user's file that it was loaded from
    presets: Presets = field(default_factory=dict)  # defaults that depend on the kind of plant

    @property
    def summary(self) -> str:
        return (inspect.getdoc(self.function) or "").partition("\n")[0]

    def default_stop(self, problem: AnyProblem) -> Stop | None:
        return self.stop(problem) if callable(self.stop) else self.stop

    def without_effect(self, given: Iterable[str], problem: AnyProblem) -> dict[str, str]:
        """Give a sentence for each of the `given` parameters that has no effect on this problem, by its name."""
        reasons = {name: self.parameters[name].why_unused(problem) for name in given if name in self.parameters}
        return {name: f"{name} has no effect here: {reason}" for name, reason in reasons.items() if reason}

    def without_owner(self, given: Mapping[str, Any], problem: AnyProblem) -> list[str]:
        """Give a sentence for each of the `given` parameters that belongs to a part which is not chosen."""
        values = self.arguments(given, problem)
        idle = {name: kind for name, kind in self.parameters.items() if name in given and not kind.is_needed(values)}
        return [f"{name} has no effect here: it needs {kind.owners}" for name, kind in idle.items()]

    def arguments(self, given: Mapping[str, Any], problem: "AnyProblem | None" = None) -> dict[str, Any]:
        """Give the `given` values of its parameters, and for the rest the defaults on this problem."""
        preset = self.presets.get(mode_of(problem), {}) if problem else {}
        return {
            name: given[name] if name in given else kind.check(name, preset.get(name, kind.default))
            for name, kind in self.parameters.items()
        }


def mode_of(problem: AnyProblem) -> str:
    """Give the shipping mode that a problem is like. Where positions cost nothing, a cycle counts as continuous."""
    if problem.movable < problem.size:
        return "to-order"
    return "period-end" if problem.positional else "continuous"


def declare(
    name: str, /, *, stop: Stop | Callable[[AnyProblem], Stop] | None, **parameters: Parameter
) -> Callable[[Callable[..., None]], Search]:
    """Make a search of a function. It is called with a context, and with each of `parameters` as a keyword.

    `stop` holds the rules that end the search when the user gives none, or is a function of the
    problem that returns them. It is None only for a search that comes to an end by itself.
    """

    def make(function: Callable[..., None]) -> Search:
        with located(f"search {shown(name)}"):
            _check(name, function, stop, parameters)
        return Search(name, function, parameters, stop)

    return make


def _check(name: str, function: Callable[..., None], stop: object, parameters: Mapping[str, object]) -> None:
    if not isinstance(name, str) or not re.fullmatch(r"\w[\w\-+]*", name):
        raise InputError("the name may hold letters, digits, - and _")
    if not (stop is None or callable(stop) or (isinstance(stop, Stop) and stop.is_sure_to_end)):
        raise InputError("stop: must be a Stop with a limit on iterations, stall, evaluations or time")
    for key, kind in parameters.items():
        if key in _RESERVED:
            raise InputError(f"a parameter cannot be named {key!r}, which is a setting of every search")
        if not isinstance(kind, Parameter):
            raise InputError(f"{key}: must be a Number, Whole, Flag or Choice, not {shown(kind)}")
    try:
        inspect.signature(function).bind(None, **parameters)
    except TypeError as error:
        raise InputError(f"its function must take ({', '.join(['context', *parameters])}): {error}") from None
