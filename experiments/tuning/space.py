"""These are the settings among which tuning chooses. They follow from a search's declaration."""

import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from spinplan.kernels.interface import AnyProblem
from spinplan.search.choosing.options import settings_of
from spinplan.search.declaring.parameters import Choice, Parameter, Several, words_of
from spinplan.search.running.context import STARTS
from spinplan.search.tabu.design import PARTS


@dataclass(frozen=True)
class Space:
    given: Mapping[str, Any]  # the options of the untuned search, with its declaration as "algorithm"
    parameters: Mapping[str, Parameter]  # those to tune, whose defaults are the untuned search's values

    @classmethod
    def of(cls, given: Mapping[str, Any], problems: Sequence[AnyProblem]) -> "Space":
        """Leave out the parameters and the parts that have no effect on these problems of one shipping mode."""
        settings = settings_of(**given)
        search = settings.search
        idle = set.intersection(*(set(search.without_effect(search.parameters, problem)) for problem in problems))
        parameters = {
            name: _with_suitable_parts(name, _starting_at(name, search.parameters[name], value), problems[0])
            for name, value in search.arguments(settings.values, problems[0]).items()
            if search.parameters[name].is_tuned and name not in idle
        }
        if settings.start in STARTS:
            parameters["start"] = Choice(settings.start, STARTS)
        return cls(given, parameters)

    def first_trial(self) -> dict[str, Any]:
        """Give the answers that lead `suggest` to the untuned search."""
        return {part: one for name, kind in self.parameters.items() for part, one in kind.as_suggested(name).items()}

    def suggest(self, trial: Any) -> dict[str, Any]:
        search = self.given["algorithm"]
        options = {name: value for name, value in self.given.items() if name not in self.parameters}
        for name, kind in self.parameters.items():
            if kind.is_needed(search.arguments(options)):
                options[name] = kind.suggest(trial, name)
        return options

    def widened(self, options: Mapping[str, Any], others: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
        """Add those parts of the `others` that are for another kind of plant. They change nothing on this kind."""
        wider = dict(options)
        for name, kind in self.parameters.items():
            if isinstance(kind, Several) and name in options:
                parts = [part for other in others for part in other.get(name, ()) if (name, part) in PARTS]
                if foreign := [part for part in parts if part not in kind.among]:
                    own = [part for part in options[name] if part in kind.among]
                    wider[name] = list(dict.fromkeys([*own, *foreign]))
        return wider


def _starting_at(name: str, kind: Parameter, value: Any) -> Parameter:
    """Make `value` the first that is tried, unless it lies outside the range that is tuned."""
    from optuna.trial import FixedTrial

    with suppress(ValueError, UserWarning), warnings.catch_warnings(action="error"):
        own = replace(kind, default=value)
        own.suggest(FixedTrial(own.as_suggested(name)), name)
        return own
    return kind


def _with_suitable_parts(slot: str, kind: Parameter, problem: AnyProblem) -> Parameter:
    unsuitable = {name for (own, name), part in PARTS.items() if own == slot and not part.suits(problem)}
    if not unsuitable or not isinstance(kind, Choice | Several):
        return kind
    unsuitable -= set(words_of(kind.default))
    return replace(kind, among=tuple(name for name in kind.among if name not in unsuitable))
