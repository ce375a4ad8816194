"""The catalogue lists the instances whose best known costs we ship, and finds their files under a folder."""

import csv
import gzip
import os
import re
from collections.abc import Collection
from functools import cache
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from spinplan.plant import checks
from spinplan.plant.errors import InputError, located, unknown
from spinplan.plant.files import disk
from spinplan.plant.files.any_form import from_bytes
from spinplan.plant.files.tsplib import as_latency
from spinplan.plant.model import Plant

_HERE = Path(__file__).parent
# Each set's time limit for a run, in seconds, and the endings of its files.
SETS = {
    "limits": (1.0, ()),
    "factory": (10.0, (".json",)),
    "nylon": (10.0, (".json",)),
    "atsp": (1.0, (".atsp",)),
    "tsp": (2.0, (".tsp",)),
    "latency": (10.0, (".tsp", ".json")),
    "tardiness": (2.0, (".instance", ".txt")),
    "parallel-tardiness": (1.0, (".txt", ".dat", "")),
    "makespan": (10.0, (".txt", ".dat", "")),
    "time-windows": (2.0, (".txt", ".tw", "")),
    "acceptance": (2.0, (".txt", ".dat", "")),
    "flow-tardiness": (5.0, (".txt", ".dat", "")),
}
_Item = TypeVar("_Item")


class Known(NamedTuple):
    set: str
    instance: str
    cost: float
    proven: bool
    source: str


class Benchmark(NamedTuple):
    """It carries its file's content, so that a worker needs no shared disk."""

    known: Known
    file_name: str
    content: bytes

    def offset(self, plant: Plant) -> float:
        """Give the amount by which the controllable cost of its `plant` lies above the cost as it is published."""
        return plant.margin if self.known.set == "acceptance" else 0.0  # that is minus the profit

    def plant(self) -> Plant:
        with located(self.file_name):
            plant = from_bytes(self.content, self.file_name)
            if self.known.set != "latency":
                return plant
            if plant.shipping != "period-end":
                return as_latency(plant)
            # A JSON file of this set has runs, and prices that pay for their holding. The latency is what is left.
            instant = np.full(plant.max_rate_t_h.shape, checks.LARGEST)
            return plant.replace(price_per_t=0 * plant.price_per_t, max_rate_t_h=instant)


@cache
def known_costs() -> tuple[Known, ...]:
    with (_HERE / "best-known-costs.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.reader(file))[1:]
    return tuple(Known(kind, name, float(cost), proven == "yes", source) for kind, name, cost, proven, source in rows)


def find_benchmarks(folder: Path | None, sets: Collection[str] = (), most: int | None = None) -> list[Benchmark]:
    """Give the bundled plants, and those under `folder`. With `most`, give so many of each set, evenly spread."""
    if strangers := [name for name in sets if name not in SETS]:
        raise InputError(unknown("set", strangers[0], SETS))
    if folder is not None and not folder.is_dir():
        raise InputError(f"{folder}: no such folder")
    files: dict[str, Path] = {}
    for path in sorted(Path(parent, name) for parent, _, names in os.walk(folder) for name in names) if folder else ():
        files.setdefault(path.name.lower().removesuffix(".gz"), path)
    found: dict[str, list[tuple[Known, Path]]] = {name: [] for name in SETS if not sets or name in sets}
    for known in (known for known in known_costs() if known.set in found):
        paths = [files[name] for ending in SETS[known.set][1] if (name := known.instance.lower() + ending) in files]
        paths += filter(Path.exists, [_HERE / known.set / f"{known.instance}.json"])
        found[known.set] += [(known, path) for path in paths[:1]]
    is_found = any(sets or _HERE not in path.parents for own in found.values() for _, path in own)
    if folder is not None and not is_found:
        raise InputError(
            f"{folder}: holds no instance that is known; docs/benchmarks.md says where each set is published"
        )
    if not any(found.values()):
        raise InputError(f"name the folder that holds the instances of {', '.join(sets)}")
    benchmarks = []
    for own in found.values():
        own.sort(key=lambda pair: [int(number) for number in re.findall(r"\d+", pair[0].instance)])
        for known, path in evenly(own, most):
            with located(path):
                content = disk.read_bytes(path)
            if len(content) >= 100_000 and path.suffix != ".gz":
                content = gzip.compress(content, 1, mtime=0)
            benchmarks.append(Benchmark(known, path.name, content))
    return benchmarks


def evenly(items: list[_Item], most: int | None) -> list[_Item]:
    """Pick at most so many items, evenly spread from the first to the last."""
    places = np.linspace(0, len(items) - 1, min(most or len(items), len(items)))
    return [items[place] for place in places.round().astype(int)]
