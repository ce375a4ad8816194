"""A *kit* is a set of parts that are compiled together. A search switches on those that it uses.

A small kit is quick to compile. The paper's searches and each preset have their own, and all other settings share the
kit of all parts. So tuning compiles once, however many combinations it tries.
"""

from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import Any

import numpy as np

from spinplan.kernels.arrays import Products
from spinplan.kernels.interface import AnyProblem, AnyTour, refresh
from spinplan.kernels.models import make_tour
from spinplan.plant.digests import digest
from spinplan.plant.errors import located
from spinplan.search.bounds.any_plant import find_bound
from spinplan.search.running.context import Context
from spinplan.search.running.driver import Race, own_copy
from spinplan.search.running.start import lawful
from spinplan.search.running.tracker import Tracker
from spinplan.search.tabu import hooks
from spinplan.search.tabu.log import read_log
from spinplan.search.tabu.memory import Memory
from spinplan.search.tabu.parameters import DRAWN, names_chosen
from spinplan.search.tabu.parts import BOOKS, SLOTS, Catalogue, Key, Part
from spinplan.search.tabu.tenure.drawn import tenure_range


def keys_chosen(values: Mapping[str, Any], catalogue: Catalogue) -> list[Key]:
    return [(slot, name) for slot in SLOTS for name in names_chosen(slot, values, catalogue)]


class Assembly:
    """These are the parts of one run: those that `values` choose, and the first of the `kits` that holds them all.

    If none does, the kit has all parts. `version` is that of any parts that are a user's own.
    """

    def __init__(
        self, context: Context, catalogue: Catalogue, values: dict[str, Any], kits: list[list[Key]], version: str
    ) -> None:
        self.context = context
        self.values = values
        self.version = version
        suitable = {key: part for key, part in catalogue.items() if part.suits(context.problem)}
        self.used: list[Key] = []
        for slot, name in keys_chosen(values, catalogue):
            if (slot, name) in suitable:
                self.used.append((slot, name))
            else:
                context.warnings.append(f"{slot}: {name} is left out, since it is for {catalogue[slot, name].serves}")
        if not any(slot == "neighbourhoods" for slot, _ in self.used):
            context.warnings.append("neighbourhoods: none is left, so insert stands in")
            self.used.append(("neighbourhoods", "insert"))
        keys = next((kit for kit in kits if set(self.used) <= set(kit)), suitable)
        self.kit = {key: part for key, part in suitable.items() if key in keys}
        # The kit of all parts serves searches that aim and those that do not.
        self.constants = ["is_watched", "shuns_idle_moves"] + ["is_aimed"] * (keys is not suitable)

    def new_memory(self, always_aims: bool = False) -> Memory:
        problem, values = self.context.problem, dict(self.values)
        called = {name for key in self.used for name in self.kit[key].functions} | ({"aim"} if always_aims else set())
        values["chain_depth"] = min(values["chain_depth"], problem.size) if called & {"extend", "explore"} else 1
        is_drawn = ("tenure", DRAWN) in self.used
        values["tenure_limits"] = tenure_range(values["tenure"], problem.movable) if is_drawn else (0, 0)
        states = []
        for (_, name), part in self.kit.items():
            if "prepare" in part.functions:
                with located(f"the part {name!r}"):
                    states.append(part.state(self.context, values))
        memory = Memory(self.context, called, values, np.array([key in self.used for key in self.kit]), states)
        constants = {name: getattr(memory, name) for name in self.constants}
        return memory.as_variant(_variant(tuple(self.kit.items()), self.version, repr(constants)), **constants)


@cache
def _variant(kit: tuple[tuple[Key, Part], ...], version: str, constants: str) -> str:
    """Name the variant of a memory, and make its hooks."""
    variant = digest(repr([key for key, _ in kit]), version, constants)
    hooks.join(variant, [part.functions for _, part in kit])
    return variant


def search_with(assembly: Assembly, loop: Callable[..., None], *arguments: Any, always_aims: bool = False) -> None:
    """Run `loop(problem, tour, memory, tracker, *arguments)` on every thread."""
    context = assembly.context
    find_bound(context, time_share=0.1)  # for the result's gap only
    start = lawful(context) if any(assembly.kit[key].serves == BOOKS for key in assembly.used) else context.order
    memories = [assembly.new_memory(always_aims) for _ in range(context.settings.threads)]
    logs = []

    def prepare(tracker: Tracker) -> Callable[[], None]:
        tour, memory = _tour_of(context.problem, start), memories.pop()
        logs.append((tracker.counters, memory.log))
        return partial(loop, context.problem, tour, memory, tracker, *map(own_copy, arguments))

    try:
        Race(context, context.stop, prepare).run()
    finally:  # also after Ctrl-C
        if logs and assembly.values["watch"]:
            context.log = read_log(min(logs, key=lambda log: log[0].best_cost)[1])


def _tour_of(problem: AnyProblem, order: Products) -> AnyTour:
    """Give the ends of all lines a small price, or a search for the least length would see only the longest."""
    tour = make_tour(problem, order)
    if problem.tie_break:
        tour.penalty.guide = problem.tie_break
        refresh(problem, tour)
    return tour
