"""A *design* says which parts a search may choose from, and which it has by default. It declares that search.

presets.csv holds the defaults that tuning has found. It has a column for each search and shipping mode.
"""

import csv
import secrets
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from spinplan.kernels.interface import AnyProblem
from spinplan.search.declaring.parameters import Parameter, Several
from spinplan.search.declaring.search import Presets, Search, Stop, declare
from spinplan.search.running.context import Context
from spinplan.search.tabu.kits import Assembly, keys_chosen, search_with
from spinplan.search.tabu.loop import tabu_search
from spinplan.search.tabu.parameters import ALL, NONE, parameters_of
from spinplan.search.tabu.parts import Catalogue, Key, built_in_parts

PRESETS_FILE = Path(__file__).with_name("presets.csv")
PARTS = built_in_parts()
_TS_VDS = {name: kind.default for name, kind in parameters_of(PARTS).items()}  # its kit serves `ts` too


def read_presets(search: str, parameters: Mapping[str, Parameter]) -> Presets:
    """Give a search's settings, which are spelt as for `--set`. An empty cell is a parameter that it does not use."""
    searches, modes, *rows = csv.reader(PRESETS_FILE.read_text(encoding="utf-8").splitlines())
    return {
        modes[column]: {row[0]: parameters[row[0]].parse(row[column]) for row in rows if row[column]}
        for column, name in enumerate(searches)
        if name == search
    }


def tuned_stop(problem: AnyProblem) -> Stop:
    """By default it stops after 1,000 n squared evaluations, or 10 million."""
    return Stop(max_evaluations=min(1000 * problem.movable**2, 10_000_000))


def run_loop(assembly: Assembly) -> None:
    search_with(assembly, tabu_search)


@dataclass(frozen=True)
class Design:
    name: str
    summary: str
    stop: Stop | Callable[[AnyProblem], Stop]
    defaults: Mapping[str, Any] = field(default_factory=dict)  # where they are not those of the paper's TS/VDS
    tuned_as: str = ""  # the name of its columns in presets.csv
    without: Collection[str | Key] = ()  # it lacks these slots and parts
    own: Catalogue = field(default_factory=dict)  # a user's parts
    run: Callable[[Assembly], None] = run_loop
    more: Mapping[str, Parameter] = field(default_factory=dict)  # parameters of that function

    def declare(self) -> Search:
        catalogue = PARTS | self.own
        offered = {key: part for key, part in catalogue.items() if not {key, key[0]} & set(self.without)}
        kinds = parameters_of(offered) | dict(self.more)
        usual = {name: self.defaults.get(name, kind.default) for name, kind in kinds.items()}
        presets = read_presets(self.tuned_as, kinds)
        presets = {mode: preset | self._own_slots(usual | preset, kinds) for mode, preset in presets.items()}
        usual |= self._own_slots(usual, kinds)
        # A kit may hold parts that this search does not offer. They need values to be prepared with.
        unused = {name: value for name, value in _TS_VDS.items() if name not in self.without}
        uncached = secrets.token_hex() if self.own else ""

        def search(context: Context, **values: Any) -> None:
            defaults = context.search.arguments({}, context.problem)
            kits = [[*keys_chosen(chosen, catalogue), *self.own] for chosen in (_TS_VDS, defaults)]
            origin = context.search.origin
            version = f"{origin.version} {self.name}" if origin and self.own else uncached
            self.run(Assembly(context, catalogue, unused | values, kits, version))

        search.__doc__ = self.summary
        parameters = {name: replace(kind, default=usual[name]) for name, kind in kinds.items()}
        return replace(declare(self.name, stop=self.stop, **parameters)(search), presets=presets)

    def _own_slots(self, values: Mapping[str, Any], kinds: Mapping[str, Parameter]) -> dict[str, Any]:
        """Give the slots that have a user's parts. Those stand beside the parts in `values`, or in their place."""
        slots: dict[str, Any] = {}
        for slot, name in self.own:
            if isinstance(kinds[slot], Several):
                others = slots.get(slot) or kinds[slot].check(slot, values[slot])
                slots[slot] = (*(word for word in others if word not in (ALL, NONE, name)), name)
            else:
                slots[slot] = name
        return slots
