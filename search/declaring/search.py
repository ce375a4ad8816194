"""A search is declared here. Everything else that spinplan knows of it follows from that."""

import inspect
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from spinplan.kernels.interface import AnyProblem
from spinplan.plant.errors import InputError, located, shown
from spinplan.search.declaring.own_code import OwnCode
from spinplan.search.declaring.parameters import Parameter
from spinplan.search.declaring.stopping import Stop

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
        return [
            f"{name} has no effect here: it needs {kind.owners}"
            for name, kind in self.parameters.items()
            if name in given and not kind.is_needed(values)
        ]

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
