"""A study runs every entrant on every instance, under every budget, with every seed."""

import inspect
import itertools
import json
import pickle
import warnings
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Protocol

from spinplan.experiments.running.fingerprints import code_digest, function_digest, plant_digest
from spinplan.experiments.studies.budgets import Budget
from spinplan.experiments.studies.generators import Recipe
from spinplan.plant import checks
from spinplan.plant.digests import digest
from spinplan.plant.errors import InputError, legible, located
from spinplan.plant.model import Plant
from spinplan.plant.orders import MAX_ORDERS
from spinplan.search.choosing.options import UnusedSetting, known_parameters, settings_of
from spinplan.search.choosing.registry import built_in, find_search
from spinplan.search.declaring.own_code import OwnCode
from spinplan.search.declaring.parameters import spelt
from spinplan.search.declaring.search import Search
from spinplan.search.running.context import STARTS

REPORTS = ("comparison", "lead", "ablation", "table5", "tenure", "stopping", "cycles")
IGNORABLE = ("pack_life_h", "min_campaign_t", "crew")
SHORT, FULL = "short", "full"  # the two sizes of a study whose file has both


class Source(Hashable, Protocol):
    def plant(self) -> Plant: ...


def precision_of(cost: float) -> float:
    """Give the distance from a published cost within which a run has reached it."""
    return 0.005 + 1e-12 * abs(cost)


@dataclass(frozen=True)
class Instance:
    name: str
    group: str
    products: int  # in an order book, its orders
    stages: int
    shipping: str
    digest: str  # of the data
    source: bytes | Source  # a plant, pickled or still to be made
    rules: Mapping[str, Any] = field(default_factory=dict)  # stopping rules of its own, such as a target
    published: Mapping[str, Any] | None = None  # of a benchmark: its best known `cost`, whether `proven`, the `source`

    @classmethod
    def generated(cls, recipe: Recipe, group: str = "") -> "Instance":
        shape = recipe.size, recipe.stages, recipe.shipping
        return cls(recipe.name, group, *shape, digest(recipe.identity)[:10], recipe)

    @classmethod
    def of(cls, plant: Plant, name: str, group: str = "") -> "Instance":
        shape = len(plant.orders or plant.products), len(plant.stages), plant.shipping
        return cls(legible(name), group, *shape, plant_digest(plant)[:10], pickle.dumps(plant))


def plant_of(source: bytes | Source) -> Plant:
    plant: Plant = pickle.loads(source) if isinstance(source, bytes) else source.plant()
    return plant


@dataclass(frozen=True)
class Entrant:
    """This is an algorithm with one choice of settings."""

    label: str
    options: Mapping[str, Any]  # with "algorithm"
    function: Callable[..., Any] | None = None  # a plain function from `with_search`, which returns an order
    version: str = ""  # of `function` or `code`
    code: OwnCode | Search | None = None  # a declared search that is not built in
    reference: bool = False  # runs once an instance under its own rules, only to find the best known
    max_products: int = MAX_ORDERS
    shipping: str = ""  # the only mode that it runs on, if there is one
    ignoring: tuple[str, ...] = ()  # keys of the plant that it plans without. Its plan is costed with them.
    takes_budget: bool = True  # a plain function may run to its own end

    @classmethod
    def of(cls, label: str, options: Mapping[str, Any], **more: Any) -> "Entrant":
        """Enter a declared search. `options["algorithm"]` is whatever `find_search` takes."""
        search = find_search(options["algorithm"])
        code: OwnCode | Search | None = None
        version = ""
        if search.origin:
            code, version = search.origin, search.origin.version
        elif search not in built_in().values():
            code = search
            version = digest(function_digest(search.function), repr((search.parameters, search.stop)))
        return cls(label, {**options, "algorithm": search.name}, version=version, code=code, **more)

    @property
    def search(self) -> Search:
        """This is its declaration. A plain function has none."""
        return find_search(self.code or self.options["algorithm"])


class Question(NamedTuple):
    """It asks whether any of the `rivals` is better than the `baseline`. Both are labels of algorithms."""

    title: str
    baseline: str
    rivals: tuple[str, ...]


class Task(NamedTuple):
    """This is one run. Its key changes with anything that could change its row."""

    key: str
    instance: Instance
    entrant: Entrant
    budget: Budget
    seed: int

    @property
    def options(self) -> dict[str, Any]:
        rules = self.budget.rules_at(self.instance.products) if self.entrant.takes_budget else {}
        return {**self.entrant.options, **rules, **self.instance.rules}


@dataclass(frozen=True)
class Study:
    name: str
    title: str
    instances: tuple[Instance, ...]
    entrants: tuple[Entrant, ...]
    budgets: tuple[Budget, ...] = (Budget("", {}),)
    seeds: tuple[int, ...] = (0,)
    report: str = "comparison"
    questions: tuple[Question, ...] = ()
    margin: float | None = None  # percent of the cost, within which two searches count as the same
    is_appendix: bool = False  # whether its answers stand below those of the other studies
    size: str = ""  # SHORT or FULL, if it has both sizes
    is_trial: bool = False
    notes: tuple[str, ...] = ()  # what the report must say about how it was set up
    importance: Mapping[str, Mapping[str, float]] | None = None  # after tuning: by shipping mode and setting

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
                    advice = "; give each its own label" * (kind != "seed")
                    raise InputError(f"the {kind} {name!r} is listed twice{advice}")
                seen.add(name)

    def with_search(self, label: str, function: Callable[..., Any] | Search, **settings: Any) -> "Study":
        """Give this study with your own search entered. A list among `settings` is a grid.

        `function` is a declared search, or a plain function. That is called as
        `function(plant, seed, **settings, **budget)`, and returns the order, as product numbers
        or names, or a tuple of the order and the evaluations that it made. For an order book it is a
        tour's order with its markers, or what `evaluate` takes. It must keep to the
        budget by itself, and has no trace.
        """
        entrants, notes = [], list[str]()
        with located(f"search {checks.text('label', label)!r}"):
            for suffix, options in grid(settings, function if isinstance(function, Search) else None):
                try:
                    json.dumps(options)
                except TypeError:
                    raise InputError("settings must be numbers, text, booleans or lists of them") from None
                name = f"{label} {suffix}".strip()
                if isinstance(function, Search):
                    notes += settings_of(algorithm=function, **options).remarks
                    entrants.append(Entrant.of(name, {**options, "algorithm": function}))
                else:
                    takes_budget = self._takes_budget(function, options)
                    notes += [] if takes_budget else [f"{label} takes no budget, so it runs to its own end"]
                    entrant = Entrant(name, {**options, "algorithm": label}, function, function_digest(function))
                    entrants.append(replace(entrant, takes_budget=takes_budget))
        if not isinstance(function, Search) and any(budget.traces for budget in self.budgets):
            notes.append(
                f"{label} has no traces, so the figures that need them leave it out: "
                "it is a plain function, and only a declared search is traced"
            )
        return replace(self, entrants=(*self.entrants, *entrants)).with_notes(notes)

    def _takes_budget(self, function: Callable[..., Any], options: dict[str, Any]) -> bool:
        """Refuse a function that lacks a keyword. Only in a study with two sizes may it lack the budget's."""
        for budget in (budget for budget in self.budgets if not budget.only):
            if fault := _call_fault(function, {**options, **budget.rules}):
                if self.size and not _call_fault(function, options):
                    return False
                raise InputError(f"must take ({', '.join(['plant', 'seed', *options, *budget.rules])}): {fault}")
        return True

    def with_notes(self, notes: Iterable[str]) -> "Study":
        """Add notes to the study. Each is a warning now, and a line of the report."""
        new = [note for note in dict.fromkeys(notes) if note not in self.notes]
        for note in new:
            warnings.warn(f"study {self.name!r}: {note}", UnusedSetting, stacklevel=3)
        return replace(self, notes=(*self.notes, *new))

    def tasks(self) -> Iterator[Task]:
        code, own_rules = code_digest(), Budget("", {})
        for instance, entrant in itertools.product(self.instances, self.entrants):
            if instance.products > entrant.max_products or entrant.shipping not in ("", instance.shipping):
                continue
            for budget in (own_rules,) if entrant.reference else self.budgets:
                if budget.only and entrant.label not in budget.only:
                    continue
                options = json.dumps(Task("", instance, entrant, budget, 0).options, sort_keys=True)
                stem = digest(code, instance.digest, options, entrant.version, str(budget.traces), *entrant.ignoring)
                for seed in self.seeds[:1] if entrant.reference else self.seeds:
                    yield Task(f"{stem}-{seed}", instance, entrant, budget, seed)


def _call_fault(function: Callable[..., Any], keywords: Mapping[str, Any]) -> str:
    try:
        inspect.signature(function).bind(None, 0, **keywords)
    except TypeError as error:
        return str(error)
    return ""


def grid(settings: Mapping[str, Any], search: Search | None = None) -> Iterator[tuple[str, dict[str, Any]]]:
    """Give every combination of the settings that are lists, each with words that tell it from the others."""
    axes = {name: values for name, values in settings.items() if _is_axis(name, values, search)}
    for name, values in axes.items():
        if not values:
            raise InputError(f"{name}: the list is empty")
    for combination in itertools.product(*axes.values()):
        chosen = dict(zip(axes, combination, strict=True))
        words = [f"{name}={spelt(value, '+')}" for name, value in chosen.items() if len(axes[name]) > 1]
        yield " ".join(words), {**settings, **chosen}


def _is_axis(name: str, values: object, search: Search | None) -> bool:
    """Tell a list of values to try from a setting that is a list itself."""
    if not isinstance(values, list):
        return False
    if name == "start":
        return any(isinstance(value, list) or value in STARTS for value in values)
    kind = (known_parameters(search) if search else find_search("ts-vds").parameters).get(name)
    return kind is None or kind.is_grid(values)
