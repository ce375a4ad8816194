"""How to search. Every setting is checked here, before anything runs."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from spinplan.plant import checks
from spinplan.plant.books.book import LineSequences
from spinplan.plant.errors import InputError, shown, unknown
from spinplan.search.choosing.registry import built_in, find_search
from spinplan.search.declaring.parameters import Parameter
from spinplan.search.declaring.search import COMMON_OPTIONS, STOP_OPTIONS, Search
from spinplan.search.declaring.stopping import Stop

STARTS = ("greedy", "random")


class UnusedSetting(UserWarning):
    """A setting was given to a search that does not take it."""


@dataclass(frozen=True)
class Settings:
    search: Search
    seed: int = 0
    threads: int = 1
    start: str | LineSequences = "greedy"  # one of STARTS, or names
    stop: Stop = field(default_factory=Stop)
    values: Mapping[str, Any] = field(default_factory=dict)  # of those parameters of the search that were given
    unused: tuple[str, ...] = ()  # parameters of other searches that were given
    tightens: bool = True  # whether its-vds also works on its bound. Studies compare searches, and turn it off.

    @classmethod
    def of(cls, **options: Any) -> "Settings":
        """From flat options: those of every search, and the parameters of this one. None stands for the default.

        A parameter of another built-in search is checked, and listed in `unused`. Any other name is an error.
        """
        given = {name: value for name, value in options.items() if value is not None}
        search = find_search(given.pop("algorithm", "auto"))
        stop = Stop(**{name: given.pop(name) for name in STOP_OPTIONS if name in given})
        common = {name: given.pop(name) for name in COMMON_OPTIONS if name in given}
        values = {name: parameter_of(search, name).check(name, value) for name, value in given.items()}
        unused = tuple(name for name in values if name not in search.parameters)
        taken = {name: value for name, value in values.items() if name not in unused}
        return cls(search, stop=stop, values=taken, unused=unused, **common)

    def __post_init__(self) -> None:
        checks.whole("seed", self.seed)
        checks.whole("threads", self.threads, 1, 256)
        if isinstance(self.start, Mapping) or (
            isinstance(self.start, list | tuple) and self.start and isinstance(self.start[0], list | tuple)
        ):
            return  # each line's orders, which only the plant can check
        if not isinstance(self.start, str):
            object.__setattr__(self, "start", checks.names("start", self.start))
        elif self.start not in STARTS:
            raise InputError(f"start: must be 'greedy', 'random' or a list of products, not {shown(self.start)}")

    @property
    def remarks(self) -> list[str]:
        """A sentence for each setting that has no effect."""
        return [
            f"{self.search.name} takes no {name}, so it is ignored; it is a parameter of "
            + ", ".join(search.name for search in built_in().values() if name in search.parameters)
            for name in self.unused
        ]

    def warn(self) -> None:
        for remark in self.remarks:
            warnings.warn(remark, UnusedSetting, stacklevel=3)


def known_parameters(search: Search) -> dict[str, Parameter]:
    """Those of `search`, and those of the built-in searches."""
    return {name: kind for owner in (*built_in().values(), search) for name, kind in owner.parameters.items()}


def parameter_of(search: Search, name: str) -> Parameter:
    known = known_parameters(search)
    if name not in known:
        takes = f"{search.name} takes {', '.join(search.parameters) or 'no parameters'}"
        raise InputError(f"{unknown('setting', name, [*known, *COMMON_OPTIONS])} ({takes})")
    return known[name]
