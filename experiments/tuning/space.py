"""The settings among which tuning chooses. They follow from the searches' declarations."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from spinplan.kernels.models import make_problem
from spinplan.plant.errors import InputError
from spinplan.plant.model import Plant
from spinplan.search.choosing.registry import built_in, find_search
from spinplan.search.declaring.parameters import Parameter
from spinplan.search.declaring.search import Search, mode_of
from spinplan.search.declaring.stopping import Stop
from spinplan.search.running.settings import STARTS
from spinplan.search.tabu.declaration import ts, ts_ff, ts_vds

_COUNTED_RULES = ("max_iterations", "max_stall")
_EVALUATIONS = 1_000_000  # a run, for a search whose default stop is not a fixed count of iterations


@dataclass(frozen=True)
class Space:
    searches: tuple[Search, ...]  # the first, with its defaults, is the baseline
    effort: float
    idle: frozenset[str] = frozenset()  # these parameters have no effect on any of the plants
    mode: str = "period-end"  # the first trial has the defaults for this one

    @classmethod
    def of(cls, algorithm: str | None, effort: float, plants: Sequence[Plant] = ()) -> "Space":
        """Give the settings of one search, or of the paper's three."""
        if algorithm is None:
            return cls((ts_vds, ts, ts_ff), effort)
        search = find_search(algorithm)
        if search.stop is None:
            tunable = ", ".join(name for name, other in built_in().items() if other.stop)
            raise InputError(f"algorithm: {search.name} runs to its own end, so it cannot be tuned; {tunable} can")
        if not plants:
            return cls((search,), effort)
        problems = [make_problem(plant) for plant in plants]
        idle = [set(search.without_effect(search.parameters, problem)) for problem in problems]
        return cls((search,), effort, frozenset(set.intersection(*idle)), mode_of(problems[0]))

    def _tuned(self, search: Search) -> dict[str, Parameter]:
        return {name: kind for name, kind in search.parameters.items() if kind.is_tuned and name not in self.idle}

    @property
    def _counted(self) -> dict[str, int]:
        """The baseline's default limits on iterations and stall, if those are all its rules."""
        stop = self.searches[0].stop
        rules = {name: value for name, value in vars(stop).items() if value} if isinstance(stop, Stop) else {}
        return rules if set(rules) <= set(_COUNTED_RULES) else {}

    @property
    def baseline(self) -> dict[str, Any]:
        return {"algorithm": self.searches[0]} | ({} if self._counted else {"max_evaluations": _EVALUATIONS})

    def first_trial(self) -> dict[str, Any]:
        """The answers that lead `suggest` to the defaults."""
        answers: dict[str, Any] = {"algorithm": self.searches[0].name, "start": STARTS[0], **self._counted}
        preset = self.searches[0].presets.get(self.mode, {})
        for name, kind in self._tuned(self.searches[0]).items():
            answers |= replace(kind, default=preset.get(name, kind.default)).as_suggested(name)
        return answers

    def suggest(self, trial: Any) -> dict[str, Any]:
        by_name = {search.name: search for search in self.searches}
        search = by_name[trial.suggest_categorical("algorithm", tuple(by_name))]
        options: dict[str, Any] = {"algorithm": search}
        for name, kind in self._tuned(search).items():
            if kind.is_needed(search.arguments(options)):
                options[name] = kind.suggest(trial, name)
        options["start"] = trial.suggest_categorical("start", STARTS)
        for name, usual in self._counted.items():
            most = round((4 if name == "max_iterations" else 12) * usual * self.effort)
            options[name] = trial.suggest_int(name, max(usual // 10, 1), max(most, usual), log=True)
        return options if self._counted else options | {"max_evaluations": max(round(self.effort * _EVALUATIONS), 1)}

    def allows(self, effort_ratio: float) -> bool:
        """A budget of evaluations is within the effort by construction."""
        return effort_ratio <= self.effort or not self._counted
