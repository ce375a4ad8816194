"""How to search. Every setting is checked here, before anything runs."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from spinplan.plant import checks
from spinplan.plant.errors import InputError, shown, unknown
from spinplan.search.stopping import Stop

ALGORITHMS = ("auto", "exact", "greedy", "its-vds", "ts", "ts-vds", "ts-ff")
TABU_ALGORITHMS = ("ts", "ts-vds", "ts-ff")
NEIGHBOURHOODS = ("insert", "swap", "block")
STARTS = ("greedy", "random")
PAPER_TENURE = 7
DEFAULT_CHAIN_DEPTH = 6
_MOST_TENURE = 10**9


@dataclass(frozen=True)
class Settings:
    algorithm: str = "auto"
    seed: int = 0
    threads: int = 1
    start: str | Sequence[str] = "greedy"  # one of STARTS, or product names
    tenure: int | str = PAPER_TENURE  # see `tenure_range`
    neighbourhoods: Sequence[str] = NEIGHBOURHOODS
    aspiration: bool = True
    chain_depth: int = DEFAULT_CHAIN_DEPTH
    stop: Stop = field(default_factory=Stop)

    @classmethod
    def of(cls, **options: Any) -> "Settings":
        """From flat options, stopping rules among them. None stands for the default."""
        for name in options:
            if name not in OPTIONS:
                raise InputError(unknown("setting", name, OPTIONS))
        given = {name: value for name, value in options.items() if value is not None}
        stop = Stop(**{name: given.pop(name) for name in STOP_OPTIONS if name in given})
        return cls(stop=stop, **given)

    def __post_init__(self) -> None:
        if self.algorithm not in ALGORITHMS:
            raise InputError(unknown("algorithm", self.algorithm, ALGORITHMS))
        checks.whole("seed", self.seed)
        checks.whole("threads", self.threads, 1, 256)
        checks.whole("chain_depth", self.chain_depth, 1, checks.MAX_PRODUCTS)
        tenure_range(self.tenure, 1)
        if not isinstance(self.aspiration, bool):
            raise InputError(f"aspiration: must be true or false, not {shown(self.aspiration)}")
        if not isinstance(self.start, str):
            object.__setattr__(self, "start", checks.names("start", self.start))
        elif self.start not in STARTS:
            raise InputError(f"start: must be 'greedy', 'random' or a list of products, not {shown(self.start)}")
        if self.neighbourhoods is not NEIGHBOURHOODS:
            self._check_neighbourhoods()

    def _check_neighbourhoods(self) -> None:
        given = self.neighbourhoods
        names = checks.names("neighbourhoods", given.split(",") if isinstance(given, str) else given)
        for name in names:
            if name not in NEIGHBOURHOODS:
                raise InputError(unknown("neighbourhood", name, NEIGHBOURHOODS))
        if not names:
            raise InputError("neighbourhoods: there must be at least one")
        object.__setattr__(self, "neighbourhoods", names)


STOP_OPTIONS = tuple(rule.name for rule in fields(Stop))
OPTIONS = (*(option.name for option in fields(Settings) if option.name != "stop"), *STOP_OPTIONS)


def tenure_range(tenure: object, n: int) -> tuple[int, int]:
    """The least and the most tenure: fixed (7), a share of the n products ("0.5n"), or drawn ("5-10")."""
    if not isinstance(tenure, str):
        return (checks.whole("tenure", tenure, 0, _MOST_TENURE),) * 2
    term = r"\s*([0-9]{1,9}|[0-9]{0,5}(?:\.[0-9]+)?n)\s*"
    match = re.fullmatch(f"{term}(?:-{term})?", tenure)
    if match is None:
        raise InputError(
            f"tenure: must be a whole number (7), a share of n (0.5n) or a range (5-10), not {shown(tenure)}"
        )
    ends = [text for text in match.groups() if text]
    sizes = [float(text.removesuffix("n") or 1) for text in ends]
    if ends[0].endswith("n") == ends[-1].endswith("n") and sizes[0] > sizes[-1]:
        raise InputError(f"tenure: the range {tenure!r} runs backwards")
    values = [
        max(round(size * n), 1) if text.endswith("n") else int(size) for text, size in zip(ends, sizes, strict=True)
    ]
    return min(values), max(values)
