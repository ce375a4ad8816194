"""These are the types of a search's parameters. Each knows its default, how to check a value, and how to tune it."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

from spinplan.plant import checks
from spinplan.plant.errors import InputError, shown, unknown


@dataclass(frozen=True)
class Parameter:
    """A new type overrides `check` and `describe`, and to be tuned also `suggest`."""

    default: Any
    help: str = field(default="", kw_only=True)
    # Given a problem, this says why the parameter has no effect on it, or gives nothing if it has.
    why_unused: Callable[[Any], str] = field(default=lambda problem: "", kw_only=True, repr=False, compare=False)
    # If there are any of these pairs, it has an effect only where the parameter of such a name holds that word.
    needs: tuple[tuple[str, str], ...] = field(default=(), kw_only=True)

    def is_needed(self, values: Mapping[str, Any]) -> bool:
        """Tell whether it has an effect beside these values of the other parameters."""
        return not self.needs or any(word in words_of(values.get(name)) for name, word in self.needs)

    @property
    def owners(self) -> str:
        """This names the settings that it `needs`."""
        by_name = {name: [word for own, word in self.needs if own == name] for name, _ in self.needs}
        return ", or ".join(f"{name}={' or '.join(words)}" for name, words in by_name.items())

    def check(self, name: str, value: object) -> Any:
        """Give the value as the search gets it. An InputError says what is wrong with it."""
        raise NotImplementedError

    def describe(self) -> str:
        """Say in words which values it takes."""
        raise NotImplementedError

    def parse(self, text: str) -> object:
        """Give what `text` on the command line stands for. `check` then judges it."""
        for kind in (int, float):
            with suppress(ValueError):
                return kind(text)
        return {"true": True, "false": False}.get(text.lower(), text)

    def is_grid(self, values: list[Any]) -> bool:
        """Tell whether a list in a study file gives several values to try, and not one that is a list."""
        return True

    @property
    def is_tuned(self) -> bool:
        return False

    def suggest(self, trial: Any, name: str) -> Any:
        """Draw a value for an Optuna trial."""
        raise NotImplementedError

    def as_suggested(self, name: str) -> dict[str, Any]:
        """Give the answers of a trial that lead `suggest` to the default."""
        return {name: self.default}


@dataclass(frozen=True, kw_only=True)
class _Ranged(Parameter):
    least: float = -math.inf
    most: float = math.inf
    tune: tuple[float, float] | None = None
    log: bool = False

    def __post_init__(self) -> None:
        self.check("default", self.default)
        if self.tune is not None:
            low, high = (self.check("tune", end) for end in self.tune)
            if not low <= self.default <= high:
                raise InputError(f"tune: the range from {low:g} to {high:g} must hold the default, {self.default:g}")
            if self.log and low <= 0:
                raise InputError("tune: with log=True the range must lie above zero")

    @property
    def is_tuned(self) -> bool:
        return self.tune is not None

    def _limits(self) -> str:
        ends = {"from": self.least, "up to": self.most}
        return "".join(f" {word} {end:,g}" for word, end in ends.items() if abs(end) < math.inf)


class Number(_Ranged):
    """This takes a real number from `least` to `most`.

    `spinplan tune` tries the range `tune`, on a log scale if `log`.
    """

    def check(self, name: str, value: object) -> float:
        is_number = isinstance(value, Real) and not isinstance(value, bool) and abs(value) < 1e308  # type: ignore[operator]
        if not is_number or not self.least <= float(value) <= self.most:  # type: ignore[arg-type]
            raise InputError(f"{name}: must be {self.describe()}, not {shown(value)}")
        return float(value)  # type: ignore[arg-type]

    def describe(self) -> str:
        return f"a number{self._limits()}"

    def suggest(self, trial: Any, name: str) -> float:
        assert self.tune
        value: float = trial.suggest_float(name, *self.tune, log=self.log)
        # Four digits read better in a settings file.
        return value if value == self.default else min(max(float(f"{value:.4g}"), self.tune[0]), self.tune[1])


class Whole(_Ranged):
    """This takes a whole number from `least` to `most`, and is tuned as a `Number` is."""

    def check(self, name: str, value: object) -> int:
        return checks.whole(name, value, int(max(self.least, 1 - 2**63)), int(min(self.most, 2**63 - 1)))

    def describe(self) -> str:
        return f"a whole number{self._limits()}"

    def suggest(self, trial: Any, name: str) -> int:
        assert self.tune
        return int(trial.suggest_int(name, *self.tune, log=self.log))


@dataclass(frozen=True)
class Choice(Parameter):
    """This takes one of the words in `among`. `spinplan tune` tries them all, unless `tune` is False."""

    among: Sequence[Any]
    tune: bool = field(default=True, kw_only=True)

    def __post_init__(self) -> None:
        self.check("default", self.default)

    def check(self, name: str, value: object) -> Any:
        if value not in list(self.among):
            raise InputError(f"{name}: {unknown('value', value, map(str, self.among))}")
        return value

    def describe(self) -> str:
        return " or ".join(map(spelt, self.among))

    def parse(self, text: str) -> object:
        return text if text in list(self.among) else super().parse(text)

    @property
    def is_tuned(self) -> bool:
        return self.tune

    def suggest(self, trial: Any, name: str) -> Any:
        return trial.suggest_categorical(name, tuple(self.among))


@dataclass(frozen=True)
class Flag(Choice):
    """This takes True or False."""

    among: Sequence[Any] = field(default=(True, False), init=False)

    def check(self, name: str, value: object) -> bool:
        if not isinstance(value, bool):
            raise InputError(f"{name}: must be true or false, not {shown(value)}")
        return value


@dataclass(frozen=True)
class Several(Parameter):
    """This takes one or more of the words in `among`, each a `noun`, or else the word `nothing` if there is one."""

    among: tuple[str, ...]
    noun: str
    nothing: str = field(default="", kw_only=True)
    is_tuned = True

    def check(self, name: str, value: object) -> tuple[str, ...]:
        chosen = checks.names(name, value.split(",") if isinstance(value, str) else value)
        for word in chosen:
            if word not in (self.nothing, *self.among):
                raise InputError(unknown(self.noun, word, filter(None, (self.nothing, *self.among))))
            if word == self.nothing and len(chosen) > 1:
                raise InputError(f"{name}: {word} cannot be combined with another")
        if not chosen:
            raise InputError(f"{name}: there must be at least one")
        return chosen

    def describe(self) -> str:
        return f"{self.nothing}, or " * bool(self.nothing) + f"any of {','.join(self.among)}"

    def is_grid(self, values: list[Any]) -> bool:
        return any(isinstance(value, list) for value in values)

    def suggest(self, trial: Any, name: str) -> list[str]:
        chosen = [word for word in self.among if trial.suggest_categorical(f"{name}_{word}", (True, False))]
        return chosen or ([self.nothing] if self.nothing else list(self.default))

    def as_suggested(self, name: str) -> dict[str, Any]:
        return {f"{name}_{word}": word in self.default for word in self.among}


def words_of(value: object) -> Sequence[Any]:
    """Give the value of a parameter as a list, whether it takes one word or several."""
    return value if isinstance(value, list | tuple) else [value]


def unused_on_cycles(problem: Any) -> str:
    return "it is for order books, and this plant repeats a cycle" if problem.movable == problem.size else ""


def unused_on_books(problem: Any) -> str:
    return "it is for cycles, and this plant has an order book" if problem.movable < problem.size else ""


def spelt(value: object, between: str = ",") -> str:
    """Spell a value as the command line and the reports write it."""
    if isinstance(value, list | tuple):
        return between.join(map(str, value))
    return str(value).lower() if isinstance(value, bool) else str(value)
