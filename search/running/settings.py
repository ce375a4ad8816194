"""The settings say how to search."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from spinplan.kernels.compiling.clock import working_seconds
from spinplan.plant import checks
from spinplan.plant.books.book import LineSequences
from spinplan.plant.errors import InputError, shown
from spinplan.search.declaring.search import Search
from spinplan.search.declaring.stopping import Stop

STARTS = ("greedy", "random")


@dataclass(frozen=True)
class Settings:
    search: Search
    seed: int = 0
    threads: int = 1
    start: str | LineSequences = "greedy"  # one of STARTS, or names
    stop: Stop = field(default_factory=Stop)
    values: Mapping[str, Any] = field(default_factory=dict)  # of those parameters of the search that were given
    remarks: tuple[str, ...] = ()  # a sentence for each setting that has no effect
    revises: bool = False  # the start is a plan to mend, which hybrid leaves only once that gains no more
    tightens: bool = True  # whether hybrid also works on its bound. Studies compare searches, and turn it off.
    clock: Callable[[], float] = working_seconds  # for `seconds` and the time limit. Studies count CPU time.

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
