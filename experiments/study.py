"""A study: every entrant on every instance, under every budget, with every seed."""

import inspect
import itertools
import json
import pickle
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from spinplan.experiments.fingerprints import code_digest, digest, function_digest, plant_digest
from spinplan.plant import checks
from spinplan.plant.errors import InputError, located
from spinplan.plant.model import Plant
from spinplan.search.settings import STARTS

REPORTS = ("comparison", "table5", "tenure", "stopping")


@dataclass(frozen=True)
class Instance:
    name: str
    group: str
    products: int
    stages: int
    shipping: str
    digest: str  # of the data
    source: bytes | tuple[Any, ...]  # a pickled plant, or the arguments of `generate`

    @classmethod
    def of(cls, plant: Plant, name: str, group: str = "") -> "Instance":
        shape = len(plant.products), len(plant.stages), plant.shipping
        return cls(name, group, *shape, plant_digest(plant)[:10], pickle.dumps(plant))


@dataclass(frozen=True)
class Entrant:
    """An algorithm with one choice of settings."""

    label: str
    options: Mapping[str, Any]  # with "algorithm"
    function: Callable[..., Any] | None = None
    version: str = ""  # of `function`
    reference: bool = False  # runs once an instance under its own rules, only to find the best known
    max_products: int = checks.MAX_PRODUCTS


@dataclass(frozen=True)
class Budget:
    label: str
    rules: Mapping[str, Any]
    traces: bool = False


class Task(NamedTuple):
    """One run. Its key changes with anything that could change its row."""

    key: str
    instance: Instance
    entrant: Entrant
    budget: Budget
    seed: int

    @property
    def options(self) -> dict[str, Any]:
        return {**self.entrant.options, **self.budget.rules}


@dataclass(frozen=True)
class Study:
    name: str
    title: str
    instances: tuple[Instance, ...]
    entrants: tuple[Entrant, ...]
    budgets: tuple[Budget, ...] = (Budget("", {}),)
    seeds: tuple[int, ...] = (0,)
    report: str = "comparison"

    def __post_init__(self) -> None:
        for kind, names in (
            ("instance", [instance.name for instance in self.instances]),
            ("algorithm", [entrant.label for entrant in self.entrants]),
            ("budget", [budget.label for budget in self.budgets]),
            ("seed", list(self.seeds)),
        ):
            seen: set[object] = set()
            for name in names:
                if name in seen:
                    raise InputError(
                        f"the {kind} {name!r} is listed twice" + "; give each its own label" * (kind != "seed")
                    )
                seen.add(name)

    def with_search(self, label: str, function: Callable[..., Any], **settings: Any) -> "Study":
        """This study with your own search entered. A list among `settings` is a grid.

        It is called as `function(plant, seed, **settings, **budget)`, and returns the order, as
        product numbers or names, or a tuple of the order and the evaluations that it made.
        """
        version, entrants = function_digest(function), []
        with located(f"search {checks.text('label', label)!r}"):
            for suffix, options in grid(settings):
                for budget in self.budgets:
                    try:
                        inspect.signature(function).bind(None, 0, **options, **budget.rules)
                    except TypeError as error:
                        wanted = ", ".join(["plant", "seed", *options, *budget.rules])
                        raise InputError(f"must take ({wanted}): {error}") from None
                try:
                    json.dumps(options)
                except TypeError:
                    raise InputError("settings must be numbers, text, booleans or lists of them") from None
                entrants.append(
                    Entrant(f"{label} {suffix}".strip(), {**options, "algorithm": label}, function, version)
                )
        return replace(self, entrants=(*self.entrants, *entrants))

    def tasks(self) -> Iterator[Task]:
        code, own_rules = code_digest(), Budget("", {})
        for instance, entrant in itertools.product(self.instances, self.entrants):
            if instance.products > entrant.max_products:
                continue
            for budget in (own_rules,) if entrant.reference else self.budgets:
                options = json.dumps({**entrant.options, **budget.rules}, sort_keys=True)
                stem = digest(code, instance.digest, options, entrant.version, str(budget.traces))
                for seed in self.seeds[:1] if entrant.reference else self.seeds:
                    yield Task(f"{stem}-{seed}", instance, entrant, budget, seed)


def grid(settings: Mapping[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    """Every combination of the settings given as lists, each with words that tell it from the others."""
    axes = {name: values for name, values in settings.items() if _is_axis(name, values)}
    for name, values in axes.items():
        if not values:
            raise InputError(f"{name}: the list is empty")
    for combination in itertools.product(*axes.values()):
        chosen = dict(zip(axes, combination, strict=True))
        words = [f"{name}={_spelt(value)}" for name, value in chosen.items() if len(axes[name]) > 1]
        yield " ".join(words), {**settings, **chosen}


def _is_axis(name: str, values: object) -> bool:
    """Two settings are lists themselves."""
    if not isinstance(values, list):
        return False
    if name == "neighbourhoods":
        return any(isinstance(value, list) for value in values)
    return name != "start" or any(isinstance(value, list) or value in STARTS for value in values)


def _spelt(value: object) -> str:
    if isinstance(value, list):
        return "+".join(map(str, value))
    return str(value).lower() if isinstance(value, bool) else str(value)
